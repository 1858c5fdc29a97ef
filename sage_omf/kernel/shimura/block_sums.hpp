// Sums of products of small matrices modulo an odd prime.
#pragma once
#include <vector>

#include "common/integers.hpp"
#include "common/runtime.hpp"

namespace omf {

constexpr i64 kLargestBlockModulus = i64(1) << 56;

// Result i is the sum of factors[t]·left[left_index[t]]·right[right_index[t]] for t from starts[i] to
// starts[i + 1]. The blocks hold residues; those on the left are rows × inner, the others inner × columns.
struct BlockTask {
    i64 modulus, rows, inner, columns, count;
    const i64 *left, *right, *starts, *left_index, *right_index, *factors;
    i64* result;
};

// Remainders by two of Montgomery's steps, which are far faster than a division of 128 bits.
class OddModulus {
public:
    explicit OddModulus(u64 q) : q_(q), inverse_(inverse_mod_word(q)), square_(u64((~u128(0) % q + 1) % q)) {}

    u64 operator()(u128 x) const {
        const u64 high = u64(x >> 64);
        return step(u128(step(high < q_ ? x : u128(high % q_) << 64 | u64(x))) * square_);
    }

private:
    u64 step(u128 x) const {
        const u64 high = u64(x >> 64), other = u64(u128(u64(x) * inverse_) * q_ >> 64);
        return high - other + (high < other ? q_ : 0);
    }

    u64 q_, inverse_, square_;
};

inline void fill_block_sums(Job& job, const BlockTask& task) {
    // So many products of residues fit in 128 bits.
    constexpr i64 kRoom = (i64(1) << 16) - 1;
    require_fit(task.modulus < kLargestBlockModulus && task.inner <= kRoom, "the blocks are too large");
    const i64 rows = task.rows, inner = task.inner, columns = task.columns;
    const u64 q = u64(task.modulus);
    const OddModulus remainder(q);
    const double terms = double(task.starts[task.count]) / double(task.count + 1);
    const double cost = double(rows * columns) * (4 + double(inner) * terms);
    job.for_ranges(task.count, cost, [&](i64 begin, i64 end) {
        std::vector<u128> sums(rows * columns);
        std::vector<u64> row(inner);
        for (i64 i = begin; i < end; ++i) {
            std::fill(sums.begin(), sums.end(), 0);
            for (i64 t = task.starts[i], used = 0; t < task.starts[i + 1]; ++t) {
                if ((used += inner) > kRoom) {
                    for (u128& sum : sums) sum = remainder(sum);
                    used = inner;
                }
                if (t % 256 == 255) job.checkpoint();
                const i64* a = task.left + task.left_index[t] * rows * inner;
                const i64* b = task.right + task.right_index[t] * inner * columns;
                const i64 factor = task.factors[t];
                for (i64 r = 0; r < rows; ++r, a += inner) {
                    for (i64 k = 0; k < inner; ++k)
                        row[k] = factor == 1 ? a[k] : factor == -1 ? q - a[k] : residue(i128(factor) * a[k], i64(q));
                    for (i64 c = 0; c < columns; ++c) {
                        u128 sum = 0;
                        for (i64 k = 0; k < inner; ++k) sum += u128(row[k]) * u64(b[k * columns + c]);
                        sums[r * columns + c] += sum;
                    }
                }
            }
            for (i64 k = 0; k < rows * columns; ++k) task.result[i * rows * columns + k] = i64(remainder(sums[k]));
        }
    });
}

}  // namespace omf
