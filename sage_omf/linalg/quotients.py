"""Quotients in a number field of large degree, by Dixon's p-adic method.

The inverse of the divisor is far longer than the quotients that are wanted, so it is found only
modulo one block of digits. A quotient is complete when nothing is left to divide, which proves it.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.libs.pari import pari
from sage.rings.integer_ring import ZZ

from ..kernel.control import Progress
from .family import POLYNOMIALS, moduli, random_source
from .small_factors import polynomials_modulo

# A fraction that is shorter than its modulus by so many bits is unlikely to be an accident.
SPARE_BITS = 40
# What an earlier denominator lacks is mostly below this.
SMALL_DENOMINATOR = 2**200


def _bits(polynomial: Any) -> int:
    return max(int(c.nbits()) for c in polynomial.list())


def _balanced(polynomial: Any, modulus: Any) -> Any:
    half = modulus >> 1
    return POLYNOMIALS([(c + half) % modulus - half for c in polynomial.list()])


def _likely_denominator(residue: Any, modulus: Any) -> Any:
    """Of a short fraction with this residue, or else None."""
    for bound in (min(SMALL_DENOMINATOR, modulus.isqrt()), modulus.isqrt()):
        fraction = pari.Mod(residue, modulus).bestappr(bound >> SPARE_BITS // 2 or 1)
        if fraction.type() in ("t_INT", "t_FRAC"):
            numerator, denominator = ZZ(fraction.numerator()), ZZ(fraction.denominator())
            if numerator.nbits() + denominator.nbits() + SPARE_BITS < modulus.nbits():
                return denominator
    return None


def _from_digits(digits: list[Any], base: Any) -> Any:
    if len(digits) <= 1:
        return POLYNOMIALS(sum(digits))
    half = len(digits) // 2
    return _from_digits(digits[:half], base) + base**half * _from_digits(digits[half:], base)


class Divider:
    """Divides by one non-zero polynomial modulo a monic irreducible one, both over ZZ."""

    def __init__(self, polynomial: Sequence[int], divisor: Sequence[int]) -> None:
        self._polynomial, self._divisor = POLYNOMIALS(list(polynomial)), POLYNOMIALS(list(divisor))
        self._degree = len(polynomial) - 1
        self._reciprocal = self._polynomial.reverse().inverse_series_trunc(self._degree)
        self._divisor %= self._polynomial
        if not self._divisor:
            raise ZeroDivisionError("the divisor is zero in the field")
        for q in moduli():
            gcd, inverse, _ = polynomials_modulo(q)(self._divisor).xgcd(polynomials_modulo(q)(self._polynomial))
            if gcd == 1:
                break
        self._inverse, self._base = POLYNOMIALS([int(c) for c in inverse.list()]), ZZ(q)
        # A product grows by about this much in any case, so shorter digits would save nothing.
        while self._base.nbits() < _bits(self._reciprocal) + _bits(self._divisor):
            error = (1 - self._product(self._divisor, self._inverse)) // self._base
            self._inverse += self._base * self._digit(error)
            self._base *= self._base
        # The quotients of one field mostly share their denominator.
        self._denominator = ZZ.one()

    def _product(self, left: Any, right: Any) -> Any:
        whole, n = left * right, self._degree
        quotient = whole.shift(-n).reverse(n - 1).multiplication_trunc(self._reciprocal, n).reverse(n - 1)
        return whole.truncate(n) - quotient.multiplication_trunc(self._polynomial, n)

    def _digit(self, rest: Any) -> Any:
        return _balanced(self._product(self._inverse, _balanced(rest, self._base)), self._base)

    def _attempt(self, dividend: Any, weights: list[int], progress: Progress) -> Any:
        """The quotient if it is integral. Otherwise the denominator of a combination of its coefficients."""
        digits: list[Any] = []
        rest, sample, modulus, next_look = dividend, ZZ.zero(), ZZ.one(), 1
        while rest:
            # The length of the quotient is not known beforehand.
            progress.report(len(digits) / (len(digits) + self._degree / 16))
            if len(digits) >= next_look:
                next_look += next_look // 8 + 1
                if denominator := _likely_denominator(sample, modulus):
                    return denominator
            digits.append(self._digit(rest))
            rest = (rest - self._product(self._divisor, digits[-1])) // self._base
            sample += modulus * sum(w * c for w, c in zip(weights, digits[-1].list()))
            modulus *= self._base
        return _from_digits(digits, self._base)

    def quotient(self, dividend: Sequence[int]) -> tuple[Any, Any]:
        """A polynomial over ZZ and its denominator, perhaps not in lowest terms."""
        reduced, random = POLYNOMIALS(list(dividend)) % self._polynomial, random_source(self._degree)
        with Progress("exact eigenvalue") as progress:
            while True:
                weights = random.integers(1, 2**30, size=self._degree).tolist()
                found = self._attempt(self._denominator * reduced, weights, progress)
                if found.parent() is POLYNOMIALS:
                    return found, self._denominator
                self._denominator *= found
