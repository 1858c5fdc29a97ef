"""Narrow and ray class groups modulo squares, and the value of the zeta function at -1."""

from __future__ import annotations

import math
from collections.abc import Iterator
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


def _norms(field: BaseField, least: int, most: int) -> Iterator[int]:
    """Of the primes over those in this range."""
    return (p**f for p in integers(pari.primes([least, most])) for f in field.degrees_above(p))


def _log_euler_product(field: BaseField, bound: int) -> float:
    """About log |ζ_F(-1)|, from the primes over those up to the bound."""
    at_two = -math.fsum(math.log1p(-1 / norm**2) for norm in _norms(field, 2, bound))
    return at_two + 1.5 * math.log(field.discriminant) - field.degree * math.log(2 * math.pi**2)


@lru_cache(maxsize=16)
def log_zeta_estimate(field: BaseField) -> float:
    """About log |ζ_F(-1)|, by the functional equation and a short Euler product."""
    return _log_euler_product(field, 30)


def _zeta_unit(field: BaseField) -> Fraction:
    """A number of which ζ_F(-1) is a multiple.

    By Deligne and Ribet, w₂(F)·ζ_F(-1)/2ⁿ is an integer. No prime above 2n + 1 divides w₂(F), and so
    it divides Norm(q)² - 1 for each q over such a prime.
    """
    n = field.degree
    return Fraction(2**n, math.gcd(*(norm**2 - 1 for norm in _norms(field, 2 * n + 2, 2 * n + 40))))


def _euler_tail(field: BaseField, bound: float) -> float:
    """The most that _log_euler_product falls short, by Rosser and Schoenfeld's bounds on π(x)."""
    return 1.6 * field.degree / (bound * math.log(bound))


def _is_abelian(field: BaseField) -> bool:
    with fixed_seed():
        group = field.nf.galoisinit()
    return bool(group != 0 and group.galoisisabelian(1) != 0)


@lru_cache(maxsize=16)
def zeta_at_minus_one(field: BaseField) -> Fraction:
    """|ζ_F(-1)|. In large degree few Euler factors fix it, where PARI's lfun would need some √disc terms."""
    unit = _zeta_unit(field)
    log_multiple = log_zeta_estimate(field) - math.log(unit)
    bound = 32
    while math.log(4 * _euler_tail(field, bound)) + log_multiple > 0 and bound < 2**30:
        bound += bound // 4
    # PARI splits the zeta function of an abelian field into Dirichlet series, which are quick.
    if bound < 500 or (bound**2 < min(16 * field.discriminant, 2**58) and not _is_abelian(field)):
        low = math.exp(_log_euler_product(field, bound) - 1e-12) / unit
        high = low * math.exp(_euler_tail(field, bound) + 2e-12)
    else:
        bits = int(log_multiple / math.log(2)) + 48
        value = abs(pari.lfun(field.nf, -1, precision=bits).real()) * unit.denominator / unit.numerator
        low, high = value - pari(1) / 10**4, value + pari(1) / 10**4
    multiple = int(pari(high).floor())
    if not multiple - 1 < low <= multiple:
        raise ArithmeticError(f"the value of ζ(-1) for {field.sage} is not precise enough")
    return multiple * unit
