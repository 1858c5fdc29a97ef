// Rows of a neighbour table, from the steps of the small genus.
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

// The steps of some classes as moves on the conics of a level.
class Fan {
public:
    // rows[i]: how many rows start in class i. With many it pays to multiply out the cosets.
    Fan(Job& job, const Orbits& orbits, const Steps& steps, const std::vector<i64>& rows)
        : orbits_(orbits), steps_(steps), count_(orbits.count), starts_(rows.size() + 1), is_spread_(rows.size()) {
        std::vector<std::pair<u32, size_t>> tasks;
        size_t size = 0;
        for (size_t i = 0; i < rows.size(); starts_[++i] = size) {
            is_spread_[i] = rows[i] >= 8;
            for (u32 place = steps.starts[i]; rows[i] && place < steps.starts[i + 1]; ++place) {
                tasks.emplace_back(steps.sorted[place], size);
                size += is_spread_[i] ? steps.list[steps.sorted[place]].coset_count : 1;
            }
        }
        rays_.resize(size), moves_.resize(size * count_);
        job.for_ranges(i64(tasks.size()), 20 + 30.0 * orbits.genus.rank * count_, [&](i64 first, i64 last) {
            for (i64 task = first; task < last; ++task) fill(tasks[task].first, tasks[task].second);
        });
    }

    // Calls use(numbers, bits, length) on the flags of the neighbours of one flag, in pieces.
    template <class Use> void visit(const Flag& flag, std::vector<u32>& images, Use use) const {
        constexpr int kPiece = 256;
        i64 numbers[2 * kPiece];
        u32 bits[2 * kPiece];
        const size_t first = starts_[flag.index], last = starts_[flag.index + 1];
        if (is_spread_[flag.index]) {
            for (size_t k = first; k < last; k += kPiece) {
                const int length = int(std::min<size_t>(kPiece, last - k));
                for (int j = 0; j < length; ++j) numbers[j] = rays_[k + j].target * orbits_.fibre, bits[j] = rays_[k + j].bits;
                for (int t = 0; t < count_; ++t) {
                    const Points& points = orbits_.places[t].conic->points;
                    const i64 stride = orbits_.places[t].stride;
                    for (int j = 0; j < length; ++j) numbers[j] += stride * points.apply(moves_[(k + j) * count_ + t], flag.points[t]);
                }
                use(numbers, bits, length);
            }
            return;
        }
        const int order = orbits_.genus.order(flag.index);
        const i64* own_bits = orbits_.genus.automorphism_bits + orbits_.genus.starts[flag.index];
        images.resize(order * count_);
        for (int t = 0; t < count_; ++t)
            for (int g = 0; g < order; ++g)
                images[t * order + g] = orbits_.places[t].apply(orbits_.places[t].conic->pull_moves(flag.index)[g], flag.points[t]);
        int length = 0;
        for (size_t k = first; k < last; ++k) {
            const Step& ray = rays_[k];
            const uint16_t* cosets = &steps_.cosets[ray.first_coset];
            for (u32 c = 0; c < ray.coset_count; ++c)
                numbers[length + c] = ray.target * orbits_.fibre, bits[length + c] = ray.bits ^ u32(own_bits[cosets[c]]);
            for (int t = 0; t < count_; ++t) {
                const Points& points = orbits_.places[t].conic->points;
                const i64 stride = orbits_.places[t].stride;
                for (u32 c = 0; c < ray.coset_count; ++c)
                    numbers[length + c] += stride * points.apply(moves_[k * count_ + t], images[t * order + cosets[c]]);
            }
            if ((length += ray.coset_count) >= kPiece || k + 1 == last) use(numbers, bits, std::exchange(length, 0));
        }
    }

private:
    void fill(u32 k, size_t at) {
        const Step& step = steps_.list[k];
        const bool is_spread = is_spread_[step.source];
        const u32 copies = is_spread ? step.coset_count : 1;
        const uint16_t* cosets = &steps_.cosets[step.first_coset];
        for (u32 c = 0; c < copies; ++c) {
            rays_[at + c] = step;
            if (is_spread) rays_[at + c].bits ^= u32(orbits_.genus.automorphism_bits[orbits_.genus.starts[step.source] + cosets[c]]);
        }
        for (int t = 0; t < count_; ++t) {
            const Conic& conic = *orbits_.places[t].conic;
            const Matrix2 pull = steps_.pull(conic, k);
            for (u32 c = 0; c < copies; ++c)
                moves_[(at + c) * count_ + t] =
                    conic.points.move(is_spread ? conic.points.product(conic.pulls(step.source)[cosets[c]], pull) : pull);
        }
    }

    const Orbits& orbits_;
    const Steps& steps_;
    const int count_;
    std::vector<size_t> starts_;
    std::vector<char> is_spread_;
    std::vector<Step> rays_;
    std::vector<Move> moves_;
};

// Counts the labels of one row and writes them in order.
class LabelCounter {
public:
    LabelCounter(const Orbits& orbits, i64 neighbours) : labels_(orbits.labels.data()), shift_(orbits.shift) {
        keys_ = i64(orbits.representatives.size()) << shift_;
        if (keys_ <= 6 * neighbours) tally_.resize(keys_);
    }

    void add(const i64* numbers, const u32* bits, int length) {
        if (!tally_.empty()) {
            for (int j = 0; j < length; ++j) ++tally_[labels_[numbers[j]] ^ bits[j]];
            return;
        }
        if (list_.size() < used_ + length + 8) list_.resize(2 * (used_ + length + 8));
        for (int j = 0; j < length; ++j) list_[used_ + j] = labels_[numbers[j]] ^ bits[j];
        used_ += length;
    }

    void finish(const RowArrays& table, i64 row) {
        i64 end = table.starts[row];
        auto emit = [&](u32 key, int32_t count) {
            table.targets[end] = int32_t(key >> shift_), table.bits[end] = key & ((u32(1) << shift_) - 1);
            table.counts[end++] = count;
        };
        for (u32 key = 0; key < tally_.size(); ++key)
            if (tally_[key]) emit(key, std::exchange(tally_[key], 0));
        sort();
        for (size_t i = 0; i < used_; ++i)
            if (i && list_[i] == list_[i - 1]) ++table.counts[end - 1];
            else emit(list_[i], 1);
        used_ = 0, table.ends[row] = end;
    }

private:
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
        Lanes keys[16] = {};
        const size_t groups = (used_ + 3) / 4;
        for (size_t i = 0; i < used_; ++i) keys[i / 4][i % 4] = int32_t(list_[i] << 6 | i);
        Lanes ranks[16] = {};
        for (size_t i = 0; i < used_; ++i) {
            const int32_t key = keys[i / 4][i % 4];
            for (size_t j = 0; j < groups; ++j) ranks[j] -= keys[j] > key;
        }
        for (size_t i = 0; i < used_; ++i) spare_[ranks[i / 4][i % 4]] = list_[i];
        list_.swap(spare_);
    }

    const u32* labels_;
    int shift_;
    i64 keys_;
    size_t used_ = 0;
    std::vector<int32_t> tally_;
    std::vector<u32> list_, spare_;
};

// One row for each list of steps and each source orbit, the first varying slowest. A list has at most
// neighbours[·] neighbours for one class.
inline void fill_rows(Job& job, const Orbits& orbits, const std::vector<const Steps*>& lists, const i64* neighbours,
                      const i64* sources, i64 source_count, RowArrays table) {
    std::vector<i64> rows(orbits.genus.size);
    for (i64 s = 0; s < source_count; ++s) ++rows[orbits.representatives[sources[s]] / orbits.fibre];
    for (size_t l = 0; l < lists.size(); ++l) {
        const Fan fan(job, orbits, *lists[l], rows);
        job.for_ranges(source_count, double(neighbours[l]) * (10 + 5 * orbits.count), [&](i64 first, i64 last) {
            LabelCounter counter(orbits, neighbours[l]);
            std::vector<u32> images;
            for (i64 s = first; s < last; ++s) {
                fan.visit(orbits.flag(orbits.representatives[sources[s]]), images,
                          [&](const i64* numbers, const u32* bits, int length) { counter.add(numbers, bits, length); });
                counter.finish(table, i64(l) * source_count + s);
            }
        });
    }
}

}  // namespace omf
