// Exact products of three square integer matrices.
#pragma once
#include <algorithm>
#include <vector>

#include "common/integers.hpp"

namespace omf {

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
                for (int j = 0; j < d_; ++j)
                    product[i * d_ + j] += x[0] * y[j] + x[1] * y[d_ + j] + x[2] * y[2 * d_ + j];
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

}  // namespace omf
