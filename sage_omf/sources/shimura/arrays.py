"""The passage of arrays to and from PARI, and rows of CSR layouts."""

from __future__ import annotations

import numpy as np
from sage.libs.pari import pari

from ...arithmetic.pari_tools import Array, Gen, columns, from_columns, integer_array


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
