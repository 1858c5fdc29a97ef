// Machine integers: residues, inverses and overflow checks.
#pragma once
#include <cmath>
#include <cstdint>
#include <stdexcept>
#include <utility>

namespace omf {

using i64 = int64_t;
using u64 = uint64_t;
using i128 = __int128;
using u128 = unsigned __int128;

inline void require_fit(bool fits, const char* what) {
    if (!fits) throw std::overflow_error(what);
}

inline void ensure(bool holds, const char* what) {
    if (!holds) throw std::logic_error(what);
}

inline i64 narrow(i128 x) {
    require_fit(x == i64(x), "an integer needs more than 64 bits");
    return i64(x);
}

template <class Int> inline Int magnitude(Int x) { return x < 0 ? -x : x; }

// The residue in [0, m).
inline i64 residue(i64 x, i64 m) {
    const i64 r = x % m;
    return r + (r < 0 ? m : 0);
}

inline i64 residue(i128 x, i64 m) { return residue(x == i64(x) ? i64(x) : i64(x % m), m); }

// The residue of least absolute value.
template <class Int> inline i64 balanced(Int x, i64 m) {
    const i64 r = residue(x, m);
    return r - (2 * r > m ? m : 0);
}

// The inverse in [0, m) of a unit modulo m.
inline i64 inverse_mod(i64 x, i64 m) {
    i64 a = m, b = residue(x, m), u = 0, v = 1;
    while (b > 1) {
        const i64 q = a / b;
        a = std::exchange(b, a - q * b);
        u = std::exchange(v, u - q * v);
    }
    ensure(b == 1, "inverted a non-unit");
    return v < 0 ? v + m : v;
}

// The inverse of an odd number modulo 2^64, by Newton's method.
inline u64 inverse_mod_word(u64 x) {
    u64 inverse = x;
    for (int i = 0; i < 5; ++i) inverse *= 2 - x * inverse;
    return inverse;
}

// Adding and removing this rounds a double below 2^51 to an integer, with no library call.
constexpr double kRoundingShift = 6755399441055744.0;

inline double nearest(double x) {
    return std::fabs(x) < 0x1p51 ? (x + kRoundingShift) - kRoundingShift : std::nearbyint(x);
}

inline u64 mix(u64 x) {
    x = (x ^ (x >> 31)) * 0x9e3779b97f4a7c15ULL;
    x = (x ^ (x >> 29)) * 0xbf58476d1ce4e5b9ULL;
    return x ^ (x >> 32);
}

}  // namespace omf
