"""The levels of a sweep, one by one, so that a range of any length starts at once."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..arithmetic.aliases import IdealLike
from ..arithmetic.fields import BaseField
from ..arithmetic.ideals import FactoredIdeal, ideals_of_norm
from ..lattices.mass import estimated_classes
from ..text.arguments import read_ideal
from ..text.label_warnings import warn_of_labels
from ..text.parsing import LARGEST_LEVEL, parse_ideal, parse_range

Levels = str | range | Iterable[IdealLike]


class Step(NamedTuple):
    """The level norm.number, and its share of the whole time."""

    norm: int
    number: int
    cost: float


def _require_storable(norm: int) -> None:
    if norm > LARGEST_LEVEL:
        raise ValueError(f"a level of norm {norm} is too large: the norm must be below 2^63")


class Plan:
    """The input is checked here, before any file is made."""

    def __init__(self, field: BaseField, levels: Levels, weights: tuple[int, ...], squarefree: bool) -> None:
        self._field, self._squarefree = field, squarefree
        # The time is a fixed part, and linear algebra on a dimension that grows as the norm does.
        slope = estimated_classes(FactoredIdeal(field, []), {}) * math.prod(k - 1 for k in weights)
        self._growth = min(slope / 2000, 1e6) ** 2
        self._norms, self._listed = range(0), {}
        levels = parse_range(levels) if isinstance(levels, str) else levels
        if isinstance(levels, range):
            self._norms = levels
            self.total = self._cost_of_range(levels) if levels else 0
        elif isinstance(levels, Iterable):
            typed: list[FactoredIdeal] = []
            ideals = (
                parse_ideal(field, x, labelled=typed) if isinstance(x, str) else read_ideal(field, x, "a level")
                for x in levels
            )
            self._listed = {(x.norm, x.index()): None for x in ideals if self._is_wanted(x)}
            _require_storable(max((norm for norm, _ in self._listed), default=1))
            warn_of_labels(typed)
            self.total = sum(self._cost(norm) for norm, _ in self._listed)
        else:
            raise TypeError(f"levels must be a range of norms or a list of levels, not {levels!r}")

    def _cost(self, norm: float) -> float:
        return 1 + self._growth * norm**2

    def _cost_of_range(self, norms: range) -> float:
        first, last = sorted((norms[0], norms[-1]))
        if first < 1:
            raise ValueError("a range of norms must start at 1 or more")
        _require_storable(last)
        variance = (last - first) * (last - first + 2 * abs(norms.step)) / 12
        return len(norms) * (self._cost((first + last) / 2) + self._growth * variance)

    def _is_wanted(self, level: FactoredIdeal) -> bool:
        return not self._squarefree or all(e == 1 for _, e in level)

    def __iter__(self) -> Iterator[Step]:
        for norm, number in self._listed:
            yield Step(norm, number, self._cost(norm))
        passed = 0.0
        for norm in self._norms:
            passed += self._cost(norm)
            numbers = [i for i, x in enumerate(ideals_of_norm(self._field, norm), start=1) if self._is_wanted(x)]
            yield from (Step(norm, number, passed / len(numbers)) for number in numbers)
            if numbers:
                passed = 0
