"""Even weights."""

from __future__ import annotations

import math
from functools import lru_cache

from sage.rings.integer_ring import ZZ

from ..arithmetic.aliases import State, Weights
from ..arithmetic.fields import BaseField
from .coefficient_field import CoefficientField


class Weight:
    """One even weight for each real embedding of a field. Get it from ``weight_of``."""

    def __init__(self, field: BaseField, weights: tuple[int, ...], state: State = None) -> None:
        self.field, self.weights = field, weights
        self.degrees = tuple(k // 2 - 1 for k in weights)
        self.largest, self.total_degree = max(weights), sum(self.degrees)
        self.is_trivial = self.total_degree == 0
        self.dimension = math.prod(k - 1 for k in weights)
        self.coefficients = CoefficientField(field, self.degrees, state)

    def __str__(self) -> str:
        return str(self.weights[0] if len(set(self.weights)) == 1 else self.weights)

    def for_users(self) -> Weights:
        weights = tuple(map(ZZ, self.weights))
        return weights[0] if self.field.is_rational else weights


@lru_cache(maxsize=16)
def weight_of(field: BaseField, weights: tuple[int, ...]) -> Weight:
    return Weight(field, weights)
