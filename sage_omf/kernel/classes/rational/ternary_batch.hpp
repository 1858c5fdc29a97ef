// What goes into and comes out of one batch of neighbours in vector lanes.
#pragma once

#include "common/runtime.hpp"
#include "classes/rational/ternary_form.hpp"

namespace omf {

constexpr int kLaneBatch = 192;

struct LaneInput {
    Form<i64> form;
    i64 p;
    int certain_rounds;
    double start[3], middle[3], end[3];
    double modulus, functional[3], scaled[3];  // scaled: p × functional, reduced

    static bool fits(const Form<i64>& f, i64 p, i64 modulus) {
        const double length = double(p) * std::sqrt(double(f.c));
        return kGrowth * length * length < 0x1p53 && modulus < (1 << 30) && 16 * length * double(modulus) < 0x1p53;
    }
};

// Packed forms, with head 0 where a lane gave up, and the functional on their bases.
struct LaneOutput {
    i64 head[kLaneBatch], tail[kLaneBatch], functional[3][kLaneBatch];
};

}  // namespace omf

#define OMF_LANES_FILE "classes/rational/ternary_lanes.hpp"
#include "common/for_each_width.hpp"
