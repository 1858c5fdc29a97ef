"""The field of eigenvalues of an orbit, and the passage to it from compact eigenvalues.

A compact eigenvalue is a short polynomial in α, to be divided by one fixed entry of the
eigenvector. Written out in powers of α it would be longer by a factor of the degree.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from sage.libs.pari import pari
from sage.rings.number_field.number_field import NumberField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ..arithmetic.pari_tools import Gen, fixed_seed
from ..linalg.quotients import Divider

RATIONAL_POLYNOMIALS = PolynomialRing(QQ, "x")

# Up to these degrees PARI quickly finds the canonical polynomial, or a small one.
LARGEST_CANONICAL, LARGEST_POLISHED = 5, 20

Compact = tuple[Sequence[int], int]  # coefficients and their denominator


class HeckeField:
    def __init__(self, polynomial: Any, divisor: Sequence[int]) -> None:
        self._polynomial = RATIONAL_POLYNOMIALS(polynomial)
        self._divisor = RATIONAL_POLYNOMIALS(list(divisor))
        self.degree = int(polynomial.degree())

    @cached_property
    def presentation(self) -> tuple[Any, Any]:
        """The polynomial of the Sage field, and α in terms of its root. Saved forms keep it, as it depends on PARI."""
        if self.degree > LARGEST_POLISHED:
            return self._polynomial, RATIONAL_POLYNOMIALS.gen()
        with fixed_seed():
            polished, alpha = pari(self._polynomial).polredbest(1)
            if self.degree <= LARGEST_CANONICAL and abs(polished.poldisc()) < 10**40:
                polished, root = polished.polredabs(1)
                alpha = alpha.lift().subst("x", root)
        return RATIONAL_POLYNOMIALS(polished), RATIONAL_POLYNOMIALS(alpha.lift())

    @cached_property
    def sage(self) -> Any:
        return QQ if self.degree == 1 else NumberField(self.presentation[0], "a", check=False)

    @cached_property
    def _inverse(self) -> Any:
        gcd, inverse, _ = self._divisor.xgcd(self._polynomial)
        return inverse / gcd[0]

    @cached_property
    def _divider(self) -> Divider:
        return Divider(self._polynomial.list(), self._divisor.list())

    def element(self, value: Compact) -> Any:
        if self.degree > LARGEST_POLISHED:
            numerator, denominator = self._divider.quotient(value[0])
            return self.sage(RATIONAL_POLYNOMIALS(numerator) / (denominator * value[1]))
        polynomial = RATIONAL_POLYNOMIALS(list(value[0])) * self._inverse % self._polynomial / value[1]
        return polynomial[0] if self.degree == 1 else self.sage(polynomial(self.sage(self.presentation[1])))

    def short_form(self, values: Sequence[Compact]) -> tuple[Any, list[Any], Any]:
        """The field's polynomial, then polynomials in its root and one that divides them all."""
        if self.degree > LARGEST_POLISHED:
            numerators = [RATIONAL_POLYNOMIALS(list(c)) / denominator for c, denominator in values]
            return self._polynomial, numerators, self._divisor
        elements = [RATIONAL_POLYNOMIALS(self.element(value).list()) for value in values]
        return self.presentation[0], elements, RATIONAL_POLYNOMIALS.one()

    def residue(self, value: Compact, q: int) -> Gen:
        """Modulo a prime, as a polmod. Raises ZeroDivisionError for the few primes where that fails."""
        one = pari.Mod(1, q)
        if q not in self._inverses:
            modulus = pari(self._polynomial) * one
            if (pari(self._divisor) * one).gcd(modulus).poldegree() != 0:
                raise ZeroDivisionError(f"the divisor is not a unit modulo {q}")
            self._inverses[q] = pari.Mod(pari(self._divisor) * one, modulus) ** -1
        if value[1] % q == 0:
            raise ZeroDivisionError(f"{q} divides a denominator")
        return pari.Polrev(list(value[0])) * (one / value[1]) * self._inverses[q]

    @cached_property
    def _inverses(self) -> dict[int, Gen]:
        return {}
