// Arithmetic modulo several primes below 2^24 in step, one in each lane.
// Compiled once for each width by for_each_width.hpp.

// Reduced residues fit a float, which halves the traffic to memory.
struct Stored {
    float x[kPrimeLanes];
};

struct Lanes {
    static constexpr int kParts = kPrimeLanes / kWidth;
    typedef double Part __attribute__((vector_size(8 * kWidth), aligned(8)));
    Part parts[kParts];

    double get(int l) const { return parts[l / kWidth][l % kWidth]; }
    void set(int l, double x) { parts[l / kWidth][l % kWidth] = x; }
    Lanes negated() const {
        Lanes result;
        for (int i = 0; i < kParts; ++i) result.parts[i] = -parts[i];
        return result;
    }
    void add(const Lanes& c, const Lanes& x) {
        for (int i = 0; i < kParts; ++i) parts[i] += c.parts[i] * x.parts[i];
    }
    void add(const Lanes& c, const Stored& x) {
        for (int i = 0; i < kParts; ++i) {
            Part wide;
            for (int l = 0; l < kWidth; ++l) wide[l] = x.x[i * kWidth + l];
            parts[i] += c.parts[i] * wide;
        }
    }
};

// A prime that would need other steps than the rest drops out, and is replaced by zero.
struct PrimeLanes {
    i64* primes;
    Lanes q{}, reciprocal{}, one{};

    explicit PrimeLanes(i64* moduli) : primes(moduli) {
        for (int l = 0; l < kPrimeLanes; ++l)
            q.set(l, double(primes[l])), reciprocal.set(l, 1 / double(primes[l])), one.set(l, 1);
    }

    void reduce(Lanes& x) const {
        for (int i = 0; i < Lanes::kParts; ++i)
            x.parts[i] -= ((x.parts[i] * reciprocal.parts[i] + kRoundingShift) - kRoundingShift) * q.parts[i];
    }

    // Whether the reduced x is non-zero modulo some prime. If so, those that divide it drop out.
    bool keep_if_nonzero(const Lanes& x) {
        bool found = false;
        for (int l = 0; l < kPrimeLanes; ++l) found |= primes[l] && x.get(l) != 0;
        for (int l = 0; l < kPrimeLanes && found; ++l)
            if (x.get(l) == 0) primes[l] = 0;
        return found;
    }

    Lanes inverse(const Lanes& x) const {
        Lanes result{};
        for (int l = 0; l < kPrimeLanes; ++l)
            if (primes[l]) result.set(l, double(balanced(inverse_mod(i64(x.get(l)), primes[l]), primes[l])));
        return result;
    }

    void write(const Lanes& x, i64* residues) const {
        for (int l = 0; l < kPrimeLanes; ++l) residues[l] = residue(i64(x.get(l)), i64(q.get(l)));
    }
};
