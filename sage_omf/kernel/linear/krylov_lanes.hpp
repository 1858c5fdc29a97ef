// Sparse operators modulo a prime below 2^24, on several vectors at once.
// Residues are balanced, so 120 products add up exactly in a double.
// Compiled once for each width by for_each_width.hpp.

// Tuples of `Size` doubles, as an array of the widest vectors that fit.
template <int Size> struct Tuple {
    static constexpr int kStep = Size < kWidth ? Size : kWidth;
    typedef double Part __attribute__((vector_size(8 * kStep)));
    Part parts[Size / kStep];

    static Tuple load(const double* x) {
        Tuple result;
        for (int i = 0; i < Size / kStep; ++i) __builtin_memcpy(&result.parts[i], x + i * kStep, sizeof(Part));
        return result;
    }
    void store(double* x) const {
        for (int i = 0; i < Size / kStep; ++i) __builtin_memcpy(x + i * kStep, &parts[i], sizeof(Part));
    }
    void add(double c, const Tuple& x) {
        for (int i = 0; i < Size / kStep; ++i) parts[i] += c * x.parts[i];
    }
    void add(const Tuple& c, const Tuple& x) {
        for (int i = 0; i < Size / kStep; ++i) parts[i] += c.parts[i] * x.parts[i];
    }
    void reduce(Prime24 q) {
        for (Part& x : parts) x -= ((x * q.inverse + kRoundingShift) - kRoundingShift) * q.value;
    }
};

// Adds row i of the operator times x to sum, and reduces. Width is the row length, or 0 if it varies.
template <int Width, int Size>
inline void add_row(const ModularOperator& a, Prime24 q, i64 i, const double* x, Tuple<Size>& sum) {
    const int32_t* columns = a.columns.data();
    const double* values = a.values.data();
    if constexpr (Width > 0) {
        for (int k = 0; k < Width; ++k)
            sum.add(values[Width * i + k], Tuple<Size>::load(x + i64(Size) * columns[Width * i + k]));
        sum.reduce(q);
    } else {
        i64 k = a.starts[i];
        do {
            for (const i64 stop = std::min(k + 120, a.starts[i + 1]); k < stop; ++k)
                sum.add(values[k], Tuple<Size>::load(x + i64(Size) * columns[k]));
            sum.reduce(q);
        } while (k < a.starts[i + 1]);
    }
}

// y = a·x, with the dot products of y against `partner` and, if Symmetric, against itself.
template <int Width, bool Symmetric>
void sequence_step(const ModularOperator& a, const double* x, double* y, const double* partner, double* dots) {
    const Prime24 q = a.q;
    Tuple<kSequenceLanes> mixed{}, square{};
    for (i64 i = 0; i < a.rows;) {
        for (const i64 stop = std::min(i + 120, a.rows); i < stop; ++i) {
            Tuple<kSequenceLanes> sum{};
            add_row<Width>(a, q, i, x, sum);
            sum.store(y + kSequenceLanes * i);
            mixed.add(sum, Tuple<kSequenceLanes>::load(partner + kSequenceLanes * i));
            if constexpr (Symmetric) square.add(sum, sum);
        }
        mixed.reduce(q), square.reduce(q);
    }
    mixed.store(dots), square.store(dots + kSequenceLanes);
}

// y = a·x + c·start
template <int Width>
void horner_step(const ModularOperator& a, const double* x, double* y, double c, const double* start) {
    const Prime24 q = a.q;
    for (i64 i = 0, rows = a.rows; i < rows; ++i) {
        Tuple<kBlockLanes> sum{};
        sum.add(c, Tuple<kBlockLanes>::load(start + kBlockLanes * i));
        add_row<Width>(a, q, i, x, sum);
        sum.store(y + kBlockLanes * i);
    }
}

// Both arrays have 32 readable entries beyond count, and those of x are zero.
inline double dot(const double* x, const double* y, i64 count, Prime24 q) {
    Tuple<32> sum{};
    for (i64 i = 0; i < count;) {
        for (const i64 stop = std::min(i + 32 * 120, count); i < stop; i += 32)
            sum.add(Tuple<32>::load(x + i), Tuple<32>::load(y + i));
        sum.reduce(q);
    }
    Tuple<32>::Part total{};
    for (const auto& part : sum.parts) total += part;
    double result = 0;
    for (int i = 0; i < kWidth; ++i) result += total[i];
    return q(result);
}

// x += c·y; y is zero for 8 entries beyond count.
inline void add_multiple(double* x, double c, const double* y, i64 count, Prime24 q) {
    for (i64 i = 0; i < count; i += 8) {
        Tuple<8> sum = Tuple<8>::load(x + i);
        sum.add(c, Tuple<8>::load(y + i));
        sum.reduce(q);
        sum.store(x + i);
    }
}

template <int Width = kLongestFixedRow> KrylovSteps krylov_steps(int width) {
    if constexpr (Width > 0)
        if (width != Width) return krylov_steps<Width - 1>(width);
    return {sequence_step<Width, true>, sequence_step<Width, false>, horner_step<Width>, dot, add_multiple};
}
