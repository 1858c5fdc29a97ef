"""Krylov steps modulo any prime below 2^62."""

include "common/job.pxi"

cdef extern from "residual/residues.hpp" namespace "omf" nogil:
    const i64 kLargestModulus
    cdef cppclass ResidueRows:
        ResidueRows(i64, const i64*, const i64*, const i64*, i64) except +
    void evaluate_polynomial(Job&, const ResidueRows&, const i64*, i64, i64*, i64, int) except +
    void extend_sequences(Job&, const ResidueRows&, const i64*, i64*, i64, i64*, i64, const i64*, int) except +
    vector[i64] shortest_recurrence(Job&, const i64*, i64, i64, int) except +

LARGEST_MODULUS = kLargestModulus


cdef class WordMatrix:
    """A square matrix in CSR form modulo a prime, acting on column vectors."""
    cdef ResidueRows* matrix
    cdef i64 size

    def __cinit__(self, starts, indices, data, i64 modulus):
        starts, indices, data = integers(starts), integers(indices), integers(data)
        self.size = len(starts) - 1
        if len(indices) and not 0 <= indices.min() <= indices.max() < self.size:
            raise ValueError("the matrix must be square")
        self.matrix = new ResidueRows(self.size, start(starts), start(indices), start(data), modulus)

    def __dealloc__(self):
        del self.matrix

    def evaluate(self, coefficients, vectors):
        coefficients, images = integers(coefficients), integers(vectors).reshape(len(vectors), self.size).copy()
        cdef const i64* polynomial = start(coefficients)
        cdef i64* first = start(images)
        cdef i64 length = len(coefficients), number = len(images)
        cdef int width = lanes()
        cdef Running run = Running("eigenspaces")
        with run, nogil:
            evaluate_polynomial(run.job[0], self.matrix[0], polynomial, length, first, number, width)
        return images

    def sequences(self, left, vectors, i64 count, moduli=None):
        left, images = integers(left).reshape(self.size), integers(vectors).reshape(len(vectors), self.size).copy()
        terms = np.empty((len(images), count), dtype=np.int64)
        cdef const i64* functional = start(left)
        cdef i64* first = start(images)
        cdef i64* values = start(terms)
        cdef const i64* primes = NULL
        if moduli is not None:
            moduli = integers(moduli).reshape(len(images))
            primes = start(moduli)
        cdef i64 number = len(images)
        cdef int width = lanes()
        cdef Running run = Running("Krylov sequences")
        with run, nogil:
            extend_sequences(run.job[0], self.matrix[0], functional, first, number, values, count, primes, width)
        return terms, images


def recurrence(terms, i64 modulus):
    terms = integers(terms)
    cdef const i64* first = start(terms)
    cdef i64 length = len(terms)
    cdef int width = lanes()
    cdef vector[i64] found
    cdef Running run = Running("recurrence")
    with run, nogil:
        found = shortest_recurrence(run.job[0], first, length, modulus, width)
    return as_array(found)
