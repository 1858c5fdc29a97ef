"""Loops for Shimura curves. The headers give the layout of the arrays."""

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
        vector[i64] isometries, starts, letters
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

cdef extern from "shimura/walks.hpp" namespace "omf" nogil:
    cdef struct WalkTask:
        i64 count, vertex_count
        const i64* starts
        const i64* letters
        const i64* words
        const i64* vertices
        const i64* signs
        const i64* steps
        const i64* first_edges
        const i64* is_generator
        i64* walks
        i64* edges
        i64* factors
        i64* places
    void fill_walks(Job&, const WalkTask&) except +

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
    return isometries, as_array(words.starts), as_array(words.letters)


def walks(starts, letters, words, vertices, signs, steps, first_edges, is_generator):
    arrays = [integers(array) for array in (starts, letters, words, vertices, signs, steps, first_edges, is_generator)]
    starts, letters, words, vertices, signs, steps, first_edges, is_generator = arrays
    terms = np.empty((4, (starts[words + 1] - starts[words]).sum()), dtype=np.int64)
    cdef WalkTask task = WalkTask(len(words), steps.shape[1], start(starts), start(letters), start(words),
                                  start(vertices), start(signs), start(steps), start(first_edges), start(is_generator),
                                  start(terms[0]), start(terms[1]), start(terms[2]), start(terms[3]))
    cdef Running run = Running("Shimura curve")
    with run, nogil:
        fill_walks(run.job[0], task)
    return terms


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
