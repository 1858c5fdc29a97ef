"""Systems of Hecke eigenvalues, wherever their values come from."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

from sage.rings.integer_ring import ZZ

from ..arithmetic.aliases import Field, FieldElement, Integer, IntegerLike
from ..arithmetic.ideals import FactoredIdeal
from ..arithmetic.inputs import checked_bound
from ..arithmetic.primes import Prime
from .relations import hecke_product
from .weight import Weight


class Eigensystem(ABC):
    """One system from a Galois orbit. It has values at the primes of the level only if it is new."""

    level: FactoredIdeal
    weight: Weight
    signs: dict[Prime, int]  # the Atkin-Lehner eigenvalues, in the order of the level's primes
    degree: int  # of the field of values over Q
    is_new: bool = True
    bound: float = math.inf  # there are values at the norms below it

    @property
    @abstractmethod
    def value_field(self) -> Field:
        """The field that the values generate."""

    @abstractmethod
    def values(self, primes: Sequence[Prime]) -> list[FieldElement]:
        """One call for many primes may be far cheaper than many calls."""

    @abstractmethod
    def weight_field_generator(self) -> FieldElement:
        """The image of the generator of the weight's coefficient field, in non-parallel weight."""

    def root_number(self) -> int:
        return int((-1) ** (sum(self.weight.weights) // 2) * math.prod(self.signs.values()))

    def primes_below(self, bound: IntegerLike) -> Sequence[Prime]:
        """Those at which there is a value, for a bound that a user gave."""
        primes = self.level.field.primes_below(checked_bound(bound, 50 * self.degree))
        return primes if self.is_new else [prime for prime in primes if prime not in self.level.exponents]

    def _multiplicative(self, n: FactoredIdeal, at_prime: Callable[[Prime], Any], one: Any) -> Any:
        return hecke_product(n, self.level, self.weight.largest, at_prime, lambda: one)

    def value(self, n: FactoredIdeal) -> FieldElement:
        values = dict(zip(n.primes, self.values(n.primes)))
        return self._multiplicative(n, values.__getitem__, self.value_field.one())

    def trace(self, n: FactoredIdeal) -> Integer:
        return ZZ(self.value(n).trace())
