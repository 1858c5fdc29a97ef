"""Sage matrices from arrays. Filling one can cost more than computing its entries."""

from __future__ import annotations

from typing import Any

import numpy as np
from sage.matrix.matrix_space import MatrixSpace

from .limits import SPARSE_BYTES, require_dense, require_memory
from .pari_tools import Array


def filled_matrix(ring: Any, shape: tuple[int, int], rows: Array, columns: Array, data: Array, sparse: bool) -> Any:
    """With these integers at distinct places, and zero elsewhere."""
    if sparse:
        what = f"a Sage matrix with {len(data)} non-zero entries"
        require_memory(SPARSE_BYTES * len(data), what, "use hecke_array, or ")
    else:
        require_dense(*shape)
    space = MatrixSpace(ring, *shape, sparse=sparse)
    if sparse or 8 * len(data) < shape[0] * shape[1]:
        return space(dict(zip(zip(rows.tolist(), columns.tolist()), data.tolist())))
    dense = np.zeros(shape, dtype=data.dtype)
    dense[rows, columns] = data
    return space(dense.ravel().tolist())
