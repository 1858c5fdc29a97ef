"""Exact products of integer arrays, and their passage to and from PARI."""

from __future__ import annotations

import numpy as np
from sage.libs.pari import pari

from ...arithmetic.pari_tools import Array, Gen, columns, from_columns, integer_array
from ...linalg.sparse import largest


def product(left: Array, right: Array) -> Array:
    """Of matrices or stacks of them, in Python integers if 64 bits might not do."""
    bound = max(largest(left), 1) * max(largest(right), 1) * left.shape[-1]
    if bound < 2**53 and left.size > 1000:
        return (left.astype(float) @ right.astype(float)).astype(np.int64)
    if bound < 2**63:
        return left.astype(np.int64, copy=False) @ right.astype(np.int64, copy=False)
    result = left.astype(object) @ right.astype(object)
    return result.astype(np.int64) if largest(result) < 2**63 else result


def to_pari(entries: Array) -> Gen:
    return from_columns(entries.T)


def to_integers(matrix: Gen) -> Array:
    if matrix.denominator(1) != 1:
        raise ArithmeticError("a matrix on the Shimura curve is not integral")
    return integer_array(columns(matrix.mattranspose()))


def to_floats(matrix: Gen) -> Array:
    return np.array([[float(x) for x in column] for column in matrix]).T


def row_span(*matrices: Gen) -> Gen:
    """A basis of the lattice that the rows of these rational matrices span."""
    generators = pari.matconcat([matrix.mattranspose() for matrix in matrices])
    denominator = generators.denominator(1)
    return (generators * denominator).mathnf().mattranspose() / denominator


def spread(starts: Array, chosen: Array) -> tuple[Array, Array]:
    """For the chosen rows of a CSR layout: the number of the choice and the place of each of their entries."""
    lengths = starts[chosen + 1] - starts[chosen]
    owners = np.repeat(np.arange(len(chosen)), lengths)
    return owners, np.arange(len(owners)) + (starts[chosen] - np.cumsum(lengths) + lengths)[owners]
