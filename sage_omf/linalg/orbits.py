"""Galois orbits of simultaneous eigenvectors."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import count, islice
from typing import Any

import numpy as np
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ..arithmetic.limits import require_memory
from ..arithmetic.pari_tools import Array, integer_array
from ..kernel.control import Progress
from ..kernel.linear import SEQUENCE_LANES, minimal_polynomials
from .family import Family, balanced, combine, moduli, random_source
from .small_orbits import small_subspaces
from .sparse import SparseMatrix

POLYNOMIALS = PolynomialRing(ZZ, "x")


def _primitive(vector: Array) -> Array:
    return vector // math.gcd(*vector.ravel().tolist())


def _horner(operator: SparseMatrix, polynomial: Any, start: Array, keep: bool) -> list[Array]:
    """The last step, or all, of Horner's rule for polynomial(operator) on a multiple of start."""
    coefficients = [int(c) for c in polynomial.list()[-2::-1]]
    start = start.astype(object)
    steps = [start]
    with Progress("eigenvectors") as progress:
        for done, c in enumerate(coefficients):
            progress.report(done / len(coefficients))
            image = operator.times(steps[-1])
            if operator.denominator != 1:
                # The eigenvalues are integral, so that scaling up is soon no longer needed.
                common = math.gcd(operator.denominator, *image.tolist())
                image //= common
                if (factor := operator.denominator // common) != 1:
                    start, steps = start * factor, [step * factor for step in steps]
            steps = [*(steps if keep else ()), image + c * start]
    return steps


class Orbit:
    """An eigenvector over Q(α), where α is a root of `polynomial` and an eigenvalue of `operator`.

    `seed` is a rational vector in the span of its conjugates. In degree one it is the eigenvector.
    """

    def __init__(self, seed: Array, polynomial: Any = None, operator: Any = None) -> None:
        self.seed = integer_array(_primitive(seed).tolist())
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
        steps = _horner(self._operator, self.polynomial.shift(-1), self.seed, keep=True)
        return np.stack(steps[::-1], axis=1)


def _cyclic_polynomials(
    operator: SparseMatrix, start: Array, dimension: int, primes: Iterator[int], wanted: int
) -> list[tuple[int, Array]]:
    """Of up to `wanted` primes, those modulo which start generates the whole dimension."""
    usable = list(islice((q for q in primes if operator.denominator % q), wanted))
    requests = []
    for q in usable:
        vectors = random_source(q).integers(q, size=(len(start), 2 * SEQUENCE_LANES))
        vectors[:, :SEQUENCE_LANES] = (start % q).astype(np.int64)[:, None]
        requests.append((operator.modulo(q), None, vectors, dimension))
    found = zip(usable, minimal_polynomials(requests))
    return [(q, coefficients) for q, coefficients in found if len(coefficients) == dimension + 1]


def _characteristic_polynomial(operator: SparseMatrix, start: Array, dimension: int, bound: int) -> Any:
    """On the subspace of this dimension that start generates."""
    primes, limit = moduli(), 2 * (1 + bound) ** dimension
    residues, modulus = np.zeros(dimension + 1, dtype=np.int64), 1
    with Progress("Hecke polynomial") as progress:
        while modulus <= limit:
            progress.report(modulus.bit_length() / limit.bit_length())
            wanted = min(16, (limit // modulus).bit_length() // 23 + 1)
            for q, coefficients in _cyclic_polynomials(operator, start, dimension, primes, wanted):
                residues, modulus = combine(residues, modulus, coefficients, q), modulus * q
    return POLYNOMIALS(balanced(residues, modulus).tolist())


def _seeds(operator: SparseMatrix, start: Array, factors: list[Any]) -> Iterator[Orbit]:
    """Projects start, which the product of the factors kills, onto the kernel of each."""
    if len(factors) == 1:
        yield Orbit(start, factors[0], operator)
        return
    degrees = np.cumsum([factor.degree() for factor in factors])
    cut = min(max(int(np.searchsorted(degrees, degrees[-1] // 2)), 1), len(factors) - 1)
    for own, others in ((factors[:cut], factors[cut:]), (factors[cut:], factors[:cut])):
        (image,) = _horner(operator, math.prod(others), start, keep=False)
        yield from _seeds(operator, _primitive(image), own)


def require_room_to_split(size: int, dimension: int) -> None:
    """Horner's rule holds several vectors of this size, whose entries have a few bits for each dimension."""
    what = f"splitting a space of dimension about {dimension}"
    require_memory(4 * size * dimension, what, "ask for small orbits only, or ")


def _split(family: Family, dimension: int, vector: Callable[[Array], Array]) -> list[Orbit]:
    """All orbits in an invariant part of the wanted subspace, given by its vectors.

    Operators join a combination until one vector generates the whole part. Then the characteristic
    polynomial is squarefree, and its factors are the orbits.
    """
    if dimension == 0:
        return []
    require_room_to_split(family.size, dimension)
    random, primes = random_source(dimension), moduli()
    operator, bound = family.operator(0), family.bound(0)
    for index in count(1):
        start = _primitive(vector(random.integers(1, 16 * index + 1, size=dimension)))
        if dimension == 1:
            return [Orbit(start)]
        if _cyclic_polynomials(operator, start, dimension, primes, 1):
            break
        weight = int(random.integers(1, 2 * index + 2))
        operator = operator.plus(weight, family.operator(index))
        bound += weight * family.bound(index)
    polynomial = _characteristic_polynomial(operator, start, dimension, bound)
    factors = sorted((factor for factor, _ in polynomial.factor()), key=lambda f: f.degree())
    return list(_seeds(operator, start, factors))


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
