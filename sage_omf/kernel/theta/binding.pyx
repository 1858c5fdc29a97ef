"""Coefficients of theta series. jacobi.hpp explains the method and the arguments."""

from libc.stdint cimport uint64_t

include "common/job.pxi"

cdef extern from "theta/jacobi.hpp" namespace "omf" nogil:
    cdef cppclass KeyedLattice:
        int rank
        vector[double] gram
        vector[uint64_t] keys, square_keys
    cdef cppclass Problem "omf::ThetaProblem":
        KeyedLattice ternary, unary
        double bound
        vector[double] roots, sizes
        vector[i64] residues, counts
        i64 modulus
        vector[uint64_t] keys

ctypedef Problem* ProblemPointer

cdef extern from "theta/jacobi.hpp" namespace "omf" nogil:
    void count_all(Job&, const vector[ProblemPointer]&) except +


cdef KeyedLattice keyed_lattice(gram, keys) except *:
    cdef KeyedLattice lattice
    lattice.rank = len(gram)
    if gram.shape != (lattice.rank, lattice.rank) or keys.shape != gram.shape:
        raise ValueError("a lattice needs two square matrices of one size")
    lattice.gram = gram.ravel().tolist()
    lattice.keys = [x % 2**64 for x in keys.ravel().tolist()]
    lattice.square_keys = [x // 2 % 2**64 for x in keys.diagonal().tolist()]
    return lattice


cdef class ThetaProblem:
    """One quaternary lattice, and the values whose representations are wanted."""
    cdef Problem data

    def __init__(self, ternary, unary, bound, roots, residues, modulus, keys, sizes):
        self.data.ternary = keyed_lattice(ternary[0], ternary[1])
        self.data.unary = keyed_lattice(unary[0], unary[1])
        n = self.data.unary.rank
        if roots.shape != (n, n) or len(residues) != n or sizes.shape != (len(keys), n) or modulus < 1:
            raise ValueError("the arrays do not fit the degree of the field")
        self.data.bound, self.data.residues, self.data.modulus = bound, residues, modulus
        self.data.roots, self.data.sizes = roots.ravel().tolist(), sizes.ravel().tolist()
        self.data.keys = keys.tolist()


def half_counts(problems):
    problems = list(problems)
    cdef vector[ProblemPointer] pointers
    for problem in problems:
        pointers.push_back(&(<ThetaProblem?> problem).data)
    cdef Running run = Running("theta series")
    with run, nogil:
        count_all(run.job[0], pointers)
    return [as_array((<ThetaProblem> problem).data.counts) for problem in problems]
