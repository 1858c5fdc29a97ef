"""Galois orbits of simultaneous eigenvectors."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from ..arithmetic.limits import require_memory
from ..arithmetic.pari_tools import Array, integer_array
from .family import Family
from .horner import horner_steps, primitive
from .pieces import POLYNOMIALS, Splitter
from .small_orbits import small_subspaces


class Orbit:
    """An eigenvector over Q(α), where α is a root of `polynomial` and an eigenvalue of `operator`.

    `seed` is a rational vector in the span of its conjugates. In degree one it is the eigenvector.
    """

    def __init__(self, seed: Array, polynomial: Any = None, operator: Any = None) -> None:
        self.seed = integer_array(primitive(seed).tolist())
        self.degree = 1 if polynomial is None else int(polynomial.degree())
        self.polynomial = POLYNOMIALS.gen() if self.degree == 1 else polynomial
        self._operator: Any = None if self.degree == 1 else operator

    @cached_property
    def vector(self) -> Array:
        """Column k holds the coefficients of α^k."""
        if self.degree == 1:
            return self.seed[:, None]
        each = 40 + int(max(map(abs, self.polynomial.list())).nbits()) // 7
        require_memory(len(self.seed) * self.degree * each, f"an eigenvector of degree {self.degree}")
        return horner_steps(self._operator, list(map(int, self.polynomial.list()[1:])), self.seed)[::-1].T


def require_room_to_split(size: int, dimension: int) -> None:
    """Horner's rule holds several vectors of this size, whose entries have a few bits for each dimension."""
    what = f"splitting a space of dimension about {dimension}"
    require_memory(4 * size * dimension, what, "ask for small orbits only, or ")


def _split(family: Family, dimension: int, vector: Callable[[Array], Array]) -> list[Orbit]:
    """All orbits in an invariant part of the wanted subspace, given by its vectors."""
    if dimension <= 1:
        return [Orbit(vector(integer_array([1])))] if dimension else []
    require_room_to_split(family.size, dimension)
    splitter = Splitter(family, dimension)
    return [Orbit(x, POLYNOMIALS(g), splitter.matrix(combination)) for x, combination, g in splitter.orbits(vector)]


def orbits(families: Sequence[Family], max_degree: int | None = None) -> list[list[Orbit]]:
    """For each family, all orbits in its wanted subspace, or those up to a degree."""
    limit = math.inf if max_degree is None else max_degree
    large = [family for family in families if family.size > limit]
    parts = dict(zip(large, small_subspaces(large, int(limit)))) if large else {}
    found = []
    for family in families:
        bases = parts.get(family)
        if bases is None:
            own = _split(family, family.dimension, family.wanted_vector) if family.size else []
        else:
            own = [x for basis in bases for x in _split_span(family, basis)]
        found.append([orbit for orbit in own if orbit.degree <= limit])
    return found


def _split_span(family: Family, basis: Array) -> list[Orbit]:
    if len(basis) == 1:
        return [Orbit(basis[0])]
    return _split(family, len(basis), lambda coordinates: coordinates @ basis.astype(object))
