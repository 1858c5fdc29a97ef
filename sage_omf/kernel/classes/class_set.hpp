// What the kernels over Q and over number fields have in common: a growing set of classes.
//
// A class is a Z-lattice of rank d = 3n with its own reduced basis. Matrices are row-major and
// act on row vectors. An isometry is a d × d matrix whose rows are p times the images of the
// target's basis, in the source's coordinates; its determinant over the field is +1.
#pragma once
#include "common/integers.hpp"
#include "common/runtime.hpp"

namespace omf {

// An F_p-linear map from an ideal to a residue field: x·matrix / denominator.
struct ResidueMap {
    std::vector<i64> matrix;  // [n][f]
    i64 denominator = 1;
};

// A prime of the base field. Over Q only p and norm are set. Elements are in the integral basis.
struct Prime {
    i64 p = 0, norm = 0;
    std::vector<i64> lifts;       // [f] the members of the integral basis that span the residue field
    std::vector<i64> products;    // [f][f][f]
    ResidueMap values;            // value ideal modulo the prime
    ResidueMap deeper_values;     // prime × value ideal modulo the prime
    std::vector<i64> uniformizer; // [n] carries `values` to `deeper_values`
    std::vector<i64> poles;       // [f][n] p times a basis of prime⁻¹ modulo integers
    std::vector<i64> separators;  // [r][n] in the prime, and 1 at each prime of the level
};

struct Hit {
    int32_t target;
    uint32_t bits;
};

// One neighbour for each orbit of the source's proper automorphisms on its lines. The others are its
// images under the movers, which number those automorphisms from the identity, 0.
struct NeighbourOrbits {
    std::vector<i64> lines, sizes;
    std::vector<i64> movers;  // sizes[k] of them for orbit k
    std::vector<Hit> hits;
    std::vector<i64> isometries;
};

// The forms, the action of the integral basis and the orientation of one lattice.
struct LatticeView {
    const i64* forms;        // [n][d][d] coordinates of T(b_i, b_j)
    const i64* actions;      // [n][d][d]
    const i64* orientation;  // [d][3] ambient coordinates modulo a prime of degree one
};

class ClassSet {
public:
    explicit ClassSet(int degree) : degree(degree), rank(3 * degree) {}
    virtual ~ClassSet() = default;

    const int degree, rank;
    // Class i was first met as a neighbour of parents[i], at a prime above step_primes[i].
    std::vector<i64> parents, step_primes, steps;
    // The proper automorphisms of each class, without the identity.
    std::vector<i64> automorphism_starts{0}, automorphisms;

    i64 size() const { return i64(parents.size()); }

    // Adds the classes that neighbours reach, until there are no more or Σ 1/|SO| reaches mass.
    void explore(Job& job, const Prime& prime, double mass) {
        if (std::isfinite(mass)) reserve(size_t(mass * 1.05) + 64);
        for (i64 i = 0; i < size() && mass_ < mass - 1e-4; ++i) {
            if (i * (prime.norm + 1) % 64 <= prime.norm) {
                job.set_fraction(double(mass_) / mass);
                job.checkpoint();
            }
            add_neighbours(prime, i);
        }
    }

    // Adds a class in exactly the basis that an earlier search recorded as its step.
    virtual void replay(i64 parent, i64 p, const i64* step) = 0;
    // The neighbours numbered begin to end of one class. isometries may be null.
    virtual void neighbours(const Prime&, i64 source, i64 begin, i64 end, Hit* hits, i64* isometries) const = 0;
    // The orbits whose least line is numbered begin to end. By default each line counts as one.
    virtual NeighbourOrbits orbits(const Prime& prime, i64 source, i64 begin, i64 end, bool with_isometries) const {
        NeighbourOrbits found;
        const i64 count = end - begin;
        for (i64 line = begin; line < end; ++line) found.lines.push_back(line);
        found.sizes.assign(count, 1), found.movers.assign(count, 0), found.hits.resize(count);
        found.isometries.resize(with_isometries ? count * rank * rank : 0);
        neighbours(prime, source, begin, end, found.hits.data(), with_isometries ? found.isometries.data() : nullptr);
        return found;
    }
    // Replaces `hits` by those of all members of these orbits.
    virtual void orbit_hits(const Prime& prime, i64 source, i64 begin, i64 end, std::vector<Hit>& hits) const {
        hits.resize(end - begin);
        neighbours(prime, source, begin, end, hits.data(), nullptr);
    }
    // The class of lattice + generators / p, with the form times scale[0] / scale[1], or -1.
    // It must have the discriminant of the genus.
    virtual i64 identify(LatticeView lattice, const i64* generators, int count, i64 p, const i64* scale,
                         i64* isometry) const = 0;
    // radicals: [classes][r][d], the generator at each prime of the level, modulo moduli[r].
    virtual void set_radicals(const i64* radicals, const std::vector<i64>& moduli) = 0;
    virtual void describe(i64 index, i64* forms, i64* actions, i64* orientation) const = 0;
    virtual double neighbour_cost(const Prime&) const = 0;

protected:
    virtual void reserve(size_t classes) { steps.reserve(classes * rank * rank); }
    virtual void add_neighbours(const Prime&, i64 source) = 0;

    // Call after the new class's automorphisms have been appended.
    void record_class(i64 parent, i64 p, const i64* step) {
        require_fit(size() < INT32_MAX, "more than 2^31 classes");
        const i64 count = i64(automorphisms.size()) / (rank * rank);
        mass_ += 1.0L / (count - automorphism_starts.back() + 1);
        automorphism_starts.push_back(count);
        steps.insert(steps.end(), step, step + rank * rank);
        step_primes.push_back(p);
        parents.push_back(parent);
    }

private:
    long double mass_ = 0;
};

}  // namespace omf
