"""The structure of level q^e on each piece of a curve: a finite set that the isometries permute.

For odd e a point is an isotropic line modulo q^e. For e = 2m it is a root, in the order modulo q^m, of a
fixed irreducible quadratic; its stabilizer is a residually inert order. The Atkin-Lehner involution then
sends it to the other root. Only one root of each pair is kept, and the other is that one, flipped.
Points are numbered as a search from the seed finds them, so the seeds and the curve fix the numbers.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...arithmetic.integer_arrays import exact_product
from ...arithmetic.pari_tools import Array, Gen
from ...arithmetic.primes import Prime
from .arrays import to_integers
from .curve import Curve
from .neighbours import Neighbours, neighbour_count, neighbours
from .residues import Residues, look_up


def point_count(prime: Prime, exponent: int) -> int:
    """On each piece."""
    return neighbour_count(prime, exponent) if exponent % 2 else (prime.norm - 1) * prime.norm ** (exponent - 1) // 2


def seeds_at(curve: Curve, prime: Prime, exponent: int) -> list[Array]:
    """One point on each piece, in the coordinates of its order."""
    orders = [piece.order for piece in curve.pieces]
    if exponent % 2:
        return [order.coordinates(order.nilpotent(prime, exponent)) for order in orders]
    seeds = {0: orders[0].coordinates(orders[0].inert_element(prime))}
    others = (other for other in curve.field.primes() if other.p != prime.p)
    modulus = prime.p ** (exponent // 2)
    while len(seeds) < len(orders):
        j, isometry = curve.neighbour(0, next(others), 1)
        seeds.setdefault(j, exact_product(seeds[0], to_integers(isometry % modulus)))
    return [seeds[j] for j in range(len(orders))]


class Points:
    """Lines, or else roots, modulo this power of the prime."""

    def __init__(self, curve: Curve, prime: Prime, depth: int, are_lines: bool, seeds: Sequence[Array]) -> None:
        self.curve, self.prime, self.depth, self.are_lines, self._seeds = curve, prime, depth, are_lines, seeds
        self._rings = [Residues(piece.order, prime, depth) for piece in curve.pieces]
        self._rows: list[Array] = []
        self._indices: list[tuple[Array, Array, Array]] = []
        self.sides = [self._search(i) for i in range(len(seeds))]
        self.count = len(self._rows[0])
        wanted = 1 if depth == 0 else neighbour_count(prime, depth) if are_lines else point_count(prime, 2 * depth)
        if any(len(rows) != wanted for rows in self._rows):
            raise ArithmeticError(f"the group of the Shimura curve is not transitive at {prime}")

    def _normal(self, i: int, rows: Array) -> Array:
        return self._rings[i].on_lines(rows) if self.are_lines else rows

    def _search(self, i: int) -> tuple[Array, Array]:
        """Finds the points of a piece. Returns their images under each side pairing, and the flips."""
        ring = self._rings[i]
        actions = ring.action(ring, self.curve.pieces[i].group.sides)
        conjugation = ring.endomorphism(self.curve.algebra.conjugation)

        def labels(rows: Array) -> tuple[Array, Array]:
            own = ring.keys(rows)
            other = own if self.are_lines else ring.keys(ring.apply(rows, conjugation))
            return own, other

        layers = [self._normal(i, ring.reduce(self._seeds[i][None]))]
        # The sides hold their inverses, so that an image lies in one of the last two layers or is new.
        recent = [np.minimum(*labels(layers[0]))]
        while len(layers[-1]):
            images = self._normal(i, np.concatenate(ring.apply(layers[-1], actions)))
            keys, firsts = np.unique(np.minimum(*labels(images)), return_index=True)
            fresh = ~np.isin(keys, np.concatenate(recent[-2:]))
            layers.append(images[np.sort(firsts[fresh])])
            recent.append(keys[fresh])
        rows = np.concatenate(layers)
        keys, firsts = np.unique(np.concatenate(labels(rows)), return_index=True)
        flips, numbers = np.divmod(firsts, len(rows))
        self._rows.append(rows)
        self._indices.append((keys, numbers.astype(np.int32), flips.astype(bool)))
        moved = [self._locate(i, ring.apply(rows, action)) for action in actions]
        return np.array([numbers for numbers, _ in moved]), np.array([flips for _, flips in moved])

    def _locate(self, i: int, rows: Array) -> tuple[Array, Array]:
        keys, numbers, flips = self._indices[i]
        places, found = look_up(keys, self._rings[i].keys(self._normal(i, rows)))
        if not found.all():
            raise ArithmeticError(f"an isometry does not keep the level at {self.prime}")
        return numbers[places], flips[places]

    def images(
        self, i: int, table: Neighbours, poles: Gen, points: Array, chosen: Array | slice
    ) -> tuple[Array, Array]:
        """Numbers and flips. For a slice of the neighbours, a row for each; else each point has its own."""
        source, target = self._rings[i], self._rings[table.target]
        actions = source.quotient_action(target, table.isometries[chosen], table.denominator, poles)
        if isinstance(chosen, slice):
            distinct, places = np.unique(points, return_inverse=True)
            numbers, flips = self._locate(table.target, target.apply(self._rows[i][distinct], actions))
            return numbers[:, places], flips[:, places]
        return self._locate(table.target, target.apply(self._rows[i][points, None], actions)[:, 0])

    @cached_property
    def lower(self) -> Points:
        return Points(self.curve, self.prime, self.depth - 1, self.are_lines, self._seeds)

    @cached_property
    def projections(self) -> list[tuple[Array, Array]]:
        """For each piece, the numbers and flips of its points among the lower ones."""
        lifts = (ring.lift(rows) for ring, rows in zip(self._rings, self._rows))
        return [self.lower.numbers(i, rows) for i, rows in enumerate(lifts)]

    def numbers(self, i: int, elements: Array) -> tuple[Array, Array]:
        """With flips, for rows of coordinates in the order."""
        return self._locate(i, self._rings[i].reduce(elements))

    def _image_lines(self, i: int, matrices: Array, denominator: int) -> Array:
        """For isometries into piece i from a distance of `depth`, the lines that point back."""
        ring = self._rings[i]
        scalar = ring.order.scalar(self.prime.generator(ring.ideal))
        rows = ring.on_lines(ring.reduce(exact_product(matrices, scalar) // denominator))
        return self._locate(i, rows[np.arange(len(rows)), rows.any(axis=2).argmax(axis=1)])[0]

    @cached_property
    def reversals(self) -> list[tuple[Neighbours, Array, Array]]:
        """For each piece: the ends of the paths that its lines stand for, the end of each, and the line back."""
        found = []
        for i, piece in enumerate(self.curve.pieces):
            table = neighbours(self.curve, i, self.prime, self.depth)
            inverses = piece.order.inverses(self.curve.pieces[table.target].order, table.isometries)
            ends = np.argsort(self._image_lines(i, inverses, table.denominator))
            found.append((table, ends, self._image_lines(table.target, table.isometries, table.denominator)[ends]))
        return found
