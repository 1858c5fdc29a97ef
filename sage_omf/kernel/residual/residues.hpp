// Sparse matrices modulo any prime below 2^62. The smaller the prime, the more vectors share a register.
#pragma once
#include <algorithm>
#include <limits>
#include <numeric>
#include <type_traits>
#include <vector>

#include "common/integers.hpp"
#include "common/runtime.hpp"

namespace omf {

constexpr i64 kLargestModulus = (i64(1) << 62) - 1, kFloatModuli = 1 << 10, kDoubleModuli = 1 << 24;

// The rows are sorted by length, so that the processor foresees where each one ends.
struct ResidueRows {
    i64 size, modulus, largest = 1;
    std::vector<int32_t> places, columns;
    std::vector<i64> starts{0}, values;

    ResidueRows(i64 rows, const i64* row_starts, const i64* indices, const i64* data, i64 q) : size(rows), modulus(q) {
        require_fit(2 <= q && q <= kLargestModulus, "the modulus must be below 2^62");
        require_fit(rows < (i64(1) << 31), "a matrix must have fewer than 2^31 rows");
        auto length = [&](i64 i) { return row_starts[i + 1] - row_starts[i]; };
        places.resize(rows);
        std::iota(places.begin(), places.end(), 0);
        std::stable_sort(places.begin(), places.end(), [&](i64 i, i64 j) { return length(i) < length(j); });
        for (i64 i : places) {
            for (i64 k = row_starts[i]; k < row_starts[i + 1]; ++k) {
                columns.push_back(int32_t(indices[k]));
                values.push_back(balanced(data[k], q));
                largest = std::max(largest, magnitude(values.back()));
            }
            starts.push_back(i64(columns.size()));
        }
    }

    double step_cost() const { return double(values.size() + 2 * size + 1); }
};

// With `left`, this asks for `length` terms of each sequence. Without, for a polynomial of that length.
struct KrylovRequest {
    const i64 *polynomial, *left;
    i64 length;
    i64* vectors;  // [number][size], replaced by the images
    i64 number;
    i64* terms;         // [number][length]
    const i64* moduli;  // [number], or null for the matrix's own
};

}  // namespace omf

#define OMF_LANES_FILE "residual/residue_lanes.hpp"
#include "common/for_each_width.hpp"

namespace omf {

inline void evaluate_polynomial(Job& job, const ResidueRows& a, const i64* polynomial, i64 length, i64* vectors,
                                i64 number, int lanes) {
    OMF_WIDEST(lanes, serve)(job, a, {polynomial, nullptr, length, vectors, number, nullptr, nullptr});
}

// With other moduli, the balanced residues of the matrix and of `left` stand for themselves as integers.
inline void extend_sequences(Job& job, const ResidueRows& a, const i64* left, i64* vectors, i64 number, i64* terms,
                             i64 length, const i64* moduli, int lanes) {
    for (i64 i = 0; moduli && i < number; ++i)
        require_fit(2 <= moduli[i] && moduli[i] <= a.modulus, "a modulus exceeds that of the matrix");
    ensure(left, "a sequence needs a vector");
    OMF_WIDEST(lanes, serve)(job, a, {nullptr, left, length, vectors, number, terms, moduli});
}

inline std::vector<i64> shortest_recurrence(Job& job, const i64* terms, i64 length, i64 q, int lanes) {
    require_fit(2 <= q && q <= kLargestModulus, "the modulus must be below 2^62");
    if (q < kDoubleModuli) return OMF_WIDEST(lanes, berlekamp_massey<int32_t>)(job, terms, length, q);
    return lanes2::berlekamp_massey<i64>(job, terms, length, q);
}

}  // namespace omf
