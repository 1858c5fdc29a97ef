"""Splitting an invariant subspace into orbits, by one operator after another.

A piece is a non-zero vector that an irreducible polynomial in a combination of operators kills. The
pieces have no system of eigenvalues in common, and each spans at least its degree. So once the
degrees add up to the dimension, each piece is one orbit. Chance can only delay that.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from ..arithmetic.pari_tools import Array
from ..kernel.control import Progress
from ..kernel.linear import echelon
from .combinations import Combination, Combinations
from .family import Family, moduli, random_source
from .horner import applied, horner_steps
from .projections import Polynomial, Vectors
from .restriction import Restriction
from .sparse import SparseMatrix

# A multiplier so large that eigenvalues of two operators do not cancel, except by chance modulo a prime.
GENERIC = 1234577
# A vector with random coordinates below this misses a given orbit at most once in so many times.
START_RANGE = 2**16
# So many operators in a row that split nothing suggest that it did.
PATIENCE = 24
# The unfinished pieces span at most twice the missing dimension. If that is this small, exact bases of
# them are cheap; and if the space is so many times larger, their rows cost far less than whole operators.
MOST_MISSING_FOR_ROWS, SIZE_FOR_A_MISSING_ONE, LEAST_SIZE_FOR_ROWS = 48, 8, 100


class Piece(NamedTuple):
    vectors: Vectors  # the first is not zero
    combination: Combination
    polynomial: Polynomial

    @property
    def degree(self) -> int:
        return len(self.polynomial) - 1


class Found(NamedTuple):
    """One orbit. On it, the operator is the combination."""

    seed: Array
    polynomial: Polynomial
    operator: SparseMatrix
    combination: Combination


class Splitter:
    """For an invariant part of the wanted subspace."""

    def __init__(self, family: Family, dimension: int) -> None:
        self._family, self._dimension = family, dimension
        self._combinations = Combinations(family, dimension)

    def _split(self, vectors: Vectors, combination: Combination, guess: int) -> list[Piece]:
        """One piece for each factor of the minimal polynomial on the first vector."""
        operator = self._combinations.matrix(combination)
        attempts = self._combinations.likely_polynomials(vectors[0], combination, guess)
        while True:
            factors = [list(map(int, factor.list())) for factor, _ in next(attempts).factor()]
            factors.sort(key=lambda factor: (len(factor), factor))
            parts = list(vectors.projections(operator, factors)) if factors else []
            # If the first factor kills its projection, their product kills the vector.
            if parts and not applied(operator, factors[:1], parts[0][0]).any():
                return [Piece(part, combination, factor) for part, factor in zip(parts, factors) if part[0].any()]

    def _joint_degree(self, piece: Piece, vectors: Vectors, index: int, guess: int) -> int:
        """Probably the dimension that the piece's combination and one more operator generate from a vector."""
        return self._combinations.degree(vectors[0], (*piece.combination, (index, GENERIC)), guess)

    def _joined(self, old: Piece, new: Piece, degree: int | None = None) -> list[Piece]:
        """The pieces of the new vector, which lies in the old piece. Each gets the first of a, b, a + b, a - b,
        a + 2b, ... that generates the field of the old combination a and the new operator b."""
        ((index, _),) = new.combination
        if degree is None and min(old.degree, new.degree) > 1:
            degree = self._joint_degree(old, new.vectors, index, math.lcm(old.degree, new.degree))
        if degree is None or degree <= max(old.degree, new.degree):
            return [new if new.degree > old.degree else old._replace(vectors=new.vectors)]
        for factor in (sign * size for size in count(1) for sign in (1, -1)):
            pieces = self._split(new.vectors, (*old.combination, (index, factor)), degree)
            if len(pieces) > 1:
                return [x for piece in pieces for x in self._joined(old, new._replace(vectors=piece.vectors))]
            if pieces[0].degree >= degree:
                break
        return pieces

    def _refined(self, piece: Piece, index: int) -> list[Piece]:
        degree = self._joint_degree(piece, piece.vectors, index, 2 * piece.degree)
        if degree <= piece.degree:
            return [piece]
        parts = self._split(piece.vectors, ((index, 1),), degree)
        return [x for part in parts for x in self._joined(piece, part, degree if len(parts) == 1 else None)]

    def _found(self, piece: Piece) -> Found:
        operator = self._combinations.matrix(piece.combination)
        return Found(piece.vectors[0], piece.polynomial, operator, piece.combination)

    def _span(self, piece: Piece, most: int) -> Array | None:
        """Independent rows from further vectors, up to so many beyond the degree. None if they add nothing."""
        operator, q, blocks = self._combinations.matrix(piece.combination), next(moduli()), []
        residues = np.zeros((0, self._family.size), dtype=np.int64)
        for index in range(most // piece.degree + 1 if piece.degree <= most else 0):
            block = horner_steps(operator, piece.polynomial[1:], piece.vectors[index])
            residues, _ = echelon(np.vstack([residues, (block % q).astype(np.int64)]), q)
            if len(residues) < (index + 1) * piece.degree:
                break
            blocks.append(block)
        return np.vstack(blocks) if len(blocks) > 1 else None

    def _by_rows(self, pieces: list[Piece], missing: int, whole: int) -> list[Found] | None:
        """None if the missing dimension is not found. The first `whole` operators are at hand."""
        spans = []
        for piece in pieces:
            spans.append(rows := self._span(piece, missing))
            missing -= 0 if rows is None else len(rows) - piece.degree
        if missing:
            return None
        # The spans are independent and fill the space, so each is all of its piece and is invariant.
        found = []
        for piece, rows in zip(pieces, spans):
            found += [self._found(piece)] if rows is None else self.orbits_of_span(rows, whole)
        return found

    def orbits_of_span(self, rows: Array, whole: int) -> list[Found]:
        """For an invariant span. Of all but the first `whole` operators, only few rows are computed."""
        small, found = Restriction(self._family, rows), []
        for seed, polynomial, operator, combination in Splitter(small, small.size).orbits(small.wanted_vector):
            is_at_hand = combination[-1][0] < whole
            ambient = self._combinations.matrix(combination) if is_at_hand else small.ambient_operator(operator)
            found.append(Found(small.ambient_vector(seed), polynomial, ambient, combination))
        return found

    def _attempt(self, vectors: Vectors, patience: int) -> list[Found] | None:
        pieces, size = self._split(vectors, ((0, 1),), self._dimension), self._family.size
        missing, index, waited = self._dimension - sum(piece.degree for piece in pieces), 1, 0
        for_rows = min(MOST_MISSING_FOR_ROWS, size // SIZE_FOR_A_MISSING_ONE) if size >= LEAST_SIZE_FOR_ROWS else 0
        with Progress("splitting") as progress:
            while missing:
                if waited == patience:
                    return None
                if missing <= for_rows and waited == 0 and (found := self._by_rows(pieces, missing, index)):
                    return found
                earlier, pieces, waited = pieces, [], waited + 1
                for piece in earlier:
                    progress.report(1 - missing / self._dimension)
                    # The dimension of a piece is a multiple of its degree.
                    parts = self._refined(piece, index) if piece.degree <= missing else [piece]
                    pieces += parts
                    if gained := sum(part.degree for part in parts) - piece.degree:
                        missing, waited = missing - gained, 0
                index += 1
        return [self._found(piece) for piece in pieces]

    def orbits(self, vector: Callable[[Array], Array]) -> list[Found]:
        """The function gives the vectors of the subspace from their coordinates."""
        random, patience = random_source(self._dimension), PATIENCE
        while True:
            vectors = Vectors(lambda _: vector(random.integers(1, START_RANGE, size=self._dimension)))
            if found := self._attempt(vectors, patience):
                return found
            patience *= 2
