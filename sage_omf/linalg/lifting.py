"""From vectors modulo a number to exact vectors, and the exact check of the result."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from sage.rings.integer_ring import ZZ

from ..arithmetic.pari_tools import Array, integer_array
from .family import Family, balanced
from .sparse import scaled


def _lift(residues: Array, modulus: int) -> Array | None:
    plausible, denominator = math.isqrt(modulus * math.isqrt(modulus)), 1
    while denominator**2 < modulus:
        entries = balanced(scaled(residues, denominator), modulus)
        large = np.flatnonzero(abs(entries) > plausible)
        if len(large) == 0:
            return entries
        try:
            denominator *= int(ZZ(int(entries[large[0]])).rational_reconstruction(ZZ(modulus)).denominator())
        except (ArithmeticError, ValueError):
            break
    return None


def lift_rows(residues: Array, modulus: int) -> Array | None:
    """A guess at small integer vectors on the lines of these rows, or None."""
    rows = []
    for row in residues:
        lifted = _lift(row, modulus)
        if lifted is None:
            return None
        rows.append(lifted.tolist())
    return integer_array(rows)


def is_killed(family: Family, polynomials: Sequence[Sequence[int]], rows: Array) -> bool:
    """Whether the rows are wanted vectors, and polynomial i at operator i kills them."""
    images = columns = rows.T
    for condition in family.conditions:
        images = condition.times(images)
    if family.conditions and images.any():
        return False
    for index, polynomial in enumerate(polynomials):
        operator, images, scale = family.operator(index), columns, 1
        for c in polynomial[-2::-1]:
            scale *= operator.denominator
            images = operator.times(images).astype(object) + scaled(columns, c * scale)
        if images.any():
            return False
    return True
