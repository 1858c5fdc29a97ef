"""The quaternary lattices whose vectors are the isometries between two classes of a genus.

A rotation of the space is conjugation by an element of its even Clifford algebra. The elements that
carry class j to a neighbour of class i, with given sign bits, lie in one ideal that connects their
orders, and those for a prime are its vectors of that norm. The field must have class number one.

A quaternion is a column: its scalar part, and then its coordinates on e₂∧e₃, e₃∧e₁ and e₁∧e₂.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from sage.libs.pari import pari

from ..arithmetic.pari_tools import Gen, from_columns
from ..arithmetic.primes import Prime
from .model import Model
from .pseudo_lattice import pseudo_basis


def _cross(x: Gen) -> Gen:
    """The matrix of y ↦ x × y."""
    return pari.matrix(3, 3, [0, -x[2], x[1], x[2], 0, -x[0], -x[1], x[0], 0])


class ConnectingIdeals:
    """Lattices of one genus are given by Z-bases in the model's coordinates, and agree at the level."""

    def __init__(self, model: Model) -> None:
        self._model, self._field, self._lattice = model, model.field, model.lattice
        self._half_gram = self._lattice.gram / 2
        self._pure_norm = self._half_gram.matadjoint()
        self._unit: Gen = self._field.generator(self._lattice.values)

    def _left_multiplication(self, x: Gen) -> Gen:
        scalar, pure = x[0], x.Vec()[1:].Col()
        block = scalar - self._half_gram * _cross(pure)
        return pari.matconcat(pari.matrix(2, 2, [scalar, -pure.Vec() * self._pure_norm, pure, block]))

    def _span(self, generators: Gen) -> Gen:
        """A basis over the ring of integers."""
        basis, ideals = pseudo_basis(self._field, list(generators), [1] * len(generators))
        return basis * pari.matdiagonal([self._field.generator(ideal) for ideal in ideals])

    def _product(self, left: Gen, right: Gen) -> Gen:
        return self._span(pari.matconcat([self._left_multiplication(x) * right for x in left]))

    def clifford_parts(self, basis: Gen) -> tuple[Gen, Gen]:
        """A basis of the even Clifford order, and generators of its two-sided ideal whose norm is the level."""
        vectors = self._model.pseudo_basis(basis)[0]
        products = [[self._lattice.pairing(x, y) / 2, *(_cross(x) * y)] for x, y in combinations(vectors, 2)]
        order = from_columns([[self._unit, 0, 0, 0], *products]) / self._unit
        odd = self._lattice.gram * vectors * vectors.matdet() / self._unit**2
        return order, from_columns([[0, *x] for x in odd])

    def grams(self, left: Gen, right: tuple[Gen, Gen], flips: Sequence[Sequence[Prime]]) -> list[Gen]:
        """A primitive Gram matrix for each set of primes at which the isometries negate the radical."""
        order, odd = right
        ideal = self._product(left, order)
        flipped = self._product(ideal, odd) if any(flips) else None
        found = []
        for primes in flips:
            basis = ideal
            if primes:
                part = self._field.product(*(q.power(self._lattice.level.exponents[q]) for q in primes))
                basis = self._span(pari.matconcat([flipped, ideal * self._field.generator(part)]))
            found.append(self._primitive_gram(basis))
        return found

    def _primitive_gram(self, basis: Gen) -> Gen:
        gram = 2 * basis.mattranspose() * pari.matconcat(pari.matdiagonal([1, self._pure_norm])) * basis
        values = (gram[i, j] / (1 + (i == j)) for i in range(4) for j in range(i + 1))
        return gram / self._field.generator(self._field.ideal(*values))
