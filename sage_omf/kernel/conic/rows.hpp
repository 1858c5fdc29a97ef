// Rows of a neighbour table, from the steps of the small genus.
#pragma once
#include "conic/label_counter.hpp"
#include "conic/tasks.hpp"

namespace omf {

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

    // Passes the flags of the neighbours of one flag to the counter, in pieces.
    void visit(const Flag& flag, std::vector<u32>& images, LabelCounter& counter) const {
        const size_t first = starts_[flag.index], last = starts_[flag.index + 1], size = rays_.size();
        if (is_spread_[flag.index]) {
            for (size_t k = first; k < last; k += kMaxOrder) {
                const int length = int(std::min<size_t>(kMaxOrder, last - k));
                const auto [numbers, bits] = counter.room();
                for (int j = 0; j < length; ++j)
                    numbers[j] = rays_[k + j].target * orbits_.fibre, bits[j] = rays_[k + j].bits;
                for (int t = 0; t < count_; ++t)
                    orbits_.places[t].add_images(length, &moves_[t * size + k], flag.points[t], numbers);
                counter.add(length);
            }
            return;
        }
        const int order = orbits_.genus.order(flag.index);
        const i64* own_bits = orbits_.genus.automorphism_bits + orbits_.genus.starts[flag.index];
        images.resize(order * count_);
        for (int t = 0; t < count_; ++t)
            for (int g = 0; g < order; ++g)
                images[t * order + g] =
                    orbits_.places[t].apply(orbits_.places[t].conic->pull_moves(flag.index)[g], flag.points[t]);
        for (size_t k = first; k < last; ++k) {
            const Step& ray = rays_[k];
            const uint16_t* cosets = &steps_.cosets[ray.first_coset];
            const auto [numbers, bits] = counter.room();
            for (u32 c = 0; c < ray.coset_count; ++c)
                numbers[c] = ray.target * orbits_.fibre, bits[c] = ray.bits ^ u32(own_bits[cosets[c]]);
            for (int t = 0; t < count_; ++t)
                orbits_.places[t].conic->points.add_images(
                    ray.coset_count, [move = moves_[t * size + k]](int) { return move; },
                    [&](int c) { return images[t * order + cosets[c]]; }, orbits_.places[t].stride, numbers);
            counter.add(ray.coset_count);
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
            if (is_spread)
                rays_[at + c].bits ^=
                    u32(orbits_.genus.automorphism_bits[orbits_.genus.starts[step.source] + cosets[c]]);
        }
        for (int t = 0; t < count_; ++t) {
            const Conic& conic = *orbits_.places[t].conic;
            const Matrix2 pull = steps_.pull(conic, k);
            for (u32 c = 0; c < copies; ++c)
                moves_[t * rays_.size() + at + c] = conic.points.move(
                    is_spread ? conic.points.product(conic.pulls(step.source)[cosets[c]], pull) : pull);
        }
    }

    const Orbits& orbits_;
    const Steps& steps_;
    const int count_;
    std::vector<size_t> starts_;
    std::vector<char> is_spread_;
    Buffer<Step> rays_;
    Buffer<Move> moves_;  // [place][ray]
};

// One row for each list of steps and each source orbit, the first varying slowest. A list has at most
// neighbours[·] neighbours for one class.
inline void fill_rows(Job& job, const Orbits& orbits, const std::vector<const Steps*>& lists, const i64* neighbours,
                      const i64* sources, i64 source_count, RowArrays table) {
    std::vector<i64> rows(orbits.genus.size);
    for (i64 s = 0; s < source_count; ++s) ++rows[orbits.representatives[sources[s]] / orbits.fibre];
    const double each = 10 + 5 * orbits.count, most = double(*std::max_element(neighbours, neighbours + lists.size()));
    for_tasks(job, i64(lists.size()), each * most * source_count, [&](Job& own, i64 l) {
        const Fan fan(own, orbits, *lists[l], rows);
        own.for_ranges(source_count, each * neighbours[l], [&](i64 first, i64 last) {
            const i64 begin = table.starts[l * source_count + first], end = table.starts[l * source_count + last - 1];
            populate(table.targets + begin, table.targets + end), populate(table.bits + begin, table.bits + end);
            populate(table.counts + begin, table.counts + end);
            LabelCounter counter(orbits, neighbours[l], table, l * source_count + first);
            std::vector<u32> images;
            for (i64 s = first; s < last; ++s) {
                fan.visit(orbits.flag(orbits.representatives[sources[s]]), images, counter);
                counter.end_row();
            }
            counter.flush();
        });
    });
}

}  // namespace omf
