// The neighbours of an order on a Shimura curve, and the words by which its group permutes them.
#pragma once
#include <vector>

#include "common/hash_index.hpp"
#include "common/integers.hpp"
#include "common/runtime.hpp"

namespace omf {

// Square matrices of this size act on rows. Three real coordinates of a row, time first, place it in the plane.
struct WordTask {
    i64 size, count, generator_count, side_count;
    const i64* seed;        // a multiple of an isometry onto one neighbour
    const i64* probes;      // two rows that fix a rotation; the first is timelike
    const i64* inverses;    // of the generators of the first group
    const i64* sides;       // the side pairings of the second group
    const double* embedding;  // size × 3
    const double* walls;      // side_count × 3: the time of a point after each side pairing
};

// For each neighbour a and generator g, a word h with isometry(a)·h = g·isometry(b) for some b.
// Floating point only picks the letters: the probes are carried exactly, and they identify b.
class NeighbourWords {
public:
    std::vector<i64> isometries, starts{0}, letters;

    // False if the search does not close at `count` neighbours, as when a probe lands on a wall.
    bool compute(Job& job, const WordTask& task) {
        const i64 n = task.size;
        task_ = task, side_bound_ = bits(task.sides, task.side_count * n * n);
        std::vector<i64> moved(task.generator_count * 2 * n), pair(2 * n), matrix(task.seed, task.seed + n * n);
        for (i64 g = 0; g < task.generator_count; ++g) multiply(task.probes, 2, inverse(g), bits(inverse(g), n * n), &moved[g * 2 * n]);
        isometries.reserve(task.count * n * n);
        multiply(task.probes, 2, task.seed, bits(task.seed, n * n), pair.data());
        if (!reduce(pair)) return false;
        add(pair, matrix, 0);
        letters.clear();
        for (i64 a = 0; a < found_; ++a) {
            job.set_fraction(double(a) / double(task.count));
            if (a % 16 == 0) job.checkpoint();
            const u64 bound = bits(&isometries[a * n * n], n * n);
            for (i64 g = 0; g < task.generator_count; ++g) {
                multiply(&moved[g * 2 * n], 2, &isometries[a * n * n], bound, pair.data());
                if (!reduce(pair)) return false;
                const i64 target = index_.find(hash(pair), [&](i64 b) {
                    return std::equal(pair.begin(), pair.end(), &pairs_[b * 2 * n]);
                });
                if (target < 0) {
                    if (found_ == task.count) return false;
                    multiply(inverse(g), n, &isometries[a * n * n], bound, matrix.data());
                    add(pair, matrix, starts.back());
                }
                starts.push_back(i64(letters.size()));
            }
        }
        return found_ == task.count;
    }

private:
    static constexpr int kLongestWord = 4096;

    const i64* inverse(i64 g) const { return task_.inverses + g * task_.size * task_.size; }

    static u64 bits(const i64* entries, i64 count) {
        u64 all = 0;
        for (i64 k = 0; k < count; ++k) all |= u64(magnitude(entries[k]));
        return all;
    }

    // No entry of the matrix exceeds the bound.
    void multiply(const i64* rows, i64 count, const i64* matrix, u64 bound, i64* result) const {
        const i64 n = task_.size;
        const double most = double(bits(rows, count * n)) * double(bound) * double(n);
        if (most < 0x1p62) {
            // The size is a multiple of 4.
            for (i64 i = 0; i < count; ++i, rows += n)
                for (i64 j = 0; j < n; j += 4, result += 4) {
                    i64 sums[4] = {0, 0, 0, 0};
                    for (i64 k = 0; k < n; ++k)
                        for (int t = 0; t < 4; ++t) sums[t] += rows[k] * matrix[k * n + j + t];
                    std::copy(sums, sums + 4, result);
                }
            return;
        }
        require_fit(most < 0x1p126, "an isometry is too large");
        for (i64 i = 0; i < count; ++i)
            for (i64 j = 0; j < n; ++j) {
                i128 sum = 0;
                for (i64 k = 0; k < n; ++k) sum += i128(rows[i * n + k]) * matrix[k * n + j];
                result[i * n + j] = narrow(sum);
            }
    }

    void apply(std::vector<i64>& rows, i64 side) {
        scratch_.resize(rows.size());
        multiply(rows.data(), i64(rows.size()) / task_.size, task_.sides + side * task_.size * task_.size,
                 side_bound_, scratch_.data());
        rows.swap(scratch_);
    }

    // Moves the first row into the domain, and appends the sides used to the letters.
    bool reduce(std::vector<i64>& pair) {
        for (int step = 0; step < kLongestWord; ++step) {
            double point[3] = {0, 0, 0};
            for (i64 k = 0; k < task_.size; ++k)
                for (int j = 0; j < 3; ++j) point[j] += double(pair[k]) * task_.embedding[3 * k + j];
            double least = std::fabs(point[0]) * (1 - 1e-13);
            i64 best = -1;
            for (i64 s = 0; s < task_.side_count; ++s) {
                const double* wall = task_.walls + 3 * s;
                const double time = std::fabs(point[0] * wall[0] + point[1] * wall[1] + point[2] * wall[2]);
                if (time < least) least = time, best = s;
            }
            if (best < 0) return true;
            apply(pair, best), letters.push_back(best);
        }
        return false;
    }

    static u64 hash(const std::vector<i64>& pair) {
        u64 total = 0;
        for (i64 x : pair) total = (total + u64(x)) * 0x9e3779b97f4a7c15ULL;
        return mix(total);
    }

    void add(const std::vector<i64>& pair, std::vector<i64>& matrix, size_t first_letter) {
        for (size_t i = first_letter; i < letters.size(); ++i) apply(matrix, letters[i]);
        isometries.insert(isometries.end(), matrix.begin(), matrix.end());
        pairs_.insert(pairs_.end(), pair.begin(), pair.end());
        index_.insert(hash(pair), found_++);
    }

    WordTask task_{};
    HashIndex index_;
    std::vector<i64> pairs_, scratch_;
    u64 side_bound_ = 0;
    i64 found_ = 0;
};

}  // namespace omf
