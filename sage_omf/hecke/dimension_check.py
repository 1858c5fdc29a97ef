"""Holding computed sign spaces against the trace formula, where that is cheap beside the work."""

from __future__ import annotations

import math
from functools import lru_cache

from ..arithmetic.fields import BaseField
from ..arithmetic.ideals import FactoredIdeal
from .trace_formula import dimension_of_newforms, dimensions_by_signs

SHARE = 0.03  # of the time of a computation, for checking it


def _class_number_seconds(field: BaseField, norm: int) -> float:
    """Roughly, for a CM extension that is ramified at an ideal of this norm."""
    n = field.degree
    log_size = math.log(norm) + 4 * math.log(field.discriminant) / n - math.log(1e6)
    return (1e-4 if n == 1 else 1e-3 * n * n) * math.exp(min(max(log_size, 0) / 4, 100))


class _Account:
    """The seconds that one field has for totals. It starts in debt for the class numbers that all levels share."""

    def __init__(self, field: BaseField) -> None:
        self.seconds = -6 * _class_number_seconds(field, 1)


_account = lru_cache(maxsize=16)(_Account)


class DimensionCheck:
    """For the sign spaces of one level and weight.

    Each is checked if the class numbers of the level cost less than ``SHARE`` of the time spent on
    the level. Otherwise their total is, once all are known, out of that share of the time spent on
    the field.
    """

    def __init__(self, level: FactoredIdeal, weights: tuple[int, ...]) -> None:
        self._level, self._weights = level, weights
        self._found: dict[tuple[int, ...], int] = {}
        self._expected: dict[tuple[int, ...], int] = {}
        self._total: int | None = None
        self._allowance = 0.0

    def record(self, signs: tuple[int, ...], dimension: int, seconds: float) -> None:
        """A dimension over the weight's field, and an estimate of the seconds that it took.

        A dimension that the formula contradicts raises ``ArithmeticError``.
        """
        level, account, r = self._level, _account(self._level.field), len(signs)
        self._found[signs] = dimension
        self._allowance += SHARE * seconds
        account.seconds += SHARE * seconds
        if account.seconds >= 0 and not self._expected:
            cost = 1.5**r * (2e-4 + _class_number_seconds(level.field, level.norm)) + 2e-5 * 2**r
            if cost <= self._allowance:
                self._expected = dimensions_by_signs(level, self._weights, certify=False)
            elif self._total is None and len(self._found) == 2**r:
                account.seconds -= 3e-5 * (r + 1)
                self._total = dimension_of_newforms(level, self._weights, {}, certify=False)
        if self._expected:
            for vector, found in self._found.items():
                self._compare(found, self._expected[vector], vector)
        elif self._total is not None:
            self._compare(sum(self._found.values()), self._total, None)

    def _compare(self, found: int, expected: int, signs: tuple[int, ...] | None) -> None:
        if found != expected:
            part = "" if signs is None else f" and signs {signs}"
            raise ArithmeticError(
                f"the newforms of level {self._level}, weight {self._weights}{part} over {self._level.field.sage} "
                f"span dimension {found}, and the trace formula gives {expected}; please report this"
            )
