"""Class sets by the compiled kernel. Any method may raise OverflowError, and then changes nothing
that a caller relies on."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from operator import mul
from typing import Any

import numpy as np

from ..arithmetic.pari_tools import Array, Gen, columns, integers
from ..arithmetic.primes import Prime
from ..kernel.classes import Classes, KernelPrime
from .integer_lattice import residue_map
from .model import Model
from .neighbour_table import NeighbourOrbits
from .pari_engine import separator


def _flat(matrix: Gen) -> list[int]:
    return [x for column in columns(matrix) for x in column]


@lru_cache(maxsize=4096)
def _residue_data(prime: Prime, valuation: int) -> tuple[Any, ...]:
    """The arguments of KernelPrime that depend on the prime alone; class_set.hpp explains them."""
    field, p = prime.field, prime.p
    if valuation == 0 and prime.degree == 1 and field.discriminant % p:
        return _split_residue_data(prime)
    lifts = [field.basis[i] for i in prime.lifts]
    products = [prime.reduction * field.coordinates(x * y) % p for x in lifts for y in lifts]
    maps = [residue_map(prime, v) for v in (valuation, valuation + 1)]
    uniformizer = prime.generator(prime.ideal)
    uniformizer *= prime.lift(1 / prime.residue(uniformizer * prime.pole))
    return (
        prime.lifts,
        _flat(products),
        *((_flat(matrix), denominator) for matrix, denominator in maps),
        integers(field.coordinates(uniformizer) % p**2),
        _flat([field.coordinates(prime.pole * p * x) % p for x in lifts]),
    )


def _split_residue_data(prime: Prime) -> tuple[Any, ...]:
    """The same for nearly every prime, in few calls: p is a uniformizer, and the residues are integers."""
    p, multiples = prime.p, prime.multiples
    deeper = [sum(map(mul, prime.residues, column)) % p**2 for column in multiples]
    uniformizer = [p * pow(deeper[0], -1, p)] + [0] * (len(deeper) - 1)
    return [0], [1], (prime.residues, 1), (deeper, p), uniformizer, [x % p for x in multiples[0]]


def _separator(prime: Prime, place: Prime, modulus: int) -> list[int]:
    field, p = prime.field, prime.p
    if p == place.p:
        return integers(field.coordinates(separator(prime, place)) % (modulus * p))
    return [p * pow(p, -1, modulus)] + [0] * (field.degree - 1)


@lru_cache(maxsize=4096)
def _rational_prime(p: int) -> KernelPrime:
    return KernelPrime(p, p)


class NativeEngine:
    """The classes of a genus found so far. kernel/classes/class_set.hpp describes the arrays."""

    name = "native"

    def __init__(self, model: Model, keep_basis: bool = False) -> None:
        self._model = model
        self._norm_of_values = int(model.values.matdet())
        self._places: list[tuple[Prime, int]] = []
        self._prepared: dict[Prime, KernelPrime] = {}
        self._classes = Classes(*model.arrays(), model.field.traces, model.orientation_prime.p, keep_basis)
        self.replay = self._classes.replay
        self.tree = self._classes.tree
        self.automorphisms = self._classes.automorphisms
        self.describe = self._classes.describe
        self.identify = self._classes.identify

    def __len__(self) -> int:
        return len(self._classes)

    def _kernel_prime(self, prime: Prime) -> KernelPrime:
        field = self._model.field
        if field.degree == 1:
            return _rational_prime(prime.p)
        valuation = 0 if self._norm_of_values % prime.p else int(prime.valuation(self._model.values))
        if prime.p ** (valuation + 2) >= 2**60:
            raise OverflowError("the prime is too large")
        separators = [x for place, modulus in self._places for x in _separator(prime, place, modulus)]
        data: tuple[Any, ...] = (*_residue_data(prime, valuation), separators)
        return KernelPrime(prime.p, prime.norm, *data)

    def prepare(self, prime: Prime) -> None:
        """Does Python's part of the next `first_neighbours` in advance."""
        with suppress(OverflowError):
            self._prepared[prime] = self._kernel_prime(prime)

    def explore(self, prime: Prime, mass: float) -> None:
        """Adds the classes that neighbours reach, stopping early once Σ 1/|SO| is the mass."""
        self._classes.explore(self._kernel_prime(prime), mass)

    def set_radicals(self, radicals: Array, moduli: list[int], primes: list[Prime]) -> None:
        self._classes.set_radicals(radicals, moduli)
        self._places = list(zip(primes, moduli))

    def table(self, primes: Sequence[Prime], sources: Sequence[int] | Array) -> tuple[Array, ...]:
        data = [self._kernel_prime(prime) for prime in primes]
        if len(primes) < 100:
            return self._classes.table(data, sources)
        # With large and small primes mixed, the share of rows done is the share of the time.
        order = np.argsort(np.arange(len(primes)) * 0.618034 % 1, kind="stable")
        starts, ends, *entries = self._classes.table([data[i] for i in order], sources)
        rows = np.arange(len(starts)).reshape(len(primes), -1)[np.argsort(order)].ravel()
        return starts[rows], ends[rows], *entries

    def isometries(
        self, prime: Prime, sources: Sequence[int] | Array, begin: int, end: int
    ) -> tuple[Array, Array, Array]:
        return self._classes.isometries(self._kernel_prime(prime), sources, begin, end)

    def first_neighbours(self, primes: Sequence[Prime], sources: Sequence[int]) -> tuple[Array, Array, Array]:
        """Neighbour 0 of each source, at its own prime."""
        prepared, self._prepared = self._prepared, {}
        return self._classes.first_neighbours([prepared.get(q) or self._kernel_prime(q) for q in primes], sources)

    def orbits(self, prime: Prime, sources: Array, begin: int, end: int) -> NeighbourOrbits:
        """Those whose least line is numbered begin to end."""
        return NeighbourOrbits(*self._classes.orbits([self._kernel_prime(prime)], sources, begin, end))
