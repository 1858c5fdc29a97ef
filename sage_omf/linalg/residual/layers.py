"""Integer polynomials that kill parts of a rational module, with no basis of those parts.

A part is the image of the module under some integer polynomials in its operators. A minimal polynomial
comes from Krylov sequences modulo primes, and is then checked on a random vector modulo each of
three random primes of 61 bits. An integer below 2^(2^30) has fewer than 2^25 prime factors among those
2^54 primes, so a wrong polynomial passes with probability below 2^-80.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import islice

import numpy as np
from sage.libs.pari import pari
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ...arithmetic.pari_tools import Array
from ...kernel.control import Progress
from ..family import balanced, combine, moduli, random_source
from ..sparse import SparseMatrix
from .matrices import ResidueMatrix
from .modules import RationalModule
from .prime_field import NotIntegral, Polynomial

INTEGER_POLYNOMIALS = PolynomialRing(ZZ, "x")
CHECKS = 3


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

    def _samples(self, operator: SparseMatrix, primes: Iterator[int]) -> Iterator[tuple[ResidueMatrix, Array]]:
        """The operator and a random vector, modulo each prime that divides no denominator."""
        for p in primes:
            try:
                reduction = self._module.reduction(p)
                vectors = reduction.random_vectors(1)
                for index, polynomial in self._factors:
                    vectors = reduction.operator(index).evaluate(polynomial, vectors)
                yield ResidueMatrix(operator, reduction.field), vectors
            except NotIntegral:
                continue

    def _is_killed(self, operator: SparseMatrix, polynomial: Polynomial, seed: int) -> bool:
        samples = islice(self._samples(operator, _random_primes(seed)), CHECKS)
        return not any(matrix.evaluate(polynomial, vectors).any() for matrix, vectors in samples)

    def minimal_polynomial(self, weights: Mapping[int, int]) -> Polynomial:
        """Of the combination of the operators with these coefficients."""
        first = self._module.operator(next(iter(weights)))
        operator = SparseMatrix.from_entries((first.rows, first.rows), [])
        for index, weight in weights.items():
            operator = operator.plus(weight, self._module.operator(index))
        residues, modulus = np.zeros(0, dtype=np.int64), 1
        with Progress("Hecke polynomial") as progress:
            for matrix, vectors in self._samples(operator, moduli()):
                p, rule = matrix.field.ell, matrix.guessed_recurrence(vectors[0], self._module.dimension, len(residues))
                # An unlucky prime or vector can only lower the degree.
                if len(rule) > len(residues):
                    residues, modulus = rule, p
                elif len(rule) == len(residues):
                    lifted = balanced(residues, modulus)
                    known = np.flatnonzero((lifted - rule) % p == 0)
                    progress.report(len(known) / len(rule))
                    if len(known) == len(rule):
                        polynomial = INTEGER_POLYNOMIALS(lifted.tolist())
                        if self._is_killed(operator, polynomial, p):
                            return polynomial
                    residues, modulus = combine(residues, modulus, rule, p), modulus * p
        raise AssertionError("moduli() ends by raising")
