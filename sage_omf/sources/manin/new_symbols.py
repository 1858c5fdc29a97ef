"""One sign space of a square level over Q, presented on Manin symbols."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...arithmetic.aliases import State
from ...arithmetic.digests import digest
from ...arithmetic.limits import require_small_norm
from ...arithmetic.pari_tools import Array
from ...arithmetic.primes import Prime
from ...hecke.operators import Operators
from ...hecke.weight import Weight
from ...kernel.control import Progress
from ...linalg.sparse import SparseMatrix
from ...linalg.subspaces import left_kernel
from .symbols import TRIANGLE, Involution, ManinSymbols, heilbronn_matrices

BATCH_TERMS = 2**16


class NewSymbols(Operators):
    """The new cuspidal symbols with one sign vector that the reflection keeps, on a basis of their own.

    Up to sign, each symbol is zero or one of the generators. The triangles and the old symbols are
    the relations between these. In weight 2 the basis spans all integral symbols, so T_p is integral.
    """

    _basis: SparseMatrix
    _coordinates: SparseMatrix

    def __init__(self, symbols: ManinSymbols, weight: Weight, signs: dict[Prime, int], state: State = None) -> None:
        self._symbols, self.weight, self._level_signs = symbols, weight, signs
        swaps = {prime.p: symbols.atkin_lehner(prime.p) for prime in signs}
        rotation = symbols.rotation()
        sources = self._find_generators([rotation, symbols.reflection(), *zip(swaps.values(), signs.values())])
        self._basis, self._coordinates = state or self._new_cuspidal_basis(sources, rotation, swaps)
        self.size = self._basis.rows

    def state(self) -> State:
        """The basis as rows of generators, and the matrix from generators to coordinates."""
        return [self._basis, self._coordinates]

    @cached_property
    def identity(self) -> str:
        return digest("Manin symbols", self._level_signs, self.state())

    def _new_cuspidal_basis(
        self, sources: Array, rotation: Involution, swaps: dict[int, Array]
    ) -> tuple[SparseMatrix, SparseMatrix]:
        weight = self.weight
        # The involutions carry these relations to all the others.
        triangles = self._images(np.concatenate([sources, rotation[0][sources]]), TRIANGLE)
        old = [self._fibre_sums(p, np.concatenate([sources, swap[sources]])) for p, swap in swaps.items()]
        quotient = left_kernel(self._columns([triangles, *old]), weight.is_trivial)
        boundary = self._boundary()
        new_boundary = left_kernel(boundary @ self._columns(old), weight.is_trivial).basis @ boundary
        cuspidal = left_kernel(quotient.duals @ new_boundary.transpose(), weight.is_trivial)
        # The kernel of the relations holds the functions on the quotient, and its duals are generators.
        return cuspidal.basis @ quotient.duals, (cuspidal.duals @ quotient.basis).transpose()

    def _find_generators(self, involutions: Sequence[Involution]) -> Array:
        """Identifies the symbols along commuting involutions. Returns one of each orbit, zero or not."""
        everything, are_symbols = np.arange(self._symbols.count), self._symbols.are_symbols()
        least, signs = everything, are_symbols.astype(np.int8)
        for images, sign in involutions:
            other, other_signs = least[images], (signs[images] * sign).astype(np.int8)
            signs = np.where(other < least, other_signs, signs * ((other > least) | (other_signs == signs)))
            least = np.minimum(least, other)
        self._signs, self._generators = signs, np.flatnonzero((least == everything) & (signs != 0))
        self._places = np.searchsorted(self._generators, least).astype(np.int32)
        return np.flatnonzero((least == everything) & are_symbols)

    def _sums(self, count: int, rows: Array, symbols: Array, coefficients: Array) -> SparseMatrix:
        """Rows of combinations of symbols, in terms of the generators."""
        kept = self._signs[symbols] != 0
        rows, symbols, coefficients = rows[kept], symbols[kept], coefficients[kept]
        terms = rows, self._places[symbols], coefficients * self._signs[symbols], 1
        return SparseMatrix.from_entries((count, len(self._generators)), [terms])

    def _columns(self, relations: Sequence[SparseMatrix]) -> SparseMatrix:
        return SparseMatrix.side_by_side(len(self._generators), [rows.transpose() for rows in relations])

    def _images(self, symbols: Array, matrices: Array) -> SparseMatrix:
        return self._sums(len(symbols), *self._symbols.images(symbols, matrices))

    def _sums_by_label(self, labels: Array, symbols: Array, coefficients: Array) -> SparseMatrix:
        distinct, rows = np.unique(labels[symbols], return_inverse=True)
        return self._sums(len(distinct), rows, symbols, coefficients)

    def _fibre_sums(self, p: int, through: Array) -> SparseMatrix:
        labels = self._symbols.fibres(p)
        symbols = np.flatnonzero(np.isin(labels, labels[through]))
        return self._sums_by_label(labels, symbols, np.ones(len(symbols), dtype=np.int64))

    def _boundary(self) -> SparseMatrix:
        """For each cusp, a multiple of its coefficient in the boundary of the average over each orbit."""
        labels, alive = self._symbols.cusps(), self._signs != 0
        orbits = np.bincount(self._places[alive], minlength=1)
        symbols = np.flatnonzero(alive & (labels >= 0))
        return self._sums_by_label(labels, symbols, orbits.max() // orbits[self._places[symbols]])

    def row_bytes(self, prime: Prime) -> int:
        return 100 * len(self._generators)

    def _hecke_images(self, p: int, symbols: Array) -> SparseMatrix:
        require_small_norm(p)
        total = SparseMatrix.from_entries((len(symbols), len(self._generators)), [])
        residues = max(BATCH_TERMS // (len(symbols) * self.weight.dimension), 1)
        with Progress("modular symbols") as progress:
            for done, matrices in enumerate(heilbronn_matrices(p, residues)):
                progress.report(done * residues / p)
                total = total.plus(1, self._images(symbols, matrices))
        return total

    def rows(self, primes: Sequence[Prime], positions: Sequence[int]) -> SparseMatrix:
        chosen = SparseMatrix.unit_rows(positions, self.size) @ self._basis
        used = np.unique(chosen.indices)
        chosen @= SparseMatrix.unit_rows(used, len(self._generators)).transpose()
        images = [(chosen @ self._hecke_images(prime.p, self._generators[used])).transpose() for prime in primes]
        return SparseMatrix.side_by_side(len(self._generators), images).transpose() @ self._coordinates
