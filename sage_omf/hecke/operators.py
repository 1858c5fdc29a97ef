"""Hecke operators on a rational vector space: all that this layer knows of where forms come from."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence

from ..arithmetic.limits import require_memory
from ..arithmetic.pari_tools import Array
from ..arithmetic.primes import Prime
from ..linalg.sparse import SparseMatrix
from .weight import Weight


class Operators(ABC):
    """T_p at the primes outside the level, on a space with `size` rational coordinates.

    Row vectors are elements of modules, and column vectors give eigenvalues. An element of the
    weight's coefficient field is a block of coordinates. What is not abstract is optional.
    """

    size: int
    weight: Weight

    @property
    @abstractmethod
    def identity(self) -> str:
        """A digest of what fixes the coordinates. Vectors move between spaces of one level only where it agrees."""

    @abstractmethod
    def rows(self, primes: Sequence[Prime], positions: Sequence[int]) -> SparseMatrix:
        """These rows of each operator, primes varying slowest."""

    @abstractmethod
    def row_bytes(self, prime: Prime) -> int: ...

    def hecke(self, prime: Prime) -> SparseMatrix:
        require_memory(self.size * self.row_bytes(prime), f"the operator at norm {prime.norm}")
        return self.rows([prime], range(self.size))

    def images(self, primes: Sequence[Prime], position: int, columns: Array) -> tuple[Array, int]:
        """One row of each operator times some integer columns, as numerators and their denominator."""
        rows = self.rows(primes, [position])
        return rows.times(columns), rows.denominator

    @property
    def gram(self) -> SparseMatrix | None:
        """A definite G with T·G = G·Tᵀ. Only with one can a component exclude anything."""
        return None

    @property
    def inverse_gram(self) -> SparseMatrix | None:
        return None

    @property
    def diagonal(self) -> Array | None:
        """Of the Gram matrix, if it is diagonal with small entries."""
        return None

    @property
    def owners(self) -> Array | None:
        """A label for each coordinate. Rows with one label share their work, in all sign spaces of a level."""
        return None
