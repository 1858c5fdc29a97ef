"""Dirichlet polygons, and the exact test that one is a fundamental domain."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...arithmetic.integer_arrays import exact_product
from ...arithmetic.pari_tools import Array

Point = tuple[int, int]


class Presentation(NamedTuple):
    """Side pairings as matrices, the place of the inverse of each, and relators (word, exponent)."""

    sides: Array
    inverses: list[int]
    relators: list[tuple[list[int], int]]


def hull(points: Sequence[Point], slack: int) -> list[int]:
    """The corners of the convex hull, anticlockwise. A turn no larger than the slack is no corner."""
    order = sorted(range(len(points)), key=points.__getitem__)

    def half(indices: Sequence[int]) -> list[int]:
        chain: list[int] = []
        for i in indices:
            x, y = points[i]
            while len(chain) > 1:
                (x0, y0), (x1, y1) = points[chain[-2]], points[chain[-1]]
                if (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0) > slack:
                    break
                chain.pop()
            chain.append(i)
        return chain[:-1]

    return half(order) + half(order[::-1])


def _order(matrix: Array) -> int | None:
    """An element of order m needs 2cos(2π/m) in the field, which bounds m by the square of the size."""
    one, power = np.eye(len(matrix), dtype=np.int64), matrix
    if abs(np.trace(matrix)) > len(matrix):
        return None
    for order in range(1, len(matrix) ** 2):
        if np.array_equal(power, one):
            return order
        power = exact_product(power, matrix)
    return None


def presentation(sides: Array, inverses: list[int], mirrored: Sequence[bool], area: Fraction) -> Presentation | None:
    """Of the group, if the sides, in their order round the polygon, tile the plane with this area over 2π.

    The tiles round each corner must close up exactly. Their number gives the angles, and so the area.
    """
    count, seen = len(sides), set()
    relators = [([s], 2) for s in range(count) if inverses[s] == s]
    angles = Fraction(0)
    for first in range(count):
        if first in seen:
            continue
        # A corner has the number of the side before it. We cross a side at its end in this direction.
        word: list[int] = []
        corners, side, direction, element = set(), first, 1, np.eye(sides.shape[1], dtype=np.int64)
        while not word or (side, direction) != (first, 1):
            word.append(side)
            corners.add(side if direction == 1 else (side - 1) % count)
            element = exact_product(element, sides[side])
            arrival = direction if mirrored[side] else -direction
            side, direction = (inverses[side] + arrival) % count, -arrival
        order = _order(element)
        if order is None:
            return None
        seen |= corners
        relators.append((word, order))
        angles += Fraction(len(corners), len(word) * order)
    return Presentation(sides, inverses, relators) if Fraction(count, 2) - 1 - angles == area else None
