// The two sets on which PGL_2 of a residue ring acts to give a level at one prime.
#pragma once
#include "conic/residue_ring.hpp"

namespace omf {

// It acts on rows (s, t), and matters only up to a unit.
struct Matrix2 {
    u32 a, b, c, d;
};

// A matrix in the form in which Points applies it fastest.
struct Move {
    u32 a, b, c, d;
};

// The line over a field has the points t/s, and then infinity. The half plane has the points
// u + vθ with v a unit, where θ² - θ + constant is irreducible: its stabilizers are non-split Cartan groups.
class Points {
public:
    Points(ResidueRing residues, bool half_plane) : ring(std::move(residues)), is_half_plane(half_plane) {
        size = ring.size() + 1;
        if (!is_half_plane) return;
        unit_numbers_.resize(ring.size());
        for (u32 v = 0; v < ring.size(); ++v)
            if (ring.is_unit(v)) unit_numbers_[v] = u32(units_.size()), units_.push_back(v);
        require_fit(u64(ring.size()) * units_.size() < INT32_MAX, "a conic has more than 2^31 points");
        size = ring.size() * u32(units_.size());
        for (u32 x = 0; x < ring.size();)
            if (ring.is_unit(norm(x, ring.negate(1)))) ++x;
            else ++constant_, x = 0;
    }

    const ResidueRing ring;
    const bool is_half_plane;
    u32 size;

    Matrix2 inverse(const Matrix2& m) const { return {m.d, ring.negate(m.b), ring.negate(m.c), m.a}; }

    Matrix2 product(const Matrix2& m, const Matrix2& n) const {
        auto sum = [&](u32 w, u32 x, u32 y, u32 z) { return ring.add(ring.multiply(w, x), ring.multiply(y, z)); };
        return {sum(m.a, n.a, m.b, n.c), sum(m.a, n.b, m.b, n.d), sum(m.c, n.a, m.d, n.c), sum(m.c, n.b, m.d, n.d)};
    }

    // On the line, a move is x ↦ d + b/(x + a) if its c is 1, and x ↦ d + bx if that is 0.
    Move move(const Matrix2& m) const {
        const u32 determinant = ring.determinant(m.a, m.b, m.c, m.d);
        ensure(ring.is_unit(determinant), "an isometry is singular on a conic");
        if (is_half_plane) return {m.a, m.b, m.c, m.d};
        if (m.c == 0) return {0, ring.divide(m.d, m.a), 0, ring.divide(m.b, m.a)};
        const u32 scale = ring.inverse(m.c);
        return {ring.multiply(m.a, scale), ring.negate(ring.multiply(ring.multiply(determinant, scale), scale)), 1,
                ring.multiply(m.d, scale)};
    }

    __attribute__((always_inline)) u32 apply(const Move& m, u32 x) const {
        if (is_half_plane) return apply_to_half_plane(m, x);
        const u32 infinity = ring.size();
        if (x == infinity) return m.c ? m.d : infinity;
        if (m.c) {
            x = ring.add(x, m.a);
            if (x == 0) return infinity;
            x = ring.inverse(x);
        }
        return ring.add(m.d, ring.multiply(m.b, x));
    }

    // Adds stride times the image of point(i) under move(i) to each numbers[i].
    template <class Moves, class Sources>
    void add_images(int count, Moves move, Sources point, i64 stride, i64* numbers) const {
        if (is_half_plane || ring.rank() > 1) {
            for (int i = 0; i < count; ++i) numbers[i] += stride * apply(move(i), point(i));
            return;
        }
        const u32 p = ring.size();
        auto shifted = [p](u32 x, u32 a) { return std::min(x + a, x + a - p); };
        for (int i = 0; p > kCachedInverses && i < count; ++i) ring.prefetch_inverse(shifted(point(i), move(i).a));
        for (int i = 0; i < count; ++i) {
            const Move& m = move(i);
            const u32 x = point(i), y = shifted(x, m.a), factor = m.c ? ring.inverse(y) : y;
            const u32 finite = m.c && y == 0 ? p : ring.add_product(m.d, m.b, factor);
            numbers[i] += stride * (x < p ? finite : m.c ? m.d : p);
        }
    }

    u32 on_line(u32 s, u32 t) const { return s ? ring.divide(t, s) : ring.size(); }

    // The Atkin-Lehner involution of the half plane.
    u32 conjugate(u32 x) const {
        const auto [u, v] = coordinates(x);
        return point(ring.add(u, v), ring.negate(v));
    }

    // For each point, the number of its image modulo the next lower power of the prime.
    std::vector<u32> reductions() const {
        std::vector<u32> numbers(size);
        if (ring.is_field()) return numbers;
        // The last non-zero power of the prime is what all the non-units kill.
        std::vector<u32> socle, least(ring.size(), ring.size());
        for (u32 x = 0; x < ring.size(); ++x) {
            u32 y = 0;
            while (y < ring.size() && (ring.is_unit(y) || ring.multiply(x, y) == 0)) ++y;
            if (y == ring.size()) socle.push_back(x);
        }
        for (u32 x = 0; x < ring.size(); ++x)
            if (least[x] == ring.size())
                for (const u32 y : socle) least[ring.add(x, y)] = x;
        for (u32 x = 0, count = 0; x < size; ++x) {
            const auto [u, v] = coordinates(x);
            const u32 first = point(least[u], least[v]);
            numbers[x] = first == x ? count++ : numbers[first];
        }
        return numbers;
    }

private:
    static constexpr u32 kCachedInverses = 1 << 16;

    std::pair<u32, u32> coordinates(u32 x) const { return {x % ring.size(), units_[x / ring.size()]}; }
    u32 point(u32 u, u32 v) const { return u + ring.size() * unit_numbers_[v]; }
    u32 norm(u32 u, u32 v) const {
        return ring.add(ring.multiply(u, ring.add(u, v)), ring.multiply(constant_, ring.multiply(v, v)));
    }

    __attribute__((noinline)) u32 apply_to_half_plane(const Move& m, u32 x) const {
        const auto [u, v] = coordinates(x);
        const u32 su = ring.add(m.a, ring.multiply(m.c, u)), sv = ring.multiply(m.c, v);
        const u32 tu = ring.add(m.b, ring.multiply(m.d, u)), tv = ring.multiply(m.d, v);
        // t times the conjugate of s, over the norm of s.
        const u32 sum = ring.add(su, sv), scaled = ring.multiply(constant_, sv);
        const u32 scale = ring.inverse(ring.add(ring.multiply(su, sum), ring.multiply(sv, scaled)));
        return point(ring.multiply(ring.add(ring.multiply(tu, sum), ring.multiply(tv, scaled)), scale),
                     ring.multiply(ring.determinant(su, sv, tu, tv), scale));
    }

    u32 constant_ = 0;
    std::vector<u32> units_, unit_numbers_;
};

}  // namespace omf
