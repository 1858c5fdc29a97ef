// LLL reduction and short vectors. The basis is exact; floating point only guides the choices.
#pragma once
#include <vector>

#include "classes/field/small_matrix.hpp"

namespace omf {

// The lower triangular matrix whose rows have the given Gram matrix.
template <int D> Square<D> cholesky(const Square<D>& gram) {
    Square<D> rows{};
    for (int i = 0; i < D; ++i)
        for (int j = 0; j <= i; ++j) {
            double rest = gram[i][j];
            for (int k = 0; k < j; ++k) rest -= rows[i][k] * rows[j][k];
            require_fit(j < i || rest > 0, "a Gram matrix is too close to singular");
            rows[i][j] = j < i ? rest / rows[j][j] : std::sqrt(rest);
        }
    return rows;
}

template <int D> class ReducedBasis {
public:
    Square<D> basis;

    // embedding: the coordinate vectors in Euclidean space.
    ReducedBasis(const Square<D>& rows, const Square<D>& embedding) : basis(rows) {
        for (int pass = 0;; ++pass) {
            require_fit(pass < 50, "lattice reduction needs more precision");
            orthogonalize(embedding);
            // Small steps lose so little precision that the running data need no fresh start.
            const double spread = *std::max_element(lengths_.begin(), lengths_.end()) /
                                  *std::min_element(lengths_.begin(), lengths_.end());
            if (!reduce(false) || spread < 1e5) break;
        }
        // In large rank the search for short vectors costs far more than a stronger reduction.
        if (D > 18 && reduce(true)) orthogonalize(embedding);
    }

    // The vectors of about the least length that are `wanted`, one of each pair ±x, in this basis.
    template <class Wanted> void shortest(Wanted wanted, std::vector<Row<D>>& found) const {
        Search<Wanted> search{*this, wanted, found};
        found.clear();
        for (int i = D - 1; i >= 0; --i) {
            Row<D> unit{};
            unit[i] = 1;
            if (!wanted(unit)) continue;
            double length = lengths_[i];
            for (int j = 0; j < i; ++j) length += mu_[i][j] * mu_[i][j] * lengths_[j];
            search.tighten(length);
            search.lowest = i;
        }
        search.descend(D - 1, 0, Row<D>{}, true);
    }

private:
    // Schnorr-Euchner enumeration. The vectors that are not wanted form a subgroup, which holds
    // the basis vectors below `lowest`; their span is skipped.
    template <class Wanted> struct Search {
        const ReducedBasis& lattice;
        Wanted wanted;
        std::vector<Row<D>>& found;
        Row<D> x{};
        double radius = INFINITY;
        int lowest = 0;

        void tighten(double length) {
            const double bound = length * (1 + 1e-8);
            if (bound * (1 + 2e-8) < radius) found.clear();
            radius = std::min(radius, bound);
        }

        [[gnu::noinline]] void descend(int level, double length, const Row<D>& shifts, bool zero_so_far) {
            const double centre = -shifts[level], first = nearest(centre), side = centre < first ? -1 : 1;
            for (int turn = zero_so_far && level == lowest;; ++turn) {
                x[level] = zero_so_far ? turn : first + side * (turn % 2 ? (turn + 1) / 2 : -(turn / 2));
                const double total = length + (x[level] - centre) * (x[level] - centre) * lattice.lengths_[level];
                if (total > radius) return;
                if (level > 0) {
                    Row<D> next;
                    for (int j = 0; j < (D > 12 ? level : D); ++j) next[j] = shifts[j] + x[level] * lattice.mu_[level][j];
                    descend(level - 1, total, next, zero_so_far && turn == 0);
                } else if (wanted(x)) {
                    tighten(total);
                    found.push_back(x);
                    require_fit(found.size() < 100000, "too many vectors have almost the same length");
                }
            }
        }
    };

    void orthogonalize(const Square<D>& embedding) {
        // Transposed, so that one step updates all later vectors at once.
        Square<D> columns;
        for (int i = 0; i < D; ++i) {
            const Row<D> vector = basis[i] * embedding;
            for (int k = 0; k < D; ++k) columns[k][i] = vector[k];
        }
        mu_ = {};
        for (int j = 0; j < D; ++j) {
            Row<D> own;
            for (int k = 0; k < D; ++k) own[k] = columns[k][j];
            Row<D> factors = own * columns;
            lengths_[j] = factors[j];
            require_fit(lengths_[j] > 0, "lattice reduction needs more precision");
            const double scale = 1 / lengths_[j];
            for (double& factor : factors) factor *= scale;
            for (int i = j; i < D; ++i) mu_[i][j] = i == j ? 1 : factors[i];
            for (int k = 0; k < D; ++k)
                for (int i = 0; i < D; ++i) columns[k][i] -= own[k] * factors[i];
        }
    }

    bool size_reduce(int i, int j, Row<D>& peaks) {
        if (std::fabs(mu_[i][j]) <= 0.51) return false;
        const double q = nearest(mu_[i][j]);
        Row<D> vector = basis[i], factors = mu_[i];
        for (int k = 0; k < D; ++k) {
            vector[k] -= q * basis[j][k];
            factors[k] -= q * mu_[j][k];
            peaks[k] = std::fabs(vector[k]) > peaks[k] ? std::fabs(vector[k]) : peaks[k];
        }
        basis[i] = vector, mu_[i] = factors;
        return true;
    }

    void swap_down(int i, double shorter) {
        const double old = mu_[i][i - 1], ratio = lengths_[i - 1] / shorter, fresh = old * ratio;
        lengths_[i] *= ratio, lengths_[i - 1] = shorter;
        std::swap(basis[i], basis[i - 1]), std::swap(mu_[i], mu_[i - 1]);
        mu_[i - 1][i - 1] = mu_[i][i] = 1, mu_[i - 1][i] = 0, mu_[i][i - 1] = fresh;
        for (int k = i + 1; k < D; ++k) {
            const double upper = mu_[k][i];
            mu_[k][i] = mu_[k][i - 1] - old * upper;
            mu_[k][i - 1] = upper + fresh * mu_[k][i];
        }
    }

    // Moves vector i to the first place where it is shorter than the one there, and returns that place.
    int insert_deeply(int i) {
        Row<D> projected;
        int place = i;
        projected[i] = lengths_[i];
        for (int j = i - 1; j >= 0; --j) {
            projected[j] = projected[j + 1] + mu_[i][j] * mu_[i][j] * lengths_[j];
            if (projected[j] < 0.99 * lengths_[j]) place = j;
        }
        for (int j = i; j > place; --j) swap_down(j, projected[j - 1]);
        return place;
    }

    // Whether anything changed.
    bool reduce(bool deep) {
        bool changed = false;
        Row<D> peaks{};
        for (int i = 1, swaps = 0; i < D && swaps < 100000;) {
            changed |= size_reduce(i, i - 1, peaks);
            const double shorter = lengths_[i] + mu_[i][i - 1] * mu_[i][i - 1] * lengths_[i - 1];
            if (shorter < kLovasz * lengths_[i - 1]) {
                swap_down(i, shorter);
                changed = true, ++swaps, i = std::max(i - 1, 1);
                continue;
            }
            for (int j = i - 2; j >= 0; --j) changed |= size_reduce(i, j, peaks);
            if (const int place = deep ? insert_deeply(i) : i; place < i) changed = true, ++swaps, i = place;
            ++i;
        }
        require_fit(largest_entry(peaks) < 0x1p52, "a basis needs more than 53 bits");
        return changed;
    }

    static constexpr double kLovasz = D > 12 ? 0.9 : 0.75;
    Square<D> mu_;
    Row<D> lengths_;
};

}  // namespace omf
