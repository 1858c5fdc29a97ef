"""Square levels over Q, which no definite lattice reaches."""

from __future__ import annotations

import math
from functools import cached_property

from ...arithmetic.aliases import State
from ...arithmetic.ideals import FactoredIdeal
from ...arithmetic.limits import as_float, require_memory
from ...clifford.ramification import is_outside_the_method
from ...hecke.component import Component
from ...hecke.operators import Operators
from ..source import Signs, Source
from .new_symbols import NewSymbols
from .symbols import ManinSymbols


class ManinSource(Source):
    key, algorithm, remark = "manin", "modular symbols", ", by modular symbols"

    @classmethod
    def obstacle(cls, level: FactoredIdeal) -> str | None:
        is_reached = level.field.degree == 1 and is_outside_the_method(level)
        return None if is_reached else "Manin symbols serve only square levels over Q"

    @classmethod
    def cost(cls, level: FactoredIdeal, weights: tuple[int, ...]) -> float:
        return as_float(math.log(level.norm * weights[0]) + math.log(1e-5))

    @classmethod
    def require_room(cls, level: FactoredIdeal, weights: tuple[int, ...]) -> None:
        """For a few arrays over all pairs of points, and dense matrices on the generators of one sign vector."""
        (weight,) = weights
        index = sum(math.log1p(1 / q.p) for q in level.primes)
        symbols = math.log(level.norm * (weight - 1)) + index
        generators = symbols - math.log(4 * 2 ** len(level.primes))
        size = as_float(symbols + index + math.log(300)) + as_float(
            2 * generators + math.log(4 if weight == 2 else 400)
        )
        require_memory(size, f"a space of about {as_float(symbols):.2g} Manin symbols")

    @cached_property
    def _symbols(self) -> ManinSymbols:
        return ManinSymbols(math.isqrt(self.level.norm), self.weight.largest - 2)

    def sign_space(self, signs: Signs) -> Component:
        return Component(self.restored_forms(signs, None), self.level, signs, True)

    def state(self) -> State:
        """The level alone numbers the symbols."""
        return []

    def restore(self, state: State) -> None:
        pass

    def sign_state(self, forms: Operators) -> State:
        assert isinstance(forms, NewSymbols)
        return forms.state()

    def restored_forms(self, signs: Signs, state: State) -> NewSymbols:
        return NewSymbols(self._symbols, self.weight, signs, state)
