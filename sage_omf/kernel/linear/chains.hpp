// Characteristic polynomials modulo several primes at once, however often their roots repeat.
#pragma once
#include <vector>

#include "linear/widths.hpp"

namespace omf {

inline void run_chain_tasks(Job& job, std::vector<ChainTask>& tasks, int lanes) {
    const double size = tasks.empty() ? 0 : double(tasks[0].size);
    job.for_ranges(i64(tasks.size()), size * size * size / 4, [&](i64 first, i64 last) {
        for (i64 i = first; i < last; ++i) OMF_WIDEST(lanes, polynomial_by_chains)(job, tasks[i]);
    });
}

}  // namespace omf
