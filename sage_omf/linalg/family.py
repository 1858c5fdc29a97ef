"""What the splitter needs to know about a family of commuting operators."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Protocol

import numpy as np
from sage.libs.pari import pari
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ..arithmetic.pari_tools import Array
from .sparse import SparseMatrix

POLYNOMIALS = PolynomialRing(ZZ, "x")


class Family(Protocol):
    """Commuting semisimple operators 0, 1, 2, ... on column vectors, with real integral eigenvalues.

    Only the wanted subspace is split. It is invariant, and no system of eigenvalues occurs in it
    twice.
    """

    @property
    def size(self) -> int:
        """Of the vectors."""

    @property
    def dimension(self) -> int:
        """Of the wanted subspace. This may be costly."""

    @property
    def conditions(self) -> Sequence[SparseMatrix]:
        """Applied one after the other, these kill exactly the wanted vectors. Empty if all are."""

    @property
    def diagonal(self) -> Array | None:
        """If known, positive d such that all operators are self-adjoint for Σ x_i·y_i / d_i."""

    def operator(self, index: int) -> SparseMatrix: ...

    def rows(self, index: int, positions: Sequence[int]) -> SparseMatrix:
        """Some rows of an operator."""

    def bound(self, index: int) -> int:
        """On the absolute values of an operator's eigenvalues in the wanted subspace."""

    def wanted_vector(self, coordinates: Array) -> Array:
        """An integer multiple of the wanted vector with these coordinates in a fixed basis."""


@lru_cache(maxsize=1024)
def _prime_before(q: int) -> int:
    return int(pari.precprime(q - 1))


def moduli() -> Iterator[int]:
    """The primes below 2^24, downwards."""
    q = 2**24
    while (q := _prime_before(q)) > 2**23:
        yield q
    raise OverflowError("the numbers are too large for the primes between 2^23 and 2^24")


def random_source(*seed: int) -> np.random.Generator:
    return np.random.Generator(np.random.PCG64(seed))


def combine(residues: Array, modulus: int, fresh: Array, q: int) -> Array:
    """By the Chinese remainder theorem, in [0, modulus·q)."""
    step = (fresh - (residues % q).astype(np.int64)) * pow(modulus, -1, q) % q
    kind = np.int64 if modulus * q < 2**62 else object
    return residues.astype(kind) + step.astype(kind) * modulus


def balanced(residues: Array, modulus: int) -> Array:
    half = modulus // 2
    return (residues + half) % modulus - half
