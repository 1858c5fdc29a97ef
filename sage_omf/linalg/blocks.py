"""Direct sums of square matrices."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from ..arithmetic.sage_matrices import matrix_from_dict
from .sparse import SparseMatrix


def block_matrix(ring: Any, blocks: Sequence[Any], sparse: bool) -> Any:
    """Immutable. Sage's block_diagonal_matrix would build every zero block."""
    blocks = [block for block in blocks if block.nrows()]
    if len(blocks) == 1 and blocks[0].is_sparse() == sparse:
        result = blocks[0]
    else:
        *offsets, size = accumulate((block.nrows() for block in blocks), initial=0)
        entries = {(at + i, at + j): x for at, block in zip(offsets, blocks) for (i, j), x in block.dict().items()}
        result = matrix_from_dict(ring, (size, size), entries, sparse)
    result.set_immutable()
    return result


def block_array(blocks: Sequence[Any]) -> Any:
    """Of scipy arrays."""
    if len(blocks) == 1:
        return blocks[0]
    sizes = np.cumsum([0, *(block.shape[0] for block in blocks)]).tolist()
    lengths = np.concatenate([[0], *(np.diff(block.indptr) for block in blocks)])
    indices = np.concatenate([block.indices + at for block, at in zip(blocks, sizes)])
    data = np.concatenate([block.data for block in blocks])
    return SparseMatrix(np.cumsum(lengths), indices, data, sizes[-1]).to_scipy()
