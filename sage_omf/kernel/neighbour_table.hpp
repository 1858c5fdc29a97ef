// Neighbour tables, and the sparse matrices read off them.
#pragma once
#include "class_set.hpp"

namespace omf {

// Row r holds the entries starts[r] to ends[r], sorted by target and then by sign bits.
struct Table {
    const i64* starts;
    i64* ends;
    int32_t* targets;
    uint32_t* bits;
    int32_t* counts;
};

// Gathers the hits of one row, in memory proportional to the finished row.
class RowCollector {
public:
    RowCollector(i64 classes, int sign_count, i64 neighbours)
        : shift_(sign_count), keys_(classes << sign_count), direct_(keys_ <= 8 * neighbours) {
        if (direct_) tally_.resize(keys_);
    }

    void add(const Hit* hits, i64 count) {
        for (i64 i = 0; i < count; ++i) {
            const u64 key = u64(hits[i].target) << shift_ | hits[i].bits;
            if (direct_) ++tally_[key];
            else list_.push_back(key);
        }
    }

    void finish(const Table& table, i64 row) {
        i64 end = table.starts[row];
        auto emit = [&](u64 key, int32_t count) {
            table.targets[end] = int32_t(key >> shift_);
            table.bits[end] = uint32_t(key & ((u64(1) << shift_) - 1));
            table.counts[end++] = count;
        };
        if (direct_) {
            list_.resize(keys_ + 1);
            size_t used = 0;
            for (i64 key = 0; key < keys_; ++key) list_[used] = key, used += tally_[key] != 0;
            for (size_t i = 0; i < used; ++i) emit(list_[i], std::exchange(tally_[list_[i]], 0));
        } else {
            sort();
            for (size_t i = 0; i < list_.size(); ++i)
                if (i && list_[i] == list_[i - 1]) ++table.counts[end - 1];
                else emit(list_[i], 1);
            list_.clear();
        }
        table.ends[row] = end;
    }

private:
    void sort() {
        if (list_.size() < 48) return std::sort(list_.begin(), list_.end());
        spare_.resize(list_.size());
        for (int shift = 0; (keys_ - 1) >> shift; shift += 8) {
            uint32_t places[257] = {};
            for (u64 key : list_) ++places[(key >> shift & 255) + 1];
            for (int i = 0; i < 256; ++i) places[i + 1] += places[i];
            for (u64 key : list_) spare_[places[key >> shift & 255]++] = key;
            list_.swap(spare_);
        }
    }

    int shift_;
    i64 keys_;
    bool direct_;
    std::vector<int32_t> tally_;
    std::vector<u64> list_, spare_;
};

// Few enough neighbours that an interrupt is seen within a fraction of a second.
inline i64 neighbour_batch(const ClassSet& classes, const Prime& prime) {
    return std::clamp<i64>(i64(2e7 / classes.neighbour_cost(prime)), 1, 16384);
}

// With few rows and many neighbours, the threads share each row.
inline void fill_long_row(Job& job, const ClassSet& classes, const Prime& prime, i64 source, int sign_count, Table table, i64 row) {
    const i64 batch = neighbour_batch(classes, prime);
    RowCollector collector(classes.size(), sign_count, prime.norm + 1);
    std::mutex mutex;
    job.for_ranges(prime.norm / batch + 1, double(batch) * classes.neighbour_cost(prime), [&](i64 first, i64 last) {
        std::vector<Hit> hits(std::min(last * batch, prime.norm + 1) - first * batch);
        classes.neighbours(prime, source, first * batch, first * batch + i64(hits.size()), hits.data(), nullptr);
        std::lock_guard<std::mutex> lock(mutex);
        collector.add(hits.data(), i64(hits.size()));
    });
    collector.finish(table, row);
}

// One row for each prime and source, primes varying slowest.
inline void fill_table(Job& job, const ClassSet& classes, const std::vector<const Prime*>& primes, const i64* sources,
                       i64 source_count, int sign_count, Table table) {
    double cost = 0;
    for (const Prime* prime : primes) cost += double(prime->norm + 3) * classes.neighbour_cost(*prime);
    cost /= double(primes.size());
    const i64 rows = i64(primes.size()) * source_count;
    if (rows < 2 * job.threads() && cost > 2e6) {
        for (i64 row = 0; row < rows; ++row)
            fill_long_row(job, classes, *primes[row / source_count], sources[row % source_count], sign_count, table, row);
        return;
    }
    job.for_ranges(rows, cost, [&](i64 first, i64 last) {
        std::vector<Hit> hits;
        for (i64 row = first; row < last;) {
            const Prime& prime = *primes[row / source_count];
            const i64 batch = neighbour_batch(classes, prime), stop = std::min(last, (row / source_count + 1) * source_count);
            RowCollector collector(classes.size(), sign_count, prime.norm + 1);
            hits.resize(std::min(batch, prime.norm + 1));
            for (; row < stop; ++row) {
                for (i64 begin = 0; begin <= prime.norm; begin += batch) {
                    const i64 end = std::min(begin + batch, prime.norm + 1);
                    if (begin) job.checkpoint();
                    classes.neighbours(prime, sources[row % source_count], begin, end, hits.data(), nullptr);
                    collector.add(hits.data(), end - begin);
                }
                collector.finish(table, row);
            }
        }
    });
}

// The neighbours numbered begin to end of each source, one by one and with their isometries.
inline void fill_isometries(Job& job, const ClassSet& classes, const Prime& prime, const i64* sources, i64 source_count,
                            i64 begin, i64 end, i64* targets, i64* bits, i64* isometries) {
    const i64 width = end - begin;
    // An understated cost gives long pieces, over which the set-up of each conic is spread.
    job.for_ranges(source_count * width, classes.neighbour_cost(Prime{}) / 16, [&](i64 first, i64 last) {
        std::vector<Hit> hits(last - first);
        for (i64 i = first, stop; i < last; i = stop) {
            stop = std::min(last, (i / width + 1) * width);
            classes.neighbours(prime, sources[i / width], begin + i % width, begin + i % width + stop - i, &hits[i - first],
                               isometries + i * classes.rank * classes.rank);
        }
        for (i64 i = first; i < last; ++i) targets[i] = hits[i - first].target, bits[i] = hits[i - first].bits;
    });
}

// For each of `count` lattices, the class of the overlattice that its generators give.
inline void identify_overlattices(Job& job, const ClassSet& classes, i64 count, LatticeView lattices, const i64* generators,
                                  int each, i64 p, const i64* scale, i64* targets, i64* isometries) {
    const i64 n = classes.degree, d = classes.rank;
    job.for_ranges(count, classes.neighbour_cost(Prime{}), [&](i64 first, i64 last) {
        for (i64 i = first; i < last; ++i)
            targets[i] = classes.identify(
                {lattices.forms + i * n * d * d, lattices.actions + i * n * d * d, lattices.orientation + i * d * 3},
                generators + i * each * d, each, p, scale, isometries + i * d * d);
    });
}

// The rows of a table as a CSR matrix for one character. columns maps classes to columns, or to -1.
class SignedRows {
public:
    SignedRows(Table table, const i64* rows, i64 row_count, const int32_t* columns, uint32_t character)
        : table_(table), rows_(rows), row_count_(row_count), columns_(columns), character_(character) {}

    // indices and data have room for every entry of the rows.
    void fill(Job& job, i64 capacity, i64* starts, int32_t* indices, int32_t* data) const {
        const double cost = 2 * double(capacity) / double(std::max<i64>(row_count_, 1));
        const i64 parts = capacity > (1 << 18) ? job.threads() : 1;
        auto bound = [&](i64 part) { return row_count_ * part / parts; };
        // Each part must know where the earlier ones end; counting is cheaper than writing.
        std::vector<i64> offsets(parts);
        std::vector<i64> lengths(parts > 1 ? bound(parts - 1) : 0);
        job.for_ranges(i64(lengths.size()), cost, [&](i64 first, i64 last) {
            for (i64 r = first; r < last; ++r) lengths[r] = scan<false>(r, 0, nullptr, nullptr);
        });
        for (i64 part = 1; part < parts; ++part) {
            offsets[part] = offsets[part - 1];
            for (i64 r = bound(part - 1); r < bound(part); ++r) offsets[part] += lengths[r];
        }
        starts[0] = 0;
        job.for_ranges(parts, cost * double(row_count_) / double(parts), [&](i64 first, i64 last) {
            for (i64 part = first; part < last; ++part)
                for (i64 r = bound(part), end = offsets[part]; r < bound(part + 1); ++r) {
                    if (r % 256 == 255) job.checkpoint();
                    starts[r + 1] = end = scan<true>(r, end, indices, data);
                }
        });
    }

private:
    // Two branch-free passes over pieces of a row: running sums at the end of each run of equal
    // targets, and then the non-zero differences of those sums.
    template <bool Write> i64 scan(i64 r, i64 end, int32_t* indices, int32_t* data) const {
        constexpr i64 kPiece = 512;
        const i64 last = table_.ends[rows_[r]];
        const int32_t *targets = table_.targets, *counts = table_.counts, *columns = columns_;
        const uint32_t *bits = table_.bits, character = character_;
        int32_t values[kPiece], sums[kPiece + 1], places[kPiece + 1], sum = 0, previous = 0;
        for (i64 first = table_.starts[rows_[r]]; first < last; first += kPiece) {
            const i64 length = std::min(kPiece, last - first);
            for (i64 i = 0; i < length; ++i) {
                uint32_t x = bits[first + i] & character;
                x ^= x << 16, x ^= x << 8, x ^= x << 4, x ^= x << 2, x ^= x << 1;
                const int32_t negative = int32_t(x) >> 31;
                values[i] = (counts[first + i] ^ negative) - negative;
            }
            i64 runs = 0;
            const i64 inner = length - (first + length == last);
            for (i64 i = 0; i < inner; ++i) {
                sums[runs] = sum += values[i], places[runs] = targets[first + i];
                runs += targets[first + i] != targets[first + i + 1];
            }
            if (inner < length) sums[runs] = sum += values[inner], places[runs++] = targets[last - 1];
            i64 kept = 0;
            for (i64 i = 0; i < runs; ++i) {
                const int32_t column = columns[places[i]], value = sums[i] - previous;
                previous = sums[i];
                values[kept] = value, places[kept] = column;
                kept += (value & ~(column >> 31)) != 0;
            }
            if constexpr (Write) std::copy_n(places, kept, indices + end), std::copy_n(values, kept, data + end);
            end += kept;
        }
        return end;
    }

    Table table_;
    const i64* rows_;
    i64 row_count_;
    const int32_t* columns_;
    uint32_t character_;
};

inline void fill_signed_rows(Job& job, Table table, const i64* rows, i64 row_count, const int32_t* columns, uint32_t character,
                             i64 capacity, i64* starts, int32_t* indices, int32_t* data) {
    SignedRows(table, rows, row_count, columns, character).fill(job, capacity, starts, indices, data);
}

}  // namespace omf
