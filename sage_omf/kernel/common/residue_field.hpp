// Residue fields of primes, behind the one interface that isotropic_lines.hpp needs.
#pragma once
#include <array>
#include <vector>

#include "common/integers.hpp"

namespace omf {

constexpr int kMaxDegree = 10;

// F_p for p < 2^31.
struct PrimeField {
    using Element = i64;
    i64 p;

    i64 order() const { return p; }
    Element element(i64 index) const { return index; }
    i64 number(Element x) const { return x; }
    Element add(Element x, Element y) const { return x + y - (x + y >= p ? p : 0); }
    Element negate(Element x) const { return x ? p - x : 0; }
    Element multiply(Element x, Element y) const { return i64(u64(x * y) % u64(p)); }
    Element invert(Element x) const { return inverse_mod(x, p); }
};

template <class Field> auto power(const Field& k, typename Field::Element x, i64 exponent) {
    auto result = k.element(1);
    for (; exponent; exponent /= 2, x = k.multiply(x, x))
        if (exponent % 2) result = k.multiply(result, x);
    return result;
}

// A finite field with fewer than 2^31 elements, by the products of a basis that starts with 1.
// Inlined, its loops would take most of the time that the kernel needs to compile.
struct ExtensionField {
    using Element = std::array<i64, kMaxDegree>;
    i64 p;
    int degree;
    const i64* products;  // [degree][degree][degree]

    i64 order() const {
        i64 q = 1;
        for (int i = 0; i < degree; ++i) q *= p;
        return q;
    }
    [[gnu::noinline]] Element element(i64 index) const {
        Element x{};
        for (int i = 0; i < degree; ++i, index /= p) x[i] = index % p;
        return x;
    }
    i64 number(const Element& x) const {
        i64 index = 0;
        for (int i = degree - 1; i >= 0; --i) index = index * p + x[i];
        return index;
    }
    [[gnu::noinline]] Element add(Element x, const Element& y) const {
        for (int i = 0; i < degree; ++i) x[i] = PrimeField{p}.add(x[i], y[i]);
        return x;
    }
    [[gnu::noinline]] Element negate(Element x) const {
        for (int i = 0; i < degree; ++i) x[i] = PrimeField{p}.negate(x[i]);
        return x;
    }
    [[gnu::noinline]] Element multiply(const Element& x, const Element& y) const {
        Element z{};
        if (degree == 1) return z[0] = PrimeField{p}.multiply(x[0], y[0]), z;
        for (int i = 0; i < degree; ++i)
            for (int j = 0; j < degree; ++j)
                for (int l = 0; l < degree; ++l)
                    z[l] += x[i] * y[j] * products[(i * degree + j) * degree + l];
        for (int l = 0; l < degree; ++l) z[l] %= p;
        return z;
    }
    [[gnu::noinline]] Element invert(const Element& x) const {
        return degree == 1 ? element(inverse_mod(x[0], p)) : power(*this, x, order() - 2);
    }
};

// Cipolla's square root of a square x, in odd characteristic.
template <class Field> auto square_root(const Field& k, typename Field::Element x) {
    using Element = typename Field::Element;
    const i64 q = k.order();
    if (x == k.element(0)) return x;
    if (q % 4 == 3) return power(k, x, (q + 1) / 4);
    for (i64 i = 0;; ++i) {
        // The stride leaves the prime field at once, where everything may be a square.
        const Element a = k.element(i * (k.p + 1) % q), d = k.add(k.multiply(a, a), k.negate(x));
        if (d == k.element(0)) return a;
        if (power(k, d, (q - 1) / 2) == k.element(1)) continue;
        using Pair = std::pair<Element, Element>;
        auto times = [&](const Pair& u, const Pair& v) {
            return Pair{k.add(k.multiply(u.first, v.first), k.multiply(d, k.multiply(u.second, v.second))),
                        k.add(k.multiply(u.first, v.second), k.multiply(u.second, v.first))};
        };
        Pair result{k.element(1), k.element(0)}, base{a, k.element(1)};
        for (i64 e = (q + 1) / 2; e; e /= 2, base = times(base, base))
            if (e % 2) result = times(result, base);
        return result.first;
    }
}

}  // namespace omf
