"""Totally imaginary quadratic extensions, their class numbers, and those that hold roots of unity."""

from __future__ import annotations

import math
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache

from cypari2.handle_error import PariError
from sage.libs.pari import pari
from sage.structure.proof.proof import get_flag

from .fields import BaseField
from .pari_tools import Gen, fixed_seed, from_columns
from .quadratic import QuadraticExtension, is_square

LARGEST_CERTIFIED = 10**4  # Minkowski's bound; a proof visits every prime below it
LARGEST_COUNTED = 10**9  # over Q; PARI's qfbclassno is known to be right twenty times further


def small_radicand(field: BaseField, d: Gen) -> Gen:
    """For a totally negative d, an integer d·b² of small trace."""
    ideal = field.product(*(prime.power(-(e // 2)) for prime, e in field.factor(field.ideal(d))))
    basis = [field.element(column) for column in ideal]
    gram = from_columns([[field.nf.nfelttrace(-d * a * b) for a in basis] for b in basis])
    return d * field.element(ideal * gram.qflllgram()[0]) ** 2


class CMExtension(QuadraticExtension):
    """K = F(√d), for a totally negative d."""

    def __init__(self, field: BaseField, d: Gen) -> None:
        super().__init__(field, d)
        self._masses: dict[bool, Fraction] = {}

    def mass(self, certify: bool) -> Fraction:
        """h_K / (h_F·[Z_K^×:Z_F^×]), which is L(0, χ)/2^(n-1). What is not certified rests on GRH."""
        certify = certify and get_flag(None, "number_field")
        if certify not in self._masses:
            found = self._mass_over_q() if self.field.degree == 1 else self._mass_over_field(certify)
            self._masses[False] = self._masses[certify] = found
        return self._masses[certify]

    def _mass_over_q(self) -> Fraction:
        D = pari(self.d).coredisc()
        with fixed_seed():
            h = D.qfbclassno() if -D <= LARGEST_COUNTED else D.quadclassunit()[0]
        return Fraction(int(h), {-3: 3, -4: 2}.get(int(D), 1))

    def _mass_over_field(self, certify: bool) -> Fraction:
        field, n = self.field, self.field.degree
        with fixed_seed():
            nf = field.nf.rnfinit(pari("x") ** 2 - small_radicand(field, self.d)).nfinit()
            log_bound = math.log(abs(int(nf[2]))) / 2 + math.lgamma(2 * n + 1) - n * math.log(math.pi * n * n)
            certify = certify and log_bound <= math.log(LARGEST_CERTIFIED)
            bnf = _class_group(nf, certify)
            if certify and bnf.bnfcertify() != 1:
                raise ArithmeticError("PARI could not certify the class group of a CM extension")
        unit_index = 2 ** (n - 1) * field.bnf.bnf_get_reg() / bnf.bnf_get_reg()
        if unit_index.round() not in (1, 2) or abs(unit_index - unit_index.round()) > 1e-6:
            raise ArithmeticError("the regulators of a CM extension and its base field do not agree")
        roots_of_unity = int(bnf[7][3][0])
        index = int(unit_index.round()) * roots_of_unity // 2
        return Fraction(int(bnf.bnf_get_no()), int(field.bnf.bnf_get_no()) * index)


def _class_group(nf: Gen, with_units: bool) -> Gen:
    """The short vectors of these fields all lie in F, and PARI's own choice of precision then fails."""
    bits = 64 + 2 * int(nf[2]).bit_length()
    for attempt in (bits, 2 * bits):
        with suppress(PariError):
            return nf.bnfinit(int(with_units), precision=attempt)
    return nf.bnfinit(1, precision=4 * bits)


@lru_cache(maxsize=16)
def roots_of_unity(field: BaseField) -> list[tuple[int, Gen, CMExtension]]:
    """For each order m > 2 of a root ζ that is quadratic over F: m, one ζ + 1/ζ, and F(ζ)."""
    found: list[tuple[int, Gen, CMExtension]] = []
    x = pari("x")
    # φ(m) ≥ √(m/2), and φ(m) divides twice the degree.
    for m in range(3, 8 * field.degree**2 + 1):
        if 2 * field.degree % pari(m).eulerphi():
            continue
        zeta = x.Mod(pari.polcyclo(m))
        for trace in field.nf.nfroots((zeta + 1 / zeta).minpoly())[:1]:
            t = field.element(trace)
            same = (K for _, _, K in found if is_square(field, K.d * (t * t - 4)))
            found.append((m, t, next(same, None) or CMExtension(field, t * t - 4)))
    return found
