"""Rational eigenvectors in spaces so small that a few exact dense steps in PARI beat any set-up."""

from __future__ import annotations

from collections.abc import Iterator

from sage.libs.pari import pari

from ..arithmetic.pari_tools import Array, Gen, integer_array, integers
from .family import Family
from .sparse import SparseMatrix

# Beyond this size, the search modulo a prime is quicker.
LARGEST_TINY = 8


def _numerators(matrix: SparseMatrix) -> Gen:
    entries, starts = [0] * (matrix.rows * matrix.columns), matrix.starts.tolist()
    indices, data = matrix.indices.tolist(), matrix.data.tolist()
    for i in range(matrix.rows):
        for k in range(starts[i], starts[i + 1]):
            entries[i * matrix.columns + indices[k]] += data[k]
    return pari.matrix(matrix.rows, matrix.columns, entries)


def _lines(family: Family, index: int, basis: Gen) -> Iterator[Gen]:
    """The common eigenvectors in the invariant span of these columns."""
    if len(basis) <= 1:
        yield from basis
        return
    if index == 0:
        # All sign spaces of a level share the neighbours of the first operator, so it is taken whole.
        rows, scaled = family.operator(0), basis
        polynomial = (matrix := _numerators(rows)).charpoly()
    else:
        pivots = [i - 1 for i in basis.matindexrank()[0]]
        rows, scaled = family.rows(index, pivots), basis.vecextract(sum(1 << i for i in pivots), 2 ** len(basis) - 1)
        polynomial = scaled.matsolve((matrix := _numerators(rows)) * basis).charpoly()
    images = matrix * basis
    for root in pari.nfroots(None, polynomial):
        yield from _lines(family, index + 1, basis * (images - root * scaled).matker(1))


def rational_eigenvectors(family: Family) -> list[Array]:
    """One for each orbit of degree one in the wanted subspace."""
    if family.size == 0:
        return []
    basis = images = pari.matid(family.size)
    if family.conditions and all(condition.rows for condition in family.conditions):
        for condition in family.conditions:
            images = _numerators(condition) * images
        basis = images.matker(1)
    return [integer_array(integers(line / line.content())) for line in _lines(family, 0, basis)]
