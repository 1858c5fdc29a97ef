// The data of the loops that are compiled for each vector width, and those loops.
#pragma once
#include <numeric>
#include <vector>

#include "common/integers.hpp"
#include "common/runtime.hpp"

namespace omf {

constexpr int kSequenceLanes = 4, kBlockLanes = 8, kLongestFixedRow = 8;

struct Prime24 {
    double value, inverse;
    double operator()(double x) const { return x - ((x * inverse + kRoundingShift) - kRoundingShift) * value; }
};

// A sparse matrix acting on column vectors. Short rows are padded to one length, `width`.
struct ModularOperator {
    i64 rows = 0;
    int width = 0;
    Prime24 q{};
    std::vector<i64> starts{0};
    std::vector<int32_t> columns;
    std::vector<double> values;

    ModularOperator(i64 row_count, const i64* row_starts, const i64* indices, const i64* data, i64 modulus)
        : rows(row_count), q{double(modulus), 1 / double(modulus)} {
        require_fit(modulus < (1 << 24), "the modulus must be below 2^24");
        i64 longest = 0;
        for (i64 i = 0; i < rows; ++i) longest = std::max(longest, row_starts[i + 1] - row_starts[i]);
        width = longest <= kLongestFixedRow ? int(longest) : 0;
        for (i64 i = 0; i < rows; ++i) {
            for (i64 k = row_starts[i]; k < row_starts[i + 1]; ++k) {
                columns.push_back(int32_t(indices[k]));
                values.push_back(double(balanced(data[k], modulus)));
            }
            if (width) columns.resize(width * (i + 1)), values.resize(width * (i + 1));
            starts.push_back(i64(columns.size()));
        }
    }

    double step_cost() const { return double(values.size() + rows); }
};

struct KrylovSteps {
    using Step = void (*)(const ModularOperator&, const double*, double*, const double*, double*);
    Step symmetric, general;
    void (*horner)(const ModularOperator&, const double*, double*, double, const double*);
    double (*dot)(const double*, const double*, i64, Prime24);
    void (*add_multiple)(double*, double, const double*, i64, Prime24);
};

constexpr int kPrimeLanes = 8;

struct ChainTask {
    i64 size;
    const i64 *starts, *indices;
    const i64* residues;  // [entries][kPrimeLanes]
    i64* primes;          // below 2^24; one that fails is replaced by zero
    i64* polynomial;      // [size + 1][kPrimeLanes], constant term first
};

struct QuotientTask {
    i64 degree, length;
    // [3][degree + 1][length]: the monic modulus, the divisor and the dividend, constant terms first.
    // Each coefficient is in base 2^24, highest digit first, and any digit may be negative.
    const i64* digits;
    i64* primes;    // as in ChainTask
    i64* quotient;  // [degree][kPrimeLanes]
};

}  // namespace omf

#define OMF_LANES_FILE "linear/lanes.hpp"
#include "common/for_each_width.hpp"
