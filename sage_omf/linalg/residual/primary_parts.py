"""The generalized eigenspaces of one operator modulo a prime.

Vectors in each give a lower bound on its dimension, and the work ends when the bounds add up to the
whole. So nothing rests on chance, and the large parts of a generic operator need just one vector.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from ...arithmetic.pari_tools import Array
from .matrices import ResidueMatrix
from .modules import ResidualModule
from .prime_field import Polynomial

# A part rests once vectors that hold this many random bits have added nothing. That only affects the time.
IDLE_BITS = 12


class PrimaryPart:
    """Where a power of the irreducible `factor` vanishes. The `generators` and their iterates span it.

    `basis` is empty if one non-zero generator has sufficed.
    """

    def __init__(self, factor: Polynomial, vector: Array) -> None:
        self.factor, self.degree = factor, int(factor.degree())
        self.generators, self.basis = vector[None], vector[None][:0]

    @property
    def dimension(self) -> int:
        return max(self.degree, len(self.basis))

    def grow(self, module: ResidualModule, operator: ResidueMatrix, supply: Callable[[int], Array], most: int) -> None:
        idle = module.field.draws(IDLE_BITS / self.degree)
        number = idle + 1
        while self.dimension < most:
            module.require_room(len(self.basis) + number * self.degree)
            iterates, before = [supply(number)], len(self.basis)
            for _ in range(self.degree - 1):
                iterates.append(operator.apply(iterates[-1]))
            self.basis = module.field.echelon(np.vstack([self.basis, *iterates]))[0]
            self.generators = np.vstack([self.generators, iterates[0]])
            if len(self.basis) - before <= self.degree * (number - idle):
                return
            number = min(2 * number, (most - len(self.basis)) // self.degree + idle)


def _projections(operator: ResidueMatrix, vectors: Array, powers: Sequence[Polynomial]) -> Iterator[Array]:
    """Into the kernel of each of these coprime polynomials, whose product kills the vectors."""
    if len(powers) <= 1:
        yield from [vectors] * len(powers)
        return
    halves = powers[: len(powers) // 2], powers[len(powers) // 2 :]
    for own, others in (halves, halves[::-1]):
        yield from _projections(operator, operator.evaluate(math.prod(others), vectors), own)


def primary_parts(module: ResidualModule, operator: ResidueMatrix) -> list[PrimaryPart]:
    parts: dict[Polynomial, PrimaryPart] = {}

    def missing() -> int:
        return module.dimension - sum(part.dimension for part in parts.values())

    def supply(ready: list[Array], power: Polynomial, whole: Polynomial, number: int) -> Array:
        if ready and number <= len(ready[0]):
            return ready.pop()[:number]
        fresh = operator.evaluate(whole // power, module.random_vectors(number))
        return fresh[~(operator.evaluate(power, fresh) != 0).any(axis=1)]

    while missing():
        vectors = module.random_vectors(module.field.draws(IDLE_BITS) + 1)
        whole = operator.annihilator(vectors, module.dimension)
        factors = module.field.factor(whole)
        powers, supplies = [factor**e for factor, e in factors], []
        for (factor, _), power, images in zip(factors, powers, _projections(operator, vectors, powers)):
            if images.any():
                part = parts.setdefault(factor, PrimaryPart(factor, images[np.nonzero(images)[0][0]]))
                supplies.append((part, partial(supply, [images], power, whole)))
        for part, own in supplies:
            if part.degree <= missing():
                part.grow(module, operator, own, part.dimension + missing())
    return list(parts.values())
