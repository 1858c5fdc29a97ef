// The neighbours of one ternary form over Q, built and reduced several at a time.
// Doubles hold integers below 2^53 throughout; LaneInput::fits states the bound.
// Compiled once for each width by for_each_width.hpp.

typedef double Real __attribute__((vector_size(8 * kWidth)));
typedef i64 Whole __attribute__((vector_size(8 * kWidth)));

inline Real rounded(Real x) { return (x + kRoundingShift) - kRoundingShift; }
inline Whole whole(Real x) { return Whole(x + kRoundingShift) - Whole(Real{} + kRoundingShift); }

struct Modulus {
    double value, inverse;
    Real quotient(Real x) const { return rounded(x * inverse); }
    Real operator()(Real x) const { return x - quotient(x) * value; }
};

inline bool any(Whole mask) {
    i64 joined = 0;
    for (int i = 0; i < kWidth; ++i) joined |= mask[i];
    return joined != 0;
}

// Forms, each with the values u, v, w of a linear functional on its basis, and its orientation.
struct Forms {
    Real a, b, c, r, s, t, u, v, w, sign;
};

inline void exchange(Whole mask, Real& x, Real& y) {
    const Real old = x;
    x = mask ? y : x;
    y = mask ? old : y;
}

inline void sort_first(Forms& f) {
    const Whole mask = f.a > f.b;
    exchange(mask, f.a, f.b), exchange(mask, f.r, f.s), exchange(mask, f.u, f.v);
    f.sign = mask ? -f.sign : f.sign;
}

inline void sort_last(Forms& f) {
    const Whole mask = f.b > f.c;
    exchange(mask, f.b, f.c), exchange(mask, f.s, f.t), exchange(mask, f.v, f.w);
    f.sign = mask ? -f.sign : f.sign;
}

// Subtracts y times the second vector from the third, then the best multiple of the first.
inline void shear_third(Forms& f, Real y, Real half_inverse, Modulus modulo) {
    const Real middle = f.r - f.b * y, s = f.s - y * f.t, x = rounded(s * half_inverse), rest = s - f.a * x;
    const Real c = f.c - y * middle - x * rest, r = middle - f.b * y - x * f.t, w = modulo(f.w - y * f.v - x * f.u);
    f.s = rest - f.a * x, f.c = c, f.r = r, f.w = w;
}

// One round sorts, then reduces the second and third vectors by the earlier ones. It is cut into
// short stages, each run over all vectors, because a whole round is one long chain of latencies.
struct Round {
    Real half_inverse, y;
};

inline void sort(Forms& stored, Round& round) {
    Forms f = stored;
    sort_first(f), sort_last(f), sort_first(f);
    round.half_inverse = 0.5 / f.a;
    stored = f;
}

inline void reduce_second(Forms& f, Round& round, Modulus modulo) {
    const Real k = rounded(f.t * round.half_inverse), rest = f.t - f.a * k;
    const Real b = f.b - k * rest, t = rest - f.a * k, r = f.r - k * f.s, slope = t * round.half_inverse;
    // The floor on the projected length keeps y²b within the bound.
    const Real projected = 2 * b - slope * t;
    round.y = (r - slope * f.s) / (projected > b ? projected : b);
    f.b = b, f.t = t, f.r = r, f.v = modulo(f.v - k * f.u);
}

// Rounding leaves one other candidate for the shortest third vector.
inline void finish_third(Forms& f, const Round& round, Modulus modulo) {
    const Real one = Real{} + 1;
    Forms g = f;
    shear_third(g, f.r > f.t * f.s * round.half_inverse ? one : -one, round.half_inverse, modulo);
    const Whole better = g.c < f.c;
    f.c = better ? g.c : f.c, f.r = better ? g.r : f.r, f.s = better ? g.s : f.s, f.w = better ? g.w : f.w;
}

// The neighbours along start + t·middle + t²·end, for `vectors` × kWidth values from t = first.
// Lanes where the first coordinate or the last slope vanishes keep the source form and sign 0.
inline void build_neighbours(const LaneInput& in, i64 first, int vectors, Forms* forms) {
    const double p = double(in.p), a = double(in.form.a), b = double(in.form.b), c = double(in.form.c),
                 r = double(in.form.r), s = double(in.form.s), t = double(in.form.t);
    const Modulus mod_p{p, 1 / p}, modulo{in.modulus, 1 / in.modulus};
    const Real one = Real{} + 1;
    Real index, product = one;
    for (int i = 0; i < kWidth; ++i) index[i] = double(first + i);
    struct Line {
        Real x, y, z, slope, unit, earlier;
    } lines[kLaneBatch / kWidth];
    for (int i = 0; i < vectors; ++i, index += kWidth) {
        const Real square = mod_p(index * index);
        Real v[3];
        for (int j = 0; j < 3; ++j) v[j] = mod_p(in.start[j] + index * in.middle[j] + square * in.end[j]);
        const Real slope = mod_p(s * v[0] + r * v[1] + 2 * c * v[2]), unit = mod_p(v[0] * slope);
        lines[i] = {v[0], v[1], v[2], slope, unit, product};
        product = mod_p(product * (unit == 0 ? one : unit));
    }
    // Each line needs the inverse of its unit, and Euclid's algorithm does not run in lanes. So each lane
    // inverts only the product of its units, by Fermat. Going backwards, `inverse` is that of the units up
    // to line i, and `earlier` cancels all but the last. A zero counts as 1 both ways, so it spoils no other.
    Real inverse = one;
    for (i64 e = in.p - 2; e; e /= 2, product = mod_p(product * product))
        if (e % 2) inverse = mod_p(inverse * product);
    for (int i = vectors - 1; i >= 0; --i) {
        const Line& line = lines[i];
        const Whole bad = line.unit == 0;
        const Real own = mod_p(inverse * line.earlier);
        inverse = mod_p(inverse * (bad ? one : line.unit));
        const Real scale = mod_p(own * line.slope), y = mod_p(line.y * scale), z = mod_p(line.z * scale);
        const Real solve = -mod_p(mod_p(own * line.x) * line.x);
        const Real slope_y = t + 2 * b * y + r * z, slope_z = s + r * y + 2 * c * z;
        const Real excess = mod_p.quotient(a + y * (t + b * y + r * z) + z * (s + c * z));
        const Real k = mod_p(mod_p(excess) * solve), m = mod_p(mod_p(slope_y) * solve), mixed = r + 2 * c * m;
        forms[i] = {bad ? one * a : mod_p.quotient(excess + k * slope_z) + k * k * c,
                    bad ? one * b : b + m * (r + m * c),
                    one * (c * p * p),
                    bad ? Real{} : mixed * p,
                    bad ? Real{} : slope_z + 2 * c * p * k,
                    bad ? Real{} : mod_p.quotient(slope_y + m * slope_z) + k * mixed,
                    modulo(in.functional[0] + y * in.functional[1] + z * in.functional[2] + k * in.scaled[2]),
                    modulo(in.scaled[1] + m * in.scaled[2]),
                    modulo(one * (p * in.scaled[2])),
                    bad ? Real{} : one};
    }
}

inline void reduce_neighbours(const LaneInput& in, i64 first, int count, LaneOutput& out) {
    const int vectors = (count + kWidth - 1) / kWidth;
    const Modulus modulo{in.modulus, 1 / in.modulus};
    Forms forms[kLaneBatch / kWidth];
    build_neighbours(in, first, vectors, forms);
    int active[kLaneBatch / kWidth], remaining = vectors;
    for (int i = 0; i < vectors; ++i) active[i] = i;
    Round rounds[kLaneBatch / kWidth];
    // A lane that is still unreduced at the cap is redone one at a time.
    for (int round = 0; remaining && round < 80; ++round) {
        for (int i = 0; i < remaining; ++i) sort(forms[active[i]], rounds[i]);
        for (int i = 0; i < remaining; ++i) reduce_second(forms[active[i]], rounds[i], modulo);
        for (int i = 0; i < remaining; ++i)
            shear_third(forms[active[i]], rounded(rounds[i].y), rounds[i].half_inverse, modulo);
        if (round < in.certain_rounds) continue;
        for (int i = 0; i < remaining; ++i) finish_third(forms[active[i]], rounds[i], modulo);
        int kept = 0;
        for (int i = 0; i < remaining; ++i) {
            const Forms& f = forms[active[i]];
            active[kept] = active[i];
            kept += any((f.a > f.b) | (f.b > f.c));
        }
        remaining = kept;
    }
    for (int i = 0; i < vectors; ++i) {
        Forms f = forms[i];
        const Whole second = f.t < 0, third = f.s < 0, skip = (f.sign == 0) | (f.a > f.b) | (f.b > f.c);
        f.r = second ^ third ? -f.r : f.r, f.sign = second ^ third ? -f.sign : f.sign;
        const Whole head = whole(f.a) | whole(third ? -f.s : f.s) << 21 | whole(second ? -f.t : f.t) << 42;
        const Whole columns[5] = {head & ~skip, whole(f.b) << 32 | (whole(f.r) & 0xffffffff), whole(f.u * f.sign),
                                  whole((second ? -f.v : f.v) * f.sign), whole((third ? -f.w : f.w) * f.sign)};
        i64* targets[5] = {out.head, out.tail, out.functional[0], out.functional[1], out.functional[2]};
        for (int j = 0; j < 5; ++j) __builtin_memcpy(targets[j] + i * kWidth, &columns[j], sizeof(Whole));
    }
}
