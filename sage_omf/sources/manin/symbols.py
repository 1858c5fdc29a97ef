"""Manin symbols of a square level m², on which the Atkin-Lehner involutions are permutations.

Γ₀(m²) is conjugate to the matrices of SL₂(Z) that are diagonal modulo m. A coset of that group is a
pair of independent points of P¹(Z/m), the two rows of a matrix. The involution at p exchanges them
modulo the power of p in m, and a degeneracy map forgets the last p-adic digit of one of them.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from sage.rings.integer_ring import ZZ

from ...arithmetic.integer_arrays import largest
from ...arithmetic.pari_tools import Array
from ...linalg.family import balanced
from ...linalg.sparse import SparseMatrix

# Matrices (a, b, c, d) act on the right: on a point as on a row, and on P(X, Y) as P(aX + bY, cX + dY).
ROTATION, REFLECTION, TRANSLATION = (0, -1, 1, 0), (-1, 0, 0, 1), (1, 1, 0, 1)
TRIANGLE = np.array([(1, 0, 0, 1), (0, -1, 1, -1), (-1, 1, -1, 0)]).T

# Where each symbol goes, and with which sign.
Involution = tuple[Array, Array | int]


def projective_line(m: int) -> tuple[Array, Array]:
    """The rows u and v of the points (u : v) modulo m, and the table of their numbers."""
    units = np.flatnonzero(np.gcd(np.arange(m), m) == 1)
    points: list[tuple[int, int]] = []
    numbers = np.full((m, m), -1, dtype=np.int64)
    for u in map(int, ZZ(m).divisors()):
        for v in range(m):
            if numbers[u % m, v] < 0 and math.gcd(u, v) == 1:
                numbers[units * u % m, units * v % m] = len(points)
                points.append((u % m, v))
    return np.array(points).T, numbers


def heilbronn_matrices(p: int, residues: int) -> Iterator[Array]:
    """Rows a, b, c, d of matrices whose sum is T_p, in batches that come from this many residues.

    Each (p, -r, 0, 1) is followed along the continued fraction of r/p with least remainders.
    """
    yield np.array([[1], [0], [0], [p]])
    for first in range(0, p, residues):
        r = np.arange(first, min(first + residues, p)) - p // 2
        steps = [np.array([0 * r + p, -r, 0 * r, 0 * r + 1])]
        while steps[-1].size:
            a, b, c, d = steps[-1][:, steps[-1][1] != 0]
            q = (2 * a + b) // (2 * b)
            steps.append(np.array([b, q * b - a, d, q * d - c]))
        yield np.hstack(steps)


class ManinSymbols:
    """The symbol X^i·Y^(degree - i) at the points (top, bottom) has the number (top·n + bottom)·(degree + 1) + i.

    Numbers whose two points are dependent stand for nothing.
    """

    def __init__(self, root: int, degree: int) -> None:
        self.root, self.degree = root, degree
        self._points, self._numbers = projective_line(root)
        self._point_count = self._points.shape[1]
        self.count = self._point_count**2 * (degree + 1)

    def _parts(self, symbols: Array) -> tuple[Array, ...]:
        # unravel_index in numpy 2.4 is wrong on columns of more than 8192 numbers.
        pairs, power = np.divmod(symbols, self.degree + 1)
        return *np.divmod(pairs, self._point_count), power

    def _all(self) -> tuple[Array, ...]:
        return self._parts(np.arange(self.count))

    def _number(self, top: Array, bottom: Array, power: Array | int) -> Array:
        return (top * self._point_count + bottom) * (self.degree + 1) + power

    def _moved(self, points: Array, matrices: Array | tuple[int, ...]) -> Array:
        (u, v), (a, b, c, d) = self._points[:, points], matrices
        return self._numbers[(u * a + v * c) % self.root, (u * b + v * d) % self.root]

    def are_symbols(self) -> Array:
        top, bottom, _ = self._all()
        u, v = self._points
        return np.gcd(u[top] * v[bottom] - v[top] * u[bottom], self.root) == 1

    def rotation(self) -> Involution:
        """It reverses a path, so its sign is the opposite of the action's."""
        top, bottom, power = self._all()
        moved = self._moved(top, ROTATION), self._moved(bottom, ROTATION)
        return self._number(*moved, self.degree - power), 2 * (power % 2) - 1

    def reflection(self) -> Involution:
        top, bottom, power = self._all()
        return self._number(self._moved(top, REFLECTION), self._moved(bottom, REFLECTION), power), 1 - 2 * (power % 2)

    def atkin_lehner(self, p: int) -> Array:
        top, bottom, power = self._all()
        part = p ** int(ZZ(self.root).valuation(p))
        idempotent = self.root // part * pow(self.root // part, -1, part)
        first, second = self._points[:, top], self._points[:, bottom]
        shift = idempotent * (second - first)
        top, bottom = (self._numbers[tuple(point % self.root)] for point in (first + shift, second - shift))
        return self._number(top, bottom, power)

    def fibres(self, p: int) -> Array:
        """A label that the symbols above one symbol of level m²/p share. Their sum is old."""
        top, bottom, power = self._all()
        lower = self.root // p
        return self._number(projective_line(lower)[1][tuple(self._points % lower)][top], bottom, power)

    def cusps(self) -> Array:
        """A label of the cusp at which each symbol ends, and -1 where its polynomial vanishes there."""
        top, bottom, power = self._all()
        labels = np.arange(self.count)
        step = self._number(self._moved(top, TRANSLATION), self._moved(bottom, TRANSLATION), power)
        for _ in range(self.root.bit_length()):
            labels, step = np.minimum(labels, labels[step]), step[step]
        return np.where(power == self.degree, labels, -1)

    def images(self, symbols: Array, matrices: Array) -> tuple[Array, Array, Array]:
        """The sum of the matrices on each symbol, as its index, the symbols reached and their coefficients."""
        top, bottom, power = self._parts(symbols[:, None])
        starts = self._number(self._moved(top, matrices), self._moved(bottom, matrices), 0)
        rows = np.repeat(np.arange(len(symbols)), matrices.shape[1])
        if self.degree == 0:
            return rows, starts.ravel(), np.ones(len(rows), dtype=np.int64)
        # Each polynomial is one integer, its value at X = 2^bits and Y = 1.
        bits = (matrices.shape[1] * (2 * largest(matrices)) ** self.degree).bit_length() + 1
        a, b, c, d = matrices.astype(object)
        powers, places = np.unique(power.ravel(), return_inverse=True)
        values = [((a << bits) + b) ** i * ((c << bits) + d) ** (self.degree - i) for i in powers.tolist()]
        terms = rows, starts.ravel(), np.array(values, dtype=object)[places].ravel(), 1
        rows, starts, packed, _ = SparseMatrix.from_entries((len(symbols), self.count), [terms]).entries()
        digits = []
        for _ in range(self.degree + 1):
            digits.append(balanced(packed, 1 << bits))
            packed = (packed - digits[-1]) >> bits
        reached = np.add.outer(np.arange(self.degree + 1), starts).ravel()
        return np.tile(rows, self.degree + 1), reached, np.concatenate(digits)
