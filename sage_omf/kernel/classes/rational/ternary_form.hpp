// Integral ternary forms over Q, one at a time: neighbours and reduction.
#pragma once
#include <array>

#include "common/isotropic_lines.hpp"

namespace omf {

using Matrix3 = std::array<std::array<i64, 3>, 3>;

// a x² + b y² + c z² + r yz + s xz + t xy
template <class Int> struct Form {
    Int a, b, c, r, s, t;

    bool operator==(const Form& f) const {
        return a == f.a && b == f.b && c == f.c && r == f.r && s == f.s && t == f.t;
    }

    template <class Vector> Int pairing(const Vector& x, const Vector& y) const {
        return x[0] * (2 * a * y[0] + t * y[1] + s * y[2]) + x[1] * (t * y[0] + 2 * b * y[1] + r * y[2]) +
               x[2] * (s * y[0] + r * y[1] + 2 * c * y[2]);
    }

    template <class Matrix> Form on(const Matrix& m) const {
        return {pairing(m[0], m[0]) / 2, pairing(m[1], m[1]) / 2, pairing(m[2], m[2]) / 2,
                pairing(m[1], m[2]),     pairing(m[0], m[2]),     pairing(m[0], m[1])};
    }

    bool is_reduced() const {
        return a <= b && b <= c && magnitude(s) <= a && magnitude(t) <= a && magnitude(r) <= b &&
               a + b + r + s + t >= 0;
    }

    // For a reduced form: whether it is the one that Eisenstein's conditions single out.
    bool is_eisenstein() const {
        const bool positive = r > 0 && s > 0 && t > 0;
        if (!positive && (r > 0 || s > 0 || t > 0)) return false;
        if ((a == t && s > 2 * r) || (a == s && t > 2 * r) || (b == r && t > 2 * s)) return false;
        if ((a == -t && s != 0) || (a == -s && t != 0) || (b == -r && t != 0)) return false;
        if (a + b + r + s + t == 0 && 2 * a + 2 * s + t > 0) return false;
        return !(a == b && magnitude(r) > magnitude(s)) && !(b == c && magnitude(s) > magnitude(t));
    }
};

// Calls visit(basis, form) on the positively oriented reduced bases of a reduced form.
// Their coordinates are all 0 or ±1.
template <class Visit> void for_reduced_bases(const Form<i64>& f, Visit visit) {
    std::array<i64, 3> vectors[3][26];
    int counts[3] = {0, 0, 0};
    for (i64 code = 14; code < 27; ++code) {
        const i64 x = code / 9 - 1, y = code / 3 % 3 - 1, z = code % 3 - 1;
        const i64 value = x * (f.a * x + f.t * y + f.s * z) + y * (f.b * y + f.r * z) + f.c * z * z;
        for (int i = 0; i < 3; ++i)
            if (value == (i == 0 ? f.a : i == 1 ? f.b : f.c)) {
                vectors[i][counts[i]++] = {x, y, z};
                vectors[i][counts[i]++] = {-x, -y, -z};
            }
    }
    for (int i = 0; i < counts[0]; ++i)
        for (int j = 0; j < counts[1]; ++j) {
            const auto &x = vectors[0][i], &y = vectors[1][j];
            const i64 cross[3] = {x[1] * y[2] - x[2] * y[1], x[2] * y[0] - x[0] * y[2], x[0] * y[1] - x[1] * y[0]};
            for (int k = 0; k < counts[2]; ++k)
                if (const auto& z = vectors[2][k]; cross[0] * z[0] + cross[1] * z[1] + cross[2] * z[2] == 1)
                    visit(Matrix3{x, y, z},
                          Form<i64>{f.a, f.b, f.c, f.pairing(y, z), f.pairing(x, z), f.pairing(x, y)});
        }
}

inline Conic<PrimeField> conic_of(const Form<i64>& f, i64 p) {
    Conic<PrimeField> conic({p}, {residue(f.a, p), residue(f.b, p), residue(f.c, p)},
                            {residue(f.r, p), residue(f.s, p), residue(f.t, p)});
    conic.parametrize();
    return conic;
}

// A form with the basis that it is written in. No step makes a number larger than
// kGrowth times the largest of a, b, c at the start.
constexpr double kGrowth = 64;

template <class Int> struct BasedForm : Form<Int> {
    using Form<Int>::a, Form<Int>::b, Form<Int>::c, Form<Int>::r, Form<Int>::s, Form<Int>::t;
    std::array<std::array<Int, 3>, 3> basis;
    bool flipped = false;

    template <class Other>
    explicit BasedForm(const Form<Other>& f)
        : Form<Int>{f.a, f.b, f.c, f.r, f.s, f.t}, basis{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}} {}

    // Moves to the p-neighbour along an isotropic line. The basis becomes p times the true one.
    void step_to_neighbour(std::array<i64, 3> v, i64 p) {
        if (v[0] == 0 && v[1] == 0) swap_last(), std::swap(v[1], v[2]);
        if (v[0] == 0) swap_first(), std::swap(v[0], v[1]);
        const i64 scale = inverse_mod(v[0], p);
        Int y = balanced(v[1] * scale, p), z = balanced(v[2] * scale, p);
        if ((s + r * y + 2 * c * z) % p == 0) swap_last(), std::swap(y, z);
        const Int slope_y = t + 2 * b * y + r * z, slope_z = s + r * y + 2 * c * z;
        const Int excess = (a + y * (t + b * y + r * z) + z * (s + c * z)) / p;
        const i64 inverse = p - inverse_mod(residue(slope_z, p), p);
        const Int k = balanced(residue(excess, p) * inverse, p), m = balanced(residue(slope_y, p) * inverse, p);
        const Int mixed = r + 2 * m * c;
        static_cast<Form<Int>&>(*this) = {(excess + k * slope_z) / p + k * k * c,
                                          b + m * (r + m * c),
                                          c * p * p,
                                          mixed * p,
                                          slope_z + 2 * k * c * p,
                                          (slope_y + m * slope_z) / p + k * mixed};
        for (int j = 0; j < 3; ++j) {
            basis[0][j] += y * basis[1][j] + (z + k * p) * basis[2][j];
            basis[1][j] = (basis[1][j] + m * basis[2][j]) * p;
            basis[2][j] *= Int(p) * p;
        }
    }

    // Minkowski reduction to s, t ≥ 0, by a change of basis with determinant +1.
    void reduce() {
        for (;;) {
            if (a > b) swap_first();
            if (b > c) {
                swap_last();
                if (a > b) swap_first();
            }
            if (magnitude(t) > a) {
                shear_second(quotient(double(t), 2 * double(a)));
                if (b < a) continue;
            }
            if (magnitude(t) > a) continue;
            if (magnitude(s) > a) shear_third(quotient(double(s), 2 * double(a)), 0);
            if (magnitude(r) > 2 * b && magnitude(s) <= a) {
                const double slope = double(t) / (2 * double(a));
                shear_third(0, quotient(double(r) - slope * double(s), 2 * double(b) - slope * double(t)));
                shear_third(Int(nearest(double(s) / (2 * double(a)))), 0);
            } else if (magnitude(r) > b) {
                shear_third(0, quotient(double(r), 2 * double(b)));
            }
            if (b > c || magnitude(s) > a || magnitude(r) > b) continue;
            if (t < 0) negate(1), r = -r, t = -t;
            if (s < 0) negate(2), r = -r, s = -s;
            if (a + b + r >= s + t) break;
            shear_third(1, -1);
        }
        if (flipped)
            for (int i = 0; i < 3; ++i) negate(i);
    }

private:
    // Called when the true quotient exceeds 1/2, so that rounding must not give zero.
    static Int quotient(double x, double y) {
        const double q = nearest(x / y);
        return q != 0 ? Int(q) : x < 0 ? -1 : 1;
    }

    void swap_first() { std::swap(a, b), std::swap(r, s), std::swap(basis[0], basis[1]), flipped ^= true; }
    void swap_last() { std::swap(b, c), std::swap(s, t), std::swap(basis[1], basis[2]), flipped ^= true; }

    void negate(int i) {
        for (Int& x : basis[i]) x = -x;
        flipped ^= true;
    }

    void shear_second(Int k) {
        b += k * (a * k - t), t -= 2 * a * k, r -= k * s;
        for (int j = 0; j < 3; ++j) basis[1][j] -= k * basis[0][j];
    }

    void shear_third(Int x, Int y) {
        c += y * (b * y - r), r -= 2 * b * y, s -= y * t;
        c += x * (a * x - s), s -= 2 * a * x, r -= x * t;
        for (int j = 0; j < 3; ++j) basis[2][j] -= x * basis[0][j] + y * basis[1][j];
    }
};

}  // namespace omf
