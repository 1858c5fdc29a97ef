// Square matrices of a size fixed at compile time. Integers are held in doubles, where
// products vectorize, and every exact product checks that it stays below 2^53.
// Whole matrices gain nothing from inlining, which would be compiled again for each degree.
#pragma once
#include <array>

#include "common/integers.hpp"

namespace omf {

template <int D, class T = double> using Row = std::array<T, D>;
template <int D, class T = double> using Square = std::array<Row<D, T>, D>;

template <size_t D> double largest_entry(const std::array<double, D>& x) {
    double largest = 0;
    for (double entry : x) largest = std::fabs(entry) > largest ? std::fabs(entry) : largest;
    return largest;
}

template <size_t D> double largest_entry(const std::array<std::array<double, D>, D>& x) {
    std::array<double, D> columns{};
    for (const auto& row : x)
        for (size_t j = 0; j < D; ++j) columns[j] = std::fabs(row[j]) > columns[j] ? std::fabs(row[j]) : columns[j];
    return largest_entry(columns);
}

template <size_t D>
std::array<double, D> operator*(const std::array<double, D>& x, const std::array<std::array<double, D>, D>& y) {
    std::array<double, D> z{};
    for (size_t k = 0; k < D; ++k)
        for (size_t j = 0; j < D; ++j) z[j] += x[k] * y[k][j];
    return z;
}

template <int D> [[gnu::noinline]] Square<D> product(const Square<D>& x, const Square<D>& y) {
    Square<D> z;
    for (int i = 0; i < D; ++i) z[i] = x[i] * y;
    return z;
}

template <int D> [[gnu::noinline]] Square<D> exact_product(const Square<D>& x, const Square<D>& y) {
    require_fit(D * largest_entry(x) * largest_entry(y) < 0x1p53, "a matrix product needs more than 53 bits");
    return product<D>(x, y);
}

template <int D> Square<D> scalar_matrix(double c) {
    Square<D> x{};
    for (int i = 0; i < D; ++i) x[i][i] = c;
    return x;
}

template <int D> Square<D> approximate_inverse(Square<D> x) {
    Square<D> y = scalar_matrix<D>(1);
    for (int j = 0; j < D; ++j) {
        int pivot = j;
        for (int i = j + 1; i < D; ++i)
            if (std::fabs(x[i][j]) > std::fabs(x[pivot][j])) pivot = i;
        std::swap(x[j], x[pivot]), std::swap(y[j], y[pivot]);
        const double scale = 1 / x[j][j];
        Row<D> left = x[j], right = y[j];
        for (int k = 0; k < D; ++k) left[k] *= scale, right[k] *= scale;
        for (int i = 0; i < D; ++i) {
            const double c = x[i][j];
            for (int k = 0; k < D; ++k) x[i][k] -= c * left[k], y[i][k] -= c * right[k];
        }
        x[j] = left, y[j] = right;
    }
    return y;
}

// Rounds every entry; false if some entry is far from an integer.
template <int D> [[gnu::noinline]] bool round_entries(Square<D>& x) {
    Square<D> errors;
    for (int i = 0; i < D; ++i)
        for (int j = 0; j < D; ++j) {
            const double whole = (x[i][j] + kRoundingShift) - kRoundingShift;
            errors[i][j] = x[i][j] - whole;
            x[i][j] = whole;
        }
    return largest_entry(errors) < 0.01;
}

// The integer matrix x·basis⁻¹, which the caller knows to exist.
template <int D> Square<D> coordinates(const Square<D>& x, const Square<D>& basis, const Square<D>& inverse) {
    Square<D> y = product<D>(x, inverse);
    round_entries<D>(y);
    require_fit(exact_product<D>(y, basis) == x, "a change of basis needs more than 53 bits");
    return y;
}

template <int D> [[gnu::noinline]] Square<D> read_square(const i64* entries) {
    Square<D> x;
    for (auto& row : x)
        for (double& entry : row) entry = double(*entries++);
    require_fit(largest_entry(x) < 0x1p53, "a matrix entry needs more than 53 bits");
    return x;
}

template <int D> [[gnu::noinline]] i64* write_square(const Square<D>& x, i64* entries) {
    for (const auto& row : x)
        for (double entry : row) *entries++ = i64(entry);
    return entries;
}

}  // namespace omf
