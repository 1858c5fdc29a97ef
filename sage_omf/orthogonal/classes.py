"""What the forms need to know of the classes of a level, which a genus or a set of orbits supplies."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Protocol

from ..arithmetic.pari_tools import Array
from ..arithmetic.primes import Prime
from ..lattices.class_set import Indices
from ..lattices.neighbour_table import Isometries, NeighbourTable


class Classes(Protocol):
    """lattices/class_set.py describes the members. Weight 2 needs no lattice, automorphism or isometry."""

    sign_primes: list[Prime]

    @property
    def orders(self) -> Array: ...

    @property
    def identity(self) -> str: ...

    def __len__(self) -> int: ...

    def support(self, character: int) -> Array: ...

    def row_bytes(self, prime: Prime) -> int: ...

    def table(self, primes: Sequence[Prime], sources: Indices | None = None) -> NeighbourTable: ...


class LatticeClasses(Classes, Protocol):
    def forms(self, index: int) -> Array:
        """The coordinates of T on the basis of a class."""

    def automorphisms(self, index: int) -> tuple[Array, Array]: ...

    def isometries(self, prime: Prime, sources: Indices) -> Iterator[Isometries]: ...


class Superorders(Protocol):
    """lattices/lowering.py describes the members."""

    prime: Prime
    inclusions: list[Isometries]

    @property
    def lower(self) -> Classes: ...

    def lower_characters(self, character: int) -> list[tuple[int, int]]: ...
