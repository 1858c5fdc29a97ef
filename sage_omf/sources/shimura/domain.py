"""The search for the Dirichlet domain of the group of proper isometries of an order.

Some isometries cut out a polygon that holds the domain. A corner that is not in the domain is nearer to
another point of the orbit than to the origin. Products of the isometries at hand find most such points,
and an enumeration near the corner finds the rest. The polygon is drawn in fixed-point numbers of any length.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...arithmetic.integer_arrays import exact_product
from ...arithmetic.pari_tools import Array, Gen, integer_array
from ...kernel.control import Progress
from .arrays import to_integers
from .norm_search import point_at
from .polygon import Presentation, hull, presentation

Key = tuple[int, ...]
Pair = tuple[Array, Array]  # an isometry and its inverse
Finder = Callable[[Sequence[float], float], Iterable[Pair]]  # near a point, with an expected number

MOST_IDLE_ROUNDS = 12


class _Isometry(NamedTuple):
    matrix: Array
    inverse: Array
    real: Array  # on time and space, in fixed point; it keeps the future
    mirrored: bool
    keys: tuple[Key, Key]


def _key(matrix: Array) -> Key:
    return tuple(matrix.ravel().tolist())


class DomainSearch:
    """`real` has the real coordinates of the order's basis, and `area` is that of the domain over 2π."""

    def __init__(self, real: Gen, bits: int, area: Fraction, find: Finder) -> None:
        self._bits, self._area, self._find = bits, area, find
        self._embedding = to_integers(real.shift(bits).round()).astype(object)[:, 1:4]
        self._lift = to_integers((real**-1).shift(bits).round()).astype(object)[1:4]
        self._seen = {_key(np.eye(len(real), dtype=np.int64))}
        self._sides: list[_Isometry | None] = []
        self._known: list[_Isometry] = []
        self._corners = np.zeros((0, 3), dtype=object)

    def _isometry(self, matrix: Array, inverse: Array, keys: tuple[Key, Key]) -> _Isometry:
        real = self._lift @ matrix.astype(object) @ self._embedding >> self._bits
        return _Isometry(matrix, inverse, real if real[0, 0] > 0 else -real, real[0, 0] < 0, keys)

    def _add(self, pairs: Iterable[Pair]) -> bool:
        """Whether these cut the polygon."""
        for matrix, inverse in pairs:
            if (key := _key(matrix)) not in self._seen:
                keys = key, _key(inverse)
                self._seen.update(keys)
                self._known.append(self._isometry(matrix, inverse, keys))
                if keys[0] != keys[1]:
                    self._known.append(self._isometry(inverse, matrix, keys[::-1]))
        before = {id(side.matrix) for side in self._sides if side}
        self._draw()
        return any(id(side.matrix) not in before for side in self._sides if side)

    def _draw(self) -> None:
        """In Klein's model the side of g is a line, whose pole is a corner of the convex hull of all poles."""
        bits, one = self._bits, 1 << self._bits
        walls = (g.real[:, 0].tolist() for g in self._known)
        poles = [((-x << bits) // max(t - one, 1), (-y << bits) // max(t - one, 1)) for t, x, y in walls]
        # Lines outside the disc close an open polygon.
        poles += [(one >> 1, 0), (0, one >> 1), (-one >> 1, 0), (0, -one >> 1)]
        order = hull(poles, 1 << 3 * bits // 2)
        self._sides = [self._known[i] if i < len(self._known) else None for i in order]
        corners = []
        for i, j in zip(order, order[1:] + order[:1]):
            (x0, y0), (x1, y1) = poles[i], poles[j]
            corners.append([x0 * y1 - x1 * y0 >> bits, y1 - y0, x0 - x1])
        self._corners = np.array(corners, dtype=object)
        wanted = {key for side in self._sides if side for key in side.keys}
        self._known = [g for g in self._known if g.keys[0] in wanted]

    def _times(self) -> list[float]:
        """Of the corners on the hyperboloid; infinite for those outside the plane."""
        norms = ((t * t, t * t - x * x - y * y) for t, x, y in self._corners.tolist())
        return [math.sqrt(square / norm) if norm << self._bits // 2 > square else math.inf for square, norm in norms]

    def _products(self) -> list[Pair]:
        """For each corner that a side pairing carries out of the polygon, an isometry that cuts it off."""
        walls = np.array([[x / (1 << self._bits) for x in g.real[:, 0]] for g in self._known]).reshape(-1, 3)
        found = []
        for i, time in enumerate(self._times()):
            for g in (self._sides[i], self._sides[(i + 1) % len(self._sides)]):
                if g is not None and time < math.inf:
                    t, x, y = self._corners[i] @ g.real
                    times = walls @ [1, x / t, y / t]
                    if times.min() < 1 - 1e-9:
                        h = self._known[times.argmin()]
                        found.append((exact_product(g.matrix, h.matrix), exact_product(h.inverse, g.inverse)))
        return found

    def _certified(self) -> Presentation | None:
        sides = [side for side in self._sides if side]
        if len(sides) != len(self._sides) or len(sides) != len(self._known) or math.inf in self._times():
            return None
        places = {side.keys[0]: i for i, side in enumerate(sides)}
        inverses = [places[side.keys[1]] for side in sides]
        for i, (g, j) in enumerate(zip(sides, inverses)):
            for corner, image in zip((i - 1, i), (j - 1, j) if g.mirrored else (j, j - 1)):
                (t, x, y), (s, u, v) = self._corners[corner] @ g.real, self._corners[image]
                if abs(x * s - u * t) + abs(y * s - v * t) << self._bits // 3 > s * t:
                    return None
        matrices = integer_array([side.matrix.tolist() for side in sides])
        return presentation(matrices, inverses, [side.mirrored for side in sides], self._area)

    def run(self, known: Iterable[Pair], far: float) -> Presentation | None:
        """None if the polygon stops shrinking uncertified. `far` is a time beyond most of the domain."""
        self._add(known)
        # Rounding errors could let the polygon change for ever. A sound search needs far fewer isometries.
        idle, searched, most = 0, set(), 2 * self._bits * (self._area + 10)
        with Progress("fundamental domain") as progress:
            while idle < MOST_IDLE_ROUNDS and len(self._seen) < most:
                while len(self._seen) < most and self._add(self._products()):
                    pass
                if result := self._certified():
                    return result
                times = self._times()
                progress.report(
                    min(len(times) / (6 * float(self._area) + 12), sum(t < far for t in times) / len(times))
                )
                found: list[Pair] = []
                for i in np.argsort(times, kind="stable")[::-1][: 4 + len(times) // 4]:
                    t, x, y = self._corners[i]
                    point = point_at(max(min(times[i], far * 2**idle), 1), math.atan2(y / t, x / t))
                    if (point, idle) not in searched:
                        searched.add((point, idle))
                        found += self._find(point, 2 + 2 * idle)
                idle = 0 if self._add(found) else idle + 1
        return None
