"""Class sets by the compiled kernel. Any method may raise OverflowError, and then changes nothing
that a caller relies on."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from ..arithmetic.pari_tools import Array, Gen, columns, integers
from ..arithmetic.primes import Prime
from ..kernel.classes import Classes, KernelPrime
from .integer_lattice import residue_map
from .model import Model
from .pari_engine import separator


def _flat(matrix: Gen) -> list[int]:
    return [x for column in columns(matrix) for x in column]


@lru_cache(maxsize=4096)
def _residue_data(prime: Prime, valuation: int) -> tuple[Any, ...]:
    """The arguments of KernelPrime that depend on the prime alone; class_set.hpp explains them."""
    field, p = prime.field, prime.p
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


@lru_cache(maxsize=4096)
def _rational_prime(p: int) -> KernelPrime:
    return KernelPrime(p, p)


class NativeEngine:
    """The classes of a genus found so far. kernel/classes/class_set.hpp describes the arrays."""

    name = "native"

    def __init__(self, model: Model, keep_basis: bool = False) -> None:
        self._model = model
        self._places: list[tuple[Prime, int]] = []
        self._classes = Classes(
            *model.integer_lattice.arrays(), model.field.traces, model.orientation_prime.p, keep_basis
        )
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
        valuation = int(prime.valuation(self._model.values))
        if prime.p ** (valuation + 2) >= 2**60:
            raise OverflowError("the prime is too large")
        separators = [
            field.coordinates(separator(prime, place)) % (modulus * prime.p) for place, modulus in self._places
        ]
        data: tuple[Any, ...] = (*_residue_data(prime, valuation), _flat(separators))
        return KernelPrime(prime.p, prime.norm, *data)

    def explore(self, prime: Prime, mass: float) -> None:
        """Adds the classes that neighbours reach, stopping early once Σ 1/|SO| is the mass."""
        self._classes.explore(self._kernel_prime(prime), mass)

    def set_radicals(self, radicals: Array, moduli: list[int], primes: list[Prime]) -> None:
        self._classes.set_radicals(radicals, moduli)
        self._places = list(zip(primes, moduli))

    def table(self, primes: Sequence[Prime], sources: Sequence[int] | Array) -> tuple[Array, ...]:
        return self._classes.table([self._kernel_prime(prime) for prime in primes], sources)

    def isometries(
        self, prime: Prime, sources: Sequence[int] | Array, begin: int, end: int
    ) -> tuple[Array, Array, Array]:
        return self._classes.isometries(self._kernel_prime(prime), sources, begin, end)
