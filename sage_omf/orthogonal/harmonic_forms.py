"""Forms of higher weight: one block of coordinates for each class."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from sage.rings.rational_field import QQ

from ..arithmetic.aliases import State
from ..arithmetic.caches import remembered
from ..arithmetic.integer_arrays import largest
from ..arithmetic.pari_tools import Array, integer_array
from ..arithmetic.primes import Prime
from ..hecke.weight import Weight
from ..kernel.control import Progress
from ..lattices.class_set import ClassSet
from ..lattices.neighbour_table import Isometries, signs
from ..linalg.sparse import SparseMatrix, block_entries, from_array, scaled
from .ambient import AmbientForms, ScalarForms
from .classes import LatticeClasses, Superorders
from .harmonics import Block, harmonics_of
from .local_basis import LocalBasis

Part = tuple[Array, Array, Array, int]

CACHED_OPERATORS = 12
LARGEST_NUMPY_BLOCK = 24  # beyond it, FLINT's products repay the conversions to Sage's matrices

# Characters that agree on a class's automorphisms share its basis.
_shared_bases: WeakKeyDictionary[ClassSet | LatticeClasses, dict[Any, LocalBasis]] = WeakKeyDictionary()


def _product(left: Array, right: Array) -> Array:
    kind = np.int64 if max(largest(left), 1) * max(largest(right), 1) * len(right) < 2**63 else object
    return left.astype(kind, copy=False).dot(right.astype(kind, copy=False))


class Selection(NamedTuple):
    """Some basis vectors of a class: the numbers of its harmonics, or rows of combinations of them."""

    rows: Array
    denominator: int

    def of(self, sums: Array) -> Array:
        return sums[self.rows] if self.rows.ndim == 1 else _product(self.rows, sums)


def ambient_forms(classes: Any, weight: Weight, character: int, state: State = None) -> AmbientForms:
    return (
        ScalarForms(classes, weight, character)
        if weight.is_trivial
        else HarmonicForms(classes, weight, character, state)
    )


def _forms_of(classes: ClassSet | LatticeClasses, index: int) -> Array:
    return classes.engine.describe([index])[0][0] if isinstance(classes, ClassSet) else classes.forms(index)


class HarmonicForms(AmbientForms):
    def __init__(self, classes: ClassSet | LatticeClasses, weight: Weight, character: int, state: State = None) -> None:
        super().__init__(classes, weight, character)
        self.harmonics = harmonics_of(weight)
        shared = _shared_bases.setdefault(classes, {})
        self.bases = []
        with Progress("weight") as progress:
            for index in range(len(classes)):
                progress.report(index / len(classes))
                automorphisms, bits = classes.automorphisms(index)
                values = signs(bits, character)
                key = weight.weights, index, values.tobytes()
                if state or key not in shared:
                    forms = _forms_of(classes, index)
                    shared[key] = LocalBasis(self.harmonics, forms, automorphisms, values, state and state[index])
                self.bases.append(shared[key])
        self.offsets = np.cumsum([0, *(basis.dimension for basis in self.bases)]).tolist()
        self.size = self.offsets[-1]
        self._operators: dict[Prime, SparseMatrix] = {}

    def state(self) -> State:
        return [basis.state() for basis in self.bases]

    @cached_property
    def owners(self) -> Array:
        return np.repeat(np.arange(len(self.bases)), np.diff(self.offsets))

    def row_bytes(self, prime: Prime) -> int:
        return 100 * min((prime.norm + 1) * self.weight.dimension, self.size)

    def hecke(self, prime: Prime) -> SparseMatrix:
        return remembered(self._operators, prime, partial(super().hecke, prime), CACHED_OPERATORS)

    def _selection(self, index: int, wanted: Array) -> tuple[Array, Selection]:
        """The points that some basis vectors of a class need, and those vectors in terms of them."""
        basis, g = self.bases[index], self.weight.coefficients.degree
        if basis.combinations is not None:
            numerators, denominator = basis.combination_array
            return basis.points, Selection(numerators[wanted], denominator)
        used, places = np.unique(wanted // g, return_inverse=True)
        return basis.points[used], Selection(places * g + wanted % g, 1)

    def part(self, rows: Array, selection: Selection, sums: Array, target: int, factor: Any) -> Part:
        basis, pairings = self.bases[target], selection.of(sums)
        if basis.dimension > LARGEST_NUMPY_BLOCK:
            coordinates = from_array(pairings) * basis.solver * (factor / selection.denominator)
            return block_entries(rows, self.offsets[target], coordinates)
        solver, denominator = basis.solver_array
        denominator *= selection.denominator * int(factor.denominator())
        data = _product(pairings, solver)
        i, j = data.nonzero()
        entries = data[i, j].tolist()
        common = math.gcd(denominator, *entries)
        multiple = Fraction(int(factor.numerator()), denominator // common)
        numerators = scaled(integer_array([x // common for x in entries]), multiple.numerator)
        return rows[i], j + self.offsets[target], numerators, multiple.denominator

    def rows(self, primes: Sequence[Prime], positions: Sequence[int]) -> SparseMatrix:
        wanted = np.array(positions, dtype=np.int64)
        owners = self.owners[wanted]
        order = np.argsort(owners, kind="stable")
        sources, firsts = np.unique(owners[order], return_index=True)
        selections = {
            i: (rows, *self._selection(i, wanted[rows] - self.offsets[i]))
            for i, rows in zip(sources.tolist(), np.split(order, firsts[1:]))
        }
        parts: list[Part] = []
        with Progress("operators") as progress:
            for number, prime in enumerate(primes):
                done, total = 0, len(sources) * (prime.norm + 1)
                for batch in self.classes.isometries(prime, sources):
                    progress.report((number + done / total) / len(primes))
                    parts += self._batch_parts(prime, batch, selections, number * len(wanted))
                    done += len(batch.sources)
        return SparseMatrix.from_entries((len(primes) * len(wanted), self.size), parts)

    def _batch_parts(self, prime: Prime, batch: Isometries, selections: dict[int, Any], first_row: int) -> list[Part]:
        keys = batch.sources * len(self.bases) + batch.targets
        order = np.argsort(keys, kind="stable")
        pairs, firsts = np.unique(keys[order], return_index=True)
        values = signs(batch.bits, self.character)
        places, blocks = [], []
        for pair, members in zip(pairs.tolist(), np.split(order, firsts[1:])):
            i, j = divmod(pair, len(self.bases))
            if self.bases[j].dimension:
                places.append((i, j))
                own = (self.bases[i].forms, selections[i][1], self.bases[j].orbits, self.bases[j].signs)
                blocks.append(Block(*own, batch.matrices[members], values[members]))
        size = max((self.bases[i].size * self.bases[j].size for i, j in places), default=0)
        weight = self.weight
        factor = QQ(prime.norm ** (weight.largest // 2 - 1)) / prime.p**weight.total_degree
        return [
            self.part(selections[i][0] + first_row, selections[i][2], sums, j, factor)
            for (i, j), sums in zip(places, self.harmonics.sums(blocks, size * prime.p**2))
        ]

    def _block_diagonal(self, block: Any) -> SparseMatrix:
        filled = [(at, basis) for at, basis in zip(self.offsets, self.bases) if basis.dimension]
        parts = [block_entries(at, at, block(basis)) for at, basis in filled]
        return SparseMatrix.from_entries((self.size, self.size), parts)

    @cached_property
    def gram(self) -> SparseMatrix:
        return self._block_diagonal(lambda basis: basis.gram)

    @cached_property
    def inverse_gram(self) -> SparseMatrix:
        return self._block_diagonal(lambda x: x.solver if x.combinations is None else ~x.gram)

    def pushforward(self, lowering: Superorders, lower: AmbientForms, mask: int) -> SparseMatrix:
        assert isinstance(lower, HarmonicForms)
        places, blocks, size = [], [], 0
        for inclusions, side in zip(lowering.inclusions, self._side_signs(lowering)):
            values = scaled(signs(inclusions.bits, mask), side).tolist()
            for i, j in enumerate(inclusions.sources.tolist()):
                if self.bases[i].dimension and lower.bases[j].dimension:
                    rows = np.arange(self.bases[i].dimension)
                    points, selection = self._selection(i, rows)
                    images, below = points @ inclusions.matrices[i], lower.bases[j]
                    size = max(size, self.harmonics.size(below.forms, images) * below.size)
                    places.append((rows + self.offsets[i], selection, j))
                    blocks.append(below.block(images, values[i]))
        parts = [
            lower.part(rows, selection, sums, j, QQ.one())
            for (rows, selection, j), sums in zip(places, self.harmonics.sums(blocks, size))
        ]
        return SparseMatrix.from_entries((self.size, lower.size), parts)
