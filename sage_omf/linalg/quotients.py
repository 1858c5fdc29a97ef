"""Quotients in a number field of large degree, from their residues modulo many primes.

The inverse of the divisor is far longer than the quotients that are wanted, so it is never written
out. One random combination of a quotient's coefficients shows its denominator and its length. The
result is then proved by its size: an error would be a multiple of the modulus, and smaller than it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import count, islice
from typing import Any

import numpy as np
from sage.libs.pari import pari
from sage.rings.integer_ring import ZZ

from ..arithmetic.limits import require_memory
from ..arithmetic.pari_tools import Array
from ..kernel.control import Progress
from ..kernel.linear import PRIME_LANES, quotients_modulo
from .family import POLYNOMIALS, moduli, random_source

# A fraction that is shorter than its modulus by so many bits is unlikely to be an accident.
SPARE_BITS = 40
# What the denominator of an earlier quotient lacks is mostly below this.
SMALL_DENOMINATOR = 2**200
# A combination often loses a few small primes from the denominator, and this puts them back.
SMALL_PRIMES = math.factorial(40)

Terms = list[tuple[int, Array]]  # primes, and coefficients modulo them


def _bits(polynomial: Any) -> int:
    return max((int(c.nbits()) for c in polynomial.list()), default=0)


def _digits(polynomials: Sequence[Any], degree: int) -> Array:
    """As the kernel takes them."""
    length = max(map(_bits, polynomials)) // 24 + 1
    numbers = [int(c) for polynomial in polynomials for c in polynomial.padded_list(degree + 1)]
    data = np.frombuffer(b"".join(abs(c).to_bytes(3 * length, "big") for c in numbers), dtype=np.uint8)
    signs = np.array([-1 if c < 0 else 1 for c in numbers])
    digits = data.reshape(-1, length, 3) @ np.array([2**16, 2**8, 1], dtype=np.int64)
    return (digits * signs[:, None]).reshape(len(polynomials), degree + 1, length)


def _short_fraction(residue: Any, modulus: Any) -> tuple[Any, Any] | None:
    root = modulus.isqrt() >> SPARE_BITS // 2
    for bound in sorted({min(SMALL_DENOMINATOR, root), root} - {0}):
        fraction = pari.Mod(residue, modulus).bestappr(bound)
        if fraction.type() in ("t_INT", "t_FRAC"):
            numerator, denominator = ZZ(fraction.numerator()), ZZ(fraction.denominator())
            if numerator.nbits() + denominator.nbits() + SPARE_BITS < modulus.nbits():
                return numerator, denominator
    return None


def _sum_of_fractions(terms: Terms) -> tuple[Any, Any]:
    """The numerator and denominator of Σ polynomial / prime."""
    if len(terms) <= 2:
        modulus = math.prod(q for q, _ in terms)
        return POLYNOMIALS(np.sum([x * (modulus // q) for q, x in terms], axis=0).tolist()), ZZ(modulus)
    half = (len(terms) + 2) // 4 * 2
    (left, below_left), (right, below_right) = _sum_of_fractions(terms[:half]), _sum_of_fractions(terms[half:])
    return left * below_right + right * below_left, below_left * below_right


def _lifted(residues: Terms, factor: Any) -> tuple[Any, Any]:
    """The least polynomial that is congruent to factor times these, and the modulus."""
    modulus = ZZ(math.prod(q for q, _ in residues))
    scales = (int(factor % q) * pow(int(modulus % q**2) // q, -1, q) % q for q, _ in residues)
    total, _ = _sum_of_fractions([(q, x.astype(np.int64) * c % q) for (q, x), c in zip(residues, scales)])
    half = modulus >> 1
    return POLYNOMIALS([(c + half) % modulus - half for c in total.list()]), modulus


class _Residues:
    """Of one quotient, modulo ever more primes."""

    def __init__(self, digits: Array) -> None:
        self._digits, self._primes = digits, moduli()
        self._found: Terms = []

    def first(self, wanted: int) -> Terms:
        degree = self._digits.shape[1] - 1
        require_memory(16 * degree * wanted, f"an exact eigenvalue of degree {degree}", "use trace, or ")
        while (missing := wanted - len(self._found)) > 0:
            batch = list(islice(self._primes, -(-missing // PRIME_LANES) * PRIME_LANES))
            self._found += quotients_modulo(self._digits, batch).items()
        return self._found[:wanted]


class Divider:
    """Divides by one polynomial modulo a monic irreducible one, both over ZZ."""

    def __init__(self, polynomial: Sequence[int], divisor: Sequence[int]) -> None:
        self._polynomial, self._degree = POLYNOMIALS(list(polynomial)), len(polynomial) - 1
        self._divisor = POLYNOMIALS(list(divisor)) % self._polynomial
        if not self._divisor:
            raise ZeroDivisionError("the divisor is zero in the field")
        # Multiplying by the divisor and reducing takes three products, one with the reciprocal series.
        factors = self._divisor, self._polynomial.reverse().inverse_series_trunc(self._degree), self._polynomial
        self._growth = sum(_bits(factor) + self._degree.bit_length() for factor in factors) + 1
        # The quotients of one field mostly share their denominator.
        self._denominator = ZZ.one()

    def _length(self, residues: _Residues, weights: Array) -> int:
        """The likely bits of the quotient times the denominator, which this makes a multiple of the right one."""
        sample, modulus, used = ZZ.zero(), ZZ.one(), 0
        with Progress("exact eigenvalue") as progress:
            while True:
                # In practice the denominator has about degree²/5 bits, and takes twice that to find.
                progress.report(modulus.nbits() / (self._degree**2 / 2))
                for q, x in residues.first(used + used // 5 + PRIME_LANES)[used:]:
                    step = (int(x @ weights) - int(sample % q)) * pow(int(modulus % q), -1, q) % q
                    sample, modulus, used = sample + step * modulus, modulus * q, used + 1
                if fraction := _short_fraction(sample * self._denominator % modulus, modulus):
                    break
        numerator, denominator = fraction
        spare = ZZ(SMALL_PRIMES if denominator > 1 else 1)
        self._denominator *= denominator * spare
        return int(numerator.nbits() + spare.nbits())

    def quotient(self, dividend: Sequence[int]) -> tuple[Any, Any]:
        """A polynomial over ZZ and its denominator, perhaps not in lowest terms."""
        reduced, random = POLYNOMIALS(list(dividend)) % self._polynomial, random_source(self._degree)
        residues = _Residues(_digits([self._polynomial, self._divisor, reduced], self._degree))
        for attempt in count(1):
            length = self._length(residues, random.integers(1, 2**16, size=self._degree))
            wanted = _bits(reduced) + int(self._denominator.nbits())
            bits = max(length + self._growth, wanted) + SPARE_BITS * attempt
            numerator, modulus = _lifted(residues.first(bits // 23 + 1), self._denominator)
            if max(_bits(numerator) + self._growth, wanted) + 2 < modulus.nbits():
                break
        return numerator, self._denominator
