"""Narrow and ray class groups modulo squares, and the value of the zeta function at -1."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache

from sage.libs.pari import pari

from .fields import BaseField
from .pari_tools import Gen, fixed_seed, integers


class SquareClasses:
    """The ray class group modulo squares, for a modulus and all real places. Classes are bit masks."""

    def __init__(self, field: BaseField, modulus: Gen) -> None:
        self._field = field
        with fixed_seed():
            self._bnr = field.bnf.bnrinit([modulus, [1] * field.degree], 1)
        _, orders, self._generators = self._bnr[4]
        self._orders = integers(orders)
        self.rank = sum(order % 2 == 0 for order in self._orders)

    def _logarithm(self, ideal: Gen) -> list[int]:
        with fixed_seed():
            return integers(self._bnr.bnrisprincipal(ideal, 0)) if self._orders else []

    def of(self, ideal: Gen) -> int:
        # PARI lists the cyclic factors of even order first.
        return sum(e % 2 << i for i, e in enumerate(self._logarithm(ideal)[: self.rank]))

    def square_root(self, ideal: Gen) -> tuple[Gen, Gen]:
        """An ideal c and a totally positive b with ideal = b·c², for a square in the narrow group."""
        field = self._field
        if field.degree == 1:
            return field.unit_ideal, ideal[0, 0]
        halves = [(e + order * (e % 2)) // 2 for e, order in zip(self._logarithm(ideal), self._orders)]
        root = field.product(*map(field.nf.idealpow, self._generators, halves))
        with fixed_seed():
            rest = field.nf.idealdiv(ideal, field.product(root, root))
            logarithm, generator = self._bnr.bnrisprincipal(rest, 1)
        if generator.type() == "t_MAT":
            generator = field.nf.nffactorback(generator)
        if logarithm != 0:
            raise ArithmeticError("the ideal is not a square in the narrow class group")
        return root, field.element(generator)


@lru_cache(maxsize=16)
def narrow_classes(field: BaseField) -> SquareClasses:
    return SquareClasses(field, field.unit_ideal)


@lru_cache(maxsize=16)
def log_zeta_estimate(field: BaseField) -> float:
    """About log |ζ_F(-1)|, by the functional equation and a short Euler product."""
    at_two = -sum(math.log1p(-(prime.norm**-2)) for prime in field.primes_below(30))
    return at_two + 1.5 * math.log(field.discriminant) - field.degree * math.log(2 * math.pi**2)


@lru_cache(maxsize=16)
def zeta_at_minus_one(field: BaseField) -> Fraction:
    """|ζ_F(-1)|. By Serre and Siegel its denominator divides w₂(F), which divides `multiple`."""
    n = field.degree
    multiple = 2
    for p in integers(pari.primes([2, 2 * n + 1])):
        power = p
        while 2 * n % (power - power // p) == 0:
            multiple, power = multiple * p, power * p
    bits = int(log_zeta_estimate(field) / math.log(2)) + multiple.bit_length() + 40
    scaled = abs(pari.lfun(field.nf, -1, precision=bits).real()) * multiple
    if abs(scaled - scaled.round()) > 1e-4:
        raise ArithmeticError(f"PARI's value of ζ(-1) for {field.sage} is not precise enough")
    return Fraction(int(scaled.round()), multiple)
