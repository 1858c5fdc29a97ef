// Sparse elimination over the integers.
#pragma once

#include <queue>
#include <vector>

#include "common/integers.hpp"
#include "common/runtime.hpp"

namespace omf {

struct SparseRows {
    std::vector<i64> starts{0}, indices, data;
};

// A basis of all integer row vectors that a sparse matrix kills, and functionals dual to it.
// Taking the emptiest column first merges small clusters first, which keeps the basis sparse.
class IntegerKernel {
public:
    SparseRows basis, duals;

    // Stops at the first column with an entry above `limit`. The span of the basis then holds the kernel.
    void compute(Job& job, i64 row_count, i64 column_count, const i64* starts, const i64* indices, const i64* data,
                 i64 limit) {
        rows_.resize(row_count), members_.resize(column_count);
        for (i64 i = 0; i < row_count; ++i) {
            if (i % 4096 == 4095) job.checkpoint();
            for (i64 k = starts[i]; k < starts[i + 1]; ++k)
                if (data[k]) rows_[i].image.emplace_back(indices[k], data[k]), members_[indices[k]].push_back(i);
        }
        using Entry = std::pair<size_t, i64>;
        std::priority_queue<Entry, std::vector<Entry>, std::greater<Entry>> queue;
        for (i64 j = 0; j < column_count; ++j) queue.emplace(members_[j].size(), j);
        for (i64 done = 0; !queue.empty();) {
            const auto [count, j] = queue.top();
            queue.pop();
            if (members_[j].size() > count) {
                queue.emplace(members_[j].size(), j);
                continue;
            }
            if (limit < INT64_MAX && exceeds(j, limit)) break;
            job.set_fraction(double(done++) / double(column_count));
            clear_column(job, j);
        }
        for (SparseRows* rows : {&basis, &duals})
            for (std::vector<i64>* array : {&rows->starts, &rows->indices, &rows->data}) array->reserve(2 * row_count);
        for (i64 i = 0; i < row_count; ++i)
            if (rows_[i].alive) append(basis, rows_[i].combination, i), append(duals, rows_[i].dual, i);
    }

private:
    using Vector = std::vector<std::pair<i64, i64>>;

    // An empty combination or dual stands for the row's own unit vector.
    struct Line {
        Vector image, combination, dual;
        bool alive = true;
    };

    static void append(SparseRows& matrix, const Vector& vector, i64 unit) {
        if (vector.empty()) matrix.indices.push_back(unit), matrix.data.push_back(1);
        for (auto [index, value] : vector) matrix.indices.push_back(index), matrix.data.push_back(value);
        matrix.starts.push_back(i64(matrix.data.size()));
    }

    i64 entry(i64 i, i64 j) const {
        const Vector& x = rows_[i].image;
        const auto found = std::lower_bound(x.begin(), x.end(), std::make_pair(j, INT64_MIN));
        return rows_[i].alive && found != x.end() && found->first == j ? found->second : 0;
    }

    bool exceeds(i64 j, i64 limit) const {
        for (i64 i : members_[j])
            if (magnitude(entry(i, j)) > limit) return true;
        return false;
    }

    template <class OnFill> void add(Vector& x, i64 c, const Vector& y, OnFill on_fill) {
        merged_.clear();
        auto own = x.begin();
        for (auto [index, value] : y) {
            while (own != x.end() && own->first < index) merged_.push_back(*own++);
            const bool shared = own != x.end() && own->first == index;
            if (!shared) on_fill(index);
            if (const i64 sum = narrow(i128(c) * value + (shared ? own++->second : 0)))
                merged_.emplace_back(index, sum);
        }
        merged_.insert(merged_.end(), own, x.end());
        x = merged_;
    }

    void add(Vector Line::*part, i64 i, i64 c, i64 k) {
        Vector &x = rows_[i].*part, &y = rows_[k].*part;
        if (y.empty()) y = {{k, 1}};
        if (x.empty()) x.reserve(y.size() + 1), x.emplace_back(i, 1);
        add(x, c, y, [](i64) {});
    }

    void subtract_row(i64 i, i64 c, i64 pivot) {
        add(rows_[i].image, -c, rows_[pivot].image, [&](i64 j) { members_[j].push_back(i); });
        add(&Line::combination, i, -c, pivot);
    }

    void clear_column(Job& job, i64 j) {
        const std::vector<i64> members = std::move(members_[j]);
        auto cost = [&](i64 i) {
            return std::make_pair(magnitude(entry(i, j)), rows_[i].image.size() + rows_[i].combination.size());
        };
        i64 pivot = -1;
        for (i64 i : members)
            if (entry(i, j) && (pivot < 0 || cost(i) < cost(pivot))) pivot = i;
        if (pivot < 0) return;
        // Euclid's algorithm on as few rows as it takes to reach the gcd of the column.
        for (i64 i : members)
            for (; entry(i, j) % entry(pivot, j); std::swap(i, pivot)) {
                const i64 c = entry(i, j) / entry(pivot, j);
                if (c) subtract_row(i, c, pivot), add(&Line::dual, pivot, c, i);
            }
        for (i64 i : members) {
            if (++steps_ % 4096 == 0) job.checkpoint();
            if (i != pivot && entry(i, j)) subtract_row(i, entry(i, j) / entry(pivot, j), pivot);
        }
        rows_[pivot] = {{}, {}, {}, false};
    }

    std::vector<Line> rows_;
    std::vector<std::vector<i64>> members_;
    Vector merged_;
    i64 steps_ = 0;
};

}  // namespace omf
