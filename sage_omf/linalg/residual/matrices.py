"""One sparse operator modulo a prime, and the polynomials in it that kill vectors."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arithmetic.pari_tools import Array
from ...kernel.control import Progress
from ...kernel.residual import WordMatrix
from ..sparse import SparseMatrix
from .prime_field import Polynomial, PrimeField

Sample = tuple[PrimeField, Array]  # a vector with its field

# A sequence ends once a recurrence has foretold this many bits. Ending too early only costs time.
FORETOLD_BITS = 36


class LongMatrix:
    """WordMatrix for primes that are too large for the kernel."""

    def __init__(self, entries: SparseMatrix, field: PrimeField) -> None:
        self._entries, self._ell = entries, field.ell

    def evaluate(self, coefficients: Array, vectors: Array) -> Array:
        images = 0 * vectors
        with Progress("eigenspaces") as progress:
            for done, c in enumerate(coefficients[::-1]):
                progress.report(done / len(coefficients))
                images = (self._entries.times(images.T).T + c * vectors) % self._ell
        return images

    def sequences(self, left: Array, vectors: Array, count: int) -> tuple[Array, Array]:
        terms = np.zeros((len(vectors), count), dtype=object)
        with Progress("Krylov sequences") as progress:
            for k in range(count):
                progress.report(k / count)
                terms[:, k] = vectors @ left % self._ell
                vectors = self._entries.times(vectors.T).T % self._ell
        return terms, vectors


class ResidueMatrix:
    """A square matrix that acts on columns. Raises NotIntegral if the prime divides its denominator."""

    def __init__(self, matrix: SparseMatrix, field: PrimeField) -> None:
        self.field, self.entries = field, field.entries(matrix)
        own = self.entries
        self._steps: Any = (
            WordMatrix(own.starts, own.indices, own.data, field.ell) if field.is_small else LongMatrix(own, field)
        )

    def evaluate(self, polynomial: Polynomial, vectors: Array) -> Array:
        return self._steps.evaluate(self.field.reduced(polynomial.list()), vectors)

    def apply(self, vectors: Array) -> Array:
        return self._steps.evaluate(self.field.reduced([0, 1]), vectors)

    def terms(self, left: Array, vectors: Array, count: int) -> Array:
        """For each vector v, the numbers <left, A^k v> for k < count."""
        return self._steps.sequences(left, vectors, count)[0]

    def terms_modulo_others(self, samples: Sequence[Sample], count: int) -> Array:
        """Random sequences for the least integer lift of the matrix, each modulo its own smaller prime."""
        fields, vectors = zip(*samples)
        left = self.field.random(self.entries.rows)
        return self._steps.sequences(left, np.array(vectors), count, [field.ell for field in fields])[0]

    def guessed_recurrence(self, vector: Array, bound: int, expected: int = 0) -> Array:
        """Wiedemann's guess at the minimal polynomial of a vector, whose degree is at most the bound."""
        field, left = self.field, self.field.random(len(vector))
        margin, terms, vectors = field.draws(FORETOLD_BITS), field.reduced([]), vector[None]
        length = 2 * max(expected, 8) + margin
        while True:
            fresh, vectors = self._steps.sequences(left, vectors, min(length, 2 * bound) - len(terms))
            terms = np.concatenate([terms, fresh[0]])
            rule = field.recurrence(terms)
            if len(terms) >= min(2 * (len(rule) - 1) + margin, 2 * bound):
                return rule
            length += length // 2

    def guessed_annihilator(self, vectors: Array, bound: int) -> Polynomial:
        """In small fields it often lacks some small factors."""
        probe = self.field.product(self.field.random(len(vectors)), vectors)
        return self.field.polynomials(self.guessed_recurrence(probe, bound).tolist())

    def annihilator(self, vectors: Array, bound: int) -> Polynomial:
        """A polynomial that is checked to kill the vectors. It is nearly always the least."""
        product = self.field.polynomials.one()
        while vectors.any():
            factor = self.guessed_annihilator(vectors, bound)
            product, vectors = product * factor, self.evaluate(factor, vectors)
        return product
