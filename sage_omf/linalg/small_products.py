"""Operators with small entries restricted to a subspace, by the kernel."""

from __future__ import annotations

import numpy as np

from ..arithmetic.integer_arrays import largest
from ..arithmetic.pari_tools import Array
from ..kernel.products import sparse_product
from .sparse import SparseMatrix


def _small(matrix: SparseMatrix) -> tuple[Array, Array, Array]:
    if matrix.denominator != 1 or (matrix.data.dtype != np.int32 and largest(matrix.data) >= 2**31):
        raise OverflowError("the entries are not integers of 32 bits")
    indices, data = (np.ascontiguousarray(x, dtype=np.int32) for x in (matrix.indices, matrix.data))
    return np.ascontiguousarray(matrix.starts, dtype=np.int64), indices, data


class SmallRestriction:
    """T ↦ basis·T·dualsᵀ. Making or using it raises OverflowError where 32 bits do not do."""

    def __init__(self, basis: SparseMatrix, duals: SparseMatrix) -> None:
        self._basis, self._dimension = _small(basis), basis.rows
        starts, indices, data = _small(duals)
        self._all = np.arange(self._dimension, dtype=np.int32)
        # Most often the duals only pick coordinates, and one product is enough.
        if (np.diff(starts) == 1).all() and (data == 1).all():
            self._duals, self._places = None, np.full(duals.columns, -1, dtype=np.int32)
            self._places[indices] = self._all
        else:
            self._duals, self._places = _small(duals.transpose()), self._all

    def __call__(self, operator: SparseMatrix) -> SparseMatrix:
        """The columns of each row are in no order."""
        columns = _small(operator)
        if self._duals is not None:
            columns = sparse_product(columns, self._duals, self._all, self._dimension)
        return SparseMatrix(*sparse_product(self._basis, columns, self._places, self._dimension), self._dimension)
