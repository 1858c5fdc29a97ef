"""The new part of the first homology of a complex, with one sign vector, on a basis of its own."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from typing import Protocol

import numpy as np
from scipy.sparse import csr_array

from ...arithmetic.aliases import State
from ...arithmetic.caches import remembered
from ...arithmetic.digests import digest
from ...arithmetic.pari_tools import Array
from ...arithmetic.primes import Prime
from ...hecke.operators import Operators
from ...hecke.weight import Weight
from ...kernel.control import Progress
from ...linalg.sparse import SparseMatrix, scaled
from ...linalg.subspaces import left_kernel
from .chains import ChainMap, Complex, Terms
from .field_blocks import block_kernel, completed, first_rows, stacked, times
from .weighted_chains import WeightedChains

LARGEST_DENSE_SUM = 2**15
REMEMBERED_ENTRIES = 2**19


class Chains(Protocol):
    """Rational coordinates on the chains of edges of a complex with coefficients in a weight, modulo some faces."""

    complex: Complex

    def on(self, other: Complex) -> Chains:
        """The same for another complex."""

    def boundary(self) -> SparseMatrix: ...

    def image(self, rows: SparseMatrix, chain_map: ChainMap, target: Chains) -> SparseMatrix:
        """Of these rows."""

    def state(self) -> State: ...


def _matrix(shape: tuple[int, int], batches: Iterable[Terms]) -> SparseMatrix:
    if shape[0] * shape[1] <= LARGEST_DENSE_SUM:
        dense = np.zeros(shape[0] * shape[1])
        for terms in batches:
            dense += np.bincount(terms.owners * shape[1] + terms.cells, terms.signs, len(dense))
        return SparseMatrix.from_scipy(csr_array(dense.astype(np.int64).reshape(shape)))
    # Partial sums of like lengths are merged, as in a merge sort.
    sums = [csr_array(shape, dtype=np.int64)]
    for terms in batches:
        sums.append(csr_array((terms.signs.astype(np.int64), (terms.owners, terms.cells)), shape=shape))
        while len(sums) > 1 and 2 * sums[-1].nnz >= sums[-2].nnz:
            sums.append(sums.pop() + sums.pop())
    return SparseMatrix.from_scipy(sum(sums[1:], sums[0]).sorted_indices())


class PlainChains:
    """In weight 2: one coordinate for each edge."""

    def __init__(self, cells: Complex) -> None:
        self.complex = cells

    def on(self, other: Complex) -> PlainChains:
        return PlainChains(other)

    def boundary(self) -> SparseMatrix:
        edges = np.arange(self.complex.edge_count)
        return _matrix((len(edges), self.complex.vertex_count), self.complex.boundary(edges))

    def faces(self) -> SparseMatrix:
        count, batches = self.complex.faces()
        return _matrix((count, self.complex.edge_count), batches)

    def image(self, rows: SparseMatrix, chain_map: ChainMap, target: Chains) -> SparseMatrix:
        used, places = np.unique(rows.indices, return_inverse=True)
        images = _matrix((len(used), target.complex.edge_count), chain_map(used.astype(np.int64)))
        return SparseMatrix(rows.starts, places, rows.data, len(used)) @ images

    def state(self) -> State:
        return None


def _relations(chains: Chains, cycles: Callable[[Chains], SparseMatrix]) -> Iterator[SparseMatrix]:
    """Oldforms, and forms with the wrong sign at a prime of odd exponent, from rows that span the cycles."""
    cells = chains.complex
    for lower, transfer in cells.lower_complexes():
        below = chains.on(lower)
        yield below.image(cycles(below), transfer, chains)
    if lines := [k for k, points in enumerate(cells.points) if points.are_lines]:
        rows = cycles(chains)
        for k in lines:
            yield chains.image(rows, partial(cells.atkin_lehner, k), chains).plus(-cells.signs[k], rows)


def integral_homology(chains: PlainChains) -> tuple[SparseMatrix, SparseMatrix]:
    """Cycles that are a basis modulo faces, oldforms and the wrong signs, and columns that give coordinates there.

    They are a basis of the image of all integer cycles, so that the operators are integral.
    """
    cycles = left_kernel(chains.boundary(), True)
    relations = [chains.faces(), *_relations(chains, lambda own: left_kernel(own.boundary(), True).basis)]
    columns = SparseMatrix.side_by_side(cycles.basis.columns, [rows.transpose() for rows in relations])
    # The kernel holds the functions on the quotient, and its duals are generators.
    quotient = left_kernel(cycles.duals @ columns, True)
    basis = quotient.duals @ cycles.basis
    # Eigenvalues are read from early rows, and cost as much as those are long.
    order = np.argsort(np.diff(basis.starts), kind="stable").tolist()
    return basis.chosen_rows(order), (quotient.basis.chosen_rows(order) @ cycles.duals).transpose()


def rational_homology(chains: WeightedChains, weight: Weight) -> tuple[SparseMatrix, SparseMatrix]:
    """The same over the weight's field. The simplest relations go first, which keeps the systems small."""
    coefficients, cycles = weight.coefficients, block_kernel(chains.boundary())
    others = _relations(chains, lambda own: first_rows(coefficients, block_kernel(own.boundary()).basis))
    basis, coordinates = cycles.basis, cycles.duals.transpose()
    for rows in (chains.faces(True), chains.faces(False), stacked(basis.columns, list(others))):
        quotient = block_kernel(completed(coefficients, times(rows, coordinates)).transpose())
        basis = basis.chosen_rows(quotient.duals.indices.tolist())
        coordinates = completed(coefficients, times(first_rows(coefficients, coordinates), quotient.basis.transpose()))
    return basis, coordinates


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
        return 40 * min(self._basis.columns + self.size, 100 * prime.norm * self.weight.dimension)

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
