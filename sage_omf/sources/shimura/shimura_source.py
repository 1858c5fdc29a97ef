"""Newforms of any level over a field of odd degree, from its Shimura curve. Square levels have no other source."""

from __future__ import annotations

import math
from functools import cached_property

from ...arithmetic.aliases import State
from ...arithmetic.caches import remembered
from ...arithmetic.class_groups import log_zeta_estimate
from ...arithmetic.digests import digest
from ...arithmetic.ideals import FactoredIdeal
from ...arithmetic.limits import LimitError, as_float, require_memory
from ...clifford.ramification import is_outside_the_method
from ...hecke.component import Component
from ...hecke.operators import Operators
from ...hecke.weight import Weight
from ..source import Signs, Source
from .chains import Complex
from .curve import Curve, curve_of, forget_curves, restored_curve
from .homology import Chains, NewHomology, new_homology
from .plain_chains import PlainChains
from .points import Points, point_count, seeds_at
from .representation import Representation
from .residues import LARGEST_RING
from .weighted_chains import WeightedChains

_representations: dict[tuple[Curve, Weight, str], Representation] = {}


def _log_sizes(level: FactoredIdeal) -> tuple[float, float]:
    """Logarithms of about the number of generators, and of the number of points."""
    field = level.field
    area = log_zeta_estimate(field) - (field.degree - 1) * math.log(2)
    return math.log(3 + 3 * as_float(area)), sum(math.log(point_count(prime, e)) for prime, e in level)


class ShimuraSource(Source):
    key, algorithm, remark = "shimura", "Shimura curve", ", by a Shimura curve"

    @classmethod
    def obstacle(cls, level: FactoredIdeal) -> str | None:
        if level.field.degree % 2 == 0 or level.field.degree == 1:
            return "a Shimura curve serves only fields of odd degree above 1"
        if any(e % 2 and prime.norm**e > LARGEST_RING for prime, e in level):
            return f"on a Shimura curve, a prime power of odd exponent must have norm at most {LARGEST_RING}"
        return None

    @classmethod
    def cost(cls, level: FactoredIdeal, weights: tuple[int, ...]) -> float:
        """Wherever a definite lattice serves, it is the faster."""
        return as_float(sum(_log_sizes(level)) + math.log(1e-4)) if is_outside_the_method(level) else math.inf

    @classmethod
    def require_room(cls, level: FactoredIdeal, weights: tuple[int, ...]) -> None:
        generators, points = _log_sizes(level)
        edges = generators + points
        size = as_float(edges + math.log(1000)) + as_float(generators + math.log(2000 * level.field.degree**2))
        size += as_float(2 * generators + math.log(100))
        if max(weights) > 2:
            # The edges that remain are about as many as the forms of weight 2, and each has a block of dense rows.
            blocks = math.log(2 + as_float(log_zeta_estimate(level.field) + points) / 2 ** (level.field.degree - 1))
            size += as_float(2 * (blocks + sum(math.log(k - 1) for k in weights)) + math.log(300))
        require_memory(size, f"a Shimura curve with about {as_float(edges):.2g} edges")
        if any(prime.norm ** (e // 2) > LARGEST_RING for prime, e in level):
            raise LimitError(f"on a Shimura curve, a square prime power must have norm at most {LARGEST_RING}²")

    @classmethod
    def clear_cache(cls) -> None:
        super().clear_cache()
        forget_curves()
        _representations.clear()

    @cached_property
    def _curve(self) -> Curve:
        return curve_of(self.level.field)

    @cached_property
    def _seeds(self) -> State:
        return [seeds_at(self._curve, prime, e) for prime, e in self.level]

    @cached_property
    def _points(self) -> list[Points]:
        levels = zip(self.level, self._seeds)
        return [Points(self._curve, prime, e if e % 2 else e // 2, e % 2 == 1, seeds) for (prime, e), seeds in levels]

    def _chains(self, signs: Signs, state: State) -> Chains:
        cells = Complex(self._curve, self._points, [signs[prime] for prime in self.level.primes])
        if self.weight.is_trivial:
            return PlainChains(cells)
        axes = state or [piece.order.axes for piece in self._curve.pieces]
        key = self._curve, self.weight, digest(axes)
        representation = remembered(_representations, key, lambda: Representation(*key[:2], axes), 4)
        return WeightedChains(cells, representation)

    @cached_property
    def _origin(self) -> str:
        return digest(self._curve.identity, self._seeds)

    def sign_space(self, signs: Signs) -> Component:
        chains = self._chains(signs, None)
        forms = NewHomology(chains, self.weight, self._origin, new_homology(chains, self.weight))
        return Component(forms, self.level, signs, True)

    def state(self) -> State:
        return [self._curve.state, [[prime, seeds] for prime, seeds in zip(self.level.primes, self._seeds)]]

    def restore(self, state: State) -> None:
        self._curve, seeds = restored_curve(self.level.field, state[0]), dict(state[1])
        self._seeds = [seeds[prime] for prime in self.level.primes]

    def sign_state(self, forms: Operators) -> State:
        assert isinstance(forms, NewHomology)
        return forms.state()

    def restored_forms(self, signs: Signs, state: State) -> NewHomology:
        return NewHomology(self._chains(signs, state[0]), self.weight, self._origin, state[1:])
