"""A basis for the values that a form of higher weight can take at one class."""

from __future__ import annotations

import math
from functools import cached_property, lru_cache
from itertools import count
from typing import Any

import numpy as np
from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from ..arithmetic.aliases import State
from ..arithmetic.pari_tools import Array, from_columns
from ..kernel.linear import echelon
from ..linalg.sparse import SparseMatrix, from_array, to_array
from .harmonics import Block, Harmonics

# Beyond this dimension, reducing the basis costs more than its smaller entries save.
LARGEST_REDUCED = 32


@lru_cache(maxsize=64)
def _shell(rank: int, length: int) -> Array:
    """All integer vectors whose absolute coordinates have this sum, in a fixed scrambled order."""
    if length == 0:
        return np.zeros((1, rank), dtype=np.int64)
    steps = np.vstack([np.eye(rank, dtype=np.int64), -np.eye(rank, dtype=np.int64)])
    vectors = (_shell(rank, length - 1)[:, None] + steps).reshape(-1, rank)
    vectors = np.unique(vectors[abs(vectors).sum(axis=1) == length], axis=0)
    return vectors[np.argsort(np.arange(len(vectors)) * 2654435761 % 2**32)]


@lru_cache(maxsize=64)
def small_points(rank: int, number: int) -> Array:
    """Primitive vectors, one of each pair ±x, with small coordinates first."""
    shells: list[Array] = []
    while sum(map(len, shells)) < number:
        vectors = _shell(rank, len(shells) + 1)
        leading = vectors[np.arange(len(vectors)), (vectors != 0).argmax(axis=1)]
        shells.append(vectors[(leading > 0) & (np.gcd.reduce(vectors, axis=1) == 1)])
    return np.vstack(shells)[:number]


class LocalBasis:
    """The signed sums over the automorphisms of the harmonics Z_x, for x in `points`, are a basis.

    Basis vector i is row i of `combinations` in terms of them (or themselves, if that is None). The
    pairings of a vector with them, times `solver`, are its coordinates. `gram` pairs the basis.
    """

    def __init__(
        self, harmonics: Harmonics, forms: Array, automorphisms: Array, signs: Array, state: State = None
    ) -> None:
        self.harmonics, self.forms, self.automorphisms, self.signs = harmonics, forms, automorphisms, signs
        if state is None:
            self._choose_points(harmonics.invariant_dimension(forms, automorphisms, signs))
        else:
            self.points = state["points"]
        self.orbits = self._orbits(self.points)
        self.size = harmonics.size(forms, self.points)
        self.dimension = len(self.points) * harmonics.coefficients.degree
        self.combinations: Any = None
        if self.dimension == 0:
            return
        if state is None and harmonics.coefficients.degree == 1 and self.dimension <= LARGEST_REDUCED:
            self._reduce()
            return
        self.gram = from_array(self.pairings(self.points)).change_ring(QQ)
        if state is not None and state["combinations"] is not None:
            self.combinations = state["combinations"].to_sage()
            self.gram = self.combinations * self.gram
        self.solver = ~self.gram
        if self.combinations is not None:
            self.gram *= self.combinations.transpose()

    def state(self) -> State:
        combinations = None if self.combinations is None else SparseMatrix.from_sage(self.combinations)
        return {"points": self.points, "combinations": combinations}

    @cached_property
    def combination_array(self) -> tuple[Array, int]:
        return to_array(self.combinations)

    @cached_property
    def solver_array(self) -> tuple[Array, int]:
        return to_array(self.solver)

    def _orbits(self, points: Array) -> Array:
        return np.ascontiguousarray((points @ self.automorphisms).transpose(1, 0, 2))

    def block(self, left: Array, sign: int = 1, right: Array | None = None) -> Block:
        """The pairings of Z_x, for x in `left` in this class's coordinates, with the basis points."""
        identity = np.eye(left.shape[1], dtype=np.int64)[None]
        orbits = self.orbits if right is None else self._orbits(right)
        return Block(self.forms, left, orbits, self.signs, identity, np.array([sign]))

    def pairings(self, left: Array) -> Array:
        return self.harmonics.sums([self.block(left)], self.harmonics.size(self.forms, left) * self.size)[0]

    def _choose_points(self, dimension: int) -> None:
        rank, step = self.forms.shape[-1], dimension + dimension // 4 + 8
        self.points = np.zeros((0, rank), dtype=np.int64)
        for turn in count(1):
            if len(self.points) == dimension:
                return
            if turn > 100 * len(self.signs):
                raise ArithmeticError("the harmonics span less than the character formula says")
            points = np.vstack([self.points, small_points(rank, turn * step)[-step:]])
            pivots = echelon(*self.harmonics.residues(self.block(points, right=points), 0))[1]
            if len(pivots) > dimension:
                raise ArithmeticError("the harmonics span more than the character formula says")
            self.points = points[pivots]

    def _reduce(self) -> None:
        """An LLL basis of the span of many harmonics. The span of all is stable under T_p."""
        harmonics, e = self.harmonics, self.dimension
        number = min(math.comb(harmonics.total_degree + 3, 3) + 4 * harmonics.dimension, 400)
        generators = np.vstack([self.points, small_points(self.points.shape[1], number)])
        pairings = self.pairings(generators)
        gram = from_columns(pairings[:e])
        coordinates = gram.matsolve(from_columns(pairings[e:]))
        denominator = coordinates.denominator(1)
        span = (coordinates * denominator).mathnfmodid(denominator) / denominator
        span *= (span.mattranspose() * gram * span).qflllgram()
        rows = span.mattranspose()
        self.combinations, self.gram, self.solver = (
            matrix(QQ, e, e, [x for row in m.mattranspose() for x in row])
            for m in (rows, rows * gram * span, (rows * gram) ** -1)
        )
