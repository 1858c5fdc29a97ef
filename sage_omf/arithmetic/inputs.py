"""Checks of the weights, signs and bounds that users give."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any

from sage.rings.rational_field import QQ
from sage.structure.element import Vector, parent

from .fields import BaseField
from .ideals import FactoredIdeal, described, prime_of_level
from .limits import require_memory, require_small_norm
from .primes import Prime


def checked_integer(value: Any, name: str, least: int | None = None) -> int:
    # Sage's quotients are rational numbers even where the division is exact.
    is_whole = isinstance(value, Integral) or (parent(value) is QQ and value.denominator() == 1)
    if not is_whole or isinstance(value, bool):
        raise TypeError(f"{name} must be an integer, not {described(value)}")
    if least is not None and int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    return int(value)


def checked_bound(value: Any, bytes_each: int = 0) -> int:
    """A bound on the norms of primes, with room for them and for this much data at each."""
    bound = checked_integer(value, "the bound", 0)
    require_small_norm(bound - 1)
    count = bound / math.log(max(bound, 3))
    require_memory(count * (900 + bytes_each), f"a table for the {count:.2g} primes below {bound}")
    return bound


def checked_weight(field: BaseField, weight: Any) -> tuple[int, ...]:
    """One even weight for each real embedding."""
    is_list = isinstance(weight, (Iterable, Vector)) and not isinstance(weight, (str, Integral, Mapping, set))
    weights = [checked_integer(k, "a weight") for k in (weight if is_list else [weight] * field.degree)]
    if len(weights) != field.degree:
        raise ValueError(f"the weight needs one entry for each real embedding: {field.degree}, not {len(weights)}")
    for k in weights:
        if k <= 0:
            raise ValueError(f"weights must be positive and even, and {k} is not positive")
        if k % 2:
            raise ValueError(f"weights must be even, and {k} is odd")
    return tuple(weights)


def checked_signs(level: FactoredIdeal, signs: Any) -> dict[Prime, int]:
    """In the order of the level's primes."""
    if signs is None:
        return {}
    if not isinstance(signs, Mapping):
        raise TypeError(f"signs must be a dictionary {{prime: 1 or -1}}, not {signs!r}")
    chosen: dict[Prime, int] = {}
    for key, sign in signs.items():
        prime = prime_of_level(level, key, "the place of a sign")
        if isinstance(sign, (bool, float)) or sign not in (1, -1):
            raise ValueError(f"a sign must be 1 or -1, and the one at {key} is {sign!r}")
        if chosen.setdefault(prime, int(sign)) != sign:
            raise ValueError(f"the prime {key} is given both signs")
    return {prime: chosen[prime] for prime in level.primes if prime in chosen}
