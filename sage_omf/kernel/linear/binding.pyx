"""Linear algebra modulo primes, and kernels of sparse integer matrices."""

include "common/job.pxi"

cdef extern from "linear/krylov.hpp" namespace "omf" nogil:
    const int kSequenceLanes, kBlockLanes
    cdef cppclass ModularOperator:
        ModularOperator(i64, const i64*, const i64*, const i64*, i64) except +
    cdef struct KrylovTask:
        const ModularOperator* matrix
        const i64* weights
        const i64* vectors
        i64* polynomial
        i64 degree
        i64* images
    void run_krylov_tasks(Job&, vector[KrylovTask]&, int) except +
    void apply_operator(const ModularOperator&, const i64*, i64, i64, i64*)

cdef extern from "linear/many_primes.hpp" namespace "omf" nogil:
    const int kPrimeLanes
    cdef struct ChainTask:
        i64 size
        const i64* starts
        const i64* indices
        const i64* residues
        i64* primes
        i64* polynomial
    void run_chain_tasks(Job&, vector[ChainTask]&, int) except +
    cdef struct QuotientTask:
        i64 degree, length
        const i64* digits
        i64* primes
        i64* quotient
    void run_quotient_tasks(Job&, vector[QuotientTask]&, int) except +

cdef extern from "linear/long_vectors.hpp" namespace "omf" nogil:
    const int kDigitBytes, kDigitBits
    cdef cppclass LongVector:
        i64 size
        i64 planes()
        void read(const unsigned char*, i64, i64) except +
        void write(i64, unsigned char*)
    cdef cppclass LongHorner:
        LongVector value, coefficient
        LongHorner(const i64*, const i64*, const i64*)
        void begin() except +
        void step(Job&) except +

cdef extern from "linear/elimination.hpp" namespace "omf" nogil:
    vector[i64] echelonize_residues(Job&, i64*, i64, i64, i64) except +
cdef extern from "linear/integer_kernel.hpp" namespace "omf" nogil:
    cdef cppclass SparseRows:
        vector[i64] starts, indices, data
    cdef cppclass IntegerKernel:
        SparseRows basis, duals
        void compute(Job&, i64, i64, const i64*, const i64*, const i64*, i64) except +

SEQUENCE_LANES = kSequenceLanes
BLOCK_LANES = kBlockLanes
PRIME_LANES = kPrimeLanes


cdef class Operator:
    """A sparse matrix in CSR form modulo a prime below 2^24, acting on column vectors."""
    cdef ModularOperator* matrix
    cdef readonly i64 rows, columns, modulus

    def __cinit__(self, starts, indices, data, i64 columns, i64 modulus):
        starts, indices, data = integers(starts), integers(indices), integers(data)
        self.rows, self.columns, self.modulus = len(starts) - 1, columns, modulus
        self.matrix = new ModularOperator(self.rows, start(starts), start(indices), start(data), modulus)

    def __dealloc__(self):
        del self.matrix

    def apply(self, vectors):
        vectors = integers(vectors).reshape(len(vectors), self.columns)
        images = np.empty((len(vectors), self.rows), dtype=np.int64)
        apply_operator(self.matrix[0], start(vectors), len(vectors), self.columns, start(images))
        return images


cdef run_tasks(vector[KrylovTask]& tasks, str label):
    cdef int width = lanes()
    cdef Running run = Running(label)
    with run, nogil:
        run_krylov_tasks(run.job[0], tasks, width)


def minimal_polynomials(requests):
    cdef vector[KrylovTask] tasks
    cdef Operator operator
    cdef const i64* diagonal
    kept = []
    for operator, weights, vectors, bound in requests:
        arrays = [np.empty(bound + 1, dtype=np.int64), integers(vectors).reshape(operator.columns, 2 * kSequenceLanes)]
        diagonal = NULL
        if weights is not None:
            arrays.append(integers(weights).reshape(operator.rows))
            diagonal = start(arrays[2])
        kept.append((arrays, operator))
        tasks.push_back(KrylovTask(operator.matrix, diagonal, start(arrays[1]), start(arrays[0]), bound, NULL))
    run_tasks(tasks, "minimal polynomials")
    return [kept[i][0][0][:tasks[i].degree + 1] for i in range(len(kept))]


def apply_polynomials(requests):
    cdef vector[KrylovTask] tasks
    cdef Operator operator
    kept, results = [], []
    for operator, polynomial, vectors in requests:
        polynomial, vectors = integers(polynomial), integers(vectors).reshape(operator.columns, kBlockLanes)
        images = np.empty((operator.rows, kBlockLanes), dtype=np.int64)
        kept.append((operator, polynomial, vectors))
        results.append(images)
        tasks.push_back(KrylovTask(operator.matrix, NULL, start(vectors), start(polynomial), len(polynomial) - 1,
                                   start(images)))
    run_tasks(tasks, "eigenvectors")
    return results


cdef dict by_prime(primes, found):
    return {q: x for moduli, group in zip(primes.tolist(), found) for q, x in zip(moduli, group.T) if q}


def characteristic_polynomials(starts, indices, residues, primes):
    starts, indices = integers(starts), integers(indices)
    cdef i64 size = len(starts) - 1
    cdef vector[ChainTask] tasks
    primes = np.array(primes, dtype=np.int64).reshape(-1, kPrimeLanes)
    residues = integers(np.reshape(residues, (len(primes), kPrimeLanes, len(indices))).transpose(0, 2, 1))
    found = np.empty((len(primes), size + 1, kPrimeLanes), dtype=np.int64)
    for own, moduli, polynomial in zip(residues, primes, found):
        tasks.push_back(ChainTask(size, start(starts), start(indices), start(own), start(moduli), start(polynomial)))
    cdef int width = lanes()
    cdef Running run = Running("Hecke polynomial")
    with run, nogil:
        run_chain_tasks(run.job[0], tasks, width)
    return by_prime(primes, found)


def quotients_modulo(digits, primes):
    digits = integers(digits)
    cdef i64 degree = digits.shape[1] - 1, length = digits.shape[2]
    cdef vector[QuotientTask] tasks
    primes = np.array(primes, dtype=np.int64).reshape(-1, kPrimeLanes)
    found = np.empty((len(primes), degree, kPrimeLanes), dtype=np.int64)
    for moduli, quotient in zip(primes, found):
        tasks.push_back(QuotientTask(degree, length, start(digits), start(moduli), start(quotient)))
    cdef int width = lanes()
    cdef Running run = Running("exact eigenvalue")
    with run, nogil:
        run_quotient_tasks(run.job[0], tasks, width)
    return by_prime(primes, found.astype(np.int32))


cdef read_integers(LongVector& target, list numbers):
    length = (max(max(numbers), -min(numbers)).bit_length() + 1) // kDigitBits + 1
    width = length * kDigitBytes
    cdef bytes data = b"".join([x.to_bytes(width, "little", signed=True) for x in numbers])
    target.read(data, len(numbers), length)


cdef list written_integers(LongVector& source):
    cdef bytearray entry = bytearray((source.planes() + 1) * kDigitBytes)
    cdef list numbers = []
    cdef i64 i
    from_bytes = int.from_bytes
    for i in range(source.size):
        source.write(i, entry)
        numbers.append(from_bytes(entry, "little", signed=True))
    return numbers


def horner(starts, indices, data, polynomials, list entries, bint keep):
    starts, indices, data = integers(starts), integers(indices), integers(data)
    cdef Running run = Running("eigenvectors")
    cdef LongHorner* rule = new LongHorner(start(starts), start(indices), start(data))
    cdef double done = 0, total = sum([len(polynomial) - 1 for polynomial in polynomials])
    steps = []
    try:
        with run:
            read_integers(rule.value, entries)
            for polynomial in polynomials:
                rule.begin()
                for c in polynomial[-2::-1]:
                    if keep:
                        steps.append(written_integers(rule.value))
                    read_integers(rule.coefficient, [c])
                    run.progress.report(done / total)
                    done += 1
                    with nogil:
                        rule.step(run.job[0])
            return [*steps, written_integers(rule.value)]
    finally:
        del rule


def echelon(matrix, i64 modulus):
    entries = integers(np.mod(matrix, modulus))
    cdef i64* first = start(entries)
    cdef i64 rows = entries.shape[0], columns = entries.shape[1]
    cdef vector[i64] pivots
    cdef Running run = Running("elimination")
    with run, nogil:
        pivots = echelonize_residues(run.job[0], first, rows, columns, modulus)
    return entries[:pivots.size()], list(pivots)


cdef csr_arrays(const SparseRows& rows):
    return as_array(rows.starts), as_array(rows.indices), as_array(rows.data)


def integer_kernel(starts, indices, data, i64 columns, i64 limit=2**63 - 1):
    starts, indices, data = integers(starts), integers(indices), integers(data)
    cdef IntegerKernel kernel
    cdef i64 rows = len(starts) - 1
    cdef const i64* row_starts = start(starts)
    cdef const i64* places = start(indices)
    cdef const i64* values = start(data)
    cdef Running run = Running("new subspace")
    with run, nogil:
        kernel.compute(run.job[0], rows, columns, row_starts, places, values, limit)
    return csr_arrays(kernel.basis), csr_arrays(kernel.duals)
