// Lists of tasks that have loops of their own.
#pragma once
#include "common/runtime.hpp"

namespace omf {

// Calls body(job, i) for each task. Threads share out many short tasks, and otherwise share each task.
template <class Body> void for_tasks(Job& job, int64_t count, double cost, Body body) {
    if (count < 2 * job.threads() || cost > 2e7) {
        for (int64_t i = 0; i < count; ++i) body(job, i);
        return;
    }
    job.for_ranges(count, cost, [&](int64_t first, int64_t last) {
        Job alone;
        for (int64_t i = first; i < last; ++i) body(alone, i);
    });
}

}  // namespace omf
