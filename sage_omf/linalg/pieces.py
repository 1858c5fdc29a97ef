"""Splitting the space that one vector generates, by one operator after another.

A piece is a non-zero vector that an irreducible polynomial in a combination of operators kills. The
pieces have no system of eigenvalues in common, and each spans at least its degree. So once the
degrees add up to the dimension, each piece is one orbit. Chance can only delay that.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import count, islice
from typing import Any, NamedTuple

import numpy as np
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ..arithmetic.pari_tools import Array
from ..kernel.control import Progress
from ..kernel.linear import SEQUENCE_LANES, Operator, minimal_polynomials
from .family import Family, balanced, combine, moduli, random_source
from .horner import applied, primitive
from .sparse import SparseMatrix, largest

POLYNOMIALS = PolynomialRing(ZZ, "x")

# Pairs of an operator's index and its coefficient.
Combination = tuple[tuple[int, int], ...]

# A multiplier so large that eigenvalues of two operators do not cancel, except by chance modulo a prime.
GENERIC = 1234577
# A vector with random coordinates below this misses a given orbit about once in so many times.
START_RANGE = 2**16
# So many operators in a row that split nothing suggest that it did.
PATIENCE = 24


class Piece(NamedTuple):
    vector: Array
    combination: Combination
    polynomial: list[int]  # constant term first

    @property
    def degree(self) -> int:
        return len(self.polynomial) - 1


def _projections(operator: SparseMatrix, start: Array, factors: Sequence[list[int]]) -> Iterator[Array]:
    """The image of start under all the factors but one, for each in turn."""
    if len(factors) == 1:
        yield start
        return
    degrees = np.cumsum([len(factor) - 1 for factor in factors])
    cut = min(max(int(np.searchsorted(degrees, degrees[-1] // 2)), 1), len(factors) - 1)
    for own, others in ((factors[:cut], factors[cut:]), (factors[cut:], factors[:cut])):
        yield from _projections(operator, primitive(applied(operator, others, start)), own)


class Splitter:
    def __init__(self, family: Family, dimension: int) -> None:
        self._family, self._dimension = family, dimension
        self._left_vectors = random_source(dimension).integers(2**23, size=(family.size, 2 * SEQUENCE_LANES))
        self.matrix = lru_cache(maxsize=64)(self._matrix)
        self._reduction = lru_cache(maxsize=32)(self._modulo)

    def _matrix(self, combination: Combination) -> SparseMatrix:
        index, factor = combination[-1]
        last = self._family.operator(index)
        return self.matrix(combination[:-1]).plus(factor, last) if combination[:-1] else last

    def _modulo(self, combination: Combination, q: int) -> Operator:
        return self.matrix(combination).modulo(q)

    def _primes(self, combination: Combination) -> Iterator[int]:
        denominator = self.matrix(combination).denominator
        return (q for q in moduli() if denominator % q)

    def _modular(self, vector: Array, combination: Combination, primes: Sequence[int], bound: int) -> list[Array]:
        requests = []
        for q in primes:
            vectors = self._left_vectors.copy()
            vectors[:, :SEQUENCE_LANES] = (vector % q).astype(np.int64)[:, None]
            requests.append((self._reduction(combination, q), None, vectors, bound))
        return minimal_polynomials(requests)

    def _first_modular(self, vector: Array, combination: Combination, q: int, guess: int) -> Array:
        """Probably the minimal polynomial on the vector modulo q. It is quickest for degrees up to the guess."""
        while True:
            bound = min(guess + 1, self._dimension)
            (found,) = self._modular(vector, combination, [q], bound)
            if 0 < len(found) <= bound or bound == self._dimension:
                return found
            guess = 4 * bound

    def _degree(self, vector: Array, combination: Combination, guess: int) -> int:
        return len(self._first_modular(vector, combination, next(self._primes(combination)), guess)) - 1

    def _likely_polynomials(self, vector: Array, combination: Combination, guess: int) -> Iterator[Any]:
        """Guesses at the minimal polynomial on the vector, from ever more primes."""
        primes, bound = self._primes(combination), sum(abs(c) * self._family.bound(i) for i, c in combination)
        with Progress("Hecke polynomial") as progress:
            for attempt in count():
                modulus = next(primes)
                residues = self._first_modular(vector, combination, modulus, guess)
                degree = len(residues) - 1
                limit = 2 * (1 + bound) ** degree
                # The coefficients are mostly far below their bound, and then stop changing long before it.
                while modulus <= min(limit, largest(balanced(residues, modulus)) << 20 * (attempt + 1)):
                    progress.report(modulus.bit_length() / limit.bit_length())
                    batch = list(islice(primes, min(limit.bit_length() // 200 + 1, 16)))
                    found = self._modular(vector, combination, batch, min(degree + 1, self._dimension))
                    if not all(0 < len(coefficients) <= degree + 1 for coefficients in found):
                        break
                    for q, coefficients in zip(batch, found):
                        if len(coefficients) == degree + 1:
                            residues, modulus = combine(residues, modulus, coefficients, q), modulus * q
                else:
                    yield POLYNOMIALS(balanced(residues, modulus).tolist())

    def _split(self, vector: Array, combination: Combination, guess: int) -> list[Piece]:
        """One piece for each factor of the minimal polynomial on the vector."""
        operator = self.matrix(combination)
        for polynomial in self._likely_polynomials(vector, combination, guess):
            factors = [list(map(int, factor.list())) for factor, _ in polynomial.factor()]
            factors.sort(key=lambda factor: (len(factor), factor))
            vectors = list(_projections(operator, vector, factors)) if factors else []
            # If the first factor kills its projection, their product kills the vector.
            if vectors and not applied(operator, factors[:1], vectors[0]).any():
                return [Piece(x, combination, factor) for x, factor in zip(vectors, factors) if x.any()]
        raise AssertionError("the guesses never end")

    def _joined(self, old: Piece, new: Piece, degree: int | None = None) -> list[Piece]:
        """The pieces of the new vector, each with the first of a, b, a + b, a - b, a + 2b, ... that generates
        the field of the old combination a and the new operator b. That field's degree may be known."""
        vector, ((index, _),) = new.vector, new.combination
        if degree is None and min(old.degree, new.degree) == 1:
            degree = max(old.degree, new.degree)
        if degree is None:
            degree = self._degree(vector, (*old.combination, (index, GENERIC)), math.lcm(old.degree, new.degree))
        if degree <= max(old.degree, new.degree):
            return [new if new.degree > old.degree else old._replace(vector=vector)]
        for factor in (sign * size for size in count(1) for sign in (1, -1)):
            pieces = self._split(vector, (*old.combination, (index, factor)), degree)
            if len(pieces) > 1:
                return [x for piece in pieces for x in self._joined(old, new._replace(vector=piece.vector))]
            if pieces[0].degree >= degree:
                break
        return pieces

    def _refined(self, piece: Piece, index: int) -> list[Piece]:
        degree = self._degree(piece.vector, (*piece.combination, (index, GENERIC)), 2 * piece.degree)
        if degree <= piece.degree:
            return [piece]
        parts = self._split(piece.vector, ((index, 1),), degree)
        return [x for part in parts for x in self._joined(piece, part, degree if len(parts) == 1 else None)]

    def _pieces_of(self, start: Array, patience: int) -> list[Piece] | None:
        pieces = self._split(start, ((0, 1),), self._dimension)
        missing, index, waited = self._dimension - sum(piece.degree for piece in pieces), 0, 0
        with Progress("splitting") as progress:
            while missing:
                if waited == patience:
                    return None
                index, waited, earlier, pieces = index + 1, waited + 1, pieces, []
                for piece in earlier:
                    progress.report(1 - missing / self._dimension)
                    # The dimension of a piece is a multiple of its degree.
                    parts = self._refined(piece, index) if piece.degree <= missing else [piece]
                    pieces += parts
                    if gained := sum(part.degree for part in parts) - piece.degree:
                        missing, waited = missing - gained, 0
        return pieces

    def orbits(self, vector: Callable[[Array], Array]) -> list[Piece]:
        """One piece for each orbit of the invariant subspace whose vectors the function gives from coordinates."""
        random, patience = random_source(self._dimension), PATIENCE
        while True:
            start = primitive(vector(random.integers(1, START_RANGE, size=self._dimension)))
            if pieces := self._pieces_of(start, patience):
                return pieces
            patience *= 2
