"""T_n from the T_p, for matrices and for eigenvalues alike."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from functools import reduce
from typing import Any

from ..arithmetic.ideals import FactoredIdeal
from ..arithmetic.primes import Prime


def hecke_product(
    factors: Iterable[tuple[Prime, int]],
    level: FactoredIdeal,
    largest_weight: int,
    at_prime: Callable[[Prime], Any],
    one: Callable[[], Any],
    product: Callable[[Any, Any], Any] = operator.mul,
    scale: Callable[[Any, int], Any] = operator.mul,
) -> Any:
    """By T_(p^(r+1)) = T_p·T_(p^r) - Norm(p)^(k - 1)·T_(p^(r-1)), without the last term at the level."""

    def at_power(prime: Prime, e: int) -> Any:
        factor = 0 if prime in level.exponents else prime.norm ** (largest_weight - 1)
        current = value = at_prime(prime)
        previous = one() if e > 1 else None
        for _ in range(e - 1):
            previous, current = current, product(value, current) - scale(previous, factor)
        return current

    powers = [at_power(prime, e) for prime, e in factors]
    return reduce(product, powers) if powers else one()
