"""Our labels of fields and newforms. Ideals have theirs in ideals.py, and the LMFDB's in lmfdb_order.py."""

from __future__ import annotations

from functools import lru_cache

from sage.libs.pari import pari

from .fields import BaseField
from .ideals import FactoredIdeal
from .pari_tools import Gen, fixed_seed, integers

GALOIS_GROUPS = {3: ("C3", "S3"), 4: ("C4", "V4", "D4", "A4", "S4")}
LARGEST_SEARCHED = 10**6


@lru_cache(maxsize=16)
def only_polynomial(degree: int, discriminant: int) -> Gen | None:
    """Of the totally real cubic or quartic field of this discriminant, where a search shows that there is just one."""
    if degree not in GALOIS_GROUPS or not 1 < discriminant <= LARGEST_SEARCHED:
        return None
    with fixed_seed():
        groups = (pari(f'"{group}"') for group in GALOIS_GROUPS[degree])
        found = [polynomial for group in groups for polynomial in pari.nflist(group, discriminant, 0)]
    return found[0] if len(found) == 1 else None


@lru_cache(maxsize=16)
def field_label(field: BaseField) -> str:
    """The last part is 1 where the field is known to be the only one of its discriminant.

    Otherwise the reduced polynomial stands there, also in the LMFDB's fields: tables are stored under this label.
    """
    last = "1"
    if field.degree > 2 and only_polynomial(field.degree, field.discriminant) is None:
        coefficients = integers(field.reduced_presentation[0].Vecrev())
        last = "_".join(str(c).replace("-", "m") for c in coefficients)
    return f"{field.degree}.{field.degree}.{field.discriminant}.{last}"


def orbit_letters(index: int) -> str:
    """a, b, ..., z, ba, bb, ...: the index in base 26."""
    return (orbit_letters(index // 26) if index >= 26 else "") + chr(ord("a") + index % 26)


def newform_label(level: FactoredIdeal, weights: tuple[int, ...], index: int) -> str:
    """For the orbit with this index among all of its level and weight."""
    if level.field.degree == 1:
        return f"{level.norm}.{weights[0]}.a.{orbit_letters(index)}"
    weight = [] if set(weights) == {2} else [".".join(map(str, weights))]
    return "-".join([field_label(level.field), level.label(), *weight, orbit_letters(index)])
