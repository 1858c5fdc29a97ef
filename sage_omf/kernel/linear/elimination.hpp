// Dense Gaussian elimination modulo a prime.
#pragma once
#include <vector>

#include "common/integers.hpp"
#include "common/runtime.hpp"

namespace omf {

// Reduced row echelon form, in place, of residues modulo a prime below 2^62. Returns the pivot columns.
inline std::vector<i64> echelonize_residues(Job& job, i64* entries, i64 rows, i64 columns, i64 q) {
    std::vector<i64> pivots;
    // Shoup's multiplication by a fixed c: row = base + c·source.
    auto combine = [&](i64* row, bool keep, i64 c, const i64* source, i64 from) {
        const u64 quotient = u64((u128(c) << 64) / u64(q));
        for (i64 k = from; k < columns; ++k) {
            u64 x =
                u64(c) * u64(source[k]) - u64(u128(quotient) * u64(source[k]) >> 64) * u64(q) + u64(keep ? row[k] : 0);
            x -= x >= u64(q) ? q : 0;
            row[k] = i64(x - (x >= u64(q) ? q : 0));
        }
    };
    for (i64 j = 0, rank = 0; j < columns && rank < rows; ++j) {
        i64 i = rank;
        while (i < rows && entries[i * columns + j] == 0) ++i;
        if (i == rows) continue;
        job.checkpoint();
        i64* pivot = entries + rank * columns;
        if (i != rank) std::swap_ranges(pivot, pivot + columns, entries + i * columns);
        combine(pivot, false, inverse_mod(pivot[j], q), pivot, j);
        for (i = 0; i < rows; ++i)
            if (i64* row = entries + i * columns; i != rank && row[j]) combine(row, true, q - row[j], pivot, j);
        pivots.push_back(j), ++rank;
    }
    return pivots;
}

}  // namespace omf
