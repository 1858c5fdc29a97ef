// The points of a lattice in an ellipsoid, each with the value of a second form modulo 2^64.
#pragma once
#include <vector>

#include "common/integers.hpp"

namespace omf {

// Both matrices are twice those of quadratic forms. The first is definite, and is reduced for speed.
struct KeyedLattice {
    int rank = 0;
    std::vector<double> gram;
    std::vector<u64> keys, square_keys;  // the second matrix, and the values of its form on the basis
};

// Fincke-Pohst enumeration. Calls visit(x, key) for one of each pair ±x ≠ 0 with value at most the
// bound, and perhaps for some that exceed it by a rounding error.
template <class Visit> class EllipsoidWalk {
public:
    EllipsoidWalk(const KeyedLattice& lattice, Visit visit)
        : lattice_(lattice), d(lattice.rank), visit_(visit), mu_(d * d), lengths_(d), shifts_(d * d), slopes_(d * d),
          x_(d) {
        for (int i = 0; i < d; ++i)
            for (int j = 0; j <= i; ++j) {
                double rest = lattice.gram[i * d + j] / 2;
                for (int k = 0; k < j; ++k) rest -= mu_[i * d + k] * mu_[j * d + k] * lengths_[k];
                require_fit(j < i || rest > 0, "a Gram matrix is too close to singular");
                if (j < i) mu_[i * d + j] = rest / lengths_[j];
                else lengths_[i] = rest;
            }
    }

    void run(double bound) { descend(d - 1, bound * (1 + 1e-9), 0, true); }

private:
    static i64 round_up(double x) { return i64(x) + (double(i64(x)) < x); }

    // Row `level` of shifts_ and slopes_ holds what the later coordinates add to the linear terms.
    void descend(int level, double room, u64 key, bool zero_so_far) {
        const double* shifts = &shifts_[level * d];
        const u64* slopes = &slopes_[level * d];
        const double centre = -shifts[level], reach = std::sqrt(std::max(room, 0.0) / lengths_[level]);
        require_fit(reach < 0x1p40, "a theta series is too long");
        const i64 first = zero_so_far ? level == 0 : round_up(centre - reach);
        const i64 last = -round_up(-centre - reach);
        for (i64 x = first; x <= last; ++x) {
            x_[level] = x;
            const u64 own = key + u64(x) * (slopes[level] + u64(x) * lattice_.square_keys[level]);
            if (level == 0) {
                visit_(x_.data(), own);
                continue;
            }
            for (int j = 0; j < level; ++j) {
                shifts_[(level - 1) * d + j] = shifts[j] + double(x) * mu_[level * d + j];
                slopes_[(level - 1) * d + j] = slopes[j] + u64(x) * lattice_.keys[level * d + j];
            }
            const double offset = double(x) - centre;
            descend(level - 1, room - offset * offset * lengths_[level], own, zero_so_far && x == 0);
        }
    }

    const KeyedLattice& lattice_;
    const int d;
    Visit visit_;
    std::vector<double> mu_, lengths_, shifts_;
    std::vector<u64> slopes_;
    std::vector<i64> x_;
};

}  // namespace omf
