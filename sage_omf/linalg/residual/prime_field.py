"""Vectors modulo a prime: machine integers if the kernel takes it, and Python integers otherwise."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
from sage.libs.pari import pari
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ...arithmetic.pari_tools import Array, fixed_seed
from ...kernel.linear import echelon
from ...kernel.residual import LARGEST_MODULUS, recurrence
from ..family import random_source
from ..sparse import SparseMatrix

Polynomial = Any  # of Sage, modulo a prime or over ZZ


class NotIntegral(ArithmeticError):
    """The prime divides a denominator."""


class PrimeField:
    """Vectors are the rows of arrays, with entries from 0 to ell - 1. Random choices have a fixed seed."""

    def __init__(self, ell: int) -> None:
        self.ell, self.is_small = ell, ell <= LARGEST_MODULUS
        self._kind = np.int64 if self.is_small else object
        self._random = random_source(ell)

    @cached_property
    def polynomials(self) -> Any:
        return PolynomialRing(GF(self.ell), "x")

    def factor(self, polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
        with fixed_seed():
            return sorted(polynomial.factor(), key=lambda pair: pair[0].degree())

    def draws(self, bits: float) -> int:
        """How many random residues hold this many bits."""
        return math.ceil(bits / math.log2(self.ell))

    def random(self, *shape: int) -> Array:
        if self.is_small:
            return self._random.integers(self.ell, size=shape)
        length = self.ell.bit_length() // 8 + 24
        return self.reduced(
            [int.from_bytes(self._random.bytes(length), "little") for _ in range(math.prod(shape))]
        ).reshape(shape)

    def reduced(self, integers: Any) -> Array:
        """Of an array, or of a list of anything that converts to integers."""
        if not isinstance(integers, np.ndarray):
            return np.array([int(x) % self.ell for x in integers], dtype=self._kind)
        kind = object if integers.dtype == object else self._kind
        return (integers.astype(kind, copy=False) % self.ell).astype(self._kind, copy=False)

    def product(self, left: Array, right: Array) -> Array:
        kind = np.int64 if (len(right) + 1) * self.ell**2 < 2**63 else object
        return self.reduced(left.astype(kind, copy=False) @ right.astype(kind, copy=False))

    def entries(self, matrix: SparseMatrix) -> SparseMatrix:
        if matrix.denominator % self.ell == 0:
            raise NotIntegral(f"{self.ell} divides a denominator")
        data = self.reduced(matrix.data)
        if matrix.denominator != 1:
            inverse = self.reduced([pow(matrix.denominator, -1, self.ell)])
            data = self.product(data[:, None], inverse)
        return SparseMatrix(matrix.starts, matrix.indices, data, matrix.columns)

    def echelon(self, vectors: Array) -> tuple[Array, list[int]]:
        """The non-zero rows of the reduced echelon form, and the pivot columns."""
        if self.is_small:
            return echelon(vectors, self.ell)
        rows: Array = vectors.copy()
        pivots: list[int] = []
        while len(places := np.flatnonzero(rows[len(pivots) :].any(axis=0))):
            i, j = len(pivots), int(places[0])
            other = i + np.flatnonzero(rows[i:, j])[0]
            pivot = rows[other] * pow(rows[other, j], -1, self.ell) % self.ell
            rows[other] = rows[i]
            rows = (rows - np.outer(rows[:, j], pivot)) % self.ell
            rows[i] = pivot
            pivots.append(j)
        return rows[: len(pivots)], pivots

    def recurrence(self, terms: Array) -> Array:
        """A monic recurrence, constant term first. It is the shortest if the terms are twice as many."""
        if self.is_small:
            return recurrence(terms, self.ell)
        # Euclid's algorithm stops at the first cofactor whose degree exceeds that of its remainder.
        one = pari.Mod(1, self.ell)
        before, remainder = pari.Pol([1] + [0] * len(terms)) * one, pari.Pol(terms.tolist()) * one
        earlier, cofactor = pari.Pol(0), pari.Pol(1) * one
        while remainder != 0 and remainder.poldegree() >= cofactor.poldegree():
            quotient, rest = before.divrem(remainder)
            before, remainder, earlier, cofactor = remainder, rest, cofactor, earlier - quotient * cofactor
        return self.reduced((cofactor / cofactor.pollead()).lift().Vecrev())
