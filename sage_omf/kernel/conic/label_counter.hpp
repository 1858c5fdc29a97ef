// From the flags of neighbours to the rows of a table.
#pragma once
#include "conic/orbits.hpp"

namespace omf {

// As in classes/neighbour_table.hpp.
struct RowArrays {
    const i64* starts;
    i64* ends;
    int32_t* targets;
    u32* bits;
    int32_t* counts;
};

// Counts the labels of the flags of each row, and writes them in order. Flags wait in a queue while
// their labels come from memory.
class LabelCounter {
public:
    LabelCounter(const Orbits& orbits, i64 neighbours, RowArrays table, i64 first_row)
        : labels_(orbits.labels), shift_(orbits.shift), table_(table), row_(first_row) {
        keys_ = i64(orbits.representatives.size()) << shift_;
        if (keys_ <= 6 * neighbours) tally_.resize(keys_);
    }

    // For up to kMaxOrder flags and their bits, which `add` then takes.
    std::pair<i64*, u32*> room() { return {numbers_ + waiting_, bits_ + waiting_}; }

    void add(int length) {
        for (int j = 0; labels_.size() > 1 << 16 && j < length; ++j) labels_.prefetch(numbers_[waiting_ + j]);
        if ((waiting_ += length) >= kMaxOrder) flush();
    }

    void end_row() { row_ends_.push_back(waiting_); }

    void flush() {
        int done = 0;
        for (const int end : row_ends_) count(std::exchange(done, end), end), write_row();
        count(done, waiting_);
        row_ends_.clear(), waiting_ = 0;
    }

private:
    void count(int first, int last) {
        if (!tally_.empty()) {
            for (int j = first; j < last; ++j) ++tally_[labels_[numbers_[j]] ^ bits_[j]];
            return;
        }
        if (list_.size() < used_ + last) list_.resize(2 * (used_ + last));
        u32* keys = list_.data() + used_;
        for (int j = first; j < last; ++j) *keys++ = labels_[numbers_[j]] ^ bits_[j];
        used_ += last - first;
    }

    void write_row() {
        i64 end = table_.starts[row_];
        auto emit = [&, table = table_, shift = shift_](u32 key, int32_t times) {
            table.targets[end] = int32_t(key >> shift), table.bits[end] = key & ((u32(1) << shift) - 1);
            table.counts[end++] = times;
        };
        for (u32 key = 0; key < tally_.size(); ++key)
            if (tally_[key]) emit(key, std::exchange(tally_[key], 0));
        if (used_) sort();
        for (size_t i = 0, size = used_; i < size; ++i)
            if (i && list_[i] == list_[i - 1]) ++table_.counts[end - 1];
            else emit(list_[i], 1);
        used_ = 0, table_.ends[row_++] = end;
    }

    void sort() {
        spare_.resize(list_.size());
        if (used_ <= 64 && keys_ <= 1 << 25) return sort_by_rank();
        if (used_ < 48) return std::sort(list_.begin(), list_.begin() + used_);
        for (int shift = 0; (keys_ - 1) >> shift; shift += 8) {
            u32 places[257] = {};
            for (size_t i = 0; i < used_; ++i) ++places[(list_[i] >> shift & 255) + 1];
            std::partial_sum(places, places + 257, places);
            for (size_t i = 0; i < used_; ++i) spare_[places[list_[i] >> shift & 255]++] = list_[i];
            list_.swap(spare_);
        }
    }

    // Short rows are sorted without branches: each label goes to the number of smaller ones.
    void sort_by_rank() {
        typedef int32_t Lanes __attribute__((vector_size(16)));
        const int size = int(used_);
        int32_t keys[64 + 8] = {};
        for (int i = 0; i < size; ++i) keys[i] = int32_t(list_[i] << 6 | i);
        for (int first = 0; first < size; first += 8) {
            Lanes own[2], ranks[2] = {};
            __builtin_memcpy(own, keys + first, sizeof own);
            for (int i = 0; i < size; ++i) ranks[0] -= own[0] > keys[i], ranks[1] -= own[1] > keys[i];
            for (int j = 0; j < std::min(8, size - first); ++j) spare_[ranks[j / 4][j % 4]] = list_[first + j];
        }
        list_.swap(spare_);
    }

    const Labels& labels_;
    int shift_, waiting_ = 0;
    RowArrays table_;
    i64 row_, keys_, numbers_[2 * kMaxOrder];
    u32 bits_[2 * kMaxOrder];
    std::vector<int> row_ends_;
    size_t used_ = 0;
    std::vector<int32_t> tally_;
    std::vector<u32> list_, spare_;
};

}  // namespace omf
