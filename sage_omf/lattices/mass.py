"""Eichler's mass formula, as the sum of 1/#SO(L) over the classes of a genus."""

from __future__ import annotations

import math
from fractions import Fraction
from operator import truediv

from ..arithmetic.class_groups import log_zeta_estimate, zeta_at_minus_one
from ..arithmetic.ideals import FactoredIdeal
from ..arithmetic.limits import as_float, require_memory
from ..arithmetic.primes import Prime


def _local_factor(prime: Prime, symbol: int) -> tuple[int, int]:
    """As a ratio, over the prime's part of the norm of the level. The 2 is the order of the Atkin-Lehner group."""
    q = prime.norm
    return q * q - 1, 2 * q * (q - symbol)


def proper_mass(level: FactoredIdeal, symbols: dict[Prime, int]) -> Fraction:
    """For a cyclic discriminant with these Eichler symbols."""
    local = math.prod(Fraction(*_local_factor(prime, symbol)) for prime, symbol in symbols.items())
    return zeta_at_minus_one(level.field) * level.norm * local / 2 ** (level.field.degree - 1)


def estimated_classes(level: FactoredIdeal, symbols: dict[Prime, int]) -> float:
    """About the mass, at once and for any size. Where a symbol is 0 it may be a few times too large."""
    field = level.field
    size = sum(e * math.log(prime.norm) for prime, e in level)
    local = sum(math.log(truediv(*_local_factor(prime, symbol))) for prime, symbol in symbols.items())
    return as_float(log_zeta_estimate(field) + size + local - (field.degree - 1) * math.log(2))


def require_room_for_genus(level: FactoredIdeal, symbols: dict[Prime, int]) -> None:
    n, classes = level.field.degree, estimated_classes(level, symbols)
    # Over Q a form, its table entry and its step; over F also 2n + 3 further square matrices.
    each = 500 if n == 1 else 72 * n * n * (2 * n + 7)
    require_memory(classes * each, f"a genus of about {classes:.2g} classes")
