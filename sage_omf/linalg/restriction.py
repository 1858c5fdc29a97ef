"""A family of operators on a small invariant subspace, from as many rows as its dimension."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from sage.rings.rational_field import QQ

from ..arithmetic.pari_tools import Array
from .family import Family
from .sparse import SparseMatrix, from_array, to_array


class Restriction:
    """A Family. A vector's coordinates are its entries at the pivots of the given rows, which span the subspace."""

    conditions: Sequence[SparseMatrix] = ()
    diagonal = None

    def __init__(self, family: Family, rows: Array) -> None:
        echelon = from_array(rows).change_ring(QQ).echelon_form(algorithm="flint")
        self._family, self._pivots = family, list(echelon.pivots())
        self.size = self.dimension = len(self._pivots)
        basis, self._denominator = to_array(echelon[: self.size])
        self._columns = basis.T
        self._operators: dict[int, SparseMatrix] = {}

    def operator(self, index: int) -> SparseMatrix:
        if index not in self._operators:
            rows = self._family.rows(index, self._pivots)
            images = rows.times(self._columns)
            self._operators[index] = SparseMatrix.from_dense(images, rows.denominator * self._denominator)
        return self._operators[index]

    def rows(self, index: int, positions: Sequence[int]) -> SparseMatrix:
        return self.operator(index).chosen_rows(positions)

    def bound(self, index: int) -> int:
        return self._family.bound(index)

    def wanted_vector(self, coordinates: Array) -> Array:
        return coordinates

    def ambient_vector(self, coordinates: Array) -> Array:
        """A positive multiple of it."""
        return self._columns.astype(object) @ coordinates.astype(object)

    def ambient_operator(self, operator: SparseMatrix) -> SparseMatrix:
        """A matrix on the whole space that acts on the subspace as this one does, and reads only the pivots."""
        images = operator.transpose().times(self._columns.T).T
        narrow = SparseMatrix.from_dense(images, operator.denominator * self._denominator)
        indices = np.array(self._pivots)[narrow.indices]
        return SparseMatrix(narrow.starts, indices, narrow.data, self._family.size, narrow.denominator)
