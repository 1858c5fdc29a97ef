// The isotropic lines of a ternary form over a finite field of any characteristic.
#pragma once
#include "common/residue_field.hpp"

namespace omf {

template <class Field> class Conic {
public:
    using Element = typename Field::Element;
    using Vector = std::array<Element, 3>;

    // The lines are start + t·middle + t²·end for t in the field, and end.
    // Every line but the last pairs with end to the same non-zero value.
    Vector start, middle, end;

    // squares[i] = Q(e_i); mixed[i] = T(e_j, e_k) for the two other indices.
    Conic(const Field& field, const Vector& squares, const Vector& mixed)
        : k(field), squares_(squares), mixed_(mixed) {}

    bool is_smooth() const {
        Element four = k.element(4 % k.p);
        Element sum = k.add(k.multiply(four, product(squares_)), product(mixed_));
        for (int i = 0; i < 3; ++i)
            sum = k.add(sum, k.negate(product({squares_[i], mixed_[i], mixed_[i]})));
        return sum != zero();
    }

    void parametrize() {
        start = isotropic_vector();
        int i = 0;
        while (pairing(start, unit(i)) == zero()) ++i;
        const Element scale = k.negate(k.invert(pairing(start, unit(i))));
        end = plus(unit(i), k.multiply(squares_[i], scale), start);
        for (int j = 0; j < 3; ++j) {
            middle = plus(unit(j), k.multiply(pairing(unit(j), end), scale), start);
            middle = plus(middle, k.multiply(pairing(unit(j), start), scale), end);
            if (value(middle) != zero()) break;
        }
        end = plus(Vector{}, k.multiply(value(middle), scale), end);
    }

    Vector line(i64 index) const {
        if (index == k.order()) return end;
        const Element t = k.element(index);
        return plus(start, t, plus(middle, t, end));
    }

    Element pairing(const Vector& x, const Vector& y) const {
        Element sum = zero();
        for (int i = 0; i < 3; ++i) {
            const int j = (i + 1) % 3, l = (i + 2) % 3;
            Element row = k.multiply(k.add(squares_[i], squares_[i]), y[i]);
            row = k.add(row, k.add(k.multiply(mixed_[l], y[j]), k.multiply(mixed_[j], y[l])));
            sum = k.add(sum, k.multiply(x[i], row));
        }
        return sum;
    }

private:
    Element zero() const { return k.element(0); }
    Element product(const Vector& x) const { return k.multiply(x[0], k.multiply(x[1], x[2])); }

    Vector unit(int i) const {
        Vector e{};
        e[i] = k.element(1);
        return e;
    }

    Vector plus(Vector x, const Element& c, const Vector& y) const {
        for (int i = 0; i < 3; ++i) x[i] = k.add(x[i], k.multiply(c, y[i]));
        return x;
    }

    Element value(const Vector& x) const {
        Element sum = zero();
        for (int i = 0; i < 3; ++i) {
            const Element row = k.add(k.multiply(squares_[i], x[i]), k.multiply(mixed_[(i + 2) % 3], x[(i + 1) % 3]));
            sum = k.add(sum, k.multiply(x[i], row));
        }
        return sum;
    }

    Vector isotropic_vector() const {
        for (int i = 0; i < 3; ++i)
            if (squares_[i] == zero()) return unit(i);
        const i64 q = k.order();
        for (i64 i = 0; i <= q; ++i) {
            Vector x = i < q ? plus(unit(0), k.element(i * (k.p + 1) % q), unit(1)) : unit(1);
            if (k.p == 2) {
                for (i64 j = 0; j < q; ++j)
                    if (x[2] = k.element(j); value(x) == zero()) return x;
                continue;
            }
            const Element linear = pairing(x, unit(2)), twice = k.add(squares_[2], squares_[2]);
            const Element discriminant =
                k.add(k.multiply(linear, linear), k.negate(k.multiply(k.add(twice, twice), value(x))));
            if (discriminant != zero() && power(k, discriminant, (q - 1) / 2) != k.element(1)) continue;
            x[2] = k.multiply(k.add(square_root(k, discriminant), k.negate(linear)), k.invert(twice));
            return x;
        }
        throw std::logic_error("a conic has no point");
    }

    Field k;
    Vector squares_, mixed_;
};

}  // namespace omf
