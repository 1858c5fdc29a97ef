// Carrying torsion vectors from the first class of a genus to all the others.
#pragma once
#include <vector>

#include "common/integers.hpp"
#include "common/runtime.hpp"

namespace omf {

// result = scale × matrix⁻¹, which must be integral. work has room for 2d² doubles.
inline void scaled_inverse(int d, const i64* matrix, i64 scale, i64* result, double* work) {
    auto at = [&](int i, int j) -> double& { return work[2 * d * i + j]; };
    for (int i = 0; i < d; ++i)
        for (int j = 0; j < d; ++j) at(i, j) = double(matrix[d * i + j]), at(i, d + j) = i == j ? double(scale) : 0;
    for (int j = 0; j < d; ++j) {
        int pivot = j;
        for (int i = j + 1; i < d; ++i)
            if (std::fabs(at(i, j)) > std::fabs(at(pivot, j))) pivot = i;
        const double factor = 1 / at(pivot, j);
        for (int k = j; k < 2 * d; ++k) std::swap(at(j, k), at(pivot, k)), at(j, k) *= factor;
        for (int i = 0; i < d; ++i)
            if (const double c = at(i, j); i != j)
                for (int k = j; k < 2 * d; ++k) at(i, k) -= c * at(j, k);
    }
    for (int i = 0; i < d; ++i) {
        for (int j = 0; j < d; ++j) {
            require_fit(std::fabs(at(i, d + j)) < 0x1p50, "the inverse of an isometry needs more than 53 bits");
            result[d * i + j] = i64(nearest(at(i, d + j)));
        }
        for (int j = 0; j < d; ++j) {
            i128 sum = 0;
            for (int k = 0; k < d; ++k) sum += i128(result[d * i + k]) * matrix[d * k + j];
            require_fit(sum == (i == j ? scale : 0), "the inverse of an isometry needs more than 53 bits");
        }
    }
}

inline void scaled_inverses(Job& job, int d, i64 count, const i64* matrices, const i64* scales, i64* results) {
    job.for_ranges(count, 4 * d * d * d, [&](i64 first, i64 last) {
        std::vector<double> work(2 * d * d);
        for (i64 i = first; i < last; ++i)
            scaled_inverse(d, matrices + i * d * d, scales[i], results + i * d * d, work.data());
    });
}

// vectors: [classes][count][d], with the first class filled in. descents[i] is step_primes[i] times
// the parent's basis in the coordinates of class i. The step primes are units modulo the moduli.
inline void transport(Job& job, int d, i64 classes, const i64* parents, const i64* step_primes, const i64* descents,
                      const std::vector<i64>& moduli, i64* vectors) {
    const i64 count = i64(moduli.size());
    std::vector<i64> inverses(count);
    for (i64 i = 1; i < classes; ++i) {
        if (i % 4096 == 0) job.checkpoint();
        for (i64 t = 0; t < count; ++t) {
            if (step_primes[i] != step_primes[i - 1]) inverses[t] = inverse_mod(step_primes[i], moduli[t]);
            const i64* source = vectors + (parents[i] * count + t) * d;
            for (int j = 0; j < d; ++j) {
                i128 sum = 0;
                for (int k = 0; k < d; ++k) sum += i128(source[k]) * descents[(i * d + k) * d + j];
                vectors[(i * count + t) * d + j] = residue(i128(residue(sum, moduli[t])) * inverses[t], moduli[t]);
            }
        }
    }
}

}  // namespace omf
