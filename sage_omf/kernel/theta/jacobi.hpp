// Representation numbers of a quaternary lattice over a field, from those of a ternary one.
//
// Let m = Q(v) be a unit or generate a prime. A vector x has t = T(v, x) and D = 4mQ(x) - t², and D is
// a ternary form modulo v. It fixes t modulo 2m up to sign. So if c(D) counts its vectors,
//     #{x : Q(x) = β} = Σ_t c(4mβ - t²) · (1 if m divides t, and 1/2 otherwise).
// Field elements are known by keys, which are linear in them and tell apart all that occur.
#pragma once
#include "common/large_vector.hpp"
#include "common/runtime.hpp"
#include "theta/ellipsoid.hpp"

namespace omf {

struct ThetaProblem {
    KeyedLattice ternary, unary;  // D, and t² on the integers; their first forms are one weighted trace
    double bound = 0;             // on that trace
    std::vector<double> roots;    // [n][n] the real embeddings of the basis of `unary`
    std::vector<i64> residues;    // [n] that basis modulo m
    i64 modulus = 1;              // the norm of m
    std::vector<u64> keys;        // of each 4mβ
    std::vector<double> sizes;    // [β][n] its real embeddings, rounded up
    std::vector<i64> counts;      // the result: the pairs ±x for each β
};

// How often each non-zero key was seen.
class KeyCounts {
public:
    // Keys wait in a short queue while their slots are fetched from memory.
    void add(u64 key) {
        __builtin_prefetch(&slots_[home(key)]);
        if (const u64 old = std::exchange(queue_[added_++ % kQueue], key)) insert(old);
    }

    void flush() {
        for (u64& key : queue_)
            if (key) insert(std::exchange(key, 0));
    }

    void prefetch(u64 key) const { __builtin_prefetch(&slots_[home(key)]); }
    i64 operator[](u64 key) const { return slots_[place(key)].count; }

private:
    struct Slot {
        u64 key;
        i64 count;
    };
    static constexpr size_t kQueue = 16;

    size_t home(u64 key) const { return key * 0x9e3779b97f4a7c15ULL >> shift_; }

    size_t place(u64 key) const {
        size_t i = home(key);
        while (slots_[i].key != key && slots_[i].key) i = (i + 1) & (slots_.size() - 1);
        return i;
    }

    void insert(u64 key) {
        Slot& slot = slots_[place(key)];
        slot.key = key;
        if (slot.count++ || 3 * ++used_ < slots_.size()) return;
        LargeVector<Slot> old(2 * slots_.size());
        old.swap(slots_), --shift_;
        for (const Slot& entry : old)
            if (entry.key) slots_[place(entry.key)] = entry;
    }

    LargeVector<Slot> slots_ = LargeVector<Slot>(1024);
    int shift_ = 54;
    size_t used_ = 0, added_ = 0;
    u64 queue_[kQueue] = {};
};

struct SmallSquare {
    std::vector<double> sizes;
    u64 key;
    i64 weight;
};

// The t², for t ≠ 0 up to sign, that some 4mβ may exceed, by their first real embedding.
inline std::vector<SmallSquare> small_squares(const ThetaProblem& problem) {
    const int n = problem.unary.rank;
    std::vector<double> largest(n), sizes(n);
    for (size_t i = 0; i < problem.sizes.size(); ++i) largest[i % n] = std::max(largest[i % n], problem.sizes[i]);
    std::vector<SmallSquare> squares;
    EllipsoidWalk(problem.unary, [&](const i64* t, u64 key) {
        i128 remainder = 0;
        for (int i = 0; i < n; ++i) {
            double root = 0;
            for (int k = 0; k < n; ++k) root += double(t[k]) * problem.roots[k * n + i];
            if ((sizes[i] = root * root) > largest[i]) return;
            remainder += i128(t[i]) * problem.residues[i];
        }
        squares.push_back({sizes, key, residue(remainder, problem.modulus) ? 1 : 2});
    }).run(problem.bound);
    std::sort(squares.begin(), squares.end(), [](const auto& x, const auto& y) { return x.sizes[0] < y.sizes[0]; });
    return squares;
}

inline void count_vectors(Job& job, ThetaProblem& problem) {
    KeyCounts pairs;
    u64 visits = 0;
    EllipsoidWalk(problem.ternary, [&](const i64*, u64 key) {
        if (++visits % 65536 == 0) job.checkpoint();
        pairs.add(key);
    }).run(problem.bound);
    pairs.flush();

    const std::vector<SmallSquare> squares = small_squares(problem);
    const size_t n = problem.unary.rank, count = problem.keys.size();
    std::vector<const SmallSquare*> below(squares.size() + 1);
    problem.counts.resize(count);
    for (size_t b = 0; b < count; ++b) {
        job.set_piece_fraction(double(b) / double(count)), job.checkpoint();
        const double* sizes = &problem.sizes[b * n];
        const u64 key = problem.keys[b];
        size_t found = 0;
        for (const SmallSquare& square : squares) {
            if (square.sizes[0] > sizes[0]) break;
            bool fits = true;
            for (size_t i = 1; i < n; ++i) fits &= square.sizes[i] <= sizes[i];
            below[found] = &square, found += fits;
        }
        i64 total = pairs[key];
        for (size_t i = 0; i < found; ++i) {
            if (i + 8 < found) pairs.prefetch(key - below[i + 8]->key);
            total += key == below[i]->key ? 1 : below[i]->weight * pairs[key - below[i]->key];
        }
        problem.counts[b] = total;
    }
}

inline void count_all(Job& job, const std::vector<ThetaProblem*>& problems) {
    job.for_ranges(i64(problems.size()), 1e6, [&](i64 first, i64 last) {
        for (i64 i = first; i < last; ++i) count_vectors(job, *problems[i]);
    });
}

}  // namespace omf
