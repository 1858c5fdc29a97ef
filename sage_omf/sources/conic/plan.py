"""Which primes of a level go into the small genus, and what that costs."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

from ...arithmetic.ideals import FactoredIdeal
from ...arithmetic.limits import as_float
from ...arithmetic.primes import Prime
from ...lattices.mass import estimated_classes
from ..genus import NEIGHBOURS, reduction_seconds

Factor = tuple[Prime, int]

SEARCHED = 8  # neighbours of each class, to find a genus
CARRIED_FOR_A_REDUCTION = 12  # neighbours carried along a walk in the time that one is reduced
REDUCTIONS = SEARCHED + NEIGHBOURS / CARRIED_FOR_A_REDUCTION  # for each class of a small genus
# Rough seconds.
NEW_GENUS = 2e-3  # times the square of the degree
CONIC_NEIGHBOUR = 4e-8
OLD_FORM = 4e-6
SPLITTING = 2e-9  # times the square of the size of a sign space


class Plan(NamedTuple):
    """`small` has the odd exponents above 1, and the least primes with exponent 1. The others get conics.

    Each prime that the algebra ramifies at shrinks the space by (Norm + 1)/(Norm - 1) and brings no old forms.
    But then fewer levels share the genus, and it has more classes.
    """

    small: list[Factor]
    conics: list[Factor]
    classes: float
    small_classes: float
    fibre: float  # the flags over each of those
    seconds: float


def _log_points(prime: Prime, e: int) -> float:
    return e * math.log(prime.norm) + math.log1p((1 if e == 1 else -1) / prime.norm)


def _by_norm(factor: Factor) -> tuple[int, int]:
    return factor[0].norm, factor[0].position


def _plan(level: FactoredIdeal, small: list[Factor], is_shared: bool) -> Plan:
    n, conics = level.field.degree, [factor for factor in level if factor not in small]
    ramified = sorted(small, key=_by_norm)[: len(small) - (len(small) - n) % 2]
    symbols = {prime: -1 if e % 2 == 0 or (prime, e) in ramified else 1 for prime, e in level}
    classes = estimated_classes(level, symbols)
    fibre = as_float(sum(_log_points(*factor) for factor in conics))
    small_classes = classes / fibre * 2 ** len(conics)
    old = sum(2 / prime.norm for prime, symbol in symbols.items() if symbol == 1)
    each = NEIGHBOURS * CONIC_NEIGHBOUR + (old * OLD_FORM + SPLITTING * min(classes, 1e4)) * 2 ** len(symbols)
    seconds = (
        (0 if is_shared else NEW_GENUS * n * n) + small_classes * REDUCTIONS * reduction_seconds(n) + classes * each
    )
    return Plan(small, conics, classes, small_classes, fibre, seconds)


@lru_cache(maxsize=4)
def plan_for(level: FactoredIdeal) -> Plan:
    """The cheapest, for a level that is not a square in odd degree."""
    degree, forced = level.field.degree, [(prime, e) for prime, e in level if e % 2 and e > 1]
    simple = sorted(((prime, e) for prime, e in level if e == 1), key=_by_norm)
    least = int(degree % 2 == 1 and not forced)
    counts = [k for k in range(least, len(simple) + 1) if k == least or (len(forced) + k - degree) % 2 == 0]
    return min((_plan(level, forced + simple[:k], k == least) for k in counts), key=lambda plan: plan.seconds)


@lru_cache(maxsize=4)
def share_of_genus_cost(level: FactoredIdeal) -> float:
    """The time of the plan in weight 2, over that of the level's own genus."""
    plan, n = plan_for(level), level.field.degree
    setting_up = NEW_GENUS * n * n / reduction_seconds(n)
    # With conics the small genus serves other levels too. Without, it is the level's own, and set up twice.
    own = setting_up * (0.5 if plan.conics else 2) + plan.small_classes * REDUCTIONS
    return own / (setting_up + plan.classes * (SEARCHED + NEIGHBOURS))
