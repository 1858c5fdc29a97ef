// The neighbours of a small genus at one prime, with one isometry for each orbit of the automorphisms.
#pragma once
#include <numeric>

#include "conic/conic.hpp"

namespace omf {

// It stands for the neighbours with isometries M·g, for the automorphisms g in a range of `cosets`.
struct Step {
    int32_t source, target;
    u32 bits, first_coset, coset_count;
};

// A list of steps at one prime.
struct Steps {
    Steps(const SmallGenus& classes, const Uniformizer& at) : genus(classes), prime(at), area(genus.rank * genus.rank) {
        require_fit(genus.degree <= ResidueRing::kMaxRank, "the degree of the field is too large");
        for (i64 i = 0; i < genus.size; ++i)
            while (int(cosets.size()) < genus.order(i)) cosets.push_back(uint16_t(cosets.size()));
    }
    virtual ~Steps() = default;

    // Takes single neighbours.
    void assign(i64 count, const i64* sources, const i64* targets, const i64* bits, const i64* isometries) {
        for (i64 k = 0; k < count; ++k) list.push_back({int32_t(sources[k]), int32_t(targets[k]), u32(bits[k]), 0, 1});
        matrices.assign(isometries, isometries + count * area);
        sort_by_source();
    }

    void sort_by_source() {
        starts.assign(genus.size + 1, 0);
        for (const Step& step : list) ++starts[step.source + 1];
        std::partial_sum(starts.begin(), starts.end(), starts.begin());
        std::vector<u32> next(starts);
        sorted.resize(list.size());
        for (u32 k = 0; k < list.size(); ++k) sorted[next[list[k].source]++] = k;
    }

    const i64* matrix(u32 k) const { return &matrices[size_t(k) * area]; }
    Matrix2 pull(const Conic& conic, u32 k) const { return conic.pull(list[k].source, list[k].target, matrix(k), prime); }

    const SmallGenus genus;
    const Uniformizer prime;
    const int area;
    std::vector<Step> list;
    LargeVector<i64> matrices;
    std::vector<uint16_t> cosets;     // it begins with 0, 1, 2, ...
    std::vector<u32> starts, sorted;  // the numbers of the steps of each source
};

// All the neighbours at one small prime, along which those at the other primes are carried.
struct Walk {
    // inverse_matrices: p times the inverse of each isometry.
    Walk(const Conic& at, const Steps& all, const i64* inverse_matrices)
        : conic(at), steps(all), inverses(inverse_matrices), lines(all.list.size()), step_at(all.list.size()) {
        ensure(i64(lines.size()) == all.genus.size * conic.points.size, "a walk needs all neighbours");
        for (u32 k = 0; k < lines.size(); ++k) {
            const Step& step = steps.list[k];
            lines[k] = conic.ends(step.source, step.target, steps.matrix(k), steps.prime).first;
            step_at[size_t(step.source) * conic.points.size + lines[k]] = k;
        }
    }

    const Conic& conic;
    const Steps& steps;
    const i64* inverses;
    std::vector<u32> lines, step_at;
};

// result = left·middle·right / divisor, which is integral. Sums below 2^53 are exact in doubles.
class TripleProduct {
public:
    TripleProduct(int d, i64 divisor) : d_(d), divisor_(divisor), work_(5 * d * d) {}

    void operator()(const i64* left, const i64* middle, const i64* right, i64* result) {
        const int area = d_ * d_;
        double *a = work_.data(), *b = a + area, *c = b + area, *ab = c + area, *abc = ab + area;
        const double bound = area * load(left, a) * load(middle, b) * load(right, c);
        if (bound >= 0x1p53) return multiply_wide(left, middle, right, result, bound);
        multiply(a, b, ab), multiply(ab, c, abc);
        for (int i = 0; i < area; ++i) result[i] = i64(abc[i] / double(divisor_));
    }

private:
    double load(const i64* from, double* to) const {
        i64 largest = 0;
        for (int i = 0; i < d_ * d_; ++i) to[i] = double(from[i]), largest = std::max(largest, magnitude(from[i]));
        return double(largest);
    }

    template <int D> static void multiply(const double* a, const double* b, double* product) {
        for (int i = 0; i < D; ++i) {
            double row[D] = {};
            for (int k = 0; k < D; ++k)
                for (int j = 0; j < D; ++j) row[j] += a[i * D + k] * b[k * D + j];
            std::copy_n(row, D, product + i * D);
        }
    }

    void multiply(const double* a, const double* b, double* __restrict product) const {
        if (d_ == 6) return multiply<6>(a, b, product);
        if (d_ == 9) return multiply<9>(a, b, product);
        std::fill_n(product, d_ * d_, 0);
        for (int i = 0; i < d_; ++i)
            for (int k = 0; k < d_; k += 3) {
                const double *x = a + i * d_ + k, *y = b + k * d_;
                for (int j = 0; j < d_; ++j) product[i * d_ + j] += x[0] * y[j] + x[1] * y[d_ + j] + x[2] * y[2 * d_ + j];
            }
    }

    void multiply_wide(const i64* left, const i64* middle, const i64* right, i64* result, double bound) const {
        require_fit(bound < 0x1p126, "a product of isometries needs more than 128 bits");
        std::vector<i128> row(d_);
        for (int i = 0; i < d_; ++i) {
            std::fill(row.begin(), row.end(), 0);
            for (int k = 0; k < d_; ++k)
                for (int j = 0; j < d_; ++j) row[j] += i128(left[i * d_ + k]) * middle[k * d_ + j];
            for (int j = 0; j < d_; ++j) {
                i128 sum = 0;
                for (int k = 0; k < d_; ++k) sum += row[k] * right[k * d_ + j];
                result[i * d_ + j] = narrow(sum / divisor_);
            }
        }
    }

    int d_;
    i64 divisor_;
    std::vector<double> work_;
};

// Steps that cover every line of every class, and the step of each line.
//
// Neighbour steps at two primes commute. So if M leads from Λ to Λ', and A and B lead from these along
// one line of the walk, then B·M·A⁻¹ leads from the end of A to the end of B, and nothing is reduced.
class Neighbours : public Steps {
public:
    Neighbours(const Conic& at, const Uniformizer& uniformizer)
        : Steps(at.genus, uniformizer), conic(at), lines_(at.points.size), missing_(genus.size, lines_) {
        require_fit(genus.size * lines_ < INT32_MAX, "a genus has more than 2^31 neighbours");
        require_fit(cosets.size() <= 256, "a class has more than 256 automorphisms");
        left_ = genus.size * lines_;
        step_at_.assign(left_, kNone), movers_.resize(left_);
        double orbits = 0;
        for (i64 i = 0; i < genus.size; ++i) {
            orbits += double(lines_) / genus.order(i) + (genus.order(i) > 1 ? 4 : 0);
            for (int g = 0; g < genus.order(i); ++g)
                pushes_.push_back(conic.points.move(conic.points.inverse(conic.pulls(i)[g])));
        }
        matrices.reserve(size_t(orbits) * area);
    }

    const Conic& conic;

    size_t bytes() const { return 5 * step_at_.size() + 8 * matrices.size() + 28 * list.size(); }

    // A class with a line that no step covers yet, or -1.
    i64 unfinished() const {
        return left_ ? std::find_if(missing_.begin(), missing_.end(), [](u32 n) { return n; }) - missing_.begin() : -1;
    }

    // The isometry along a line is that of this step, times this automorphism.
    std::pair<u32, int> along(i64 source, u32 line) const {
        return {step_at_[source * lines_ + line], movers_[source * lines_ + line]};
    }

    // Adds the seeds, and all that a walk reaches from them: every line of each class that it reaches.
    void grow(Job& job, const Steps& seeds, const Walk* walk) {
        const u32 first = u32(list.size());
        for (u32 k = 0; k < seeds.list.size(); ++k) {
            const Step& seed = seeds.list[k];
            if (!cover(seed.source, conic.ends(seed.source, seed.target, seeds.matrix(k), prime).first)) continue;
            list.back().target = seed.target, list.back().bits = seed.bits;
            matrices.insert(matrices.end(), seeds.matrix(k), seeds.matrix(k) + area);
        }
        if (walk) {
            ensure(list.size() > first, "a walk missed a line of a class that it reached");
            spread(job, *walk, first);
        }
        if (!left_) sort_by_source();
    }

private:
    static constexpr u32 kNone = ~u32(0);

    // Starts a step for the orbit of a line, unless it has one.
    bool cover(int32_t source, u32 line) {
        u32* steps = &step_at_[size_t(source) * lines_];
        if (steps[line] != kNone) return false;
        const int order = genus.order(source);
        u32 images[256];
        for (int g = 0; g < order; ++g) {
            images[g] = conic.points.apply(pushes_[genus.starts[source] + g], line);
            __builtin_prefetch(steps + images[g], 1);
        }
        const bool is_free = std::count(images, images + order, line) == 1;
        Step step{source, 0, 0, is_free ? 0 : u32(cosets.size()), 0};
        for (int g = 0; g < order; ++g) {
            if (!is_free && steps[images[g]] != kNone) continue;
            steps[images[g]] = u32(list.size()), movers_[size_t(source) * lines_ + images[g]] = uint8_t(g);
            ++step.coset_count;
            if (!is_free) cosets.push_back(uint16_t(g));
        }
        missing_[source] -= step.coset_count, left_ -= step.coset_count;
        list.push_back(step), first_lines_.push_back(line);
        return true;
    }

    // Breadth first, so that the matrices of one layer are independent.
    void spread(Job& job, const Walk& walk, u32 first) {
        const Steps& small = walk.steps;
        if (walk_moves_.empty()) {
            walk_moves_.resize(small.list.size());
            job.for_ranges(i64(small.list.size()), 30.0 * genus.rank, [&](i64 begin, i64 end) {
                for (u32 k = u32(begin); k < end; ++k) walk_moves_[k] = conic.points.move(small.pull(conic, k));
            });
        }
        std::vector<std::pair<u32, u32>> origins;
        for (u32 last; left_ && first < (last = u32(list.size())); first = last) {
            origins.clear();
            for (u32 parent = first; left_ && parent < last; ++parent) {
                if (parent % 256 == 0) {
                    job.set_fraction(1 - double(left_) / double(step_at_.size()));
                    job.checkpoint();
                }
                const int32_t source = list[parent].source;
                for (u32 place = small.starts[source]; place < small.starts[source + 1]; ++place) {
                    const u32 k = small.sorted[place];
                    if (cover(small.list[k].target, conic.points.apply(walk_moves_[k], first_lines_[parent])))
                        origins.emplace_back(parent, k);
                }
            }
            matrices.resize(list.size() * area);
            job.for_ranges(i64(origins.size()), 200 + 0.7 * area * genus.rank, [&](i64 begin, i64 end) {
                TripleProduct product(genus.rank, small.prime.p * small.prime.p);
                for (i64 i = begin; i < end; ++i) carry(walk, origins[i].first, origins[i].second, u32(last + i), product);
            });
        }
    }

    void carry(const Walk& walk, u32 parent, u32 near, u32 fresh, TripleProduct& product) {
        const Points& points = walk.conic.points;
        const u32 line = points.apply(points.move(pull(walk.conic, parent)), walk.lines[near]);
        const u32 far = walk.step_at[size_t(list[parent].target) * points.size + line];
        list[fresh].target = walk.steps.list[far].target;
        list[fresh].bits = walk.steps.list[far].bits ^ list[parent].bits ^ walk.steps.list[near].bits;
        product(walk.steps.matrix(far), matrix(parent), walk.inverses + size_t(near) * area, &matrices[size_t(fresh) * area]);
    }

    u32 lines_;
    i64 left_;
    std::vector<u32> missing_, first_lines_;
    LargeVector<u32> step_at_;
    LargeVector<uint8_t> movers_;
    std::vector<Move> pushes_, walk_moves_;
};

}  // namespace omf
