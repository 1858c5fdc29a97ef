"""The size of a space of newforms, before any work."""

from __future__ import annotations

import math
from typing import Any

from sage.structure.factorization import Factorization

from ..arithmetic.fields import BaseField
from ..arithmetic.ideals import FactoredIdeal, fractional_ideal
from ..arithmetic.limits import as_float, require_memory
from ..lattices.mass import estimated_classes

LARGEST_FACTORED = 10**40


def require_room_before_factoring(field: BaseField, level: Any) -> None:
    """Factoring a huge level could take for ever. Its genus has far more than √norm classes."""
    if isinstance(level, FactoredIdeal):
        return
    factors = level if isinstance(level, Factorization) else [(level, 1)]
    norms = (fractional_ideal(field, base, "the level").matdet() for base, _ in factors)
    if (norm := max((int(x.floor()) for x in norms), default=0)) > LARGEST_FACTORED:
        classes = as_float(math.log(norm) / 2)
        require_memory(classes, f"a genus of more than {classes:.2g} classes")


def _new_share(norm: int, e: int, sign: int) -> float:
    """The factor of the main term of the dimension formula at one prime, over the prime's part of the norm."""
    x = 1 / norm
    if e == 2:
        return (1 - x) / 2 if sign == -1 else (1 + x) * (1 - 2 * x) / 2
    return (1 - x) * (1 if e == 1 else 1 - x * x) / 2


def estimated_dimension(level: FactoredIdeal, weights: tuple[int, ...], signs: tuple[int, ...]) -> float:
    """Of one sign space. The relative error falls as the space grows."""
    share = math.prod(_new_share(prime.norm, e, sign) for (prime, e), sign in zip(level, signs))
    return estimated_classes(level, {}) * share * math.prod(k - 1 for k in weights)
