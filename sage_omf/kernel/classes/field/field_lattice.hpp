// A ternary lattice over a field of degree N, seen as a Z-lattice, and the lattices next to it.
#pragma once
#include <optional>

#include "classes/class_set.hpp"
#include "common/isotropic_lines.hpp"
#include "classes/field/line_orbits.hpp"
#include "classes/field/lll.hpp"

namespace omf {

template <int N> struct FieldLattice {
    static constexpr int D = 3 * N;
    using Vector = Row<D, i64>;
    using Value = std::array<i128, N>;
    using Covector = std::array<Vector, N>;

    std::array<Square<D>, N> forms, actions;
    std::array<std::array<i64, 3>, D> orientation;
    Square<D> embedding;  // of the trace form
    double largest_form, largest_action;

    FieldLattice() = default;

    FieldLattice(LatticeView view, const std::vector<i64>& traces) {
        for (int k = 0; k < N; ++k) {
            forms[k] = read_square<D>(view.forms + k * D * D);
            actions[k] = read_square<D>(view.actions + k * D * D);
        }
        for (int i = 0; i < D; ++i) std::copy_n(view.orientation + 3 * i, 3, orientation[i].begin());
        prepare(traces);
    }

    void prepare(const std::vector<i64>& traces) {
        Square<D> trace_form{};
        largest_form = largest_action = 0;
        for (int k = 0; k < N; ++k) {
            largest_form = std::max(largest_form, largest_entry(forms[k]));
            largest_action = std::max(largest_action, largest_entry(actions[k]));
            for (int i = 0; i < D; ++i)
                for (int j = 0; j < D; ++j) trace_form[i][j] += double(traces[k]) * forms[k][i][j];
        }
        require_fit(largest_form < 0x1p40 && largest_action < 0x1p24, "the form has large coefficients");
        embedding = cholesky<D>(trace_form);
    }

    // T(x, ·) on the basis.
    [[gnu::noinline]] Covector covector(const Row<D>& x) const {
        Covector result;
        const double bound = D * largest_form * largest_entry(x);
        require_fit(bound < 0x1p62, "a value of the form needs more than 64 bits");
        for (int k = 0; k < N; ++k) {
            if (bound < 0x1p53) {
                const Row<D> row = x * forms[k];
                for (int j = 0; j < D; ++j) result[k][j] = i64(row[j]);
                continue;
            }
            result[k] = {};
            for (int i = 0; i < D; ++i)
                for (int j = 0; j < D; ++j) result[k][j] += i64(x[i]) * i64(forms[k][i][j]);
        }
        return result;
    }

    [[gnu::noinline]] static Value pairing(const Covector& x, const Row<D>& y) {
        Value value{};
        for (int j = 0; j < D; ++j)
            for (int k = 0; k < N; ++k) value[k] += i128(x[k][j]) * i64(y[j]);
        return value;
    }

    // element × x modulo m, for a field element and a vector with entries below 2^48.
    [[gnu::noinline]] Vector times(const i64* element, const Vector& x, i64 m) const {
        Row<D, i128> sum{};
        for (int k = 0; k < N; ++k)
            for (int j = 0; j < D && element[k]; ++j) {
                i128 entry = 0;
                for (int i = 0; i < D; ++i) entry += i128(x[i]) * i64(actions[k][i][j]);
                sum[j] += (entry == i64(entry) ? entry : entry % m) * element[k];
            }
        Vector result;
        for (int j = 0; j < D; ++j) result[j] = balanced(sum[j], m);
        return result;
    }
};

// Reduced echelon form modulo p < 2^31 with pivots taken from the right. Returns the rank.
template <int D> [[gnu::noinline]] int echelonize(Row<D, i64>* rows, int count, i64 p, int* pivots) {
    int rank = 0;
    for (int j = D - 1; j >= 0 && rank < count; --j) {
        int i = rank;
        while (i < count && rows[i][j] == 0) ++i;
        if (i == count) continue;
        std::swap(rows[i], rows[rank]);
        const i64 inverse = inverse_mod(rows[rank][j], p);
        for (i64& x : rows[rank]) x = balanced(x * inverse, p);
        for (i = 0; i < count; ++i)
            if (const i64 c = rows[i][j]; i != rank && c)
                for (int k = 0; k < D; ++k) rows[i][k] = balanced(rows[i][k] - c * rows[rank][k], p);
        pivots[rank++] = j;
    }
    return rank;
}

// p times a basis of the lattice spanned by `basis` and generators·basis / p.
template <int D> Square<D> adjoin(const Square<D>& basis, Row<D, i64>* generators, int count, i64 p) {
    int pivots[D];
    const int rank = echelonize<D>(generators, count, p, pivots);
    Square<D> result;
    for (int i = 0, kept = 0; i < D; ++i)
        if (std::find(pivots, pivots + rank, i) == pivots + rank) {
            for (int j = 0; j < D; ++j) result[kept][j] = basis[i][j] * double(p);
            ++kept;
        }
    for (int g = 0; g < rank; ++g) {
        Row<D> generator;
        std::copy_n(generators[g].begin(), D, generator.begin());
        result[D - rank + g] = generator * basis;
    }
    return result;
}

[[gnu::noinline]] inline ExtensionField::Element apply_residue_map(const ResidueMap& map, const ExtensionField& k,
                                                                   const i128* value, int n) {
    const i64 modulus = map.denominator * k.p;
    ExtensionField::Element result{};
    for (int j = 0; j < k.degree; ++j) {
        i128 sum = 0;
        for (int l = 0; l < n; ++l) {
            const i64 x = value[l] == i64(value[l]) ? i64(value[l]) : residue(value[l], modulus);
            sum += i128(x) * map.matrix[l * k.degree + j];
        }
        result[j] = residue(sum, modulus);
        if (map.denominator > 1) result[j] /= map.denominator;
    }
    return result;
}

// The neighbours of one lattice at one prime.
template <int N> class NeighbourWalk {
    static constexpr int D = 3 * N;
    using Lattice = FieldLattice<N>;
    using Vector = typename Lattice::Vector;
    using Element = ExtensionField::Element;

public:
    NeighbourWalk(const Lattice& lattice, const Prime& prime)
        : lattice_(lattice), prime_(prime), p(prime.p), f(int(prime.lifts.size())), k{p, f, prime.products.data()} {
        require_fit(p < (1 << 24) && prime.norm < INT32_MAX, "the prime is too large");
        for (int z = 2; z < D && !conic_; ++z)
            for (int y = 1; y < z && !conic_; ++y)
                for (int x = 0; x < y && !conic_; ++x) try_local_basis({x, y, z});
        ensure(conic_.has_value(), "the form is singular at the prime");
        conic_->parametrize();
        scale_ = k.invert(conic_->pairing(conic_->start, conic_->end));
        for (int side = 0; side < 2; ++side) {
            const Vector partner =
                lattice.times(prime.uniformizer.data(), lift(side ? conic_->start : conic_->end), p * p);
            for (int j = 0; j < f; ++j) {
                i64 element[N] = {};
                element[prime.lifts[j]] = 1;
                corrections_[side][j] = lattice.times(element, partner, p * p);
            }
        }
    }

    // p times a basis of the neighbour with this number.
    Square<D> basis(i64 index) const {
        Vector line = lift(conic_->line(index));
        const Row<D> real_line = real(line);
        const auto covector = lattice_.covector(real_line);

        // Move the vector within its line until Q vanishes modulo the square of the prime.
        auto value = Lattice::pairing(covector, real_line);
        const Element shift = k.multiply(scale_, reduce(prime_.deeper_values, [&](int l) { return value[l] / 2; }));
        for (int i = 0; i < D; ++i) {
            i128 entry = line[i];
            for (int j = 0; j < f; ++j) entry -= i128(shift[j]) * corrections_[index == prime_.norm][j][i];
            line[i] = balanced(entry, p * p);
        }

        // The sublattice that pairs with the line into the prime, long vectors first.
        Vector functionals[N], generators[N];
        for (int i = 0; i < D; ++i) {
            const Element x = reduce(prime_.values, [&](int l) { return covector[l][i]; });
            for (int j = 0; j < f; ++j) functionals[j][i] = x[j];
        }
        int pivots[N], free[D];
        ensure(echelonize<D>(functionals, f, p, pivots) == f, "an isotropic line is singular");
        Square<D> sublattice{};
        for (int j = 0; j < f; ++j) sublattice[j][pivots[j]] = double(p);
        for (int i = 0, row = f; i < D; ++i) {
            if (std::find(pivots, pivots + f, i) != pivots + f) continue;
            sublattice[row][i] = 1;
            for (int j = 0; j < f; ++j) sublattice[row][pivots[j]] = double(-functionals[j][i]);
            free[row++] = i;
        }

        for (int g = 0; g < f; ++g) {
            const Vector pole = lattice_.times(&prime_.poles[g * N], line, p * p);
            for (int row = f; row < D; ++row) generators[g][row] = balanced(pole[free[row]], p);
            for (int j = 0; j < f; ++j) {
                i128 total = 0;
                for (int i = 0; i < D; ++i) total += i128(pole[i]) * (i == pivots[j] ? 1 : functionals[j][i]);
                generators[g][j] = balanced(residue(total, p * p) / p, p);
            }
        }
        return adjoin<D>(sublattice, generators, f, p);
    }

    // The orbits whose least line is numbered begin to end, under the identity and `count` automorphisms.
    void find_orbits(const i64* automorphisms, i64 count, i64 begin, i64 end, NeighbourOrbits& orbits) const {
        std::vector<Moebius<Element>> maps;
        const Vector points[3] = {lift(conic_->end), lift(conic_->start), lift(conic_->line(1))};
        // The line of u/v is v²·start + uv·middle + u²·end, and Q(middle) = -T(start, end). So it pairs
        // with end, middle and start as v², -2uv and u² do. In characteristic 2 the second says nothing.
        const auto top = lattice_.covector(real(p == 2 ? points[1] : lift(conic_->middle)));
        const auto bottom = lattice_.covector(real(points[0]));
        auto ratio = [&](const Vector& x, const i64* g) -> std::pair<Element, Element> {
            Row<D> image;
            for (int j = 0; j < D; ++j) {
                i128 sum = 0;
                for (int i = 0; i < D; ++i) sum += i128(x[i]) * g[i * D + j];
                image[j] = double(balanced(sum, p));
            }
            const Element u = pairing(top, image), v = pairing(bottom, image);
            if (v == Element{}) return {k.element(1), v};
            if (p == 2) return {power(k, u, k.order() / 2), power(k, v, k.order() / 2)};
            return {k.negate(u), k.add(v, v)};
        };
        for (const i64* g = automorphisms; count--; g += D * D) {
            // A Möbius map is fixed by the images of ∞, 0 and 1.
            std::pair<Element, Element> images[3];
            for (int i = 0; i < 3; ++i) images[i] = ratio(points[i], g);
            const auto [a, c] = images[0];
            const auto [b, d] = images[1];
            const auto [u, v] = images[2];
            const Element left = k.add(k.multiply(u, d), k.negate(k.multiply(v, b)));
            const Element right = k.add(k.multiply(a, v), k.negate(k.multiply(c, u)));
            maps.push_back({k.multiply(left, a), k.multiply(right, b), k.multiply(left, c), k.multiply(right, d)});
        }
        find_line_orbits(k, maps, begin, end, orbits);
    }

private:
    static Row<D> real(const Vector& x) {
        Row<D> result;
        std::copy_n(x.begin(), D, result.begin());
        return result;
    }

    Element pairing(const typename Lattice::Covector& x, const Row<D>& y) const {
        const auto value = Lattice::pairing(x, y);
        return reduce(prime_.values, [&](int l) { return value[l]; });
    }

    template <class Coordinate> Element reduce(const ResidueMap& map, Coordinate coordinate) const {
        i128 value[N];
        for (int l = 0; l < N; ++l) value[l] = coordinate(l);
        return apply_residue_map(map, k, value, N);
    }

    void try_local_basis(std::array<int, 3> indices) {
        typename Conic<ExtensionField>::Vector squares, mixed;
        for (int i = 0; i < 3; ++i) {
            const int x = indices[i], y = indices[(i + 1) % 3], z = indices[(i + 2) % 3];
            squares[i] = reduce(prime_.values, [&](int l) { return i64(lattice_.forms[l][x][x]) / 2; });
            mixed[i] = reduce(prime_.values, [&](int l) { return i64(lattice_.forms[l][y][z]); });
        }
        if (const Conic<ExtensionField> conic(k, squares, mixed); conic.is_smooth())
            conic_ = conic, local_basis_ = indices;
    }

    [[gnu::noinline]] Vector lift(const typename Conic<ExtensionField>::Vector& x) const {
        Vector result{};
        for (int i = 0; i < 3; ++i)
            for (int j = 0; j < f; ++j)
                for (int l = 0; l < D; ++l)
                    result[l] += x[i][j] * i64(lattice_.actions[prime_.lifts[j]][local_basis_[i]][l]);
        for (i64& entry : result) entry = balanced(entry, p);
        return result;
    }

    const Lattice& lattice_;
    const Prime& prime_;
    i64 p;
    int f;
    ExtensionField k;
    std::optional<Conic<ExtensionField>> conic_;
    std::array<int, 3> local_basis_{};
    Element scale_;
    Vector corrections_[2][N];
};

}  // namespace omf
