// The classes of a genus over Q.
//
// Each class is stored in its Eisenstein-reduced form. Every Minkowski-reduced form of the class
// with s, t ≥ 0 is entered in the table, so that a look-up never has to break ties.
#pragma once
#include "classes/class_set.hpp"
#include "common/hash_index.hpp"
#include "classes/rational/ternary_batch.hpp"

namespace omf {

class RationalClasses : public ClassSet {
public:
    // The first class keeps the lattice's basis if `keep_basis`, which must then be reduced.
    RationalClasses(LatticeView lattice, bool keep_basis, int lanes) : ClassSet(1), lanes_(lanes) {
        BasedForm<i128> f(form_of(lattice));
        f.reduce();
        // This keeps a, s, t below 2^21 and b, r below 2^31 in every class.
        require_fit(double(f.a) * double(f.b) * double(f.c) < 0x1p54, "the discriminant is too large");
        largest_coefficient_ = 2 * double(f.a) * double(f.b) * double(f.c);
        const i64 identity[9] = {1, 0, 0, 0, 1, 0, 0, 0, 1};
        if (keep_basis) add_stored(form_of(lattice), 0, 1, identity);
        else add_class(f, 0, 1);
    }

    void replay(i64 parent, i64 p, const i64* step) override {
        const Form<i64>& f = forms_.at(parent);
        add_stored({f.a, f.b, f.c, f.r, f.s, f.t}, parent, p, step);
    }

    void neighbours(const Prime& prime, i64 source, i64 begin, i64 end, Hit* hits, i64* isometries) const override {
        const i64 p = prime.p;
        const Form<i64>& form = forms_[source];
        require_fit(p < INT32_MAX && 64 * double(p) * double(modulus_) * double(modulus_) *
                                             std::sqrt(largest_coefficient_) < 0x1p126,
                    "the prime is too large");
        const auto conic = conic_of(form, p);
        const SignReader signs = sign_reader(source, p);
        auto one_at_a_time = [&](i64 index) {
            i64* isometry = isometries ? isometries + 9 * (index - begin) : nullptr;
            with_neighbour(form, conic.line(index), p,
                           [&](const auto& f) { hits[index - begin] = look_up(f, signs, isometry); });
        };
        i64 index = begin;
        if (!isometries && uses_lanes(p) && LaneInput::fits(form, p, modulus_)) {
            const LaneInput input = lane_input(form, conic, signs, p);
            LaneOutput out;
            for (int count; (count = int(std::min<i64>(kLaneBatch, std::min(end, p) - index))) > 0; index += count) {
                OMF_WIDEST(lanes_, reduce_neighbours)(input, index, count, out);
                look_up_lanes(out, count, signs, hits + (index - begin));
                for (i64 i = index; i < index + count; ++i)
                    if (hits[i - begin].target < 0) one_at_a_time(i);
            }
        }
        for (; index < end; ++index) one_at_a_time(index);
    }

    i64 identify(LatticeView lattice, const i64* generators, int count, i64 p, const i64* scale,
                 i64* isometry) const override {
        Matrix3 basis{{{p, 0, 0}, {0, p, 0}, {0, 0, p}}};
        for (int g = 0; g < count; ++g) {
            std::array<i64, 3> v{generators[3 * g], generators[3 * g + 1], generators[3 * g + 2]};
            for (int i = 0; i < 3; ++i) {
                const bool free = basis[i][i] == p;
                const i64 factor = residue(v[i], p);
                if (factor == 0) continue;
                const i64 inverse = free ? inverse_mod(factor, p) : 0;
                for (int j = 0; j < 3; ++j)
                    if (free) basis[i][j] = residue(i128(v[j]) * inverse, p);
                    else v[j] = residue(v[j] - i128(factor) * basis[i][j], p);
                if (free) break;
            }
        }
        const Form<i128> source = form_of(lattice);
        require_fit(16 * kGrowth * double(source.c) * double(p) * double(p) * double(scale[0]) < 0x1p126 &&
                        double(p) * double(p) * double(scale[1]) < 0x1p126,
                    "the level is too large");
        BasedForm<i128> f(source.on(basis));
        for (i128* x : {&f.a, &f.b, &f.c, &f.r, &f.s, &f.t}) *x = *x * scale[0] / (i128(p) * p * scale[1]);
        for (int i = 0; i < 3; ++i) std::copy_n(basis[i].begin(), 3, f.basis[i].begin());
        f.reduce();
        return find(f) < 0 ? -1 : look_up(f, SignReader{}, isometry).target;
    }

    void set_radicals(const i64* radicals, const std::vector<i64>& moduli) override {
        i64 modulus = 1;
        for (i64 m : moduli) modulus = narrow(i128(modulus) * m);
        require_fit(modulus < (i64(1) << 48), "the level is too large");
        modulus_ = modulus;
        level_primes_.clear();
        for (i64 m : moduli) {
            const i64 idempotent = modulus / m * inverse_mod(modulus / m, m);
            if (m == 4) level_primes_.push_back({m, idempotent, u64(1) << 62, 0});
            else level_primes_.push_back({m, idempotent, inverse_mod_word(u64(m)), ~u64(0) / u64(m)});
        }
        radicals_.assign(forms_.size(), {});
        for (auto& z : radicals_)
            for (const LevelPrime& prime : level_primes_)
                for (i64& x : z) x = residue(x + i128(prime.idempotent) * *radicals++, modulus);
        for (Entry& entry : entries_)
            for (int j = 0; j < 3; ++j) {
                i64 sum = 0;
                for (int i = 0; i < 3; ++i) sum += radicals_[entry.target][i] * entry.basis[i][j];
                entry.radical[j] = balanced(sum, modulus);
            }
    }

    void describe(i64 index, i64* forms, i64* actions, i64* orientation) const override {
        const Form<i64>& f = forms_[index];
        const i64 gram[9] = {2 * f.a, f.t, f.s, f.t, 2 * f.b, f.r, f.s, f.r, 2 * f.c};
        for (int i = 0; i < 9; ++i) forms[i] = gram[i], actions[i] = orientation[i] = i % 4 == 0;
    }

    double neighbour_cost(const Prime& prime) const override { return uses_lanes(prime.p) ? 40 : 200; }

private:
    struct Entry {
        i64 head, tail;
        i64 radical[3];
        int32_t target;
        int8_t basis[3][3];  // the class's basis in this form's coordinates
    };

    // m divides x ≥ 0 exactly when x × multiplier ≤ limit, modulo 2^64.
    struct LevelPrime {
        i64 modulus, idempotent;
        u64 multiplier, limit;
    };

    // A functional that is a unit on the source's radical, and p times its value there.
    struct SignReader {
        i64 functional[3] = {0, 0, 0}, expected = 0;
    };

    static Form<i128> form_of(LatticeView lattice) {
        const i64* g = lattice.forms;
        return {g[0] / 2, g[4] / 2, g[8] / 2, g[5], g[2], g[1]};
    }

    template <class Int> static std::pair<i64, i64> packed(const Form<Int>& f) {
        return {i64(f.a) | i64(f.s) << 21 | i64(f.t) << 42, i64(f.b) << 32 | (i64(f.r) & 0xffffffff)};
    }

    static u64 hash(i64 head, i64 tail) {
        const u64 x = u64(head) * 0x9e3779b97f4a7c15ULL + u64(tail);
        return (x ^ x >> 32) * 0xbf58476d1ce4e5b9ULL;
    }

    i64 find(i64 head, i64 tail) const {
        return index_.find(hash(head, tail),
                           [&](i64 i) { return entries_[i].head == head && entries_[i].tail == tail; });
    }

    template <class Int> i64 find(const Form<Int>& f) const { return find(packed(f).first, packed(f).second); }

    bool uses_lanes(i64 p) const { return lanes_ > 1 && p > 10; }

    template <class Visit>
    static void with_neighbour(const Form<i64>& form, std::array<i64, 3> line, i64 p, Visit visit) {
        auto run = [&](auto f) {
            f.step_to_neighbour(line, p);
            f.reduce();
            visit(f);
        };
        if (kGrowth * double(p) * double(p) * double(form.c) < 0x1p62) run(BasedForm<i64>(form));
        else run(BasedForm<i128>(form));
    }

    SignReader sign_reader(i64 source, i64 p) const {
        SignReader reader;
        for (const LevelPrime& prime : level_primes_) {
            const auto& z = radicals_[source];
            int j = 0;
            while (j < 2 && 2 * z[j] % prime.modulus == 0) ++j;
            reader.functional[j] = (reader.functional[j] + prime.idempotent) % modulus_;
            reader.expected =
                residue(reader.expected + i128(residue(i128(prime.idempotent) * z[j], modulus_)) * p, modulus_);
        }
        return reader;
    }

    // Sets the bit of each prime that does not divide the difference from the expected value.
    void set_sign_bits(const u64* differences, int count, Hit* hits) const {
        for (size_t t = 0; t < level_primes_.size(); ++t) {
            const u64 multiplier = level_primes_[t].multiplier, limit = level_primes_[t].limit;
            for (int i = 0; i < count; ++i) hits[i].bits |= uint32_t(differences[i] * multiplier > limit) << t;
        }
    }

    template <class Int> Hit look_up(const BasedForm<Int>& f, const SignReader& signs, i64* isometry) const {
        const i64 found = find(f);
        ensure(found >= 0, "a lattice is in none of the classes of its genus");
        const Entry& entry = entries_[found];
        i128 value = -signs.expected;
        for (int j = 0; j < 3; ++j) {
            i128 image = 0;
            for (int i = 0; i < 3; ++i) image += i128(entry.radical[i]) * f.basis[i][j];
            value += image * signs.functional[j];
        }
        if (isometry) multiply(entry.basis, f.basis, isometry);
        const u64 difference = u64(residue(value, modulus_));
        Hit hit{entry.target, 0};
        set_sign_bits(&difference, 1, &hit);
        return hit;
    }

    void look_up_lanes(const LaneOutput& out, int count, const SignReader& signs, Hit* hits) const {
        const i64 offset = 2 * modulus_ * modulus_ - signs.expected;
        i64 found[kLaneBatch];
        for (int i = 0; i < count; ++i) index_.prefetch(hash(out.head[i], out.tail[i]));
        // A large table is far from the cache, and each look-up would wait for its entry in turn.
        for (int i = 0; i < count && entries_.size() > 8192; ++i)
            __builtin_prefetch(
                &entries_[std::max<i64>(index_.find(hash(out.head[i], out.tail[i]), [](i64) { return true; }), 0)]);
        for (int i = 0; i < count; ++i) found[i] = find(out.head[i], out.tail[i]);
        u64 differences[kLaneBatch];
        for (int i = 0; i < count; ++i) {
            const Entry& entry = entries_[std::max<i64>(found[i], 0)];
            i64 value = offset;
            for (int j = 0; j < 3; ++j) value += entry.radical[j] * out.functional[j][i];
            differences[i] = u64(value);
            hits[i] = {found[i] < 0 ? -1 : entry.target, 0};
        }
        set_sign_bits(differences, count, hits);
    }

    LaneInput lane_input(const Form<i64>& form, const Conic<PrimeField>& conic, const SignReader& signs, i64 p) const {
        LaneInput input{form, p, int(std::log2(double(p)) * 0.6), {}, {}, {}, double(modulus_), {}, {}};
        for (int j = 0; j < 3; ++j) {
            input.start[j] = double(conic.start[j]);
            input.middle[j] = double(conic.middle[j]);
            input.end[j] = double(conic.end[j]);
            input.functional[j] = double(signs.functional[j]);
            input.scaled[j] = double(signs.functional[j] * p % modulus_);
        }
        return input;
    }

    template <class Left, class Right> static void multiply(const Left& x, const Right& y, i64* product) {
        for (int i = 0; i < 3; ++i)
            for (int j = 0; j < 3; ++j)
                product[3 * i + j] = narrow(i128(x[i][0] * y[0][j] + x[i][1] * y[1][j] + x[i][2] * y[2][j]));
    }

    void reserve(size_t classes) override {
        ClassSet::reserve(classes);
        forms_.reserve(classes), entries_.reserve(classes + classes / 4);
    }

    void add_neighbours(const Prime& prime, i64 source) override {
        const Form<i64> form = forms_[source];
        const auto conic = conic_of(form, prime.p);
        for (i64 index = 0; index <= prime.p; ++index)
            with_neighbour(form, conic.line(index), prime.p, [&](const auto& f) {
                if (find(f) < 0) add_class(f, source, prime.p);
            });
    }

    template <class Int> void add_class(const BasedForm<Int>& met, i64 parent, i64 p) {
        Form<i64> form{};
        i64 step[9];
        const Form<i64> reduced{i64(met.a), i64(met.b), i64(met.c), i64(met.r), i64(met.s), i64(met.t)};
        for_reduced_bases(reduced, [&](const Matrix3& m, const Form<i64>& f) {
            if (form.a == 0 && f.is_eisenstein()) form = f, multiply(m, met.basis, step);
        });
        ensure(form.a > 0, "a class has no Eisenstein-reduced form");
        store(form, parent, p, step);
    }

    void add_stored(const Form<i128>& source, i64 parent, i64 p, const i64* step) {
        const Form<i128> f = source.on(std::array<const i64*, 3>{step, step + 3, step + 6});
        auto part = [&](i128 x) { return narrow(x / (p * p)); };
        const Form<i64> form{part(f.a), part(f.b), part(f.c), part(f.r), part(f.s), part(f.t)};
        require_fit(form.is_reduced() && form.is_eisenstein(), "a stored form is not reduced");
        store(form, parent, p, step);
    }

    void store(const Form<i64>& form, i64 parent, i64 p, const i64* step) {
        for_reduced_bases(form, [&](const Matrix3& m, const Form<i64>& f) {
            if (f == form && m[0][0] + m[1][1] + m[2][2] != 3)
                for (const auto& row : m) automorphisms.insert(automorphisms.end(), row.begin(), row.end());
            if (f.s < 0 || f.t < 0 || find(f) >= 0) return;
            Entry entry{packed(f).first, packed(f).second, {}, int32_t(size()), {}};
            for (int i = 0; i < 3; ++i)
                for (int j = 0; j < 3; ++j)
                    entry.basis[j][i] = int8_t(m[(i + 1) % 3][(j + 1) % 3] * m[(i + 2) % 3][(j + 2) % 3] -
                                               m[(i + 1) % 3][(j + 2) % 3] * m[(i + 2) % 3][(j + 1) % 3]);
            index_.insert(hash(entry.head, entry.tail), i64(entries_.size()));
            entries_.push_back(entry);
        });
        forms_.push_back(form);
        record_class(parent, p, step);
    }

    int lanes_;
    double largest_coefficient_;
    LargeVector<Form<i64>> forms_;
    LargeVector<Entry> entries_;
    HashIndex index_;
    i64 modulus_ = 1;
    std::vector<LevelPrime> level_primes_;
    LargeVector<std::array<i64, 3>> radicals_;
};

}  // namespace omf
