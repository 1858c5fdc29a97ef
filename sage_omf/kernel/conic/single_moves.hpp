// Flags moved one by one, with the isometries that move them: what higher weight needs.
#pragma once
#include "conic/orbits.hpp"

namespace omf {

// The matrices are isometries from the class of each new flag to that of the old one.
struct MovedFlags {
    std::vector<i64> origins, flags, bits, matrices;

    void add(const Orbits& orbits, const Flag& flag) {
        flags.push_back(orbits.number(flag)), bits.push_back(flag.bits);
    }

    void add_matrix(const Steps& steps, u32 k, int g) {
        const int d = steps.genus.rank;
        const i64* left = steps.matrix(k);
        const i64* right = steps.genus.automorphisms + (steps.genus.starts[steps.list[k].source] + g) * d * d;
        for (int i = 0; i < d; ++i)
            for (int j = 0; j < d; ++j) {
                i128 sum = 0;
                for (int l = 0; l < d; ++l) sum += i128(left[i * d + l]) * right[l * d + j];
                matrices.push_back(narrow(sum));
            }
    }
};

inline void pull_flags(const Orbits& orbits, i64 count, const i64* flags, const i64* automorphisms, MovedFlags& moved) {
    for (i64 i = 0; i < count; ++i) moved.add(orbits, orbits.pulled(orbits.flag(flags[i]), int(automorphisms[i])));
}

// A half plane's involution keeps the class, and gives no matrices.
inline void cross_flags(const Orbits& orbits, i64 count, const i64* flags, int place, MovedFlags& moved) {
    for (i64 i = 0; i < count; ++i) {
        const Flag flag = orbits.flag(flags[i]);
        moved.add(orbits, orbits.involution(flag, place));
        if (const Neighbours* steps = orbits.places[place].neighbours) {
            const auto [k, g] = steps->along(flag.index, flag.points[place]);
            moved.add_matrix(*steps, k, g);
        }
    }
}

inline void list_neighbours(Job& job, const Orbits& orbits, const Steps& steps, i64 count, const i64* sources,
                            MovedFlags& moved) {
    for (i64 s = 0; s < count; ++s) {
        const Flag start = orbits.flag(orbits.representatives[sources[s]]);
        for (u32 place = steps.starts[start.index]; place < steps.starts[start.index + 1]; ++place) {
            job.checkpoint();
            const u32 k = steps.sorted[place];
            const Step& step = steps.list[k];
            std::array<Move, kMaxPlaces> moves;
            for (int t = 0; t < orbits.count; ++t)
                moves[t] = orbits.places[t].conic->points.move(steps.pull(*orbits.places[t].conic, k));
            for (u32 c = 0; c < step.coset_count; ++c) {
                const int g = steps.cosets[step.first_coset + c];
                Flag flag = orbits.pulled(start, g);
                for (int t = 0; t < orbits.count; ++t)
                    flag.points[t] = orbits.places[t].apply(moves[t], flag.points[t]);
                flag.index = step.target, flag.bits ^= step.bits;
                moved.origins.push_back(sources[s]), moved.add(orbits, flag), moved.add_matrix(steps, k, g);
            }
        }
    }
}

}  // namespace omf
