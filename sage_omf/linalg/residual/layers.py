"""Integer polynomials that kill parts of a rational module, with no basis of those parts.

A part is the image of the module under some integer polynomials in its operators. A minimal polynomial
comes from Krylov sequences modulo primes, and is then checked on a random vector modulo each of
three random primes of 61 bits. An integer below 2^(2^30) has fewer than 2^25 prime factors among those
2^54 primes, so a wrong polynomial passes with probability below 2^-80.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice

import numpy as np
from sage.libs.pari import pari
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ...arithmetic.integer_arrays import largest
from ...arithmetic.pari_tools import Array
from ...kernel.control import Progress
from ..family import balanced, combine, moduli, random_source
from ..sparse import SparseMatrix
from .matrices import ResidueMatrix, Sample
from .modules import RationalModule
from .prime_field import NotIntegral, Polynomial

INTEGER_POLYNOMIALS = PolynomialRing(ZZ, "x")
CHECKS = 3
# From this degree on, several primes share the steps of an integer matrix.
LEAST_SHARED_DEGREE, SHARED_PRIMES = 64, 8


def _random_primes(seed: int) -> Iterator[int]:
    random = random_source(seed)
    while True:
        yield from (n for n in random.integers(2**60, 2**61, size=16).tolist() if pari(n).isprime())


class Layer:
    """The image of the module under each polynomial at the operator of its index."""

    def __init__(self, module: RationalModule, factors: tuple[tuple[int, Polynomial], ...] = ()) -> None:
        self._module, self._factors = module, factors

    def image(self, index: int, polynomial: Polynomial) -> Layer:
        return Layer(self._module, (*self._factors, (index, polynomial)))

    def _samples(self, operator: SparseMatrix, primes: Iterator[int]) -> Iterator[Sample]:
        """A random vector modulo each prime that divides no denominator."""
        for p in primes:
            with suppress(NotIntegral):
                reduction = self._module.reduction(p)
                vectors = reduction.random_vectors(1)
                for index, polynomial in self._factors:
                    vectors = reduction.operator(index).evaluate(polynomial, vectors)
                if operator.denominator % p:
                    yield reduction.field, vectors[0]

    def _is_killed(self, operator: SparseMatrix, polynomial: Polynomial, seed: int) -> bool:
        samples = islice(self._samples(operator, _random_primes(seed)), CHECKS)
        return not any(ResidueMatrix(operator, field).evaluate(polynomial, x[None]).any() for field, x in samples)

    def _recurrences(self, operator: SparseMatrix) -> Iterator[tuple[int, Array]]:
        """Primes, each with a guess at the minimal polynomial modulo it."""
        samples, bound, degree = self._samples(operator, moduli()), self._module.dimension, 0
        while True:
            field, vector = next(samples)
            matrix = ResidueMatrix(operator, field)
            rule = matrix.guessed_recurrence(vector, bound, degree)
            degree = max(degree, len(rule) - 1)
            yield field.ell, rule
            if degree >= LEAST_SHARED_DEGREE and operator.denominator == 1 and 2 * largest(operator.data) < field.ell:
                batch = list(islice(samples, SHARED_PRIMES * min(1 + degree // 500, 4)))
                for (own, _), terms in zip(batch, matrix.terms_modulo_others(batch, 2 * degree + 2)):
                    if len(rule := own.recurrence(terms)) - 1 <= degree:
                        yield own.ell, rule

    def minimal_polynomial(self, weights: Mapping[int, int]) -> Polynomial:
        """Of the combination of the operators with these coefficients."""
        first = self._module.operator(next(iter(weights)))
        operator = SparseMatrix.from_entries((first.rows, first.rows), [])
        for index, weight in weights.items():
            operator = operator.plus(weight, self._module.operator(index))
        residues, modulus, recurrences = np.zeros(0, dtype=np.int64), 1, self._recurrences(operator)
        with Progress("Hecke polynomial") as progress:
            while True:
                p, rule = next(recurrences)
                # An unlucky prime or vector can only lower the degree.
                if len(rule) > len(residues):
                    residues, modulus = rule, p
                elif len(rule) == len(residues):
                    lifted = balanced(residues, modulus)
                    known = np.count_nonzero((lifted - rule) % p == 0)
                    progress.report(known / len(rule))
                    if known == len(rule):
                        polynomial = INTEGER_POLYNOMIALS(lifted.tolist())
                        if self._is_killed(operator, polynomial, p):
                            return polynomial
                    residues, modulus = combine(residues, modulus, rule, p), modulus * p
