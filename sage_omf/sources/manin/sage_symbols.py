"""Square levels in saved files whose bases are those of Sage's ``ModularSymbols``. Only loading makes these."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from ...arithmetic.ideals import FactoredIdeal
from ...arithmetic.limits import require_memory
from ...arithmetic.primes import Prime
from ...linalg.sparse import SparseMatrix, block_entries
from ...orthogonal.ambient import Operators
from ...orthogonal.harmonics import Weight


class SymbolSpaces:
    def __init__(self, level: FactoredIdeal, weight: Weight) -> None:
        self.level, self.weight = level, weight

    def __reduce__(self) -> tuple[Any, ...]:
        return SymbolSpaces, (self.level, self.weight)

    @cached_property
    def _ambient(self) -> Any:
        from sage.modular.modsym.modsym import ModularSymbols

        return ModularSymbols(self.level.norm, self.weight.largest, sign=1)

    def hecke(self, p: int) -> Any:
        require_memory(16 * p * p.bit_length(), f"the list of Heilbronn matrices at {p}")
        # The public method would keep every matrix for ever.
        return self._ambient._compute_hecke_matrix_prime(p).dense_matrix()


class SignedSymbols(Operators):
    _spaces: SymbolSpaces
    _basis: Any
    _duals: Any

    def row_bytes(self, prime: Prime) -> int:
        return 100 * self.size

    def rows(self, primes: Sequence[Prime], positions: Sequence[int]) -> SparseMatrix:
        chosen, count = self._basis.matrix_from_rows(list(positions)), len(positions)
        images = (chosen * self._spaces.hecke(prime.p) * self._duals for prime in primes)
        parts = [block_entries(i * count, 0, image) for i, image in enumerate(images)]
        return SparseMatrix.from_entries((len(primes) * count, self.size), parts)
