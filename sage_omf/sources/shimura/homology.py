"""The new part of the first homology of a complex, with one sign vector, on a basis of its own."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, partial
from typing import Protocol

import numpy as np

from ...arithmetic.aliases import State
from ...arithmetic.caches import remembered
from ...arithmetic.digests import digest
from ...arithmetic.pari_tools import Array
from ...arithmetic.primes import Prime
from ...hecke.operators import Operators
from ...hecke.weight import Weight
from ...kernel.control import Progress
from ...linalg.sparse import SparseMatrix, scaled
from ...linalg.subspaces import Subspace
from .chains import ChainMap, Complex
from .field_blocks import completed, first_rows, modulo, stacked, times

REMEMBERED_ENTRIES = 2**19


class Chains(Protocol):
    """Rational coordinates on the chains of edges of a complex with coefficients in a weight, modulo some faces."""

    complex: Complex

    def on(self, other: Complex) -> Chains:
        """The same for another complex."""

    def kernel(self, conditions: SparseMatrix) -> Subspace:
        """The left kernel, with a basis of the kind that the weight needs."""

    def homology(self) -> tuple[SparseMatrix, SparseMatrix]:
        """Cycles that are a basis of the whole homology, and columns that give the coordinates of any cycle."""

    def image(self, rows: SparseMatrix, chain_map: ChainMap, target: Chains) -> SparseMatrix:
        """Of these rows."""

    def state(self) -> State: ...


def new_homology(chains: Chains, weight: Weight) -> tuple[SparseMatrix, SparseMatrix]:
    """A basis and coordinates for the homology modulo oldforms, and modulo wrong signs at primes of odd exponent.

    In weight 2 the basis spans the image of all integer cycles, so that the operators are integral.
    """
    cells, coefficients, relations = chains.complex, weight.coefficients, []
    basis, coordinates = chains.homology()
    for lower, transfer in cells.lower_complexes() if basis.rows else ():
        below = chains.on(lower)
        relations.append(below.image(first_rows(coefficients, below.homology()[0]), transfer, chains))
    for k, points in enumerate(cells.points):
        if points.are_lines:
            rows = first_rows(coefficients, basis)
            relations.append(chains.image(rows, partial(cells.atkin_lehner, k), chains).plus(-cells.signs[k], rows))
    basis, coordinates = modulo(coefficients, basis, coordinates, stacked(basis.columns, relations), chains.kernel)
    if not weight.is_trivial:
        return basis, coordinates
    # Eigenvalues are read from early rows, and cost as much as those are long.
    order = SparseMatrix.unit_rows(np.argsort(np.diff(basis.starts), kind="stable"), basis.rows)
    return order @ basis, coordinates @ order.transpose()


class NewHomology(Operators):
    def __init__(self, chains: Chains, weight: Weight, origin: str, bases: Sequence[SparseMatrix]) -> None:
        """`origin` is a digest of what numbers the cells."""
        self._chains, self.weight, self._origin = chains, weight, origin
        self._basis, self._coordinates = bases
        self.size = self._basis.rows
        self._single_rows: dict[tuple[Prime, int], SparseMatrix] = {}

    def state(self) -> State:
        return [self._chains.state(), self._basis, self._coordinates]

    @cached_property
    def identity(self) -> str:
        return digest("shimura", self._origin, list(self._chains.complex.signs), self.state())

    def row_bytes(self, prime: Prime) -> int:
        return 40 * (self.size + min(self._basis.columns, 100 * prime.norm * self.weight.dimension))

    @cached_property
    def owners(self) -> Array:
        return np.arange(self.size) // self.weight.coefficients.degree

    def _blocks(self, prime: Prime, blocks: Array) -> SparseMatrix:
        """All rows of T_p in these blocks."""
        chains, coefficients = self._chains, self.weight.coefficients
        chosen = self._basis.chosen_rows((blocks * coefficients.degree).tolist())
        image = times(chains.image(chosen, partial(chains.complex.hecke, prime), chains), self._coordinates)
        factor = prime.norm ** (self.weight.largest // 2 - 1)
        common = math.gcd(factor, image.denominator)
        data = scaled(image.data, factor // common)
        image = SparseMatrix(image.starts, image.indices, data, image.columns, image.denominator // common)
        return completed(coefficients, image)

    def rows(self, primes: Sequence[Prime], positions: Sequence[int]) -> SparseMatrix:
        g = self.weight.coefficients.degree
        blocks, offsets = np.divmod(np.array(positions, dtype=np.int64), g)
        blocks, places = np.unique(blocks, return_inverse=True)
        wanted, parts = (places * g + offsets).tolist(), []
        done, total = 0, sum(prime.norm for prime in primes)
        with Progress("Shimura curve") as progress:
            for number, prime in enumerate(primes if wanted else ()):
                progress.report(done / total)
                compute = partial(self._blocks, prime, blocks)
                most = min(REMEMBERED_ENTRIES // (g * self.size) + 1, 1024)
                image = (
                    remembered(self._single_rows, (prime, blocks[0]), compute, most) if len(blocks) == 1 else compute()
                )
                rows, columns, data, denominator = image.chosen_rows(wanted).entries()
                parts.append((rows + number * len(wanted), columns, data, denominator))
                done += prime.norm
        return SparseMatrix.from_entries((len(primes) * len(wanted), self.size), parts)
