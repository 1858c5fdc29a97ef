"""The cell complex of a curve with level structure, and the maps between such complexes.

A vertex is a piece with one point at each prime of the level. An edge is a generator of the piece's group
with a vertex, and a face is a relator with a vertex. A flipped point counts with its Atkin-Lehner sign.
Each term of a map also names an isometry, which acts on the weight; in weight 2 they are never formed.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arithmetic.integer_arrays import exact_product
from ...arithmetic.pari_tools import Array
from ...arithmetic.primes import Prime
from ...kernel.shimura import walks
from .arrays import spread
from .curve import Curve
from .neighbours import Neighbours, neighbours
from .points import Points

BATCH_WORDS = 2**15


class Isometries(NamedTuple):
    """Matrices from one piece to another, over a denominator."""

    source: int
    target: int
    matrices: Array
    denominator: int


class Terms(NamedTuple):
    """Each term adds ± a cell to the image of its owner. `isometries` gives the matrices for some labels."""

    owners: Array
    cells: Array
    signs: Array
    labels: Array
    isometries: Callable[[Array], Isometries]


ChainMap = Callable[[Array], Iterator[Terms]]  # from edges, which become the owners 0, 1, 2, ...


class Complex:
    """`signs` has one entry for each set of points; at lines it has no effect here."""

    def __init__(self, curve: Curve, points: Sequence[Points], signs: Sequence[int]) -> None:
        self.curve, self.points, self.signs = curve, points, signs
        self.count = math.prod(own.count for own in points)
        self._strides = [math.prod(own.count for own in points[k + 1 :]) for k in range(len(points))]
        self._offsets = np.cumsum([0, *(len(piece.generators) for piece in curve.pieces)])
        self.vertex_count, self.edge_count = len(curve.pieces) * self.count, int(self._offsets[-1]) * self.count

    def piece_of(self, edge: int) -> int:
        return int(np.searchsorted(self._offsets, edge // self.count, side="right")) - 1

    def _digits(self, vertices: Array) -> list[Array]:
        return [vertices // stride % own.count for own, stride in zip(self.points, self._strides)]

    def joined(self, shape: tuple[int, ...], parts: Sequence[tuple[Array, Array]]) -> tuple[Array, Array]:
        """Vertices within a piece and their signs, from the numbers and flips at each prime."""
        vertices, flips = np.zeros(shape, dtype=np.int64), np.zeros(shape, dtype=bool)
        for (numbers, own_flips), stride, sign in zip(parts, self._strides, self.signs):
            vertices += numbers.astype(np.int64) * stride
            if sign < 0:
                flips ^= own_flips
        return vertices, 1 - 2 * flips.astype(np.int8)

    @cached_property
    def _steps(self) -> list[Array]:
        """For each piece, side and vertex: twice the image, plus 1 if its sign is negative."""
        digits, found = self._digits(np.arange(self.count)), []
        for i, piece in enumerate(self.curve.pieces):
            parts = [(own.sides[i][0][:, x], own.sides[i][1][:, x]) for own, x in zip(self.points, digits)]
            images, signs = self.joined((len(piece.group.sides), self.count), parts)
            found.append(2 * images + (signs < 0))
        return found

    def by_piece(self, edges: Array) -> Iterator[tuple[int, Array, Array, Array]]:
        """A piece, the places of its edges among these, and their generators and vertices."""
        generators, vertices = np.divmod(edges, self.count)
        for i, (first, end) in enumerate(zip(self._offsets, self._offsets[1:])):
            if len(own := np.flatnonzero((first <= generators) & (generators < end))):
                yield i, own, generators[own] - first, vertices[own]

    def _walk(self, table: Neighbours, i: int, words: Array, owners: Array, vertices: Array, signs: Array) -> Terms:
        """The edges along words of the table, from these vertices of its target. Labels are places of letters."""
        piece, steps = self.curve.pieces[table.target], self._steps[table.target]
        first_edges = (self._offsets[table.target] + piece.generator_of_side) * self.count
        terms = walks(table.starts, table.letters, words, vertices, signs, steps, first_edges, piece.is_generator)
        return Terms(owners[terms[0]], terms[1], terms[2], terms[3], lambda labels: self._prefixes(table, i, labels))

    def _prefixes(self, table: Neighbours, i: int, places: Array) -> Isometries:
        """The isometries at the start of the edges that these letters run along."""
        piece = self.curve.pieces[table.target]
        words = np.searchsorted(table.starts, places, side="right") - 1
        matrices = table.isometries[words // ((len(table.starts) - 1) // len(table.isometries))]
        current, ends = table.starts[words], places + ~piece.is_generator[table.letters[places]]
        while len(going := np.flatnonzero(current < ends)):
            moved = exact_product(matrices[going], piece.group.sides[table.letters[current[going]]])
            matrices = matrices.astype(np.result_type(matrices, moved), copy=False)
            matrices[going], current = moved, current + 1
        return Isometries(i, table.target, matrices, table.denominator)

    def _group_elements(self, i: int) -> Callable[[Array], Isometries]:
        """Label 0 is the identity, and label s + 1 is side s."""
        sides = self.curve.pieces[i].group.sides
        return lambda labels: Isometries(
            i, i, np.concatenate([np.eye(sides.shape[1], dtype=int)[None], sides])[labels], 1
        )

    def boundary(self, edges: Array) -> Iterator[Terms]:
        for i, own, generators, vertices in self.by_piece(edges):
            sides = np.array(self.curve.pieces[i].generators)[generators]
            ends, flips = np.divmod(self._steps[i][sides, vertices], 2)
            signs = 1 - 2 * flips
            cells, labels = np.concatenate([ends, vertices]) + i * self.count, np.concatenate([sides + 1, 0 * sides])
            yield Terms(np.tile(own, 2), cells, np.concatenate([signs, -abs(signs)]), labels, self._group_elements(i))

    def _face_corners(self, i: int, word: Sequence[int], exponent: int) -> Array:
        """One vertex from each orbit of the word. The others give the same face."""
        least = images = vertices = np.arange(self.count)
        for side in word:
            images = self._steps[i][side, images] // 2
        for _ in range(exponent - 1):
            least = np.minimum(least, least[images])
        return vertices[least == vertices]

    def faces(self) -> tuple[int, list[Terms]]:
        """Their number and their boundaries."""
        total, found = 0, []
        for i, piece in enumerate(self.curve.pieces):
            words = [word * exponent for word, exponent in piece.group.relators]
            one = np.eye(self.curve.algebra.size, dtype=np.int64)[None]
            table = Neighbours(i, 1, one, np.cumsum([0, *map(len, words)]), np.concatenate(words))
            corners = [self._face_corners(i, *relator) for relator in piece.group.relators]
            chosen, vertices = np.repeat(np.arange(len(words)), list(map(len, corners))), np.concatenate(corners)
            faces = np.arange(len(chosen)) + total
            found.append(self._walk(table, i, chosen, faces, vertices, np.ones(len(faces), dtype=np.int8)))
            total += len(faces)
        return total, found

    def hecke(self, prime: Prime, edges: Array) -> Iterator[Terms]:
        """The sum over the neighbours."""
        for i, own, generators, vertices in self.by_piece(edges):
            table, digits = neighbours(self.curve, i, prime), self._digits(vertices)
            step = max(BATCH_WORDS // (len(own) + self.curve.algebra.size), 1)
            for first in range(0, len(table.isometries), step):
                chosen = slice(first, min(first + step, len(table.isometries)))
                parts = [points.images(i, table, prime.ideal, x, chosen) for points, x in zip(self.points, digits)]
                words = (
                    np.arange(chosen.start, chosen.stop)[:, None] * len(self.curve.pieces[i].generators) + generators
                )
                images, signs = self.joined(words.shape, parts)
                yield self._walk(table, i, words.ravel(), np.tile(own, len(words)), images.ravel(), signs.ravel())

    def atkin_lehner(self, k: int, edges: Array) -> Iterator[Terms]:
        """At the k-th set of points, which are lines. It is an involution on homology."""
        lines = self.points[k]
        for i, own, generators, vertices in self.by_piece(edges):
            digits, (table, ends, lines_back) = self._digits(vertices), lines.reversals[i]
            chosen, poles = ends[digits[k]], lines.prime.power(lines.depth)
            parts = [
                (lines_back[x], np.zeros(len(x), bool))
                if points is lines
                else points.images(i, table, poles, x, chosen)
                for points, x in zip(self.points, digits)
            ]
            words = chosen * len(self.curve.pieces[i].generators) + generators
            yield self._walk(table, i, words, own, *self.joined(words.shape, parts))

    def lower_complexes(self) -> Iterator[tuple[Complex, ChainMap]]:
        """Those that hold the oldforms, each with the map that sends its edges to the sums of their preimages."""
        for k, own in enumerate(self.points):
            if own.are_lines or own.depth > 1 or self.signs[k] > 0:
                lower = Complex(self.curve, [*self.points[:k], own.lower, *self.points[k + 1 :]], self.signs)
                yield lower, self._transfer(lower, k)

    def _transfer(self, lower: Complex, k: int) -> ChainMap:
        def terms(edges: Array) -> Iterator[Terms]:
            digits = self._digits(np.arange(self.count))
            for i, own, generators, vertices in lower.by_piece(edges):
                parts = [(x, np.zeros(len(x), bool)) for x in digits]
                numbers, flips = self.points[k].projections[i]
                parts[k] = numbers[digits[k]], flips[digits[k]]
                below, signs = lower.joined((self.count,), parts)
                order = np.argsort(below, kind="stable")
                owners, places = spread(np.searchsorted(below[order], np.arange(lower.count + 1)), vertices)
                cells = (self._offsets[i] + generators[owners]) * self.count + order[places]
                yield Terms(own[owners], cells, signs[order[places]], 0 * cells, self._group_elements(i))

        return terms
