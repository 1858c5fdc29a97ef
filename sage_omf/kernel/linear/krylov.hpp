// Minimal polynomials of sparse operators modulo a prime, and polynomials applied to vectors.
#pragma once
#include <vector>

#include "linear/widths.hpp"

namespace omf {

struct KrylovTask {
    const ModularOperator* matrix;
    const i64* weights;  // of a diagonal form for which the operator is self-adjoint, or null
    const i64* vectors;  // [rows][2 × kSequenceLanes] start and left vectors, or [rows][kBlockLanes]
    i64* polynomial;     // constant term first
    i64 degree;          // of the polynomial; for a minimal polynomial, a bound on entry, and -1 if it is seen to fail
    i64* images;         // [rows][kBlockLanes]
};

class Krylov {
public:
    Krylov(Job& job, KrylovTask& task, int lanes)
        : job_(job), task_(task), a(*task.matrix), q(a.q), steps_(OMF_WIDEST(lanes, krylov_steps<>)(a.width)),
          steps_between_checks_(i64(1e6 / (a.step_cost() + 1)) + 1) {}

    // The least polynomial that annihilates the sequences of all lanes.
    void find_minimal_polynomial() {
        const i64 length = 2 * task_.degree;
        const std::vector<double> terms = sequences(length);
        std::vector<double> known(1 + kPadding), sequence(length + kPadding), rest;
        known[0] = 1;
        i64 degree = 0;
        for (int lane = 0; lane < kSequenceLanes && degree < task_.degree; ++lane) {
            for (i64 i = 0; i < length; ++i) sequence[i] = terms[i * kSequenceLanes + lane];
            // What the known factor leaves of this lane has the missing factor as its minimal polynomial.
            rest.resize(2 * (task_.degree - degree));
            for (size_t i = 0; i < rest.size(); ++i)
                tick(i), rest[i] = steps_.dot(known.data(), &sequence[i], degree + 1, q);
            const std::vector<double> factor = berlekamp_massey(rest);
            std::vector<double> product(degree + factor.size() + kPadding);
            for (size_t i = 0; i < factor.size(); ++i)
                steps_.add_multiple(&product[i], factor[i], known.data(), degree + 1, q);
            known = product, degree += i64(factor.size()) - 1;
        }
        if (degree > task_.degree) degree = -1;
        for (i64 i = 0; i <= degree; ++i) task_.polynomial[i] = residue(i64(known[i]), i64(q.value));
        task_.degree = degree;
    }

    void apply_polynomial() {
        const i64 size = a.rows * kBlockLanes;
        Buffer start(size), x(size), y(size);
        for (i64 i = 0; i < size; ++i) start.data[i] = q(double(task_.vectors[i]));
        for (i64 k = task_.degree; k >= 0; --k, std::swap(x.data, y.data)) {
            tick(k, 1 - double(k) / double(task_.degree + 1));
            steps_.horner(a, x.data, y.data, q(double(task_.polynomial[k])), start.data);
        }
        for (i64 i = 0; i < size; ++i) task_.images[i] = residue(i64(x.data[i]), i64(q.value));
    }

private:
    static constexpr i64 kPadding = 40;

    // Aligned, so that no tuple straddles two cache lines.
    struct Buffer {
        std::vector<double> storage;
        double* data;
        explicit Buffer(i64 size)
            : storage(size + 8), data(storage.data() + (0 - uintptr_t(storage.data())) % 64 / 8) {}
    };

    void tick(i64 step, double fraction = -1) {
        if (step % steps_between_checks_ != steps_between_checks_ - 1) return;
        if (fraction >= 0) job_.set_piece_fraction(fraction);
        job_.checkpoint();
    }

    // Term k is <u, A^k v>. If A is self-adjoint then u = v, and each product gives two terms.
    std::vector<double> sequences(i64 length) {
        constexpr int L = kSequenceLanes;
        Buffer x(a.rows * L), y(a.rows * L), left(a.rows * L);
        std::vector<double> terms((length + 2) * L);
        std::vector<i64> special;
        for (i64 i = 0; i < a.rows; ++i) {
            if (task_.weights && task_.weights[i] != 1) special.push_back(i);
            for (int l = 0; l < L; ++l) {
                x.data[i * L + l] = q(double(task_.vectors[2 * L * i + l]));
                left.data[i * L + l] = task_.weights ? x.data[i * L + l] : q(double(task_.vectors[2 * L * i + L + l]));
                terms[l] = q(terms[l] + x.data[i * L + l] * left.data[i * L + l]);
            }
        }
        auto add_weights = [&](const double* u, const double* v, double* sums) {
            for (i64 i : special)
                for (int l = 0; l < L; ++l)
                    sums[l] = q(sums[l] + q(u[i * L + l] * v[i * L + l]) * q(double(task_.weights[i] - 1)));
        };
        add_weights(x.data, x.data, terms.data());
        for (i64 k = 1, step = 0; k < length; k += task_.weights ? 2 : 1, std::swap(x.data, y.data)) {
            tick(step++, double(k) / double(length));
            double* dots = &terms[k * L];
            if (task_.weights) steps_.symmetric(a, x.data, y.data, x.data, dots);
            else steps_.general(a, x.data, y.data, left.data, dots);
            add_weights(x.data, y.data, dots), add_weights(y.data, y.data, dots + L);
        }
        return terms;
    }

    // The monic minimal polynomial of a sequence that is at least twice as long as its degree.
    std::vector<double> berlekamp_massey(const std::vector<double>& sequence) {
        const i64 length = i64(sequence.size());
        std::vector<double> reversed(sequence.rbegin(), sequence.rend());
        reversed.resize(length + kPadding);
        std::vector<double> current(length + 2 * kPadding), previous = current, spare = current;
        current[0] = previous[0] = 1;
        i64 degree = 0, previous_degree = 0, shift = 1;
        double previous_inverse = 1;
        for (i64 i = 0; i < length; ++i, ++shift) {
            tick(i);
            const double error = steps_.dot(current.data(), &reversed[length - 1 - i], degree + 1, q);
            if (error == 0) continue;
            const bool grows = 2 * degree <= i;
            if (grows) std::copy_n(current.begin(), degree + 1, spare.begin());
            steps_.add_multiple(&current[shift], q(-error * previous_inverse), previous.data(), previous_degree + 1, q);
            if (!grows) continue;
            previous.swap(spare);
            previous_degree = std::exchange(degree, i + 1 - degree);
            previous_inverse = q(double(inverse_mod(i64(error), i64(q.value))));
            shift = 0;
        }
        return std::vector<double>(current.rend() - degree - 1, current.rend());
    }

    Job& job_;
    KrylovTask& task_;
    const ModularOperator& a;
    Prime24 q;
    KrylovSteps steps_;
    i64 steps_between_checks_;
};

inline void run_krylov_tasks(Job& job, std::vector<KrylovTask>& tasks, int lanes) {
    double cost = 0;
    for (const KrylovTask& task : tasks) cost += task.matrix->step_cost() * double(task.degree);
    job.for_ranges(i64(tasks.size()), cost / double(tasks.size() + 1), [&](i64 first, i64 last) {
        for (i64 i = first; i < last; ++i) {
            Krylov krylov(job, tasks[i], lanes);
            if (tasks[i].images) krylov.apply_polynomial();
            else krylov.find_minimal_polynomial();
        }
    });
}

// images = vectors·aᵀ: each row of `vectors` is one vector, with residues below 2^24.
inline void apply_operator(const ModularOperator& a, const i64* vectors, i64 count, i64 length, i64* images) {
    for (i64 v = 0; v < count; ++v)
        for (i64 i = 0; i < a.rows; ++i) {
            i128 sum = 0;
            for (i64 k = a.starts[i]; k < a.starts[i + 1]; ++k)
                sum += i64(a.values[k]) * vectors[v * length + a.columns[k]];
            images[v * a.rows + i] = residue(sum, i64(a.q.value));
        }
}

}  // namespace omf
