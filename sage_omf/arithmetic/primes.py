"""Prime ideals and their residue fields."""

from __future__ import annotations

from functools import cached_property
from operator import mul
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
        field = self.field
        if field.degree == 1:
            return field.ideal_to_sage(self.ideal)
        generator = sum(map(mul, integers(self.pari[1]), field.sage_basis))
        ideal = field.sage.ideal(self.p, generator)
        # Sage's own caches, which it would be slow to fill. A Sage that names them otherwise fills its own.
        vars(ideal).update(_pari_prime=self.pari, _NumberFieldIdeal__pari_hnf=self.ideal)
        return ideal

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
    def multiples(self) -> list[list[int]]:
        """The coordinates of the integral basis times p times the pole, unless the prime is p itself."""
        return columns(self.pari[4])

    @cached_property
    def residues(self) -> list[int]:
        """Of the integral basis, at a prime of degree one. Modulo p, the multiples are proportional to them."""
        if self.field.degree == 1:
            return [1]
        row = next(row for row in zip(*self.multiples) if row[0] % self.p)
        scale = pow(row[0], -1, self.p)
        return [x * scale % self.p for x in row]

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


def _factor_digits(primes: list[Prime]) -> list[list[int]]:
    """For some primes above one p, the p-adic digits of their factors of the LMFDB's polynomial."""
    field, p = primes[0].field, primes[0].p
    discriminant, coordinates = field.reduced_integers
    if discriminant % p and all(prime.degree == 1 for prime in primes):
        return [[-sum(map(mul, prime.residues, coordinates)) % p] for prime in primes]
    polynomial, root = field.reduced_presentation
    precision = int(polynomial.poldisc().valuation(p)) + 1
    with fixed_seed():
        factors = [factor.lift() for factor in polynomial.factorpadic(p, precision)[0]]
    values = [factor.subst(polynomial.variable(), root) for factor in factors]
    digits = []
    for prime in primes:
        depths = [field.nf.nfeltval(value, prime.pari) for value in values]
        coefficients = integers(factors[depths.index(max(depths))].Vecrev())
        digits.append([c // p**j % p for j in range(precision) for c in coefficients])
    return digits


def find_primes_above(field: RingOfIntegers, p: int) -> list[Prime]:
    """Sorted by norm, ramification, and the digits of their p-adic factors of the polynomial."""
    with fixed_seed():
        found = [Prime(field, p, 0, data) for data in field.nf.idealprimedec(p)]
    if len(found) == 1:
        return found
    keys: dict[Prime, tuple[Any, ...]] = {prime: (prime.degree, int(prime.pari[2])) for prime in found}
    shapes = list(keys.values())
    if tied := [prime for prime in found if shapes.count(keys[prime]) > 1]:
        for prime, digits in zip(tied, _factor_digits(tied)):
            keys[prime] += (digits,)
    found.sort(key=keys.__getitem__)
    for position, prime in enumerate(found):
        prime.position = position
    return found


# For each p, the primes of degree one by the first digit of their factors. It finds residues as Prime does.
_SORTED_DEGREE_ONE = (
    "(nf, root, list) -> my(digit = q -> my(t = q[5], i = 1); while(t[i, 1] % q.p == 0, i++); "
    "-t[i, ] * root / t[i, 1] % q.p); "
    "apply(p -> my(found = idealprimedec(nf, p, 1)); vecextract(found, vecsort(apply(digit, found), , 1)), list)"
)


def find_primes_of_degree_one(field: RingOfIntegers, plain: list[int]) -> list[Prime]:
    """Above many p that divide neither the index nor the discriminant of the LMFDB's polynomial, in one call."""
    with fixed_seed():
        found = pari(_SORTED_DEGREE_ONE)(field.nf, pari(field.reduced_integers[1]).Col(), plain)
    return [Prime(field, p, position, data) for p, above in zip(plain, found) for position, data in enumerate(above)]
