"""Galois orbits of simultaneous eigenvectors."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from ..arithmetic.limits import require_memory
from ..arithmetic.pari_tools import Array, integer_array
from .family import POLYNOMIALS, Family
from .horner import horner_steps, primitive
from .pieces import Found, Splitter
from .small_orbits import small_subspaces
from .tiny_spaces import LARGEST_TINY, rational_eigenvectors


class Orbit:
    """An eigenvector over Q(α), where α is a root of `polynomial` and an eigenvalue of `operator`.

    `seed` is a rational vector in the span of its conjugates. In degree one it is the eigenvector.
    """

    def __init__(self, seed: Array, polynomial: Any = None, operator: Any = None) -> None:
        self.seed = integer_array(primitive(seed).tolist())
        self.degree = 1 if polynomial is None else int(polynomial.degree())
        self.polynomial = POLYNOMIALS.gen() if self.degree == 1 else polynomial
        self.operator: Any = None if self.degree == 1 else operator

    @cached_property
    def vector(self) -> Array:
        """Column k holds the coefficients of α^k."""
        if self.degree == 1:
            return self.seed[:, None]
        each = 40 + int(max(map(abs, self.polynomial.list())).nbits()) // 7
        require_memory(len(self.seed) * self.degree * each, f"an eigenvector of degree {self.degree}")
        return horner_steps(self.operator, list(map(int, self.polynomial.list()[1:])), self.seed)[::-1].T


def require_room_to_split(size: int, dimension: int) -> None:
    """Horner's rule holds several vectors of this size, whose entries have a few bits for each dimension."""
    what = f"splitting a space of dimension about {dimension}"
    require_memory(4 * size * dimension, what, "ask for small orbits only, or ")


def _orbits_of(found: list[Found]) -> list[Orbit]:
    return [Orbit(x.seed, POLYNOMIALS(x.polynomial), x.operator) for x in found]


def _split(family: Family) -> list[Orbit]:
    dimension = family.dimension if family.size else 0
    if dimension <= 1:
        return [Orbit(family.wanted_vector(integer_array([1])))] if dimension else []
    require_room_to_split(family.size, dimension)
    return _orbits_of(Splitter(family, dimension).orbits(family.wanted_vector))


def _split_span(family: Family, basis: Array) -> list[Orbit]:
    if len(basis) == 1:
        return [Orbit(basis[0])]
    return _orbits_of(Splitter(family, len(basis)).orbits_of_span(basis, whole=1))


def orbits(families: Sequence[Family], max_degree: int | None = None) -> list[list[Orbit]]:
    """For each family, all orbits in its wanted subspace, or those up to a degree."""
    limit = math.inf if max_degree is None else max_degree
    tiny = [family for family in families if limit == 1 and family.size <= LARGEST_TINY]
    large = [family for family in families if family.size > limit and family not in tiny]
    parts = dict(zip(large, small_subspaces(large, int(limit)))) if large else {}
    found = []
    for family in families:
        if family in tiny:
            own = [Orbit(vector) for vector in rational_eigenvectors(family)]
        elif (bases := parts.get(family)) is None:
            own = _split(family)
        else:
            own = [x for basis in bases for x in _split_span(family, basis)]
        found.append([orbit for orbit in own if orbit.degree <= limit])
    return found
