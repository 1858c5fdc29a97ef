// A quotient of two polynomials modulo a third, by Euclid's algorithm without divisions.
// Compiled once for each width by for_each_width.hpp.

class Quotient : PrimeLanes {
public:
    Quotient(Job& job, QuotientTask& task) : PrimeLanes(task.primes), job_(job), task_(task), n(task.degree) {}

    void run() {
        const Polynomial modulus = read(0), dividend = read(2);
        // Throughout, s·divisor ≡ r and t·divisor ≡ next.
        Polynomial r = modulus, next = read(1), s, t{one};
        for (trim(next); next.size() > 1; r.swap(next), s.swap(t)) {
            job_.checkpoint();
            for (; r.size() >= next.size(); trim(r)) {
                const Lanes own = next.back(), other = r.back().negated();
                const size_t shift = r.size() - next.size();
                combine(r, own, other, shift, next), combine(s, own, other, shift, t);
            }
        }
        if (next.empty()) return void(std::fill_n(primes, kPrimeLanes, 0));
        const Lanes scale = inverse(next[0]);
        Polynomial result(n);
        for (size_t k = t.size(); k--;) {
            // result = x·result + c·dividend, less a multiple of the modulus.
            Lanes c{}, top = result[n - 1].negated();
            c.add(scale, t[k]), reduce(c);
            for (i64 i = n; i--;) {
                Lanes sum = i ? result[i - 1] : Lanes{};
                sum.add(c, dividend[i]), sum.add(top, modulus[i]), reduce(sum);
                result[i] = sum;
            }
        }
        for (i64 i = 0; i < n; ++i) write(result[i], task_.quotient + i * kPrimeLanes);
    }

private:
    using Polynomial = std::vector<Lanes>;

    Polynomial read(i64 which) const {
        Polynomial result(n + 1);
        const i64* digits = task_.digits + which * (n + 1) * task_.length;
        for (Lanes& x : result)
            for (i64 k = 0; k < task_.length; ++k, ++digits) {
                for (Lanes::Part& part : x.parts) part = part * 0x1p24 + double(*digits);
                reduce(x);
            }
        return result;
    }

    void trim(Polynomial& x) {
        while (!x.empty() && !keep_if_nonzero(x.back())) x.pop_back();
    }

    // x = a·x + b·X^shift·y
    void combine(Polynomial& x, const Lanes a, const Lanes b, size_t shift, const Polynomial& y) const {
        const PrimeLanes moduli = *this;
        x.resize(std::max(x.size(), shift + y.size()));
        Lanes* target = x.data();
        const Lanes* source = y.data();
        for (size_t i = 0, size = x.size(), stop = shift + y.size(); i < size; ++i) {
            Lanes sum{};
            sum.add(a, target[i]);
            if (i >= shift && i < stop) sum.add(b, source[i - shift]);
            moduli.reduce(sum), target[i] = sum;
        }
    }

    Job& job_;
    QuotientTask& task_;
    const i64 n;
};

inline void quotient_by_euclid(Job& job, QuotientTask& task) { Quotient(job, task).run(); }
