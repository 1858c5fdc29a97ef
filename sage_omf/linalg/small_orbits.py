"""Invariant subspaces that hold all Galois orbits of small degree, by sparse work modulo primes.

A path (g_0, g_1, ...) of integer polynomials stands for the wanted vectors killed by g_i at
operator i. Its space modulo a prime is at least as large as over Q. So a basis that lifts, and is
checked exactly, spans all of it, and a path whose space vanishes modulo one prime is empty.

Only the first step is randomized. It misses an eigenvalue with probability at most (2/q)^4, and
part of an eigenspace with probability below 2·q^-4, for q > 2^23.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

import numpy as np
from sage.libs.pari import pari

from ..arithmetic.pari_tools import Array, from_columns, integers
from ..kernel.linear import BLOCK_LANES, SEQUENCE_LANES, Operator, apply_polynomials, echelon, minimal_polynomials
from .family import Family, combine, moduli, random_source
from .lifting import is_killed, lift_rows
from .small_factors import Coefficients, TooManyCandidates, polynomials_modulo, small_factors

Path = tuple[Coefficients, ...]
Space = tuple[Array, list[int]]  # echelon rows and their pivots

SPARE_VECTORS = 4


def _residues(polynomial: Any) -> list[int]:
    return list(map(int, polynomial.list()))


def _killed(rows: Array, images: Array, q: int) -> Space:
    """The combinations of the rows whose images vanish."""
    if not images.any():
        return echelon(rows, q)
    reduced, pivots = echelon(np.hstack([images, rows]), q)
    kept = [i for i, j in enumerate(pivots) if j >= images.shape[1]]
    return reduced[kept, images.shape[1] :], [pivots[i] - images.shape[1] for i in kept]


def _evaluated(polynomial: Coefficients, operator: Operator, rows: Array) -> Array:
    q, images = operator.modulus, rows
    for c in polynomial[-2::-1]:
        images = (operator.apply(images) + c % q * rows) % q
    return images


class Reduction:
    """The spaces of paths modulo one prime. Raises ZeroDivisionError if it divides a denominator."""

    def __init__(self, family: Family, q: int) -> None:
        self.family, self.q, self.ring = family, q, polynomials_modulo(q)
        self.operator = family.operator(0).modulo(q)
        self._conditions = [matrix.modulo(q) for matrix in family.conditions]
        self._random = random_source(q)
        self._spaces: dict[Path, Space] = {}
        self._restrictions: dict[Path, Array] = {}
        self._minimal: Any = None
        self._small_part: Any = None
        self._blocks: list[Array] = []

    def _vectors(self, lanes: int) -> Array:
        return self._random.integers(self.q, size=(self.family.size, lanes))

    def sequence_request(self) -> tuple[Operator, Array | None, Array, int]:
        diagonal, weights = self.family.diagonal, None
        if diagonal is not None:
            inverses = [pow(d, -1, self.q) for d in range(1, int(diagonal.max()) + 1)]
            weights = np.array(inverses)[diagonal - 1]
        return self.operator, weights, self._vectors(2 * SEQUENCE_LANES), self.family.size

    def set_minimal(self, coefficients: Array) -> None:
        self._minimal = self.ring(coefficients.tolist())

    @property
    def minimal(self) -> Any:
        if self._minimal is None:
            self.set_minimal(*minimal_polynomials([self.sequence_request()]))
        return self._minimal

    def _primary_part(self, polynomial: Any) -> Any:
        """The largest factor of the minimal polynomial with no other prime factors than this one's."""
        part = self.minimal.gcd(polynomial)
        while (larger := self.minimal.gcd(part * part)) != part:
            part = larger
        return part

    def block_request(self, roots: Sequence[Coefficients]) -> tuple[Operator, list[int], Array]:
        """For random vectors in the generalized eigenspaces of all the roots together."""
        if self._small_part is None:
            self._small_part = self._primary_part(math.prod(self.ring(list(g)) for g in roots))
        cofactor = _residues(self.minimal // self._small_part)
        return self.operator, cofactor, self._vectors(BLOCK_LANES)

    def add_block(self, block: Array) -> None:
        self._blocks.append(block)

    def _first_space(self, polynomial: Coefficients, roots: Sequence[Coefficients]) -> Space:
        part = self._primary_part(self.ring(list(polynomial)))
        rows = np.zeros((0, self.family.size), dtype=np.int64)
        for used in count() if part.degree() else ():
            if used == len(self._blocks):
                self.add_block(*apply_polynomials([self.block_request(roots)]))
            request = self.operator, _residues(self._small_part // part), self._blocks[used]
            rows, _ = echelon(np.vstack([rows, apply_polynomials([request])[0].T]), self.q)
            if (used + 1) * BLOCK_LANES - len(rows) >= SPARE_VECTORS:
                break
        images = [_evaluated(polynomial, self.operator, rows)]
        if self._conditions:
            images.append(rows)
            for condition in self._conditions:
                images[1] = condition.apply(images[1])
        return _killed(rows, np.hstack(images), self.q)

    def space(self, path: Path, roots: Sequence[Coefficients]) -> Space:
        if path not in self._spaces:
            if len(path) == 1:
                self._spaces[path] = self._first_space(path[0], roots)
            else:
                rows, _ = self.space(path[:-1], roots)
                matrix = self.restriction(path[:-1], roots)
                value = identity = np.eye(len(rows), dtype=np.int64)
                for c in path[-1][-2::-1]:
                    value = (_product(value, matrix, self.q) + c % self.q * identity) % self.q
                self._spaces[path] = _killed(rows, value, self.q)
        return self._spaces[path]

    def restriction(self, path: Path, roots: Sequence[Coefficients]) -> Array:
        """The next operator on the space of a path. Only its rows at the pivots are needed."""
        if path not in self._restrictions:
            rows, pivots = self.space(path, roots)
            self._restrictions[path] = self.family.rows(len(path), pivots).modulo(self.q).apply(rows)
        return self._restrictions[path]

    def polynomial(self, path: Path, roots: Sequence[Coefficients]) -> Any:
        """One whose roots are the eigenvalues of the next operator on the space of a path."""
        if not path:
            return self.minimal
        if len(self.space(path, roots)[0]) == 0:
            return self.ring.one()
        matrix = from_columns(self.restriction(path, roots)) * pari.Mod(1, self.q)
        return self.ring(integers(matrix.charpoly().lift().Vecrev()))


def _product(left: Array, right: Array, q: int) -> Array:
    # Residues below 2^24 allow sums of 2^15 products.
    pieces = range(0, max(len(right), 1), 2**14)
    return np.sum([left[:, i : i + 2**14] @ right[i : i + 2**14] % q for i in pieces], axis=0) % q


class Search:
    """For the orbits of one family up to a degree."""

    def __init__(self, family: Family, degree: int) -> None:
        self.family, self.degree = family, degree
        self._moduli = moduli()
        self._reductions: list[Reduction] = []
        self.roots: list[Coefficients] = []

    def reductions(self) -> Iterator[Reduction]:
        for index in count():
            while index == len(self._reductions):
                try:
                    self._reductions.append(Reduction(self.family, next(self._moduli)))
                except ZeroDivisionError:
                    continue
            yield self._reductions[index]

    def _each(self, method: Any, path: Path) -> Iterator[tuple[int, Any]]:
        for reduction in self.reductions():
            try:
                yield reduction.q, method(reduction, path, self.roots)
            except ZeroDivisionError:
                continue

    def branches(self, path: Path) -> list[Coefficients]:
        bound = self.family.bound(len(path))
        return list(small_factors(self._each(Reduction.polynomial, path), self.degree, bound))

    def subspaces(self, path: Path) -> Iterator[Array]:
        """Exact bases of subspaces of the path's space that hold all its small orbits."""
        dimension = len(next(self._each(Reduction.space, path))[1][0])
        # Large orbits may have small degree at many primes, so the search must end somewhere.
        if dimension > self.degree and len(path) < (24 if self.degree == 1 else 4):
            try:
                branches = self.branches(path)
            except TooManyCandidates:
                pass
            else:
                for branch in branches:
                    yield from self.subspaces((*path, branch))
                return
        basis = self._lifted(path)
        if len(basis):
            yield basis

    def _lifted(self, path: Path) -> Array:
        best: Any = None
        for q, (rows, pivots) in self._each(Reduction.space, path):
            if not pivots:
                break
            # Unlucky primes give a larger space or later pivots.
            if best is None or (len(pivots), pivots) < best:
                best, residues, modulus = (len(pivots), pivots), rows, q
            elif (len(pivots), pivots) == best:
                residues, modulus = combine(residues, modulus, rows, q), modulus * q
            else:
                continue
            basis = lift_rows(residues, modulus)
            if basis is not None and is_killed(self.family, path, basis):
                return basis
        return rows


def small_subspaces(families: Sequence[Family], degree: int) -> list[list[Array] | None]:
    """For each family, exact bases of invariant subspaces that hold all orbits up to this degree.

    None means that the whole wanted subspace has to be split. The long passes of all families run
    side by side in the kernel.
    """
    searches = [Search(family, degree) for family in families]
    firsts = [next(search.reductions()) for search in searches]
    for first, found in zip(firsts, minimal_polynomials([x.sequence_request() for x in firsts])):
        first.set_minimal(found)
    given_up = set()
    for search in searches:
        try:
            search.roots = search.branches(())
        except TooManyCandidates:
            given_up.add(search)
    busy = [(first, search.roots) for first, search in zip(firsts, searches) if search.roots]
    blocks = apply_polynomials([first.block_request(roots) for first, roots in busy])
    for (first, _), block in zip(busy, blocks):
        first.add_block(block)
    return [
        None if search in given_up else [x for g in search.roots for x in search.subspaces((g,))] for search in searches
    ]
