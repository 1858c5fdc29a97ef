"""Rational eigenvectors in spaces so small that a few exact dense steps in PARI beat any set-up."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from sage.libs.pari import pari

from ..arithmetic.pari_tools import Array, Gen, integer_array, integers
from .family import Family
from .sparse import SparseMatrix

LARGEST_TINY = 24


def _numerators(matrix: SparseMatrix) -> Gen:
    rows, columns, data, _ = matrix.entries()
    dense = np.zeros((matrix.rows, matrix.columns), dtype=np.result_type(data, np.int64))
    np.add.at(dense, (rows, columns), data)
    return pari.matrix(matrix.rows, matrix.columns, dense.ravel().tolist())


def _lines(family: Family, index: int, basis: Gen) -> Iterator[Gen]:
    """The common eigenvectors in the invariant span of these columns."""
    if len(basis) <= 1:
        yield from basis
        return
    pivots = [i - 1 for i in basis.matindexrank()[0]]
    rows = family.rows(index, pivots) if 2 * len(pivots) < family.size else family.operator(index).chosen_rows(pivots)
    square = basis.vecextract(sum(1 << i for i in pivots), (1 << len(basis)) - 1) * rows.denominator
    images = _numerators(rows) * basis
    for root in pari.nfroots(None, square.matsolve(images).charpoly()):
        yield from _lines(family, index + 1, basis * (images - root * square).matker(1))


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
