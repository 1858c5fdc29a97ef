// The edges that words in the side pairings run along, on a curve with level structure.
#pragma once

#include "common/integers.hpp"
#include "common/runtime.hpp"

namespace omf {

// Walk w reads word words[w] from a vertex with a sign, and each letter gives one term. A side that is
// the inverse of a generator runs backwards along the edge that starts at its end.
struct WalkTask {
    i64 count, vertex_count;
    const i64 *starts, *letters;                // the words
    const i64 *words, *vertices, *signs;        // for each walk
    const i64* steps;                           // sides × vertices: twice the next vertex, plus 1 if the sign changes
    const i64 *first_edges, *is_generator;      // for each side
    i64 *walks, *edges, *factors, *places;      // for each term; a place is that of its letter
};

inline void fill_walks(Job& job, const WalkTask& task) {
    for (i64 w = 0, term = 0; w < task.count; ++w) {
        if (w % 65536 == 65535) job.checkpoint();
        i64 vertex = task.vertices[w], sign = task.signs[w];
        for (i64 place = task.starts[task.words[w]]; place < task.starts[task.words[w] + 1]; ++place, ++term) {
            const i64 side = task.letters[place], step = task.steps[side * task.vertex_count + vertex];
            const i64 next = step >> 1, next_sign = step & 1 ? -sign : sign;
            const bool forward = task.is_generator[side];
            task.walks[term] = w, task.places[term] = place;
            task.edges[term] = task.first_edges[side] + (forward ? vertex : next);
            task.factors[term] = forward ? sign : -next_sign;
            vertex = next, sign = next_sign;
        }
    }
}

}  // namespace omf
