// Characteristic polynomials, and quotients of polynomials, modulo many primes.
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

inline void run_quotient_tasks(Job& job, std::vector<QuotientTask>& tasks, int lanes) {
    const double degree = tasks.empty() ? 0 : double(tasks[0].degree);
    job.for_ranges(i64(tasks.size()), 4 * degree * degree, [&](i64 first, i64 last) {
        for (i64 i = first; i < last; ++i) OMF_WIDEST(lanes, quotient_by_euclid)(job, tasks[i]);
    });
}

}  // namespace omf
