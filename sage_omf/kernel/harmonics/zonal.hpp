// Sums of products of zonal harmonics over a list of isometries, modulo primes below 2^61.
#pragma once
#include <vector>

#include "common/integers.hpp"
#include "common/runtime.hpp"

namespace omf {

// A prime q with ring maps from the field to F_q, one for each factor of the product.
class ZonalPlace {
public:
    // images[v]: the integral basis under map v. coefficients[v]: of t^l, t^(l-2)·u, ... for l = degrees[v].
    // The harmonic of degree 1 is t.
    ZonalPlace(i64 q, const std::vector<int>& degrees, std::vector<std::vector<i64>> images,
               std::vector<std::vector<i64>> coefficients)
        : q_(q), degrees_(degrees), images_(std::move(images)), coefficients_(std::move(coefficients)) {
        inverse_ = inverse_mod_word(u64(q));
        for (auto& row : images_)
            for (i64& x : row) x = shifted(shifted(x));
        for (auto& row : coefficients_)
            for (i64& x : row) x = shifted(x);
    }

    ZonalPlace() = default;
    size_t factors() const { return degrees_.size(); }

    // Values below are in Montgomery form, until `plain`.
    i64 shifted(i64 x) const { return i64((u128(x) << 64) % u64(q_)); }
    i64 plain(i64 x) const { return reduce(x); }
    i64 multiply(i64 x, i64 y) const { return reduce(i128(x) * y); }
    i64 add(i64 x, i64 y) const { return x + y - (x + y >= q_ ? q_ : 0); }
    i64 negate(i64 x) const { return x ? q_ - x : 0; }

    i64 embed(size_t v, const i64* element) const {
        i128 sum = 0;
        for (size_t k = 0; k < images_[v].size(); ++k) sum += i128(element[k]) * images_[v][k];
        const i64 x = reduce(sum);
        return x + (x < 0 ? q_ : 0);
    }

    // The product over v of the harmonic at t = T(x, y), given u[v] = Q(x)Q(y).
    i64 value(const i64* t, const i64* u) const {
        i64 result = 0;
        for (size_t v = 0; v < degrees_.size(); ++v) {
            i64 factor = embed(v, t);
            if (degrees_[v] > 1) {
                const i64 square = multiply(factor, factor);
                i64 sum = coefficients_[v][0], power = u[v];
                for (size_t j = 1; j < coefficients_[v].size(); ++j) {
                    if (j > 1) power = multiply(power, u[v]);
                    sum = reduce(i128(sum) * square + i128(coefficients_[v][j]) * power);
                }
                factor = degrees_[v] % 2 ? multiply(sum, factor) : sum;
            }
            result = v ? multiply(result, factor) : factor;
        }
        return result;
    }

private:
    i64 reduce(i128 x) const {
        const i64 r = i64(x >> 64) - i64(u128(u64(x) * inverse_) * u64(q_) >> 64);
        return r + (r < 0 ? q_ : 0);
    }

    i64 q_ = 0;
    u64 inverse_ = 0;
    std::vector<int> degrees_;
    std::vector<std::vector<i64>> images_, coefficients_;
};

// One block of a matrix: the pairings of the points of one lattice with those of another,
// summed with signs over isometries and over the second lattice's automorphisms.
struct ZonalBlock {
    const i64* forms;        // [n][d][d] of the first lattice
    const i64* left;         // [left_count][d]
    const i64* right;        // [right_count][orbit][d]
    const i64* orbit_signs;  // [orbit]
    const i64* isometries;   // [isometry_count][d][d]
    const i64* signs;        // [isometry_count]
    i64* sums;               // [left_count][right_count][places]
    i64 left_count, right_count, orbit, isometry_count;
};

class ZonalSums {
public:
    ZonalSums(int degree, const std::vector<ZonalPlace>& places) : n(degree), d(3 * degree), places_(places) {}

    void fill(Job& job, const std::vector<ZonalBlock>& blocks) const {
        std::vector<std::pair<const ZonalBlock*, i64>> rows;
        double work = 0;
        for (const ZonalBlock& block : blocks)
            for (i64 x = 0; x < block.left_count; ++x) {
                rows.emplace_back(&block, x);
                work += double(block.right_count * block.orbit * block.isometry_count);
            }
        const double cost = work * 10 * n * double(places_.size()) / double(rows.size() + 1);
        job.for_ranges(i64(rows.size()), cost, [&](i64 first, i64 last) {
            for (i64 r = first; r < last; ++r) fill_row(job, *rows[r].first, rows[r].second);
        });
    }

private:
    static double largest(const i64* x, i64 count) {
        i64 result = 0;
        for (i64 i = 0; i < count; ++i) result = std::max(result, magnitude(x[i]));
        return double(result);
    }

    // result[i] = Σ_j matrix[i][j]·x[j], checked to leave room for a sum of n such numbers.
    void apply(const i64* matrix, i64 rows, const i64* x, i64* result, i64 stride = 1) const {
        for (i64 i = 0; i < rows; ++i) {
            i128 sum = 0;
            for (int j = 0; j < d; ++j) sum += i128(matrix[i * d + j]) * x[j];
            require_fit(magnitude(sum) * n < (i128(1) << 62), "a value of the form needs more than 64 bits");
            result[i * stride] = i64(sum);
        }
    }

    // Q(x) at every place and factor. Leaves T(x, ·) in covector.
    void embed_value(const i64* forms, const i64* x, i64* covector, i64* images) const {
        std::vector<i64> value(n);
        apply(forms, n * d, x, covector);
        apply(covector, n, x, value.data());
        for (i64& coordinate : value) coordinate /= 2;
        for (const ZonalPlace& place : places_)
            for (size_t v = 0; v < place.factors(); ++v) *images++ = place.embed(v, value.data());
    }

    void fill_row(Job& job, const ZonalBlock& block, i64 x) const {
        const i64 places = i64(places_.size()), factors = i64(places_[0].factors()), width = places * factors;
        std::vector<i64> covector(n * d), moved(n * d), own(width), products(block.right_count * width), t(n), image(d);
        embed_value(block.forms, block.left + x * d, covector.data(), own.data());
        for (i64 y = 0; y < block.right_count; ++y) {
            for (int j = 0; j < d; ++j) {
                i128 sum = 0;
                for (int i = 0; i < d; ++i)
                    sum += i128(block.right[y * block.orbit * d + i]) * block.isometries[i * d + j];
                image[j] = narrow(sum);
            }
            i64* u = &products[y * width];
            embed_value(block.forms, image.data(), moved.data(), u);
            for (i64 i = 0; i < width; ++i) u[i] = places_[i / factors].multiply(u[i], own[i]);
        }
        i64* sums = block.sums + x * block.right_count * places;
        std::fill_n(sums, block.right_count * places, 0);
        const double largest_point = largest(block.right, block.right_count * block.orbit * d);
        for (i64 e = 0; e < block.isometry_count; ++e) {
            if (e % 64 == 63) job.checkpoint();
            for (int k = 0; k < n; ++k) apply(block.isometries + e * d * d, d, &covector[k * d], &moved[k], n);
            require_fit(n * d * largest_point * largest(moved.data(), n * d) < 0x1p62,
                        "a value of the form needs more than 64 bits");
            const i64* point = block.right;
            for (i64 y = 0; y < block.right_count; ++y)
                for (i64 g = 0; g < block.orbit; ++g, point += d) {
                    std::fill(t.begin(), t.end(), 0);
                    for (int j = 0; j < d; ++j)
                        if (point[j])
                            for (int k = 0; k < n; ++k) t[k] += point[j] * moved[j * n + k];
                    const bool negative = block.signs[e] != block.orbit_signs[g];
                    for (i64 i = 0; i < places; ++i) {
                        const i64 value = places_[i].value(t.data(), &products[y * width + i * factors]);
                        sums[y * places + i] =
                            places_[i].add(sums[y * places + i], negative ? places_[i].negate(value) : value);
                    }
                }
        }
        for (i64 i = 0; i < block.right_count * places; ++i) sums[i] = places_[i % places].plain(sums[i]);
    }

    int n, d;
    const std::vector<ZonalPlace>& places_;
};

inline void fill_zonal_sums(Job& job, int degree, const std::vector<ZonalPlace>& places,
                            const std::vector<ZonalBlock>& blocks) {
    ZonalSums(degree, places).fill(job, blocks);
}

}  // namespace omf
