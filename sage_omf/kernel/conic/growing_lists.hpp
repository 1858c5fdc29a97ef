// The neighbours at many primes at once. Nothing is built before a thread takes the prime.
#pragma once
#include "conic/neighbours.hpp"
#include "conic/tasks.hpp"

namespace omf {

class GrowingList {
public:
    GrowingList(const SmallGenus& genus, const RingData& field, const Uniformizer& prime)
        : genus_(genus), field_(field), prime_(prime) {}

    void grow(Job& job, Isometries seeds, const Walk* walk) {
        if (!conic_) conic_.emplace(job, genus_, field_, false);
        if (!neighbours_) neighbours_.emplace(job, *conic_, prime_);
        neighbours_->grow(job, seeds, walk);
    }

    i64 unfinished() const { return neighbours_ ? neighbours_->unfinished() : 0; }

    const Neighbours* finished() const {
        ensure(unfinished() < 0, "a list of neighbours is unfinished");
        return &*neighbours_;
    }

    int area() const { return genus_.rank * genus_.rank; }

    double cost() const {
        double each = 5;
        for (i64 i = 0; i < genus_.size; ++i) each += 15 + (500.0 + area() * genus_.rank) / genus_.order(i);
        return 2e4 + each * std::pow(double(field_.p), field_.residue_degree);
    }

private:
    const SmallGenus genus_;
    const RingData field_;
    const Uniformizer prime_;
    std::optional<Conic> conic_;
    std::optional<Neighbours> neighbours_;
};

// The lists take equal shares of the seeds, in their order.
inline void grow_all(Job& job, const std::vector<GrowingList*>& lists, Isometries seeds, const Walk* walk) {
    const i64 count = i64(lists.size());
    ensure(count && seeds.count % count == 0, "the lists cannot share their seeds");
    double cost = 0;
    for (const GrowingList* list : lists) cost = std::max(cost, list->cost());
    for_tasks(job, count, cost, [&, each = seeds.count / count](Job& own, i64 i) {
        const i64 k = i * each;
        const i64* matrices = seeds.matrices + k * lists[i]->area();
        lists[i]->grow(own, {each, seeds.sources + k, seeds.targets + k, seeds.bits + k, matrices}, walk);
    });
}

}  // namespace omf
