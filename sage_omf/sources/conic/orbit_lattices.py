"""A lattice for each orbit of flags, and the isometries between them: what higher weight needs.

The lattice of a flag is its class, cut with the neighbour along each of its lines. The involutions keep it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arithmetic.aliases import State
from ...arithmetic.digests import digest
from ...arithmetic.integer_arrays import exact_product
from ...arithmetic.pari_tools import Array, columns, from_columns
from ...arithmetic.primes import Prime
from ...kernel.classes import scaled_inverses
from ...kernel.control import Progress
from ...lattices.class_set import Indices
from ...lattices.neighbour_table import Isometries
from .orbit_set import OrbitSet
from .small_genus import BATCH_BYTES


def products(left: Array, right: Array, divisor: int = 1) -> Array:
    """Of stacks of integer matrices, where the divisor divides them."""
    return (exact_product(left, right) // divisor).astype(np.int64)


class Ways(NamedTuple):
    """Each product of involutions and then an automorphism, applied to each representative in turn."""

    flags: Array
    bits: Array
    images: Array  # the numbers in `bases`
    automorphisms: Array
    bases: Array  # of the representative's lattice after the involutions, in the class that they reach


class OrbitLattices(OrbitSet):
    @cached_property
    def identity(self) -> str:
        return digest(super().identity, self.bases)

    def state(self) -> State:
        return {**super().state(), "bases": self.bases}

    def restore(self, state: State) -> None:
        super().restore(state)
        self.bases = state["bases"]

    @cached_property
    def _lines(self) -> dict[int, int]:
        """The characteristic of each place whose involution leads to a neighbour."""
        return {t: x.ring.prime.p for t, x in enumerate(self.places) if not x.is_half_plane and t != self.lowered}

    @cached_property
    def _index(self) -> int:
        """It kills each class modulo the lattices in it."""
        return math.lcm(*self._lines.values())

    def _stack(self, entries: Array) -> Array:
        return entries.reshape(-1, *self.genus.forms.shape[2:])

    def _returns(self, matrices: Array, place: int) -> Array:
        """p times the inverses of the isometries across a line."""
        return scaled_inverses(self._stack(matrices), self._lines[place] ** 2)

    @cached_property
    def bases(self) -> Array:
        """Reduced rows in the coordinates of the class below."""
        rank, index = 3 * self.field.degree, self._index
        bases = np.tile(np.eye(rank, dtype=np.int64), (len(self), 1, 1))
        if not self._lines:
            return bases
        conditions = [
            self._returns(self.orbits.across(self.representatives, t)[2], t) % p * (index // p)
            for t, p in self._lines.items()
        ]
        traces = np.tensordot(self.genus.forms.astype(object), np.array(self.field.traces, dtype=object), (1, 0))
        with Progress("lattices") as progress:
            for c, rows in enumerate(np.concatenate(conditions, axis=2)):
                progress.report(c / len(self))
                basis = from_columns(rows).matkermod(index).mathnfmodid(index)
                reduction = (basis.mattranspose() * from_columns(traces[self.below[c]]) * basis).qflllgram()
                bases[c] = columns(basis * reduction)
        return bases

    @cached_property
    def _inverse_bases(self) -> Array:
        return scaled_inverses(self.bases, self._index)

    @cached_property
    def _inverse_automorphisms(self) -> Array:
        return scaled_inverses(self.genus.automorphisms, 1)

    def bases_across(self, place: int) -> Array:
        """The same vectors, in the class that the involution of this place leads to. -1 is no place."""
        return self.bases if place < 0 else self._across(self.representatives, self.bases, place)[2]

    def _across(self, flags: Array, bases: Array, place: int) -> tuple[Array, Array, Array]:
        flags, bits, matrices = self.orbits.across(flags, place)
        if place in self._lines:
            bases = products(bases, self._returns(matrices, place), self._lines[place])
        return flags, bits, bases

    @cached_property
    def _ways(self) -> Ways:
        flags, bits, bases = self.representatives, np.zeros(len(self), dtype=np.int64), self.bases
        for t, place in enumerate(self.places):
            if place.is_half_plane or t in self._lines:
                others, steps, moved = self._across(flags, bases, t)
                own = 1 << len(self.genus.classes.sign_primes) + t
                flags, bits = np.concatenate([flags, others]), np.concatenate([bits, bits ^ steps ^ own])
                bases = np.concatenate([bases, moved])
        below = flags // self.orbits.fibre
        orders = self.genus.classes.orders[below]
        images = np.repeat(np.arange(len(flags)), orders)
        numbers = np.arange(len(images)) - (np.cumsum(orders) - orders)[images]
        flags, steps = self.orbits.pulled(flags[images], numbers)
        order = np.argsort(flags, kind="stable")
        automorphisms = self.genus.starts[below[images]] + numbers
        return Ways(flags[order], (bits[images] ^ steps)[order], images[order], automorphisms[order], bases)

    def _along(self, ways: Array) -> tuple[Array, Array]:
        """The basis of the representative's lattice at the end of these ways, and their bits."""
        inverses = self._inverse_automorphisms[self._ways.automorphisms[ways]]
        return products(self._ways.bases[self._ways.images[ways]], inverses), self._ways.bits[ways]

    def _at(self, flags: Array) -> tuple[Array, Array]:
        return self._along(np.searchsorted(self._ways.flags, flags))

    def in_lattices(self, vectors: Array, flags: Array) -> tuple[Array, Array]:
        """Stacks of vectors of the lattices of these flags, carried to the representatives, and the bits."""
        bases, bits = self._at(flags)
        return products(vectors, scaled_inverses(bases, self._index), self._index), bits

    def forms(self, index: int) -> Array:
        return products(products(self.bases[index], self.genus.forms[self.below[index]]), self.bases[index].T)

    def automorphisms(self, index: int) -> tuple[Array, Array]:
        first = np.searchsorted(self._ways.flags, self.representatives[index])
        bases, bits = self._along(first + np.arange(self.orders[index]))
        return products(bases, self._inverse_bases[index], self._index), bits

    def isometries(self, prime: Prime, sources: Indices) -> Iterator[Isometries]:
        self.require_good_prime(prime)
        sources = np.asarray(sources, dtype=np.int64)
        if len(sources) == 0:
            return
        for steps in self.genus.steps(prime, np.unique(self.below[sources]), BATCH_BYTES):
            step = max(1, BATCH_BYTES // (72 * self.field.degree**2 * steps.most))
            for first in range(0, len(sources), step):
                origins, flags, bits, matrices = self.orbits.neighbours(steps, sources[first : first + step])
                bases, more_bits = self._at(flags)
                images = products(products(bases, self._stack(matrices)), self._inverse_bases[origins], self._index)
                yield Isometries(origins, self.orbits.look_up(flags)[0], bits ^ more_bits, images)
