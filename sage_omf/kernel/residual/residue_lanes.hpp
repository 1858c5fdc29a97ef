// The loops behind residues.hpp. Compiled once for each width by for_each_width.hpp.

// Residues of at most q/2 + 1 in floats or doubles. Sums up to kRoom are exact, and so is their reduction.
template <class Real> struct RealResidues {
    static constexpr int kBytes = kWidth == 2 ? 16 : 32, kLanes = kBytes / sizeof(Real);
    static constexpr double kRoom = double(i64(1) << (std::numeric_limits<Real>::digits - 2));
    using Scalar = Real;
    typedef Real Sum __attribute__((vector_size(kBytes)));
    struct alignas(kBytes) Tuple {
        Sum lanes;
    };
    Sum q, inverse;

    void set_modulus(int lane, i64 modulus) { q[lane] = Real(modulus), inverse[lane] = 1 / Real(modulus); }
    static i64 get(const Tuple& x, int lane) { return i64(x.lanes[lane]); }
    static void set(Tuple& x, int lane, i64 value) { x.lanes[lane] = Real(value); }
    static void add(Sum& sum, Real c, const Tuple& x) { sum += c * x.lanes; }
    static void store(Tuple& x, const Sum& sum) { x.lanes = sum; }
    void reduce(Sum& sum) const {
        constexpr Real shift = Real(3 * kRoom);
        sum -= ((sum * inverse + shift) - shift) * q;
    }
};

struct WordResidues {
    static constexpr int kLanes = 1;
    static constexpr double kRoom = 0x1p126;
    using Scalar = i64;
    using Sum = i128;
    using Tuple = i64;
    i64 q;

    void set_modulus(int, i64 modulus) { q = modulus; }
    static i64 get(Tuple x, int) { return x; }
    static void set(Tuple& x, int, i64 value) { x = value; }
    static void add(Sum& sum, i64 c, Tuple x) { sum += i128(c) * x; }
    static void store(Tuple& x, Sum sum) { x = i64(sum); }
    void reduce(Sum& sum) const { sum = balanced(sum, q); }
};

template <class Ring> class Stepper {
    using Scalar = typename Ring::Scalar;
    using Sum = typename Ring::Sum;
    using Tuple = typename Ring::Tuple;

public:
    Stepper(Job& job, const ResidueRows& matrix, const KrylovRequest& request)
        : job_(job), a(matrix), request_(request), values_(a.values.begin(), a.values.end()),
          steps_between_checks_(i64(1e6 / a.step_cost()) + 1) {
        for (i64 i = 0; request.left && i < a.size; ++i) left_.push_back(Scalar(balanced(request.left[i], a.modulus)));
    }

    void run() {
        const i64 groups = (request_.number + Ring::kLanes - 1) / Ring::kLanes;
        job_.for_ranges(groups, a.step_cost() * double(request_.length + 4), [this](i64 first, i64 last) {
            for (i64 group = first; group < last; ++group) run_group(group * Ring::kLanes);
        });
    }

private:
    // How many products with factors up to this size fit beside one product of two residues.
    i64 terms_in_a_sum(i64 factor) const {
        const double size = double(a.modulus / 2 + 1);
        return i64(std::min((Ring::kRoom - size * size) / (double(factor) * size), 1e9)) - 1;
    }

    __attribute__((noinline)) void run_group(i64 first) {
        const int lanes = int(std::min<i64>(Ring::kLanes, request_.number - first));
        const i64 length = request_.length;
        i64 q[Ring::kLanes];
        Ring ring{};
        for (int l = 0; l < Ring::kLanes; ++l)
            ring.set_modulus(l, q[l] = request_.moduli && l < lanes ? request_.moduli[first + l] : a.modulus);
        i64* vectors = request_.vectors + first * a.size;
        std::vector<Tuple> start(a.size), x(a.size), y(a.size);
        for (int l = 0; l < lanes; ++l)
            for (i64 i = 0; i < a.size; ++i) Ring::set(start[i], l, balanced(vectors[l * a.size + i], q[l]));
        if (request_.left) x = start;
        for (i64 k = 0; k < length; ++k, x.swap(y)) {
            if ((k + 1) % steps_between_checks_ == 0) {
                job_.set_piece_fraction(double(k) / double(length));
                job_.checkpoint();
            }
            if (request_.left) {
                Tuple term;
                pair(ring, x.data(), term);
                for (int l = 0; l < lanes; ++l)
                    request_.terms[(first + l) * length + k] = residue(Ring::get(term, l), q[l]);
                step<false>(ring, x.data(), 0, nullptr, y.data());
            } else {
                const Scalar c = Scalar(balanced(request_.polynomial[length - 1 - k], a.modulus));
                step<true>(ring, x.data(), c, start.data(), y.data());
            }
        }
        for (int l = 0; l < lanes; ++l)
            for (i64 i = 0; i < a.size; ++i) vectors[l * a.size + i] = residue(Ring::get(x[i], l), q[l]);
    }

    // y = a·x, plus c·start for a step of Horner's rule.
    template <bool Horner> void step(const Ring& shared, const Tuple* x, Scalar c, const Tuple* start, Tuple* y) const {
        const Ring ring = shared;
        const i64 most = terms_in_a_sum(a.largest), *starts = a.starts.data();
        const int32_t *columns = a.columns.data(), *places = a.places.data();
        const Scalar* values = values_.data();
        for (i64 i = 0, k = 0, size = a.size; i < size; ++i) {
            Sum sum{};
            if constexpr (Horner) Ring::add(sum, c, start[places[i]]);
            const i64 end = starts[i + 1];
            do {
                for (const i64 stop = std::min(k + most, end); k < stop; ++k) Ring::add(sum, values[k], x[columns[k]]);
                ring.reduce(sum);
            } while (k < end);
            Ring::store(y[places[i]], sum);
        }
    }

    void pair(const Ring& ring, const Tuple* x, Tuple& term) const {
        const i64 most = terms_in_a_sum(a.modulus / 2 + 1);
        Sum sum{};
        for (i64 i = 0; i < a.size; ring.reduce(sum))
            for (const i64 stop = std::min(i + most, a.size); i < stop; ++i) Ring::add(sum, left_[i], x[i]);
        Ring::store(term, sum);
    }

    Job& job_;
    const ResidueRows& a;
    const KrylovRequest& request_;
    std::vector<Scalar> values_, left_;
    i64 steps_between_checks_;
};

inline void serve(Job& job, const ResidueRows& a, const KrylovRequest& request) {
    if (a.modulus < kFloatModuli) Stepper<RealResidues<float>>(job, a, request).run();
    else if (a.modulus < kDoubleModuli) Stepper<RealResidues<double>>(job, a, request).run();
    else Stepper<WordResidues>(job, a, request).run();
}

// 32-bit entries are residues of about 2^23 at most, and 64-bit entries of at most 2^61.
template <class Entry> i64 inner_product(const Entry* x, const Entry* y, i64 count, i64 q) {
    using Sum = std::conditional_t<sizeof(Entry) == 4, i64, i128>;
    constexpr i64 most = sizeof(Entry) == 4 ? 1 << 16 : 16;
    Sum sum = 0;
    for (i64 i = 0; i < count; sum = residue(sum, q))
        for (const i64 stop = std::min(i + most, count); i < stop; ++i) sum += Sum(x[i]) * y[i];
    return i64(sum);
}

inline void add_scaled(int32_t* x, i64 c, const int32_t* y, i64 count, i64 modulus) {
    const double q = double(modulus), inverse = 1 / q, factor = double(c);
    for (i64 i = 0; i < count; ++i) {
        const double sum = x[i] + factor * y[i];
        x[i] = int32_t(sum - ((sum * inverse + kRoundingShift) - kRoundingShift) * q);
    }
}

inline void add_scaled(i64* x, i64 c, const i64* y, i64 count, i64 q) {
    for (i64 i = 0; i < count; ++i) x[i] = balanced(x[i] + i128(c) * y[i], q);
}

template <class Entry> std::vector<i64> berlekamp_massey(Job& job, const i64* terms, i64 length, i64 q) {
    std::vector<Entry> backwards(length), rule(length + 2), older(length + 2), copy(length + 2);
    for (i64 i = 0; i < length; ++i) backwards[length - 1 - i] = Entry(balanced(terms[i], q));
    rule[0] = older[0] = 1;
    i64 order = 0, older_order = 0, changed_at = -1, older_inverse = 1;
    for (i64 i = 0; i < length; ++i) {
        if (i % 16 == 15) job.set_fraction(double(i) / double(length)), job.checkpoint();
        const i64 error = inner_product(rule.data(), &backwards[length - 1 - i], order + 1, q);
        if (error == 0) continue;
        const bool is_too_short = 2 * order <= i;
        if (is_too_short) std::copy_n(rule.begin(), order + 1, copy.begin());
        add_scaled(&rule[i - changed_at], balanced(-i128(error) * older_inverse, q), older.data(), older_order + 1, q);
        if (is_too_short) {
            older.swap(copy);
            older_order = order, order = i + 1 - order, changed_at = i, older_inverse = inverse_mod(error, q);
        }
    }
    std::vector<i64> polynomial(order + 1);
    for (i64 i = 0; i <= order; ++i) polynomial[i] = residue(i64(rule[order - i]), q);
    return polynomial;
}
