"""The Hecke operators of a component, as the splitter sees them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

from ..arithmetic.pari_tools import Array
from ..arithmetic.primes import Prime
from ..linalg.sparse import SparseMatrix
from .component import Component


class HeckeFamily:
    """A component as a linalg.family.Family: the operators at the primes outside the level."""

    def __init__(self, component: Component) -> None:
        self._component, self._forms = component, component.forms
        self.size = self._forms.size
        self.diagonal = self._forms.diagonal
        level = component.level
        self._supply = (prime for prime in level.field.primes() if prime not in level.exponents)
        self._primes: list[Prime] = []
        self._operators: dict[int, SparseMatrix] = {}

    def _prime(self, index: int) -> Prime:
        while len(self._primes) <= index:
            self._primes.append(next(self._supply))
        return self._primes[index]

    @property
    def dimension(self) -> int:
        return self._component.subspace.dimension

    @cached_property
    def conditions(self) -> list[SparseMatrix]:
        if not self._component.excluded:
            return []
        assert self._forms.inverse_gram is not None
        return [self._forms.inverse_gram, SparseMatrix.columns_as_rows(self.size, self._component.excluded)]

    def operator(self, index: int) -> SparseMatrix:
        if index not in self._operators:
            self._operators[index] = self._forms.hecke(self._prime(index))
        return self._operators[index]

    def rows(self, index: int, positions: Sequence[int]) -> SparseMatrix:
        if index in self._operators:
            return self._operators[index].chosen_rows(positions)
        return self._forms.rows([self._prime(index)], positions)

    def bound(self, index: int) -> int:
        """Ramanujan's bound, a theorem of Deligne and Blasius."""
        return math.isqrt(4 * self._prime(index).norm ** (self._forms.weight.largest - 1)) + 1

    def wanted_vector(self, coordinates: Array) -> Array:
        if not self._component.excluded:
            return coordinates
        assert self._forms.gram is not None
        return self._forms.gram.times(self._component.subspace.basis.transpose().times(coordinates))
