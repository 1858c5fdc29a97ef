// The canonical key of a lattice over a number field.
//
// Take the least vectors (by the trace of Q, then by Q), then the least ones outside their span,
// until the span is everything. A frame is three independent ones among them. The key is the least
// Gram matrix of a frame, so an isometry carries the frames that reach it to each other.
// Independence and orientation are read modulo a fixed prime of degree one, which is just as
// invariant as over the field and far cheaper.
#pragma once
#include "classes/field/field_lattice.hpp"

namespace omf {

template <int N> class Frames {
    static constexpr int D = 3 * N;
    using Lattice = FieldLattice<N>;
    using Value = typename Lattice::Value;
    using Point = std::array<i64, 3>;

public:
    using Key = std::array<Value, 6>;

    // The source's coordinates of p times a reduced basis, and the key times p².
    Square<D> basis;
    Key key;

    Frames(const std::vector<i64>& traces, i64 modulus) : traces_(traces), modulus_(modulus) {}

    void find(const Lattice& source, const Square<D>& rows, i64 p) {
        source_ = &source;
        const ReducedBasis<D> reduced(rows, source.embedding);
        basis = reduced.basis;
        if (p != last_p_) last_p_ = p, p_inverse_ = inverse_mod(p, modulus_);
        points_ = orientation(basis);
        collect_vectors(reduced);
        choose_frames();
    }

    size_t count() const { return frames_.size(); }

    // Of any basis of the lattice that was searched last.
    std::array<Point, D> orientation(const Square<D>& rows) const {
        require_fit(largest_entry(rows) < 0x1p30, "a reduced basis has large entries");
        std::array<Point, D> points{};
        for (int i = 0; i < D; ++i) {
            for (int k = 0; k < D; ++k)
                for (int j = 0; j < 3; ++j) points[i][j] += i64(rows[i][k]) * source_->orientation[k][j];
            for (i64& x : points[i]) x = shrink(shrink(x) * p_inverse_);
        }
        return points;
    }

    // The integral basis times the vectors of a frame, positively oriented.
    Square<D> span(size_t index) const {
        const Frame& frame = frames_[index];
        const i64 volume = residue(frame.signs[1] * frame.signs[2] * frame.normal[0], modulus_);
        Square<D> rows;
        for (int i = 0; i < 3; ++i) {
            Row<D> x = vectors_[frame.members[i]].coordinates;
            require_fit(D * largest_entry(x) * source_->largest_action < 0x1p53, "a short vector has large entries");
            for (double& entry : x) entry *= 2 * volume < modulus_ ? frame.signs[i] : -frame.signs[i];
            rows[i * N] = x;
            for (int k = 1; k < N; ++k) rows[i * N + k] = x * source_->actions[k];
        }
        return rows;
    }

private:
    struct ShortVector {
        Row<D> coordinates;
        typename Lattice::Covector covector;
        Value value;
        Point point;
        int stage;
    };

    // normal: the first vector, then the cross product of two, then the determinant of three.
    struct Frame {
        int members[3], signs[3];
        Point normal;
    };

    // A balanced residue of |x| < 2^63, without a division; zero exactly when the modulus divides x.
    i64 shrink(i64 x) const { return x - i64(nearest(double(x) * modulus_inverse_)) * modulus_; }

    // The wedge product of `rank` vectors, given as `normal`, with one more.
    Point wedge(int rank, const Point& x, const Point& y) const {
        if (rank == 0) return y;
        if (rank == 2) return {shrink(x[0] * y[0] + x[1] * y[1] + x[2] * y[2]), 0, 0};
        return {shrink(x[1] * y[2] - x[2] * y[1]), shrink(x[2] * y[0] - x[0] * y[2]),
                shrink(x[0] * y[1] - x[1] * y[0])};
    }

    Point point_of(const Row<D>& x) const {
        Point sum{};
        for (int i = 0; i < D; ++i)
            for (int j = 0; j < 3; ++j) sum[j] += i64(x[i]) * points_[i][j];
        return {shrink(sum[0]), shrink(sum[1]), shrink(sum[2])};
    }

    static bool is_zero(const Point& x) { return !(x[0] | x[1] | x[2]); }

    std::pair<i128, const Value&> size_of(const ShortVector& x) const {
        i128 trace = 0;
        for (int k = 0; k < N; ++k) trace += x.value[k] * traces_[k];
        return {trace, x.value};
    }

    void collect_vectors(const ReducedBasis<D>& reduced) {
        vectors_.clear();
        Point normal{};
        for (int rank = 0, stage = 0; rank < 3; ++stage) {
            reduced.shortest([&](const Row<D>& x) { return rank == 0 || !is_zero(wedge(rank, normal, point_of(x))); },
                             found_);
            require_fit(!found_.empty(), "the search for short vectors needs more precision");
            const size_t first = vectors_.size();
            for (const Row<D>& x : found_) {
                require_fit(largest_entry(x) < 0x1p16, "a short vector has large entries");
                ShortVector v;
                v.coordinates = x * basis;
                v.covector = source_->covector(v.coordinates);
                v.value = Lattice::pairing(v.covector, v.coordinates);
                v.point = point_of(x), v.stage = stage;
                if (vectors_.size() > first && size_of(v) < size_of(vectors_[first])) vectors_.resize(first);
                if (vectors_.size() == first || v.value == vectors_[first].value) vectors_.push_back(v);
            }
            const int before = rank;
            for (size_t i = first; i < vectors_.size() && rank < 3; ++i)
                if (const Point wider = wedge(rank, normal, vectors_[i].point); !is_zero(wider)) normal = wider, ++rank;
            require_fit(rank > before, "a shortest vector vanishes at the orientation prime");
        }
    }

    void choose_frames() {
        frames_.assign(1, Frame{});
        for (int rank = 0; rank < 3; ++rank) {
            longer_.clear();
            int best_stage = 3;
            std::array<Value, 2> best{};
            for (Frame frame : frames_) {
                const Point normal = frame.normal;
                for (size_t i = 0; i < vectors_.size() && vectors_[i].stage <= best_stage; ++i) {
                    const ShortVector& v = vectors_[i];
                    if (frame.normal = wedge(rank, normal, v.point); is_zero(frame.normal)) continue;
                    frame.members[rank] = int(i);
                    std::array<Value, 2> products{};
                    for (int j = 0; j < rank; ++j) {
                        products[j] = Lattice::pairing(vectors_[frame.members[j]].covector, v.coordinates);
                        for (i128& x : products[j]) x *= frame.signs[j];
                    }
                    for (int sign = 1; sign >= (rank ? -1 : 1); sign -= 2) {
                        if (v.stage < best_stage || products < best)
                            longer_.clear(), best = products, best_stage = v.stage;
                        frame.signs[rank] = sign;
                        if (products == best) longer_.push_back(frame);
                        for (Value& value : products)
                            for (i128& x : value) x = -x;
                    }
                }
            }
            frames_.swap(longer_);
            key[rank] = vectors_[frames_[0].members[rank]].value;
            for (int j = 0; j < rank; ++j) key[2 + rank + j] = best[j];
        }
    }

    const std::vector<i64>& traces_;
    const i64 modulus_;  // below 2^28
    const double modulus_inverse_ = 1 / double(modulus_);
    const Lattice* source_ = nullptr;
    i64 last_p_ = 0, p_inverse_ = 0;
    std::array<Point, D> points_;
    std::vector<Row<D>> found_;
    std::vector<ShortVector> vectors_;
    std::vector<Frame> frames_, longer_;
};

}  // namespace omf
