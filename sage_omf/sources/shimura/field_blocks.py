"""Matrices over the weight's field, held over Q in blocks. The first row of a block determines the others."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np
from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ...arithmetic.integer_arrays import exact_product
from ...arithmetic.limits import require_dense
from ...arithmetic.pari_tools import Array
from ...hecke.coefficient_field import CoefficientField
from ...linalg.sparse import SparseMatrix, checked_product, from_array, to_array
from ...linalg.subspaces import ProperSubspace, Subspace

FLINT_SPEEDUP = 12  # of a dense product over Python's integers


@lru_cache(maxsize=16)
def _powers(coefficients: CoefficientField) -> Array:
    """The matrices of 1, β, β², ... side by side."""
    powers = coefficients.sage.gen().powers(coefficients.degree)
    return to_array(matrix(QQ, [coefficients.to_blocks(x * y for y in powers) for x in powers]))[0]


@lru_cache(maxsize=16)
def from_traces(coefficients: CoefficientField) -> tuple[Array, int]:
    """The matrix from the traces of x, βx, β²x, ... to the coordinates of x, and its denominator."""
    elements = coefficients.from_traces(matrix.identity(QQ, coefficients.degree)).list()
    return to_array(matrix(QQ, [x.list() for x in elements]))


def completed(coefficients: CoefficientField, first_rows: SparseMatrix) -> SparseMatrix:
    """Each row, followed by its products with β, β², ..."""
    g = coefficients.degree
    if g == 1:
        return first_rows
    rows, columns, data, denominator = first_rows.entries()
    blocks, places = np.unique((rows * first_rows.columns + columns) // g, return_inverse=True)
    elements = np.zeros((len(blocks), g), dtype=data.dtype)
    elements[places, columns % g] = data
    multiples = exact_product(elements, _powers(coefficients))
    block, k = np.nonzero(multiples)
    rows, columns = np.divmod(blocks[block] * g, max(first_rows.columns, 1))
    part = rows * g + k // g, columns + k % g, multiples[block, k], denominator
    return SparseMatrix.from_entries((first_rows.rows * g, first_rows.columns), [part])


def first_rows(coefficients: CoefficientField, rows: SparseMatrix) -> SparseMatrix:
    return rows if coefficients.degree == 1 else rows.chosen_rows(range(0, rows.rows, coefficients.degree))


def numerators(rows: SparseMatrix) -> Array:
    dense = np.zeros((rows.rows, rows.columns), dtype=np.result_type(rows.data, np.int64))
    dense[rows.entries()[:2]] = rows.data
    return dense


def times(left: SparseMatrix, right: SparseMatrix) -> SparseMatrix:
    """The product. Full rows and columns go to FLINT as integers, since fractions would cost a gcd each."""
    if left.is_machine_integral and right.is_machine_integral:
        with suppress(OverflowError):
            return SparseMatrix.from_scipy(checked_product(left.to_scipy(), right.to_scipy()).sorted_indices())
    require_dense(left.rows, right.columns, 100)
    total, columns = np.zeros((left.rows, right.columns), dtype=object), left.transpose()
    work = np.diff(columns.starts) * np.diff(right.starts)
    if len(full := np.flatnonzero(work * FLINT_SPEEDUP > total.size)):
        first, second = numerators(columns.chosen_rows(full.tolist())).T, numerators(right.chosen_rows(full.tolist()))
        total.ravel()[:] = list(map(int, (from_array(first) * from_array(second)).list()))
        work[full] = 0
    for k in np.flatnonzero(work):
        own, other = slice(*columns.starts[k : k + 2]), slice(*right.starts[k : k + 2])
        terms = np.multiply.outer(columns.data[own].astype(object), right.data[other].astype(object))
        total[columns.indices[own, None], right.indices[other]] += terms
    return SparseMatrix.from_dense(total, left.denominator * right.denominator)


def stacked(columns: int, parts: Sequence[SparseMatrix]) -> SparseMatrix:
    return SparseMatrix.side_by_side(columns, [rows.transpose() for rows in parts]).transpose()


def modulo(
    coefficients: CoefficientField,
    basis: SparseMatrix,
    coordinates: SparseMatrix,
    relations: SparseMatrix,
    kernel: Callable[[SparseMatrix], Subspace],
) -> tuple[SparseMatrix, SparseMatrix]:
    """A basis and coordinates for the quotient of a space by the span of some first rows."""
    conditions = completed(coefficients, times(relations, coordinates)).transpose()
    if len(conditions.data) == 0:
        return basis, coordinates
    # The kernel holds the functions on the quotient, and its duals are generators.
    quotient = kernel(conditions)
    coordinates = times(first_rows(coefficients, coordinates), quotient.basis.transpose())
    return times(quotient.duals, basis), completed(coefficients, coordinates)


def block_kernel(conditions: SparseMatrix) -> Subspace:
    """The left kernel in echelon form, found apart for each set of rows that no column joins to the others."""
    size, (rows, columns, data, _) = conditions.rows, conditions.entries()
    graph = coo_array((np.ones(len(rows), dtype=bool), (rows, size + columns)), shape=(size + conditions.columns,) * 2)
    labels = connected_components(graph, directed=False)[1]
    parts, is_free = [], np.ones(size, dtype=bool)
    for label in np.unique(labels[rows]):
        own, members = labels[rows] == label, np.flatnonzero(labels[:size] == label)
        used, places = np.unique(columns[own], return_inverse=True)
        require_dense(len(used), len(members), 200)
        dense = np.zeros((len(used), len(members)), dtype=data.dtype)
        dense[places, np.searchsorted(members, rows[own])] = data[own]
        echelon = from_array(dense).change_ring(QQ).echelon_form()
        pivots = list(echelon.pivots())
        is_free[members[pivots]] = False
        free = np.flatnonzero(is_free[members])
        tails, denominator = to_array(echelon.matrix_from_rows_and_columns(range(len(pivots)), free.tolist()))
        i, j = np.nonzero(tails)
        parts.append((members[free[j]], members[pivots][i], -tails[i, j], denominator))
    free = np.flatnonzero(is_free)
    basis = SparseMatrix.from_entries((size, size), [(free, free, np.ones(len(free), dtype=np.int64), 1), *parts])
    return ProperSubspace(basis.chosen_rows(free.tolist()), SparseMatrix.unit_rows(free, size))
