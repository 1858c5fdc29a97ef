// Krylov chains v, Av, A²v, ..., each continued until it depends on itself and the earlier ones.
// The relations that end them multiply to the characteristic polynomial. Each lane has its own prime.
// Compiled once for each width by for_each_width.hpp.

class Chains : PrimeLanes {
public:
    Chains(Job& job, ChainTask& task)
        : PrimeLanes(task.primes), job_(job), task_(task), n(task.size), order_(n), values_(task.starts[n]) {
        std::iota(order_.begin(), order_.end(), 0);
        for (size_t k = 0; k < values_.size(); ++k)
            for (int l = 0; l < kPrimeLanes; ++l)
                values_[k].x[l] = float(balanced(task.residues[k * kPrimeLanes + l], task.primes[l]));
    }

    void run() {
        std::vector<Lanes> polynomial{one};
        while (i64(rows_.size()) < n) {
            const std::vector<Lanes> factor = next_chain();
            std::vector<Lanes> product(polynomial.size() + factor.size() - 1);
            for (size_t i = 0; i < polynomial.size(); ++i)
                for (size_t j = 0; j < factor.size(); ++j)
                    product[i + j].add(polynomial[i], factor[j]), reduce(product[i + j]);
            polynomial.swap(product);
        }
        for (i64 i = 0; i <= n; ++i) write(polynomial[i], task_.polynomial + i * kPrimeLanes);
    }

private:
    // Residues are balanced, so 120 products add up exactly in a double.
    static constexpr i64 kProducts = 120, kRowsAtOnce = 4;

    Stored stored_product(const Lanes& a, const Lanes& b) const {
        Lanes x{};
        x.add(a, b), reduce(x);
        Stored result;
        for (int l = 0; l < kPrimeLanes; ++l) result.x[l] = float(x.get(l));
        return result;
    }

    void multiply(const std::vector<Lanes>& x, std::vector<Lanes>& y) const {
        for (i64 i = 0; i < n; ++i) {
            Lanes sum{};
            for (i64 k = task_.starts[i]; k < task_.starts[i + 1];) {
                // Two sums, so that an addition need not wait for the one before.
                Lanes other{};
                const i64 stop = std::min(k + kProducts, task_.starts[i + 1]);
                for (; k + 1 < stop; k += 2)
                    sum.add(x[task_.indices[k]], values_[k]), other.add(x[task_.indices[k + 1]], values_[k + 1]);
                if (k < stop) sum.add(x[task_.indices[k]], values_[k]), ++k;
                sum.add(one, other), reduce(sum);
            }
            y[i] = sum;
        }
    }

    // Adds multiples of the rows to clear their pivots, and leaves the multipliers in those places.
    void eliminate(Lanes* w) const {
        const i64 rank = i64(rows_.size());
        for (i64 first = 0; first < rank; first += kRowsAtOnce) {
            const i64 stop = std::min(first + kRowsAtOnce, rank);
            Lanes c[kRowsAtOnce] = {};
            const Stored* tails[kRowsAtOnce];
            for (i64 i = first; i < first + kRowsAtOnce; ++i) {
                const i64 row = std::min(i, stop - 1);
                tails[i - first] = rows_[row].data() + (stop - row);
                if (i >= stop) continue;
                reduce(w[i]), c[i - first] = w[i];
                for (i64 j = i + 1; j < stop; ++j) w[j].add(w[i], rows_[i][j - i]);
            }
            for (i64 j = 0; j < n - stop; ++j) {
                Lanes sum = w[stop + j];
                for (int i = 0; i < kRowsAtOnce; ++i) sum.add(c[i], tails[i][j]);
                w[stop + j] = sum;
            }
            if (stop % kProducts == 0 || stop == rank)
                for (i64 j = stop; j < n; ++j) reduce(w[j]);
        }
    }

    // Returns the factor that gave the new row the pivot -1.
    Lanes add_row(std::vector<Lanes>& w, i64 pivot) {
        const i64 rank = i64(rows_.size());
        std::swap(w[rank], w[pivot]), std::swap(order_[rank], order_[pivot]);
        for (i64 i = 0; i < rank && pivot != rank; ++i) std::swap(rows_[i][rank - i], rows_[i][pivot - i]);
        const Lanes scale = inverse(w[rank]).negated();
        rows_.emplace_back(n - rank);
        for (i64 j = rank; j < n; ++j) rows_.back()[j - rank] = stored_product(scale, w[j]);
        return scale;
    }

    std::vector<Lanes> next_chain() {
        const i64 first = i64(rows_.size());
        std::vector<Lanes> x(n), y(n), w(n), scales;
        // Up to earlier chains, row first + k is scales[k]·(A^k v + Σ multipliers[k][i]·row first + i).
        std::vector<std::vector<Stored>> multipliers;
        for (x[order_[first]] = one;; multiply(x, y), x.swap(y)) {
            const i64 rank = i64(rows_.size());
            job_.set_piece_fraction(double(rank) / double(n)), job_.checkpoint();
            for (i64 j = 0; j < n; ++j) w[j] = x[order_[j]];
            eliminate(w.data());
            i64 pivot = rank;
            while (pivot < n && !keep_if_nonzero(w[pivot])) ++pivot;
            if (pivot == n) break;
            multipliers.emplace_back(rank - first);
            for (i64 i = first; i < rank; ++i) multipliers.back()[i - first] = stored_product(one, w[i]);
            scales.push_back(add_row(w, pivot));
        }
        std::vector<Lanes> relation(w.begin() + first, w.begin() + i64(rows_.size()));
        for (size_t k = relation.size(); k--;) {
            Lanes c{};
            c.add(relation[k], scales[k]), reduce(c), relation[k] = c;
            for (size_t i = 0; i < k; ++i) relation[i].add(c, multipliers[k][i]), reduce(relation[i]);
        }
        relation.push_back(one);
        return relation;
    }

    Job& job_;
    ChainTask& task_;
    const i64 n;
    std::vector<i64> order_;  // of the coordinates, pivots first
    std::vector<Stored> values_;
    std::vector<std::vector<Stored>> rows_;  // row i from place i on
};

inline void polynomial_by_chains(Job& job, ChainTask& task) { Chains(job, task).run(); }
