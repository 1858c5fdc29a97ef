"""A maximal order on a basis over Z, and its elements of given shapes modulo prime powers."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations

from sage.libs.pari import pari

from ...arithmetic.integer_arrays import exact_product
from ...arithmetic.pari_tools import Array, Gen
from ...arithmetic.primes import Prime
from ...linalg.family import random_source
from .algebra import Algebra, Quaternion, conjugate
from .arrays import row_span, to_integers, to_pari
from .norm_search import short_basis


class Order:
    def __init__(self, algebra: Algebra, basis: Gen) -> None:
        self.algebra, self.basis, self.inverse = algebra, basis, basis**-1

    def real(self, bits: int) -> Gen:
        return self.algebra.real(self.basis, bits)

    @cached_property
    def gram(self) -> Array:
        return to_integers(self.algebra.trace_form(self.basis))

    @cached_property
    def _dual(self) -> tuple[Array, int]:
        dual = to_pari(self.gram) ** -1
        return to_integers(dual * dual.denominator(1)), int(dual.denominator(1))

    def inverses(self, target: Order, isometries: Array) -> Array:
        """Of isometries onto the target. A denominator stays what it was."""
        dual, denominator = self._dual
        return exact_product(exact_product(target.gram, isometries.swapaxes(-1, -2)), dual) // denominator

    @cached_property
    def axes(self) -> Array:
        """Three short elements of trace zero that span as much of all such as any three of a reduced basis."""
        algebra, field = self.algebra, self.algebra.field
        kernel = to_pari(to_integers(self.basis * (1 + algebra.conjugation) * self.inverse).T).matkerint()
        lattice = row_span(kernel.mattranspose()) * self.basis
        rows = short_basis(algebra, lattice, field.element(pari(1)))[0]
        vectors = [pari(algebra.quaternion(row)[1:]).Col() for row in rows.mattranspose()]
        triples = combinations(range(len(vectors)), 3)
        volumes = ((abs(pari.matconcat([vectors[k] for k in triple]).matdet().norm()), triple) for triple in triples)
        return to_integers(rows * self.inverse)[list(min(pair for pair in volumes if pair[0])[1])]

    def isometry(self, x: Quaternion) -> Array:
        return to_integers(self.basis * self.algebra.rotation(x) * self.inverse)

    def scalar(self, x: Gen) -> Array:
        """The matrix of an integer of the field."""
        return to_integers(self.basis * self.algebra.scalar(x) * self.inverse)

    def coordinates(self, x: Quaternion) -> Array:
        return to_integers((self.algebra.row(x) * self.inverse).Mat())[0]

    def _elements(self, prime: Prime) -> Iterator[tuple[Quaternion, list[Gen]]]:
        """Pseudo-random elements, each with the roots of its polynomial modulo the prime."""
        random = random_source(prime.p)
        while True:
            row = random.integers(min(prime.p, 2**20), size=self.algebra.size).tolist()
            x = self.algebra.quaternion(pari(row) * self.basis)
            yield x, prime.roots(pari(1), -2 * x[0], self.algebra.norm(x))

    def inert_element(self, prime: Prime) -> Quaternion:
        """One whose polynomial is irreducible modulo the prime."""
        return next(x for x, roots in self._elements(prime) if not roots)

    def zero_divisor(self, prime: Prime, exponent: int) -> Quaternion:
        """Modulo this power of the prime, a unit of the field times an idempotent of rank one."""
        field = self.algebra.field
        x, (root, _) = next((x, roots) for x, roots in self._elements(prime) if len(roots) == 2)
        trace, norm = 2 * x[0], self.algebra.norm(x)
        slope = prime.lift(1 / prime.residue(2 * root - trace))
        for _ in range(exponent - 1):
            root -= (root * (root - trace) + norm) * slope
            root = field.element(field.nf.nfeltreduce(field.coordinates(root), prime.power(exponent)))
        return [x[0] - root, *x[1:]]

    def nilpotent(self, prime: Prime, exponent: int) -> Quaternion:
        """Modulo this power of the prime, an element of square zero that the prime does not divide."""
        algebra, x = self.algebra, self.zero_divisor(prime, exponent)
        products = self.basis * algebra.left(x) * algebra.right(conjugate(x))
        quotients = (products * algebra.scalar(prime.pole) * self.inverse).mattranspose()
        return next(algebra.quaternion(u) for u, q in zip(products.mattranspose(), quotients) if q.denominator(1) != 1)

    def right_ideal(self, prime: Prime, exponent: int, lattice: Gen) -> Gen:
        """The product of a primitive right ideal of this norm with a lattice of which this is the left order."""
        multiples = lattice * self.algebra.left(self.zero_divisor(prime, exponent))
        return row_span(self.algebra.scaled(lattice, prime.power(exponent)), multiples)
