"""An invariant space of commuting rational matrices, and its reductions modulo primes.

If a basis, its duals and the operators have no ℓ in their denominators, then the vectors of the
space without ℓ in theirs are an invariant lattice, and it stays a subspace modulo ℓ. Otherwise a
lattice is built. The eigenvalues modulo ℓ and their multiplicities are the same for every lattice.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

import numpy as np

from ...arithmetic.limits import require_memory
from ...arithmetic.pari_tools import Array
from ..sparse import SparseMatrix
from ..subspaces import Subspace
from .matrices import ResidueMatrix
from .prime_field import NotIntegral, PrimeField
from .stable_lattice import on_stable_lattice

Result = TypeVar("Result")

VECTOR_COPIES = 6


def sparse_columns(vectors: Array, size: int) -> SparseMatrix:
    """The square matrix of this size whose first columns are the vectors."""
    rows, columns = np.nonzero(vectors.T)
    return SparseMatrix(np.searchsorted(rows, np.arange(size + 1)), columns, vectors[columns, rows], size)


class ResidualModule:
    """The span of the first `dimension` columns of a square matrix, with `count` commuting operators."""

    def __init__(
        self,
        field: PrimeField,
        basis: SparseMatrix,
        dimension: int,
        operator: Callable[[int], SparseMatrix],
        count: int,
    ) -> None:
        self.field, self.size, self.dimension, self.count = field, basis.rows, dimension, count
        self._basis, self._operator = ResidueMatrix(basis, field), operator
        self._operators: dict[int, ResidueMatrix] = {}

    def operator(self, index: int) -> ResidueMatrix:
        if index not in self._operators:
            self._operators[index] = ResidueMatrix(self._operator(index), self.field)
        return self._operators[index]

    def require_room(self, vectors: int) -> None:
        each = 8 if self.field.is_small else 48 + self.field.ell.bit_length() // 4
        what = f"a block of {vectors} vectors modulo {self.field.ell}"
        require_memory(VECTOR_COPIES * each * vectors * self.size, what)

    def _vectors(self, coordinates: Array) -> Array:
        padded = np.zeros((len(coordinates), self.size), dtype=coordinates.dtype)
        padded[:, : self.dimension] = coordinates
        return self._basis.apply(padded)

    def random_vectors(self, number: int) -> Array:
        """Uniform and independent."""
        self.require_room(number)
        return self._vectors(self.field.random(number, self.dimension))

    def basis(self) -> Array:
        self.require_room(self.dimension)
        return self._vectors(self.field.reduced(np.eye(self.dimension, dtype=np.int64)))

    def submodule(self, basis: Array) -> ResidualModule:
        """The span of these independent vectors, which must be invariant, in the same coordinates."""
        columns = sparse_columns(basis, self.size)
        return ResidualModule(self.field, columns, len(basis), lambda i: self.operator(i).entries, self.count)

    def on_own_basis(self) -> ResidualModule:
        """With dense operators."""
        rows, pivots = self.field.echelon(self.basis())
        images = [self.operator(i).apply(rows)[:, pivots] for i in range(self.count)]
        return _whole(self.field, [sparse_columns(x, self.dimension) for x in images])


def _whole(field: PrimeField, operators: list[SparseMatrix]) -> ResidualModule:
    size = operators[0].rows
    return ResidualModule(field, Subspace(size).basis, size, operators.__getitem__, len(operators))


class RationalModule:
    """A non-zero subspace of row vectors, and `count` operators whose eigenvalues there are algebraic integers.

    Each operator is computed when it is first needed.
    """

    def __init__(self, subspace: Subspace, operator: Callable[[int], SparseMatrix], count: int) -> None:
        self._subspace, self._operator = subspace, operator
        self.dimension, self.count = subspace.dimension, count
        self._transposes: dict[int, SparseMatrix] = {}

    def operator(self, index: int) -> SparseMatrix:
        """Transposed, to act on columns."""
        if index not in self._transposes:
            self._transposes[index] = self._operator(index).transpose()
        return self._transposes[index]

    @cached_property
    def _columns(self) -> SparseMatrix:
        basis = self._subspace.basis.transpose()
        return SparseMatrix(basis.starts, basis.indices, basis.data, basis.rows, basis.denominator)

    @cached_property
    def _restricted(self) -> list[SparseMatrix]:
        size = self._subspace.basis.columns
        require_memory(200 * (self.count + 2) * size**2, f"a lattice of rank {self.dimension}")
        dense = (self._subspace.restricted_matrix(self.operator(i).transpose(), 1, False) for i in range(self.count))
        return [SparseMatrix.from_sage(matrix) for matrix in dense]

    def reduction(self, ell: int) -> ResidualModule:
        """Sparse. This, or a later use of an operator, raises NotIntegral if ell divides a denominator."""
        if self._subspace.duals.denominator % ell == 0:
            raise NotIntegral(f"{ell} divides a denominator")
        return ResidualModule(PrimeField(ell), self._columns, self.dimension, self.operator, self.count)

    def modulo(self, ell: int, work: Callable[[ResidualModule], Result]) -> Result:
        """The result of some work on the reduction of an invariant lattice, for any prime."""
        try:
            return work(self.reduction(ell))
        except NotIntegral:
            return work(_whole(PrimeField(ell), on_stable_lattice(self._restricted, ell)))
