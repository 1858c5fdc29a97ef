"""The elements and ideals of a totally real field, in PARI's terms.

Elements are PARI's polmods (rationals over Q), and ideals are Hermite forms in the integral basis.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from sage.libs.pari import pari
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from .aliases import State
from .pari_tools import Gen, columns, fixed_seed, from_columns, integers


class RingOfIntegers:
    def __init__(self, field: Any) -> None:
        self.sage = field
        self.is_rational = field is QQ
        self.degree = int(field.degree())
        with fixed_seed():
            self.nf = pari("y").nfinit() if self.is_rational else field.pari_nf()
        self.polynomial = self.nf[0]
        self.discriminant = int(self.nf[2])
        self.index = int(self.nf[3])
        self.unit_ideal = pari.matid(self.degree)
        self.basis = [self.element(column) for column in self.unit_ideal]
        self.traces = [int(self.nf.nfelttrace(omega)) for omega in self.basis]

    def element(self, x: Gen) -> Gen:
        """An element in any of PARI's forms, as one that takes part in arithmetic."""
        x = self.nf.nfbasistoalg(x)
        return x.lift().simplify() if self.degree == 1 else x

    def coordinates(self, x: Gen) -> Gen:
        return self.nf.nfalgtobasis(x)

    @cached_property
    def tables(self) -> list[Gen]:
        """The matrices of multiplication by the integral basis."""
        return [from_columns([self.coordinates(x * omega) for omega in self.basis]) for x in self.basis]

    def multiplication(self, x: Gen) -> Gen:
        """The matrix of multiplication by x on columns of coordinates."""
        column = self.coordinates(x)
        return pari.matconcat([table * column for table in self.tables])

    def degrees_above(self, p: int) -> list[int]:
        """Of the primes above p, in order. Where the polynomial shows them, that is far cheaper than finding them."""
        if self.index % p:
            return sorted(integers(self.polynomial.factormod(p, 1)[0]))
        with fixed_seed():
            return sorted(int(prime[3]) for prime in self.nf.idealprimedec(p))

    def ideal(self, *generators: Gen) -> Gen:
        """The ideal that these elements and ideals generate."""
        total = self.nf.idealhnf(generators[0])
        for generator in generators[1:]:
            total = self.nf.idealadd(total, generator)
        return total

    def product(self, *factors: Gen) -> Gen:
        total = self.unit_ideal
        for factor in factors:
            if factor is not self.unit_ideal:
                total = self.nf.idealmul(total, factor)
        return total

    @cached_property
    def reduced_presentation(self) -> tuple[Gen, Gen]:
        """The field's polynomial in the LMFDB, and its root here. Labels depend on both."""
        reduced = self.polynomial.polredabs()
        generator = self.polynomial.variable()
        if reduced == self.polynomial:
            return reduced, self.element(generator)
        roots = self.nf.nfroots(reduced.subst(generator, pari("x")))
        return reduced, max(roots, key=lambda root: list(root.lift().Vec(-self.degree)))

    @cached_property
    def reduced_integers(self) -> tuple[int, list[int]]:
        """The discriminant of that polynomial, and the coordinates of that root."""
        polynomial, root = self.reduced_presentation
        return int(polynomial.poldisc()), integers(self.coordinates(root))

    def from_sage(self, x: Any) -> Gen:
        return self.element(pari(self.sage(x)))

    def to_sage(self, x: Gen) -> Any:
        return self.sage(QQ(self.element(x)) if self.degree == 1 else self.element(x))

    def ideal_to_sage(self, ideal: Gen) -> Any:
        """A Sage ideal, or over QQ its positive generator."""
        if self.degree > 1:
            return self.sage.ideal(ideal)
        generator = QQ(ideal[0, 0])
        if not self.is_rational:
            return self.sage.ideal(generator)
        return ZZ(generator) if generator in ZZ else generator

    @cached_property
    def sage_basis(self) -> list[Any]:
        return [self.to_sage(omega) for omega in self.basis]

    @cached_property
    def _to_powers(self) -> Gen:
        return from_columns([omega.list() for omega in self.sage_basis])

    def state_of(self, elements: Iterable[Gen]) -> State:
        """A denominator, and the numerators on the powers of Sage's generator. The integral basis depends on PARI."""
        if self.degree == 1:
            powers = pari([pari(list(elements)).lift().simplify()]).matconcat()
        else:
            powers = self._to_powers * pari([self.coordinates(x) for x in elements]).matconcat()
        denominator = powers.denominator(1)
        return [int(denominator), columns(powers * denominator)]

    def state_of_ideal(self, ideal: Gen) -> State:
        return self.state_of([ideal[0, 0]] if self.degree == 1 else ideal)

    def elements_of(self, state: State) -> list[Gen]:
        denominator, numerators = state
        return [self.element(x) for x in self._to_powers.matsolve(from_columns(numerators)) / denominator]
