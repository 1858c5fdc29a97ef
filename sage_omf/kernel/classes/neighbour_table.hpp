// Filling neighbour tables.
#pragma once
#include "classes/class_set.hpp"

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
inline void fill_long_row(Job& job, const ClassSet& classes, const Prime& prime, i64 source, int sign_count,
                          Table table, i64 row) {
    const i64 batch = neighbour_batch(classes, prime);
    RowCollector collector(classes.size(), sign_count, prime.norm + 1);
    std::mutex mutex;
    job.for_ranges(prime.norm / batch + 1, double(batch) * classes.neighbour_cost(prime), [&](i64 first, i64 last) {
        std::vector<Hit> hits;
        classes.orbit_hits(prime, source, first * batch, std::min(last * batch, prime.norm + 1), hits);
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
            fill_long_row(job, classes, *primes[row / source_count], sources[row % source_count], sign_count, table,
                          row);
        return;
    }
    job.for_ranges(rows, cost, [&](i64 first, i64 last) {
        std::vector<Hit> hits;
        for (i64 row = first; row < last;) {
            const Prime& prime = *primes[row / source_count];
            const i64 batch = neighbour_batch(classes, prime),
                      stop = std::min(last, (row / source_count + 1) * source_count);
            RowCollector collector(classes.size(), sign_count, prime.norm + 1);
            for (; row < stop; ++row) {
                for (i64 begin = 0; begin <= prime.norm; begin += batch) {
                    const i64 end = std::min(begin + batch, prime.norm + 1);
                    if (begin) job.checkpoint();
                    classes.orbit_hits(prime, sources[row % source_count], begin, end, hits);
                    collector.add(hits.data(), i64(hits.size()));
                }
                collector.finish(table, row);
            }
        }
    });
}

// The neighbours numbered begin to end of each source, one by one and with their isometries.
// The sources share one prime, or each has its own.
inline void fill_isometries(Job& job, const ClassSet& classes, const std::vector<const Prime*>& primes,
                            const i64* sources, i64 source_count, i64 begin, i64 end, i64* targets, i64* bits,
                            i64* isometries) {
    const i64 width = end - begin;
    const bool is_shared = primes.size() == 1;
    // At one prime, an understated cost gives long pieces, over which the set-up of each conic is spread.
    const double cost = classes.neighbour_cost(Prime{}) * (is_shared ? 1.0 / 16 : 8);
    job.for_ranges(source_count * width, cost, [&](i64 first, i64 last) {
        std::vector<Hit> hits(last - first);
        for (i64 i = first, stop; i < last; i = stop) {
            stop = std::min(last, (i / width + 1) * width);
            const Prime& prime = *primes[is_shared ? 0 : i / width];
            classes.neighbours(prime, sources[i / width], begin + i % width, begin + i % width + stop - i,
                               &hits[i - first], isometries + i * classes.rank * classes.rank);
        }
        for (i64 i = first; i < last; ++i) targets[i] = hits[i - first].target, bits[i] = hits[i - first].bits;
    });
}

// The orbits of one row whose least lines are numbered begin to end.
struct OrbitPiece {
    i64 row, begin, end;
    NeighbourOrbits orbits;
};

// Rows are numbered as in fill_table. Lines beyond the last of a prime are ignored.
inline std::vector<OrbitPiece> find_orbits(Job& job, const ClassSet& classes, const std::vector<const Prime*>& primes,
                                           const i64* sources, i64 source_count, i64 begin, i64 end) {
    std::vector<OrbitPiece> pieces;
    double cost = 0;
    for (i64 row = 0; row < i64(primes.size()) * source_count; ++row) {
        const Prime& prime = *primes[row / source_count];
        const i64 batch = neighbour_batch(classes, prime), stop = std::min(end, prime.norm + 1);
        for (i64 first = begin; first < stop; first += batch) {
            pieces.push_back({row, first, std::min(first + batch, stop), {}});
            cost += double(pieces.back().end - first) * classes.neighbour_cost(prime);
        }
    }
    job.for_ranges(i64(pieces.size()), cost / double(pieces.size() + 1), [&](i64 first, i64 last) {
        for (OrbitPiece* piece = &pieces[first]; first < last; ++first, ++piece)
            piece->orbits = classes.orbits(*primes[piece->row / source_count], sources[piece->row % source_count],
                                           piece->begin, piece->end, true);
    });
    return pieces;
}

// Joins the pieces, and frees them on the way.
inline void write_orbits(std::vector<OrbitPiece>& pieces, i64* rows, i64* targets, i64* bits, i64* isometries,
                         i64* sizes, i64* movers) {
    for (OrbitPiece& piece : pieces) {
        const NeighbourOrbits orbits = std::move(piece.orbits);
        for (const Hit& hit : orbits.hits) *rows++ = piece.row, *targets++ = hit.target, *bits++ = hit.bits;
        isometries = std::copy(orbits.isometries.begin(), orbits.isometries.end(), isometries);
        sizes = std::copy(orbits.sizes.begin(), orbits.sizes.end(), sizes);
        movers = std::copy(orbits.movers.begin(), orbits.movers.end(), movers);
    }
}

// For each of `count` lattices, the class of the overlattice that its generators give.
inline void identify_overlattices(Job& job, const ClassSet& classes, i64 count, LatticeView lattices,
                                  const i64* generators, int each, i64 p, const i64* scale, i64* targets,
                                  i64* isometries) {
    const i64 n = classes.degree, d = classes.rank;
    job.for_ranges(count, classes.neighbour_cost(Prime{}), [&](i64 first, i64 last) {
        for (i64 i = first; i < last; ++i)
            targets[i] = classes.identify(
                {lattices.forms + i * n * d * d, lattices.actions + i * n * d * d, lattices.orientation + i * d * 3},
                generators + i * each * d, each, p, scale, isometries + i * d * d);
    });
}

}  // namespace omf
