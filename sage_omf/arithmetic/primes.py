"""Prime ideals and their residue fields."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from sage.libs.pari import pari

from .pari_tools import Gen, columns, fixed_seed, from_columns, integers
from .ring_of_integers import RingOfIntegers


class Prime:
    """The prime in this position above p, in the order of Cremona, Page and Sutherland.

    Each prime exists once, so identity is equality.
    """

    def __init__(self, field: RingOfIntegers, p: int, position: int, data: Gen) -> None:
        self.field, self.p, self.position, self.pari = field, p, position, data
        self.degree = int(data[3])
        self.norm: int = p**self.degree

    def __repr__(self) -> str:
        return str(self.sage)

    @cached_property
    def ideal(self) -> Gen:
        return self.field.nf.idealhnf(self.pari)

    @cached_property
    def hermite_rows(self) -> list[list[int]]:
        return columns(self.ideal.mattranspose())

    @cached_property
    def sage(self) -> Any:
        # From PARI's description Sage takes two generators, and knows that the ideal is prime.
        return self.field.sage.ideal(self.pari) if self.field.degree > 1 else self.field.ideal_to_sage(self.ideal)

    def power(self, exponent: int) -> Gen:
        return self.field.nf.idealpow(self.ideal, exponent)

    def valuation(self, x: Gen) -> float:
        """Of an element or an ideal."""
        return float("inf") if x == 0 else int(self.field.nf.idealval(x, self.pari))

    @cached_property
    def pole(self) -> Gen:
        """An element with valuation -1 here that is integral at every other prime."""
        multiple = self.pari[4]
        return self.field.element(multiple[0] if multiple.type() == "t_MAT" else multiple) / self.p

    def generator(self, ideal: Gen) -> Gen:
        """An element of the ideal that generates it here."""
        return self.field.element(min(ideal, key=self.valuation))

    @cached_property
    def lifts(self) -> list[int]:
        """The members of the integral basis that are a basis of the residue field."""
        return [i for i in range(self.field.degree) if self.ideal[i, i] != 1]

    @cached_property
    def reduction(self) -> Gen:
        """The matrix from coordinates of integers to coordinates in the residue field."""
        return from_columns(
            [
                [int(i == j) if j in self.lifts else -column[i] for i in self.lifts]
                for j, column in enumerate(self.ideal)
            ]
        )

    @cached_property
    def _residue_field(self) -> Gen:
        with fixed_seed():
            return self.field.nf.nfmodprinit(self.pari)

    def residue(self, x: Gen) -> Gen:
        """The class of an element that is integral here, in a finite field of PARI."""
        return self.field.nf.nfmodpr(x, self._residue_field)

    def lift(self, residue: Gen) -> Gen:
        return self.field.element(self.field.nf.nfmodprlift(residue, self._residue_field))

    def roots(self, a: Gen, b: Gen, c: Gen) -> list[Gen]:
        """Lifts of the roots of a x² + b x + c in the residue field, where it must not vanish."""
        polynomial = pari.Pol([self.residue(a), self.residue(b), self.residue(c)])
        if polynomial.poldegree() < 1:
            return []
        with fixed_seed():
            roots = [self.lift(root) for root in polynomial.polrootsmod()]
        return sorted(roots, key=lambda root: integers(self.field.coordinates(root)))

    def isolator(self, multiple: Gen) -> Gen:
        """An integer that is 1 modulo the part of `multiple` here, and 0 modulo the rest."""
        field = self.field
        part = self.power(int(self.valuation(multiple)))
        return field.element(field.nf.idealaddtoone(field.nf.idealdiv(multiple, part), part)[0])


def find_primes_above(field: RingOfIntegers, p: int) -> list[Prime]:
    """Sorted by norm, ramification, and the digits of their p-adic factors of the polynomial."""
    with fixed_seed():
        found = list(field.nf.idealprimedec(p))
    keys: list[tuple[Any, ...]] = [(int(data[3]), int(data[2])) for data in found]
    if len(set(keys)) < len(keys):
        polynomial, root = field.reduced_presentation
        precision = int(polynomial.poldisc().valuation(p)) + 1
        with fixed_seed():
            factors = [factor.lift() for factor in polynomial.factorpadic(p, precision)[0]]
        values = [factor.subst(polynomial.variable(), root) for factor in factors]
        for i, data in enumerate(found):
            depths = [field.nf.nfeltval(value, data) for value in values]
            coefficients = integers(factors[depths.index(max(depths))].Vecrev())
            keys[i] += ([c // p**j % p for j in range(precision) for c in coefficients],)
    order = sorted(range(len(found)), key=keys.__getitem__)
    return [Prime(field, p, position, found[i]) for position, i in enumerate(order)]
