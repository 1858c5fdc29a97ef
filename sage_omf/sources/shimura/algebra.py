"""The quaternion algebra that ramifies at no prime, and at every real place but the first.

It has i² = -1 and j² = b. A quaternion is four elements of the field, or a row of 4n rationals: their
coordinates in powers of an integral multiple θ of the field's generator. A lattice is a matrix of such rows.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import count
from typing import Any

import numpy as np
from sage.libs.pari import pari

from ...arithmetic.fields import BaseField
from ...arithmetic.pari_tools import Gen
from ...hecke.coefficient_field import real_roots
from ...linalg.family import random_source
from .arrays import row_span

Quaternion = Sequence[Any]


def left_table(x: Quaternion, b: Any) -> list[list[Any]]:
    """The rows x·1, x·i, x·j and x·k."""
    a0, a1, a2, a3 = x
    return [[a0, a1, a2, a3], [-a1, a0, a3, -a2], [b * a2, b * a3, a0, a1], [b * a3, -b * a2, -a1, a0]]


def right_table(x: Quaternion, b: Any) -> list[list[Any]]:
    a0, a1, a2, a3 = x
    return [[a0, a1, a2, a3], [-a1, a0, -a3, a2], [b * a2, -b * a3, a0, -a1], [b * a3, b * a2, a1, a0]]


def conjugate(x: Quaternion) -> Quaternion:
    return [x[0], -x[1], -x[2], -x[3]]


def _blocks(table: list[list[Gen]]) -> Gen:
    return pari.matrix(len(table), len(table[0]), [block for row in table for block in row]).matconcat()


def height(x: Gen) -> int:
    """The bits in the numerators and the denominator of an element or a rational matrix."""
    x = x.lift()
    denominator = x.content().denominator()
    return int((x * denominator).exponent() + denominator.exponent()) + 2


def real_values(field: BaseField, x: Gen, bits: int = 64) -> list[Gen]:
    """Of an element that is not zero, to this relative precision."""
    roots = _roots(field, (bits + field.degree * (height(x) + height(field.polynomial))) // 256 * 256 + 256)
    return [x.lift().subst("y", root) * (root / root) for root in roots]


@lru_cache(maxsize=64)
def _roots(field: BaseField, bits: int) -> list[Gen]:
    return real_roots(field, bits)


def powers_of_generator(field: BaseField) -> Gen:
    """Of θ, as a column. Unlike PARI's bases, they depend on the user's polynomial alone."""
    theta = field.from_sage(field.sage.gen() * field.sage.polynomial().monic().denominator())
    return pari([theta**k for k in range(field.degree)]).Col()


def splitting_element(field: BaseField) -> Gen:
    """A prime b = 1 + 4y that is positive at the first place only. Then (-1, b) splits at 2, and by parity at b."""
    n, random = field.degree, random_source(field.degree)
    signs = [1] + [-1] * (n - 1)
    values = pari.matrix(n, n, [x for omega in field.basis for x in real_values(field, omega)])
    for attempt in count():
        sizes = random.integers(1, 17 + attempt, size=n).tolist()
        direction = pari([sign * size for sign, size in zip(signs, sizes)]) * values**-1 / 8
        b = 1 + 4 * field.element(direction.round().Col())
        if abs(b.norm()).isprime() and [int(x.sign()) for x in real_values(field, b)] == signs:
            break
    return b


class Algebra:
    """`centre` is a pair of rationals that moves the origin of the hyperbolic plane off every mirror and axis."""

    def __init__(self, field: BaseField, b: Gen, centre: Sequence[Gen]) -> None:
        self.field, self.b, self.centre, self.size = field, b, centre, 4 * field.degree
        n = field.degree
        self.powers = powers_of_generator(field)
        self._theta = self.powers[1]
        self.polynomial = self._theta.charpoly()
        companion = self.polynomial.matcompanion().mattranspose()
        self._one = pari.matid(n)
        self._generator = self._theta.modreverse().lift().subst("y", companion) * self._one
        self._b = self.times(b)
        self.conjugation = pari.matdiagonal([1] * n + [-1] * (3 * n))
        self.embedding = lru_cache(maxsize=8)(self._embedding)

    def times(self, x: Gen) -> Gen:
        """The matrix of an element of the field on the powers of θ."""
        return pari(x).lift().subst("y", self._generator) * self._one

    def element(self, coordinates: Sequence[Gen]) -> Gen:
        return pari(list(coordinates)) * self.powers

    def coordinates(self, x: Gen) -> Gen:
        return self.times(x).mattranspose()[0].Vec()

    def quaternion(self, row: Gen) -> Quaternion:
        n, entries = self.field.degree, list(row)
        return [self.element(entries[k : k + n]) for k in range(0, 4 * n, n)]

    def row(self, x: Quaternion) -> Gen:
        return pari([self.coordinates(a) for a in x]).concat()

    def norm(self, x: Quaternion) -> Gen:
        return x[0] ** 2 + x[1] ** 2 - self.b * (x[2] ** 2 + x[3] ** 2)

    def scalar(self, x: Gen) -> Gen:
        return pari.matdiagonal([self.times(x)] * 4).matconcat()

    def left(self, x: Quaternion) -> Gen:
        return _blocks(left_table([self.times(a) for a in x], self._b))

    def right(self, x: Quaternion) -> Gen:
        return _blocks(right_table([self.times(a) for a in x], self._b))

    def rotation(self, x: Quaternion) -> Gen:
        """The matrix of v ↦ x⁻¹·v·x."""
        norm = self.norm(x)
        return self.left([a / norm for a in conjugate(x)]) * self.right(x)

    def scaled(self, lattice: Gen, ideal: Gen) -> Gen:
        """The product of a module over the integers of the field with a fractional ideal."""
        if ideal == self.field.unit_ideal:
            return lattice
        generators = self.field.nf.idealtwoelt(ideal)
        return row_span(*(lattice * self.scalar(self.field.element(x)) for x in generators))

    def maximal_order(self) -> Gen:
        field, b, zero, half = self.field, self.b, pari(0), pari(1) / 2
        ((prime, _),) = field.factor(field.ideal(b))
        root = prime.roots(pari(1), zero, pari(1))[0]
        generators = [(1, 0, 0, 0), (0, 1, 0, 0), (half, 0, half, 0), (0, half, 0, half), (0, 0, root / b, 1 / b)]
        rows = [self.row([omega * a for a in x]) for x in generators for omega in field.basis]
        return row_span(pari.matconcat(pari(rows).Col()))

    def trace_form(self, lattice: Gen) -> Gen:
        """The Gram matrix of the trace to Q of trd(x·ȳ)."""
        n = self.field.degree
        sums = self.polynomial.polsym(2 * n)
        plain = pari.matrix(n, n, [2 * sums[i + j] for i in range(n) for j in range(n)])
        form = pari.matdiagonal([plain, plain, -self._b * plain, -self._b * plain]).matconcat()
        return lattice * form * lattice.mattranspose()

    def _embedding(self, bits: int) -> Gen:
        """Four real columns for each place, in which b is ±1. At the first they are the scalar, time and space."""
        n, places = self.field.degree, []
        for theta, b in zip(real_values(self.field, self._theta, bits), real_values(self.field, self.b, bits)):
            powers, root = pari([theta**k for k in range(n)]).Mat().mattranspose(), abs(b).sqrt()
            places.append(pari.matdiagonal([powers, powers, powers * root, powers * root]).matconcat())
        u = [pari(1), pari(0), *self.centre]
        places[0] *= _blocks(left_table(u, 1)) ** -1 * _blocks(right_table(u, 1))
        return pari.matconcat(places)

    def real(self, lattice: Gen, bits: int) -> Gen:
        """The real coordinates of the rows, with about this many bits after the point."""
        return lattice * self.embedding((bits + height(lattice) + height(self.b)) // 256 * 256 + 512)


def boost(point: Sequence[float]) -> np.ndarray:
    """Left multiplication by a real quaternion of norm 1 that carries the origin to the point (t, x, y)."""
    t, x, y = point
    return np.array(left_table([1 + t, 0, y, -x], 1)) / np.sqrt(2 + 2 * t)
