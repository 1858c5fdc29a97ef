"""The order in which the LMFDB's Hilbert forms and curves number the ideals of one norm.

It is the lexicographic order of their Hermite forms, on a triangular basis of the integers in powers of the
root of the LMFDB's polynomial.
"""

from __future__ import annotations

import math
from functools import lru_cache
from itertools import product

from sage.rings.integer_ring import ZZ

from .fields import BaseField
from .ideals import FactoredIdeal, ideals_of_norm
from .lmfdb_fields import LMFDB_FIELDS
from .pari_tools import Gen, from_columns, integers

MOST_IDEALS = 5000  # of one norm, as each is written out to be sorted

# In four fields, the LMFDB's labels come from the basis whose member in this position is smaller by 1.
_SHIFTED_MEMBER = {"4.4.4225.1": 3, "4.4.11025.1": 3, "4.4.12400.1": 2, "4.4.18496.1": 3}


@lru_cache(maxsize=16)
def lmfdb_field_label(field: BaseField) -> str | None:
    """None for a field over which the LMFDB has no forms."""
    if field.degree == 1:
        return "1.1.1.1"
    start = f"{field.degree}.{field.degree}.{field.discriminant}."
    for label, coefficients in LMFDB_FIELDS.items():
        if label.startswith(start) and tuple(integers(field.reduced_presentation[0].Vecrev())) == coefficients:
            return label
    return None


@lru_cache(maxsize=16)
def _to_lmfdb_basis(field: BaseField) -> Gen:
    """The matrix from coordinates in the field's integral basis to those in the LMFDB's."""
    root = field.reduced_presentation[1]
    to_powers = from_columns([field.coordinates(root**i) for i in range(field.degree)]) ** -1
    denominator = to_powers.denominator(1)
    basis = (to_powers * denominator).mathnf() / denominator
    if (position := _SHIFTED_MEMBER.get(lmfdb_field_label(field) or "")) is not None:
        basis[0, position] -= 1
    return basis**-1 * to_powers


def count_ideals(field: BaseField, norm: int) -> int:
    """The number of ideals of this norm, without listing them."""
    counts = []
    for p, total in ZZ(norm).factor():
        ways = [1] + [0] * total
        for prime in field.primes_above(int(p)):
            for e in range(prime.degree, total + 1):
                ways[e] += ways[e - prime.degree]
        counts.append(ways[total])
    return math.prod(counts)


def has_lmfdb_order(field: BaseField, norm: int) -> bool:
    return lmfdb_field_label(field) is not None and count_ideals(field, norm) <= MOST_IDEALS


@lru_cache(maxsize=16)
def _sorted_ideals(field: BaseField, norm: int) -> list[Gen]:
    if lmfdb_field_label(field) is None:
        raise ValueError(
            f"the LMFDB has no Hilbert forms over the field of degree {field.degree} and discriminant "
            f"{field.discriminant} given here, so its ideals have no label there"
        )
    if (count := count_ideals(field, norm)) > MOST_IDEALS:
        raise ValueError(f"{count} ideals have norm {norm}, and the LMFDB's order is followed up to {MOST_IDEALS}")
    if count == 0:
        return []
    parts = [[part.ideal for part in ideals_of_norm(field, int(p**e))] for p, e in ZZ(norm).factor()]
    ideals = [field.product(*choice) for choice in product(*parts)]
    if count > 1:
        change = _to_lmfdb_basis(field)
        ideals.sort(key=lambda ideal: [integers(row) for row in (change * ideal).mathnf().mattranspose()])
    return ideals


def lmfdb_index(ideal: FactoredIdeal) -> int:
    """The position among the ideals of this norm, from 1."""
    return _sorted_ideals(ideal.field, ideal.norm).index(ideal.ideal) + 1


def lmfdb_ideal(field: BaseField, norm: int, index: int) -> FactoredIdeal:
    ideals = _sorted_ideals(field, norm)
    if not 1 <= index <= len(ideals):
        raise ValueError(f"there is no ideal {norm}.{index}: the field has {len(ideals)} of norm {norm}")
    return FactoredIdeal(field, field.factor(ideals[index - 1]))


def full_lmfdb_label(level: FactoredIdeal) -> str:
    index = lmfdb_index(level)
    return f"{lmfdb_field_label(level.field)}-{level.norm}.{index}"


def lmfdb_label_or_none(level: FactoredIdeal) -> str | None:
    """For output, which goes on where the LMFDB has no label."""
    return full_lmfdb_label(level) if has_lmfdb_order(level.field, level.norm) else None
