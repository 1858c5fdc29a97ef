"""Integer combinations of a family's operators, and their likely minimal polynomials on one vector."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count, islice
from typing import Any

import numpy as np

from ..arithmetic.caches import remembered
from ..arithmetic.integer_arrays import largest
from ..arithmetic.pari_tools import Array
from ..kernel.control import Progress
from ..kernel.linear import SEQUENCE_LANES, Operator, minimal_polynomials
from .family import POLYNOMIALS, Family, balanced, combine, moduli, random_source
from .sparse import SparseMatrix

# Pairs of an operator's index and its coefficient. The first coefficient is 1.
Combination = tuple[tuple[int, int], ...]

# Coefficients that are this much shorter than their modulus are taken as final, until an exact check fails.
SPARE_BITS = 20


class Combinations:
    """For vectors in an invariant subspace of this dimension."""

    def __init__(self, family: Family, dimension: int) -> None:
        self._family, self._dimension = family, dimension
        self._left_vectors = random_source(dimension).integers(2**23, size=(family.size, 2 * SEQUENCE_LANES))
        self._matrices: dict[Combination, SparseMatrix] = {}
        self._reductions: dict[tuple[Combination, int], Operator] = {}

    def matrix(self, combination: Combination) -> SparseMatrix:
        index, factor = combination[-1]
        last, rest = self._family.operator(index), combination[:-1]
        return (
            remembered(self._matrices, combination, lambda: self.matrix(rest).plus(factor, last), 32) if rest else last
        )

    def _reduction(self, combination: Combination, q: int) -> Operator:
        return remembered(self._reductions, (combination, q), lambda: self.matrix(combination).modulo(q), 16)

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
        """Sequences are made longer until they have terms to spare."""
        while True:
            bound = min(guess + 1, self._dimension)
            (found,) = self._modular(vector, combination, [q], bound)
            if 0 < len(found) <= bound or bound == self._dimension:
                return found
            guess = 4 * bound

    def degree(self, vector: Array, combination: Combination, guess: int) -> int:
        """Probably that of the minimal polynomial, and never more. It is quickest if the guess is just enough."""
        return len(self._first_modular(vector, combination, next(self._primes(combination)), guess)) - 1

    def likely_polynomials(self, vector: Array, combination: Combination, guess: int) -> Iterator[Any]:
        """Endless attempts at the minimal polynomial, each from new primes."""
        primes, bound = self._primes(combination), sum(abs(c) * self._family.bound(i) for i, c in combination)
        for attempt in count(1):
            modulus = next(primes)
            residues = self._first_modular(vector, combination, modulus, guess)
            degree = len(residues) - 1
            if degree < 0:
                raise ArithmeticError("the operators do not keep the subspace that is split")
            limit = 2 * (1 + bound) ** degree
            # The coefficients take about half the bits of their bound, so this makes about four batches.
            primes_at_once = min(limit.bit_length() // 200 + 1, 16)
            with Progress("Hecke polynomial") as progress:
                while modulus <= min(limit, largest(balanced(residues, modulus)) << SPARE_BITS * attempt):
                    progress.report(modulus.bit_length() / limit.bit_length())
                    batch = list(islice(primes, primes_at_once))
                    found = self._modular(vector, combination, batch, min(degree + 1, self._dimension))
                    # An unlucky prime gives a smaller degree. If it was the first, the attempt is lost.
                    if not all(0 < len(coefficients) <= degree + 1 for coefficients in found):
                        modulus = 0
                        break
                    for q, coefficients in zip(batch, found):
                        if len(coefficients) == degree + 1:
                            residues, modulus = combine(residues, modulus, coefficients, q), modulus * q
            if modulus:
                yield POLYNOMIALS(balanced(residues, modulus).tolist())
