"""A complex made small by eliminations in the group ring, before any matrix of a weight is formed.

A spanning tree removes all vertices but one on each piece. A face in which an edge occurs once removes
that edge. About as many edges remain as the group of the level needs generators.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...arithmetic.integer_arrays import exact_product, largest
from ...arithmetic.pari_tools import Array, integer_array
from ...kernel.control import Progress
from .chains import Complex, Isometries, Terms
from .curve import Curve

Chain = dict[tuple[int, int], int]  # from a cell and the number of an isometry to a coefficient


class GroupMatrix(NamedTuple):
    """A sum of terms, each a multiple of an isometry in one place. Labels run through all the stacks."""

    rows: Array
    columns: Array
    factors: Array
    labels: Array
    stacks: list[Isometries]

    @classmethod
    def from_terms(cls, batches: Iterable[Terms]) -> GroupMatrix:
        parts, stacks, offset = [[np.zeros(0, dtype=np.int64)] * 4], [], 0
        for terms in batches:
            if len(terms.labels):
                distinct, labels = np.unique(terms.labels, return_inverse=True)
                parts.append([*terms[:3], labels + offset])
                stacks.append(terms.isometries(distinct))
                offset += len(distinct)
        rows, columns, factors, labels = map(np.concatenate, zip(*parts))
        return cls(rows, columns, factors, labels, stacks)


class GroupRing:
    """Numbers the isometries of the pieces as they appear. Number i is the identity of piece i."""

    def __init__(self, curve: Curve) -> None:
        self._curve = curve
        self._matrices: list[Array] = []
        self._pieces: list[int] = []
        self._numbers: dict[tuple[int, ...], int] = {}
        self._products: dict[tuple[int, int], int] = {}
        for i in range(len(curve.pieces)):
            self._number(i, np.eye(curve.algebra.size, dtype=np.int64))

    def _number(self, piece: int, matrix: Array) -> int:
        number = self._numbers.setdefault((piece, *matrix.ravel().tolist()), len(self._matrices))
        if number == len(self._matrices):
            self._matrices.append(matrix)
            self._pieces.append(piece)
        return number

    def size(self, g: int) -> int:
        return largest(self._matrices[g])

    def inverse(self, g: int) -> int:
        i = self._pieces[g]
        order = self._curve.pieces[i].order
        return self._number(i, order.inverses(order, self._matrices[g]))

    def add(self, chain: Chain, factor: int, g: int, other: Iterable[tuple[tuple[int, int], int]]) -> Chain:
        """Adds factor·g·other to the chain, and returns it."""
        for (cell, h), coefficient in other:
            if (g, h) not in self._products:
                self._products[g, h] = self._number(
                    self._pieces[g], exact_product(self._matrices[g], self._matrices[h])
                )
            key = cell, self._products[g, h]
            if total := chain.pop(key, 0) + factor * coefficient:
                chain[key] = total
        return chain

    def chains(self, count: int, batches: Iterable[Terms]) -> list[Chain]:
        matrix = GroupMatrix.from_terms(batches)
        numbers = [self._number(stack.source, x) for stack in matrix.stacks for x in stack.matrices]
        chains: list[Chain] = [{} for _ in range(count)]
        for row, cell, factor, label in zip(*(x.tolist() for x in matrix[:4])):
            key = cell, numbers[label]
            if total := chains[row].pop(key, 0) + factor:
                chains[row][key] = total
        return chains

    def matrix(self, chains: Sequence[Chain]) -> GroupMatrix:
        terms = [(row, cell, factor, g) for row, chain in enumerate(chains) for (cell, g), factor in chain.items()]
        rows, cells, factors, numbers = np.array(terms, dtype=np.int64).reshape(-1, 4).T
        pieces = np.array(self._pieces)[numbers]

        def batch(i: int) -> Terms:
            def stack(labels: Array) -> Isometries:
                return Isometries(i, i, integer_array([self._matrices[g] for g in labels]), 1)

            return Terms(rows[pieces == i], cells[pieces == i], factors[pieces == i], numbers[pieces == i], stack)

        return GroupMatrix.from_terms(map(batch, range(len(self._curve.pieces))))


class SmallComplex:
    """`edges` remain. `lifts` closes them through the tree, and `projection` writes every edge in them."""

    def __init__(self, cells: Complex) -> None:
        self._cells, self.ring = cells, GroupRing(cells.curve)
        boundaries = self.ring.chains(cells.edge_count, cells.boundary(np.arange(cells.edge_count)))
        tree = self._grow_tree(boundaries)
        faces = [{key: c for key, c in face.items() if key[0] not in tree} for face in self.ring.chains(*cells.faces())]
        removed = self._eliminate(faces)
        self.edges = [edge for edge in range(cells.edge_count) if edge not in tree and edge not in removed]
        ends = {edge: self._substituted(boundaries[edge], self._roots) for edge in self.edges}
        # Echelon forms take their pivots from the first edges, and short isometries give short minors.
        self.edges.sort(key=lambda edge: max((self.ring.size(g) for _, g in ends[edge]), default=0))
        images: dict[int, Chain] = {edge: {(k, cells.piece_of(edge)): 1} for k, edge in enumerate(self.edges)}
        for edge in reversed(removed):
            images[edge] = self._substituted(removed[edge], images)
        self.projection = self.ring.matrix([images.get(edge, {}) for edge in range(cells.edge_count)])
        self.faces = [self._substituted(face, images) for face in self._distinct(faces)]
        self.boundaries = [ends[edge] for edge in self.edges]
        self.lifts = [self._closed(edge, boundaries[edge], 1) for edge in self.edges]

    def _substituted(self, chain: Chain, images: dict[int, Chain]) -> Chain:
        total: Chain = {}
        for (cell, g), factor in chain.items():
            self.ring.add(total, factor, g, images[cell].items())
        return total

    def _closed(self, edge: int, ends: Chain, sign: int) -> Chain:
        """The edge, with the paths from these of its ends to the root."""
        total = {key: -sign * factor for key, factor in self._substituted(ends, self._paths).items()}
        total[edge, self._cells.piece_of(edge)] = sign
        return total

    def _grow_tree(self, boundaries: Sequence[Chain]) -> set[int]:
        """Each vertex is the boundary of its path, plus its multiple of the root."""
        touching = defaultdict(list)
        for edge, ends in enumerate(boundaries):
            for vertex, _ in ends:
                touching[vertex].append(edge)
        queue, tree = list(range(0, self._cells.vertex_count, self._cells.count)), set()
        self._paths: dict[int, Chain] = {vertex: {} for vertex in queue}
        self._roots: dict[int, Chain] = {vertex: {(i, i): 1} for i, vertex in enumerate(queue)}
        for known in queue:
            for edge in touching[known]:
                for (vertex, g), sign in boundaries[edge].items():
                    if vertex not in self._paths:
                        start = {key: c for key, c in boundaries[edge].items() if key[0] == known}
                        back = self.ring.inverse(g)
                        self._paths[vertex] = self.ring.add({}, 1, back, self._closed(edge, start, sign).items())
                        root = self._substituted(start, self._roots)
                        self._roots[vertex] = self.ring.add({}, -sign, back, root.items())
                        queue.append(vertex)
                        tree.add(edge)
        return tree

    def _eliminate(self, faces: list[Chain]) -> dict[int, Chain]:
        """Shortest faces first. Returns the edges removed, in order, each in terms of those left at the time."""
        holders = defaultdict(set)
        removed: dict[int, Chain] = {}
        for number, face in enumerate(faces):
            for edge, _ in face:
                holders[edge].add(number)
        heap = sorted((len(face), number) for number, face in enumerate(faces))
        with Progress("presentation") as progress:
            while heap:
                length, number = heapq.heappop(heap)
                face, counts = faces[number], defaultdict[int, int](int)
                for (edge, _), factor in face.items():
                    counts[edge] += abs(factor)
                single = [key for key in face if counts[key[0]] == 1]
                if length != len(face) or not single:
                    continue
                progress.report(len(removed) / len(holders))
                edge, g = min(single, key=lambda key: (len(holders[key[0]]), key[0]))
                faces[number], sign = {}, face.pop((edge, g))
                removed[edge] = value = self.ring.add({}, -sign, self.ring.inverse(g), face.items())
                for other in sorted(holders[edge] - {number}):
                    for key in [key for key in faces[other] if key[0] == edge]:
                        self.ring.add(faces[other], faces[other].pop(key), key[1], value.items())
                    for cell, _ in value:
                        holders[cell].add(other)
                        holders[cell].discard(number)
                    heapq.heappush(heap, (len(faces[other]), other))
        return removed

    def _distinct(self, faces: Iterable[Chain]) -> list[Chain]:
        """Up to signs and isometries on the left."""
        seen, kept = set(), []
        for face in filter(None, faces):
            first = min(face)[0]
            leading = [(g, 1 if factor > 0 else -1) for (edge, g), factor in face.items() if edge == first]
            forms = (self.ring.add({}, sign, self.ring.inverse(g), face.items()) for g, sign in leading)
            if (key := min(tuple(sorted(form.items())) for form in forms)) not in seen:
                seen.add(key)
                kept.append(face)
        return kept
