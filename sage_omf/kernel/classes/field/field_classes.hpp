// The classes of a genus over a number field of degree N.
//
// A lattice is looked up by its canonical key. Equal keys give an isometry of the space, from
// frame to frame, and exact arithmetic then decides whether it carries lattice to lattice.
#pragma once
#include <deque>

#include "classes/field/frames.hpp"
#include "common/hash_index.hpp"

namespace omf {

template <int N> class FieldClasses : public ClassSet {
    static constexpr int D = 3 * N;
    using Lattice = FieldLattice<N>;
    using Key = std::array<i64, 6 * N>;

public:
    FieldClasses(LatticeView view, bool keep_basis, const std::vector<i64>& traces, i64 orientation_modulus)
        : ClassSet(N),
          traces_(traces),
          frames_(traces_, orientation_modulus),
          orientation_modulus_(orientation_modulus) {
        const Lattice lattice(view, traces);
        frames_.find(lattice, scalar_matrix<D>(1), 1);
        add_class(lattice, keep_basis ? scalar_matrix<D>(1) : frames_.basis, 0, 1);
    }

    void replay(i64 parent, i64 p, const i64* step) override {
        const Lattice& lattice = classes_.at(parent).lattice;
        frames_.find(lattice, read_square<D>(step), p);
        add_class(lattice, read_square<D>(step), parent, p);
    }

    void neighbours(const Prime& prime, i64 source, i64 begin, i64 end, Hit* hits, i64* isometries) const override {
        std::vector<i64> lines(end - begin);
        std::iota(lines.begin(), lines.end(), begin);
        recognize(NeighbourWalk<N>(classes_[source].lattice, prime), prime, source, lines, hits, isometries);
    }

    NeighbourOrbits orbits(const Prime& prime, i64 source, i64 begin, i64 end, bool with_isometries) const override {
        if (is_rigid(source)) return ClassSet::orbits(prime, source, begin, end, with_isometries);
        const NeighbourWalk<N> walk(classes_[source].lattice, prime);
        NeighbourOrbits found = line_orbits(walk, source, begin, end);
        found.hits.resize(found.lines.size());
        found.isometries.resize(with_isometries ? found.lines.size() * D * D : 0);
        i64* isometries = with_isometries ? found.isometries.data() : nullptr;
        recognize(walk, prime, source, found.lines, found.hits.data(), isometries);
        return found;
    }

    void orbit_hits(const Prime& prime, i64 source, i64 begin, i64 end, std::vector<Hit>& hits) const override {
        if (is_rigid(source)) return ClassSet::orbit_hits(prime, source, begin, end, hits);
        const NeighbourOrbits found = orbits(prime, source, begin, end, false);
        std::vector<uint32_t> bits{0};
        for (i64 g = automorphism_starts[source]; g < automorphism_starts[source + 1]; ++g)
            bits.push_back(automorphism_bits(source, &automorphisms[g * D * D]));
        hits.clear();
        for (size_t k = 0; k < found.hits.size(); ++k)
            for (i64 i = 0; i < found.sizes[k]; ++i)
                hits.push_back({found.hits[k].target, found.hits[k].bits ^ bits[found.movers[hits.size()]]});
    }

    i64 identify(LatticeView view, const i64* generators, int count, i64 p, const i64* scale,
                 i64* result) const override {
        require_fit(p < (1 << 28) && p != orientation_modulus_, "the level is too large");
        const Lattice lattice(view, traces_);
        std::vector<Row<D, i64>> rows(count);
        for (auto& row : rows)
            for (i64& x : row) x = balanced(*generators++, p);
        Frames<N> frames(traces_, orientation_modulus_);
        frames.find(lattice, adjoin<D>(scalar_matrix<D>(1), rows.data(), count, p), p);
        Square<D> isometry;
        const i64 target = find(frames, key_of(frames, scale[0], i128(p * p) * scale[1]), isometry);
        if (target >= 0) write_square<D>(isometry, result);
        return target;
    }

    void set_radicals(const i64* radicals, const std::vector<i64>& moduli) override {
        radicals_.assign(radicals, radicals + size() * moduli.size() * D);
        moduli_ = moduli;
    }

    void describe(i64 index, i64* forms, i64* actions, i64* orientation) const override {
        const Lattice& lattice = classes_[index].lattice;
        for (int k = 0; k < N; ++k) {
            forms = write_square<D>(lattice.forms[k], forms);
            actions = write_square<D>(lattice.actions[k], actions);
        }
        for (const auto& point : lattice.orientation) orientation = std::copy_n(point.begin(), 3, orientation);
    }

    double neighbour_cost(const Prime&) const override { return 500 * N * N * N; }

private:
    struct Class {
        Lattice lattice;
        Key key;
        Square<D> frame, frame_inverse;
        bool frame_is_basis;
    };

    // One coordinate of separator × vector, modulo p times the modulus of the radical.
    struct SignReader {
        Row<D, i64> functional;
        i64 modulus, expected;
    };

    bool is_rigid(i64 index) const { return automorphism_starts[index] == automorphism_starts[index + 1]; }

    NeighbourOrbits line_orbits(const NeighbourWalk<N>& walk, i64 source, i64 begin, i64 end) const {
        const i64 first = automorphism_starts[source], count = automorphism_starts[source + 1] - first;
        NeighbourOrbits found;
        walk.find_orbits(automorphisms.data() + first * D * D, count, begin, end, found);
        return found;
    }

    void recognize(const NeighbourWalk<N>& walk, const Prime& prime, i64 source, const std::vector<i64>& lines,
                   Hit* hits, i64* isometries) const {
        const std::vector<SignReader> readers = sign_readers(prime, source);
        Frames<N> frames(traces_, orientation_modulus_);
        for (i64 line : lines) {
            frames.find(classes_[source].lattice, walk.basis(line), prime.p);
            Square<D> isometry;
            const i64 target = find(frames, key_of(frames, 1, prime.p * prime.p), isometry);
            require_fit(target >= 0, "a neighbour was not recognized at this precision");
            *hits++ = {int32_t(target), sign_bits(readers, target, isometry)};
            if (isometries) isometries = write_square<D>(isometry, isometries);
        }
    }

    uint32_t automorphism_bits(i64 source, const i64* automorphism) const {
        uint32_t bits = 0;
        for (size_t t = 0; t < moduli_.size(); ++t) {
            const i64* z = &radicals_[(source * moduli_.size() + t) * D];
            for (int j = 0; j < D; ++j) {
                i128 sum = 0;
                for (int i = 0; i < D; ++i) sum += i128(z[i]) * automorphism[i * D + j];
                bits |= uint32_t(residue(sum, moduli_[t]) != z[j]) << t;
            }
        }
        return bits;
    }

    static Key key_of(const Frames<N>& frames, i64 numerator, i128 denominator) {
        Key key;
        for (int i = 0; i < 6 * N; ++i) {
            i128 x;
            require_fit(!__builtin_mul_overflow(frames.key[i / N][i % N], numerator, &x), "a key is too large");
            key[i] =
                x == i64(x) && denominator == i64(denominator) ? i64(x) / i64(denominator) : narrow(x / denominator);
        }
        return key;
    }

    static u64 hash(const Key& key) {
        u64 sum = 0;
        for (i64 x : key) sum = sum * 0x9e3779b97f4a7c15ULL + u64(x);
        return mix(sum);
    }

    // Whether the map from the class's frame to `span` carries the class onto `basis`.
    static bool carries(const Class& target, const Square<D>& span, const Square<D>& basis, Square<D>& isometry) {
        Square<D> inside = product<D>(target.frame_inverse, span);
        if (!round_entries<D>(inside)) return false;
        if (exact_product<D>(target.frame, inside) != span) return false;
        isometry = inside;
        if (target.frame_is_basis) return true;
        inside = product<D>(isometry, approximate_inverse<D>(basis));
        return round_entries<D>(inside) && exact_product<D>(inside, basis) == isometry;
    }

    i64 find(const Frames<N>& frames, const Key& key, Square<D>& isometry) const {
        return index_.find(hash(key), [&](i64 i) {
            if (classes_[i].key != key) return false;
            for (size_t frame = 0; frame < frames.count(); ++frame)
                if (carries(classes_[i], frames.span(frame), frames.basis, isometry)) return true;
            return false;
        });
    }

    std::vector<SignReader> sign_readers(const Prime& prime, i64 source) const {
        std::vector<SignReader> readers(moduli_.size());
        for (size_t t = 0; t < moduli_.size(); ++t) {
            const i64* z = &radicals_[(source * moduli_.size() + t) * D];
            int j = 0;
            while (j < D - 1 && 2 * z[j] % moduli_[t] == 0) ++j;
            SignReader& reader = readers[t];
            reader.modulus = narrow(i128(moduli_[t]) * prime.p);
            reader.expected = z[j] * prime.p;
            for (int i = 0; i < D; ++i) {
                i128 sum = 0;
                for (int k = 0; k < N; ++k)
                    sum += i128(prime.separators[t * N + k]) * i64(classes_[source].lattice.actions[k][i][j]);
                reader.functional[i] = residue(sum, reader.modulus);
            }
        }
        return readers;
    }

    uint32_t sign_bits(const std::vector<SignReader>& readers, i64 target, const Square<D>& isometry) const {
        uint32_t bits = 0;
        const double largest = largest_entry(isometry);
        for (size_t t = 0; t < readers.size(); ++t) {
            const SignReader& reader = readers[t];
            require_fit(D * largest * double(moduli_[t]) < 0x1p53, "the level is too large");
            Row<D> radical;
            std::copy_n(&radicals_[(target * readers.size() + t) * D], D, radical.begin());
            const Row<D> image = radical * isometry;
            i128 sum = 0;
            for (int i = 0; i < D; ++i) sum += i128(i64(image[i])) * reader.functional[i];
            const i64 value = residue(sum, reader.modulus);
            ensure(value == reader.expected || value == reader.modulus - reader.expected,
                   "an isometry moved the radical");
            bits |= uint32_t(value != reader.expected) << t;
        }
        return bits;
    }

    void add_neighbours(const Prime& prime, i64 source) override {
        const Lattice& lattice = classes_[source].lattice;
        const NeighbourWalk<N> walk(lattice, prime);
        Square<D> isometry;
        // A new class is first met at the least line of an orbit, so skipping the others changes no basis.
        for (i64 line : line_orbits(walk, source, 0, prime.norm + 1).lines) {
            frames_.find(lattice, walk.basis(line), prime.p);
            if (find(frames_, key_of(frames_, 1, prime.p * prime.p), isometry) < 0)
                add_class(lattice, frames_.basis, source, prime.p);
        }
    }

    // Stores the lattice whose frames were found last.
    void add_class(const Lattice& source, const Square<D>& basis, i64 parent, i64 p) {
        const Square<D> inverse = approximate_inverse<D>(basis);
        Class fresh;
        for (int i = 0; i < D; ++i) {
            const auto covector = source.covector(basis[i]);
            for (int j = 0; j <= i; ++j) {
                const auto value = Lattice::pairing(covector, basis[j]);
                for (int k = 0; k < N; ++k)
                    fresh.lattice.forms[k][i][j] = fresh.lattice.forms[k][j][i] = double(value[k] / (p * p));
            }
        }
        for (int k = 0; k < N; ++k)
            fresh.lattice.actions[k] = coordinates<D>(exact_product<D>(basis, source.actions[k]), basis, inverse);
        fresh.lattice.orientation = frames_.orientation(basis);
        fresh.lattice.prepare(traces_);
        fresh.key = key_of(frames_, 1, p * p);
        fresh.frame = coordinates<D>(frames_.span(0), basis, inverse);
        fresh.frame_inverse = approximate_inverse<D>(fresh.frame);
        Square<D> whole = fresh.frame_inverse;
        fresh.frame_is_basis = round_entries<D>(whole) && exact_product<D>(whole, fresh.frame) == scalar_matrix<D>(1);
        i64 entries[D * D];
        for (size_t frame = 1; frame < frames_.count(); ++frame)
            if (Square<D> image; carries(fresh, frames_.span(frame), basis, image)) {
                write_square<D>(coordinates<D>(image, basis, inverse), entries);
                automorphisms.insert(automorphisms.end(), entries, entries + D * D);
            }
        index_.insert(hash(fresh.key), size());
        classes_.push_back(fresh);
        write_square<D>(basis, entries);
        record_class(parent, p, entries);
    }

    std::vector<i64> traces_;
    Frames<N> frames_;
    i64 orientation_modulus_;
    std::deque<Class> classes_;
    HashIndex index_;
    std::vector<i64> radicals_, moduli_;
};

template <int N = 2>
ClassSet* make_field_classes(LatticeView view, bool keep_basis, const std::vector<i64>& traces,
                             i64 orientation_modulus) {
    if (traces.size() == N) return new FieldClasses<N>(view, keep_basis, traces, orientation_modulus);
    if constexpr (N < kMaxDegree) return make_field_classes<N + 1>(view, keep_basis, traces, orientation_modulus);
    throw std::overflow_error("the degree of the field is too large");
}

}  // namespace omf
