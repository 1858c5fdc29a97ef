"""The local factors of the trace formula: paths in the tree at a prime that a rotation keeps or reverses.

Γ₀(p^e) is the stabilizer of a directed path of length e, and its Atkin-Lehner involution reverses
that path. The torus of a rotation has a core in the tree: a line, a vertex or an edge, as the
prime is split, inert or ramified in the field of the rotation. Paths are counted modulo the torus,
in the measure that gives the vertices of the core the weight 1 together.
"""

from __future__ import annotations

from typing import NamedTuple


class LocalRotation(NamedTuple):
    """It fixes the vertices within `radius` of the core, or none if the radius is None.

    In the second case it flips the core, which is an edge. `square_radius` is the radius of its
    square, or None if that is the identity.
    """

    q: int
    symbol: int
    radius: int | None
    square_radius: int | None

    def _vertices_at(self, distance: int) -> int:
        return self.q ** (distance - 1) * (self.q - self.symbol) if distance else 1

    def kept(self, length: int) -> int:
        """The directed paths whose vertices are all fixed."""
        q, symbol, radius, _ = self
        if radius is None:
            return 0
        if length == 0:
            return sum(map(self._vertices_at, range(radius + 1)))
        if radius == 0:
            return 1 + symbol if length == 1 else 2 * (symbol == 1)
        # By the last step: inwards to each distance, outwards from each distance, or along the core.
        inwards = [self._vertices_at(distance + 1) for distance in range(radius)]
        outwards, along = inwards, 1 + symbol
        for _ in range(length - 1):
            leaving = inwards[0] * (q - symbol - 1) + along * (q - symbol)
            along = inwards[0] * (1 + symbol) + along * (symbol == 1)
            outwards = [leaving] + [q * a + (q - 1) * b for a, b in zip(outwards, inwards[1:])]
            inwards = [*inwards[1:], 0]
        return sum(inwards) + sum(outwards) + along

    def reversed(self, length: int) -> int:
        """The directed paths whose ends it exchanges. Each is known by its first vertex."""
        if length == 0:
            return self.kept(0)
        if length % 2 != (self.radius is None):
            return 0
        # The middle is the flipped edge, or a fixed vertex that the path leaves by edges that move.
        distance = (self.radius or 0) + length // 2
        return self._vertices_at(distance) if self.square_radius is None or distance <= self.square_radius else 0
