"""Subspaces of row vectors, and operators restricted to them."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from .integer_kernels import saturated_kernel
from .small_products import SmallRestriction
from .sparse import SparseMatrix, checked_product


class Subspace:
    """The whole space. In subclasses, `basis` times the transpose of `duals` is the identity."""

    def __init__(self, dimension: int) -> None:
        self.dimension = dimension

    @cached_property
    def basis(self) -> SparseMatrix:
        return SparseMatrix.diagonal(np.ones(self.dimension, dtype=np.int64))

    @cached_property
    def duals(self) -> SparseMatrix:
        return self.basis

    def restricted_array(self, operator: SparseMatrix) -> Any:
        """As a scipy array, for an integral operator and an integral basis."""
        return operator.to_scipy()

    def restricted_matrix(self, operator: SparseMatrix, step: int, sparse: bool) -> Any:
        """Every step-th row, as a Sage matrix over QQ."""
        return (operator if step == 1 else operator.chosen_rows(range(0, operator.rows, step))).to_sage(sparse)


class ProperSubspace(Subspace):
    def __init__(self, basis: SparseMatrix, duals: SparseMatrix) -> None:
        super().__init__(basis.rows)
        self.basis, self.duals = basis, duals

    def restricted_array(self, operator: SparseMatrix) -> Any:
        with suppress(OverflowError):
            return self._restriction(operator).to_scipy()
        columns = checked_product(operator.to_scipy(), self.duals.to_scipy().T.tocsr())
        return checked_product(self.basis.to_scipy(), columns)

    def restricted_matrix(self, operator: SparseMatrix, step: int, sparse: bool) -> Any:
        parts = operator, self.basis, self.duals
        if step == 1 and all(part.is_machine_integral for part in parts):
            with suppress(OverflowError):
                return SparseMatrix.from_scipy(self.restricted_array(operator)).to_sage(sparse)
        basis, duals = self._dense
        return basis[::step] * (operator.to_sage() * duals)

    @cached_property
    def _restriction(self) -> SmallRestriction:
        return SmallRestriction(self.basis, self.duals)

    @cached_property
    def _dense(self) -> tuple[Any, Any]:
        return self.basis.to_sage(), self.duals.transpose().to_sage()


def left_kernel(conditions: SparseMatrix, integral: bool) -> Subspace:
    """If integral, with a small basis of all its integer vectors.

    Otherwise the basis is in echelon form from the right. Then blocks of coordinates that stand for
    the elements of a number field stay blocks.
    """
    if len(conditions.data) == 0:
        return Subspace(conditions.rows)
    size = conditions.rows
    if integral:
        return ProperSubspace(*saturated_kernel(conditions))
    echelon = conditions.transpose().to_sage().echelon_form()
    pivots = echelon.pivots()
    free = sorted(set(range(size)) - set(pivots))
    tails = SparseMatrix.from_sage(echelon.matrix_from_rows_and_columns(range(len(pivots)), free))
    rows, columns, data, denominator = tails.entries()
    duals = SparseMatrix.unit_rows(free, size)
    parts_of_basis = [duals.entries(), (columns, np.array(pivots)[rows], -data, denominator)]
    return ProperSubspace(SparseMatrix.from_entries((len(free), size), parts_of_basis), duals)


def row_span(generators: Any, integral: bool) -> Subspace:
    """Of the rows of a Sage matrix, with a basis as in left_kernel."""
    echelon = generators.change_ring(QQ).echelon_form()
    pivots = list(echelon.pivots())
    basis = echelon[: len(pivots)]
    if not integral or basis.denominator() == 1:
        return ProperSubspace(SparseMatrix.from_sage(basis), SparseMatrix.unit_rows(pivots, basis.ncols()))
    basis = matrix(ZZ, basis * basis.denominator()).saturation().LLL()
    transform = basis.transpose().echelon_form(transformation=True)[1]
    return ProperSubspace(SparseMatrix.from_sage(basis), SparseMatrix.from_sage(transform[: len(pivots)]))
