"""All forms on a genus with one weight and one radical character, as exact sparse matrices.

Row vectors are formal sums of classes (with a harmonic, in higher weight), and T_p sends a class to
the sum of its neighbours. Column vectors are functions on the classes. The Gram matrix carries the
first to the second. Everything is over Q: an element of the coefficient field is a block of
coordinates.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..arithmetic.aliases import State
from ..arithmetic.digests import digest
from ..arithmetic.pari_tools import Array
from ..arithmetic.primes import Prime
from ..hecke.operators import Operators
from ..hecke.weight import Weight
from ..lattices.class_set import ClassSet
from ..lattices.neighbour_table import NeighbourTable, signs
from ..lattices.spinor_genera import eisenstein_series
from ..linalg.sparse import SparseMatrix
from .classes import Classes, Superorders


class AmbientForms(Operators):
    classes: Any  # a ClassSet wherever users can reach the space itself

    def __init__(self, classes: Classes, weight: Weight, character: int) -> None:
        self.classes, self.weight, self.character = classes, weight, character

    def state(self) -> State:
        """What fixes the coordinates, beside the classes, the weight and the character."""
        return None

    @cached_property
    def identity(self) -> str:
        return digest(self.classes.identity, self.weight.weights, self.character, self.state())

    def row_bytes(self, prime: Prime) -> int:
        return self.classes.row_bytes(prime)

    @property
    @abstractmethod
    def owners(self) -> Array:
        """The class of each coordinate."""

    @property
    @abstractmethod
    def gram(self) -> SparseMatrix: ...

    @property
    @abstractmethod
    def inverse_gram(self) -> SparseMatrix: ...

    @abstractmethod
    def pushforward(self, lowering: Superorders, lower: AmbientForms, mask: int) -> SparseMatrix:
        """The trace to the superorders. `mask` is the lower character on this level's primes."""

    def eisenstein_functions(self) -> list[SparseMatrix]:
        """Each as one column."""
        return eisenstein_functions(self.classes, self)

    def has_character_at(self, prime: Prime) -> bool:
        primes = self.classes.sign_primes
        return prime in primes and bool(self.character >> primes.index(prime) & 1)

    def _side_signs(self, lowering: Superorders) -> tuple[int, int]:
        """The second superorder is the image of the first under the Atkin-Lehner involution."""
        return 1, -1 if self.has_character_at(lowering.prime) else 1


class ScalarForms(AmbientForms):
    """Weight 2. The coordinates are the classes on whose automorphisms the character is trivial."""

    def __init__(self, classes: Classes, weight: Weight, character: int) -> None:
        super().__init__(classes, weight, character)
        self.support = classes.support(character)
        self.size = len(self.support)
        self.positions = np.full(len(classes), -1, dtype=np.int32)
        self.positions[self.support] = np.arange(self.size)
        self.orders = classes.orders[self.support]

    @property
    def owners(self) -> Array:
        return self.support

    @property
    def diagonal(self) -> Array:
        return self.orders

    def hecke(self, prime: Prime) -> SparseMatrix:
        table: NeighbourTable = self.classes.table([prime])
        return SparseMatrix(*table.signed(self.support, self.positions, self.character), self.size)

    def rows(self, primes: Sequence[Prime], positions: Sequence[int]) -> SparseMatrix:
        table: NeighbourTable = self.classes.table(primes, self.support[list(positions)])
        rows = np.arange(len(table.starts))
        return SparseMatrix(*table.signed(rows, self.positions, self.character), self.size)

    @cached_property
    def gram(self) -> SparseMatrix:
        return SparseMatrix.diagonal(self.orders)

    @cached_property
    def inverse_gram(self) -> SparseMatrix:
        common = math.lcm(*np.unique(self.orders).tolist())
        return SparseMatrix.diagonal(common // self.orders, common)

    def pushforward(self, lowering: Superorders, lower: AmbientForms, mask: int) -> SparseMatrix:
        assert isinstance(lower, ScalarForms)
        parts = []
        for inclusions, side in zip(lowering.inclusions, self._side_signs(lowering)):
            columns = lower.positions[inclusions.sources[self.support]]
            rows = np.flatnonzero(columns >= 0)
            parts.append((rows, columns[rows], side * signs(inclusions.bits[self.support[rows]], mask), 1))
        return SparseMatrix.from_entries((self.size, lower.size), parts)


def eisenstein_functions(classes: ClassSet, forms: AmbientForms) -> list[SparseMatrix]:
    """Each as one column, for forms whose classes are numbered as these."""
    if not forms.weight.is_trivial:
        return []
    starts, zeros = np.arange(forms.size + 1), np.zeros(forms.size, dtype=np.int64)
    series = (values for mask, values in eisenstein_series(classes) if mask == forms.character)
    return [SparseMatrix(starts, zeros, values, 1) for values in series]
