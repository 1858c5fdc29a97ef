"""Loops for Shimura curves. words.hpp and block_sums.hpp give the layout of the arrays."""

include "common/job.pxi"

cdef extern from "shimura/words.hpp" namespace "omf" nogil:
    cdef struct WordTask:
        i64 size, count, generator_count, side_count
        const i64* seed
        const i64* probes
        const i64* inverses
        const i64* sides
        const double* embedding
        const double* walls
    cdef cppclass NeighbourWords:
        vector[i64] isometries, targets, starts, letters
        bint compute(Job&, const WordTask&) except +

cdef extern from "shimura/block_sums.hpp" namespace "omf" nogil:
    const i64 kLargestBlockModulus
    cdef struct BlockTask:
        i64 modulus, rows, inner, columns, count
        const i64* left
        const i64* right
        const i64* starts
        const i64* left_index
        const i64* right_index
        const i64* factors
        i64* result
    void fill_block_sums(Job&, const BlockTask&) except +

LARGEST_MODULUS = kLargestBlockModulus


def neighbour_words(i64 count, seed, probes, inverses, sides, embedding, walls):
    seed, probes, inverses, sides = [integers(array) for array in (seed, probes, inverses, sides)]
    cdef const double[:, ::1] real = np.ascontiguousarray(embedding, dtype=float)
    cdef const double[:, ::1] times = np.ascontiguousarray(walls, dtype=float)
    cdef WordTask task = WordTask(len(seed), count, len(inverses), len(sides), start(seed), start(probes),
                                  start(inverses), start(sides), &real[0, 0], &times[0, 0])
    cdef NeighbourWords words
    cdef bint closed = False
    cdef Running run = Running("neighbours")
    with run, nogil:
        closed = words.compute(run.job[0], task)
    if not closed:
        return None
    isometries = as_array(words.isometries).reshape(count, *seed.shape)
    return isometries, as_array(words.targets), as_array(words.starts), as_array(words.letters)


def block_sums(i64 modulus, left, right, starts, left_index, right_index, factors):
    arrays = [integers(array) for array in (left, right, starts, left_index, right_index, factors)]
    left, right, starts, left_index, right_index, factors = arrays
    result = np.empty((len(starts) - 1, left.shape[1], right.shape[2]), dtype=np.int64)
    cdef BlockTask task = BlockTask(modulus, left.shape[1], left.shape[2], right.shape[2], len(result), start(left),
                                    start(right), start(starts), start(left_index), start(right_index),
                                    start(factors), start(result))
    cdef Running run = Running("weights")
    with run, nogil:
        fill_block_sums(run.job[0], task)
    return result
