"""The theorems by which an elliptic curve over a totally real field is known to be modular."""

from __future__ import annotations

from collections.abc import Container
from itertools import islice

from sage.libs.pari import pari
from sage.schemes.elliptic_curves.cm import is_cm_j_invariant

from .fields import BaseField
from .pari_tools import Gen
from .primes import Prime
from .quadratic import is_square

SEARCHED = 2000


def _has_large_image(field: BaseField, curve: Gen, bad: Container[Prime]) -> bool:
    """Whether the 5- or 7-torsion is seen to be absolutely irreducible once the roots of unity are adjoined.

    A reducible subgroup of SL₂(F_ℓ) cannot hold regular elements of both a split and a non-split torus.
    """
    seen: dict[int, set[int]] = {5: set(), 7: set()}
    for prime in islice(field.primes(), SEARCHED):
        for ell, symbols in seen.items():
            if prime.norm % ell == 1 and prime not in bad:
                symbols.add(int(pari.kronecker(curve.ellap(prime.pari) ** 2 - 4, ell)))
                if {1, -1} <= symbols:
                    return True
    return False


def is_known_modular(field: BaseField, curve: Gen, bad: Container[Prime]) -> bool:
    """For a curve of PARI with its primes of bad reduction. docs/properties.rst names the theorems."""
    if field.degree <= 3 or (field.degree == 4 and not is_square(field, pari(5))):
        return True
    j = field.element(curve[12])
    below = int(j.minpoly().poldegree())
    # The curve is a twist of a base change, and that base change exists.
    if below == 1 or (below <= 3 and field.degree <= 3 * below):
        return True
    return _has_large_image(field, curve, bad) or bool(is_cm_j_invariant(field.to_sage(j))[0])
