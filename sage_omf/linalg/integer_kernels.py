"""Bases with small entries for the integer vectors that a sparse matrix kills."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from sage.rings.integer_ring import ZZ

from ..arithmetic.integer_arrays import largest
from ..arithmetic.limits import require_memory
from ..arithmetic.pari_tools import Array
from ..kernel.linear import echelon, integer_kernel
from .family import moduli
from .sparse import SparseMatrix, from_array

LARGEST_ENTRY = 2**16
# Once the columns are dense and hold larger entries than this, each step of elimination doubles their length.
LARGEST_SAFE_COLUMN = 16


def _eliminated(conditions: SparseMatrix, limit: int) -> tuple[SparseMatrix, SparseMatrix]:
    basis, duals = integer_kernel(conditions.starts, conditions.indices, conditions.data, conditions.columns, limit)
    return SparseMatrix(*basis, conditions.rows), SparseMatrix(*duals, conditions.rows)


def _reduced(columns: Array) -> tuple[SparseMatrix, SparseMatrix]:
    """For independent columns. With enough weight on them, LLL puts a basis of the kernel first."""
    size, rank = columns.shape
    weight = 2**20
    while True:
        reduced = from_array(np.hstack([columns.astype(object) * weight, np.eye(size, dtype=object)])).LLL()
        if reduced[: size - rank, :rank].is_zero():
            break
        weight *= weight
    change = reduced[:, rank:]
    duals = (~change).change_ring(ZZ).transpose()
    return SparseMatrix.from_sage(change[: size - rank]), SparseMatrix.from_sage(duals[: size - rank])


def saturated_kernel(conditions: SparseMatrix) -> tuple[SparseMatrix, SparseMatrix]:
    """A basis as rows, and integer rows dual to it. Sparse elimination does all it can, and LLL the rest."""
    with suppress(OverflowError):
        basis, duals = _eliminated(conditions, 2**63 - 1)
        if max(largest(basis.data), largest(duals.data)) <= LARGEST_ENTRY:
            return basis, duals
    basis, duals = _eliminated(conditions, LARGEST_SAFE_COLUMN)
    primes = moduli()
    while len((rest := basis @ conditions).data):
        rows, columns, data, _ = rest.entries()
        used, columns = np.unique(columns, return_inverse=True)
        require_memory(basis.rows * (24 * len(used) + 200 * basis.rows), f"reducing a basis of {basis.rows} vectors")
        dense = np.zeros((basis.rows, len(used)), dtype=np.result_type(data, np.int64))
        dense[rows, columns] = data
        kernel, kernel_duals = _reduced(dense[:, echelon(dense, next(primes))[1]])
        basis, duals = kernel @ basis, kernel_duals @ duals
    return basis, duals
