"""Sage matrices from their entries. Filling one can cost more than computing them.

Sage copies a whole sparse row over ZZ or QQ for each entry that it inserts, so long rows need other ways in.
"""

from __future__ import annotations

from collections import defaultdict
from functools import cache
from typing import Any

import numpy as np
from sage.matrix.matrix_space import MatrixSpace
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from .limits import SPARSE_BYTES, require_dense, require_memory
from .pari_tools import Array

Entries = dict[tuple[int, int], Any]
SHORT_ROW = 16


def _sum_of_halves(space: Any, entries: Entries, places: list[tuple[int, int]]) -> Any:
    """Over ZZ, a sum merges two rows in linear time."""
    if len(places) <= SHORT_ROW * space.nrows():
        return space({place: entries[place] for place in places})
    return _sum_of_halves(space, entries, places[::2]) + _sum_of_halves(space, entries, places[1::2])


def _row_by_row(space: Any, entries: Entries) -> Any:
    """Over QQ, one private method makes all the places of a row at once. Without it this is only slower."""
    result, places = space({}), defaultdict(list)
    if make_places := getattr(result, "_set_row_to_negative_of_row_of_A_using_subset_of_columns", None):
        ones = cache(lambda bits: MatrixSpace(QQ, 1, 2**bits, sparse=True)([1] * 2**bits))
        for i, j in entries:
            places[i].append(j)
        for i, columns in places.items():
            make_places(i, ones(len(columns).bit_length()), 0, range(len(columns)), sorted(columns))
    for place, value in entries.items():
        result[place] = value
    return result


def matrix_from_dict(ring: Any, shape: tuple[int, int], entries: Entries, sparse: bool) -> Any:
    space = MatrixSpace(ring, *shape, sparse=sparse)
    if sparse and len(entries) > SHORT_ROW * shape[0]:
        if ring is ZZ:
            return _sum_of_halves(space, entries, list(entries))
        if ring is QQ:
            return _row_by_row(space, entries)
    return space(entries)


def filled_matrix(
    ring: Any, shape: tuple[int, int], rows: Array, columns: Array, data: Array, sparse: bool, denominator: int = 1
) -> Any:
    """With these numerators at distinct places, and zero elsewhere."""
    if sparse:
        what = f"a Sage matrix with {len(data)} non-zero entries"
        require_memory(SPARSE_BYTES * len(data), what, "use hecke_array, or ")
    else:
        require_dense(*shape)
    if sparse or 8 * len(data) < shape[0] * shape[1]:
        values = data.tolist() if denominator == 1 else [ZZ(x) / denominator for x in data.tolist()]
        return matrix_from_dict(ring, shape, dict(zip(zip(rows.tolist(), columns.tolist()), values)), sparse)
    dense = np.zeros(shape, dtype=data.dtype)
    dense[rows, columns] = data
    whole = MatrixSpace(ring, *shape)(dense.ravel().tolist())
    return whole if denominator == 1 else whole / denominator
