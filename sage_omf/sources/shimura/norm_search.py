"""Quaternions in a lattice whose norm generates a given ideal, found near a point of the hyperbolic plane.

Such a quaternion is short at every definite place. At the split place its length is the hyperbolic
cosine of the distance from the point to the quaternion's image of the origin. So it lies in an ellipsoid,
which holds few other vectors. Floating point only finds candidates; their norms are checked exactly.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np
from sage.libs.pari import pari

from ...arithmetic.class_groups import zeta_at_minus_one
from ...arithmetic.fields import BaseField
from ...arithmetic.pari_tools import Gen
from ...linalg.family import random_source
from .algebra import Algebra, Quaternion, boost, height, real_values
from .arrays import to_floats, to_integers, to_pari

_FINE, _COARSE = 2**42, 2**24  # the scales at which the basis and the Gram matrix are rounded


def point_at(time: float, angle: float) -> tuple[float, float, float]:
    radius = math.sqrt(time * time - 1)
    return time, radius * math.cos(angle), radius * math.sin(angle)


def reach(field: BaseField, expected: float) -> float:
    """cosh of the radius of a disc with about this many points in an orbit of the units of norm ±1."""
    return 1 + expected * float(zeta_at_minus_one(field)) / 2 ** (field.degree - 1)


def short_basis(algebra: Algebra, lattice: Gen, norm: Gen) -> tuple[Gen, Gen]:
    """A reduced basis, and its real coordinates over the square roots of the norm."""
    bits = 64 + 2 * algebra.field.degree * max(height(lattice), height(norm))
    roots = [abs(x).sqrt() for x in real_values(algebra.field, norm, 3 * bits)]
    real = algebra.real(lattice, 3 * bits) * pari.matdiagonal([1 / root for root in roots for _ in range(4)])
    change = real.shift(bits).round().mattranspose().qflll().mattranspose()
    return change * lattice, change * real


class NormSearch:
    """`norm` generates the ideal of norms of the lattice, and is positive at the definite places."""

    def __init__(self, algebra: Algebra, lattice: Gen, norm: Gen) -> None:
        self._algebra, self._norm = algebra, norm
        self._basis, real = short_basis(algebra, lattice, norm)
        self._real = to_floats(real)

    def near(self, point: Sequence[float], expected: float) -> Iterator[Quaternion]:
        n = self._algebra.field.degree
        moved = self._real.copy()
        moved[:, :4] = moved[:, :4] @ boost(point) / math.sqrt(reach(self._algebra.field, expected))
        change = to_pari(np.rint(moved * (_FINE / abs(moved).max())).astype(np.int64).T).qflll()
        reduced = to_floats(change).T @ moved
        gram = to_pari(np.rint(reduced @ reduced.T * _COARSE).astype(np.int64))
        vectors = gram.qfminim(n * _COARSE + _COARSE // 64)[2]
        if len(vectors) == 0:
            return
        rows = to_integers((change * vectors).mattranspose())
        squares = (rows @ self._real).reshape(len(rows), n, 4) ** 2
        squares[:, 0, 2:] *= -1
        # The product of the norms is an integer.
        for row in rows[abs(squares.sum(axis=2).prod(axis=1)) < 1.5]:
            x = self._algebra.quaternion(pari(row.tolist()) * self._basis)
            if abs((self._algebra.norm(x) / self._norm).norm()) == 1:
                yield x

    def first(self) -> Quaternion:
        """There is one, by Eichler's theorem on norms."""
        random, field = random_source(0), self._algebra.field
        point = point_at(1, 0)
        for attempt in count(1):
            for x in self.near(point, 2 + attempt // 8):
                return x
            point = point_at(reach(field, 4 * attempt), random.random() * 2 * math.pi)
        raise AssertionError
