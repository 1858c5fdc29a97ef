"""Square levels over Q, which no definite lattice reaches, through Sage's modular symbols."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..arithmetic.ideals import FactoredIdeal
from ..arithmetic.limits import as_float, require_memory, require_small_norm
from ..arithmetic.pari_tools import Array
from ..arithmetic.primes import Prime
from ..forms.ambient import Operators
from ..forms.weights import Weight
from ..linalg.sparse import SparseMatrix, block_entries
from ..linalg.subspaces import row_span
from .symbol_maps import atkin_lehner_matrix, new_cusp_symbols

CACHED_OPERATORS = 32


def require_room_for_symbols(level: FactoredIdeal, weight: int) -> None:
    """Sage keeps a dense matrix from all Manin symbols to a basis, which is a twelfth as many."""
    symbols = math.log(level.norm * (weight - 1)) + sum(math.log1p(1 / q.p) for q in level.primes)
    size = as_float(2 * symbols + math.log((100 + weight) / 12))
    require_memory(size, f"a space of about {as_float(symbols):.2g} Manin symbols")


class SymbolSpaces:
    """The new cuspidal modular symbols of sign 1."""

    def __init__(self, level: FactoredIdeal, weight: Weight) -> None:
        self.level, self.weight = level, weight
        self._operators: dict[int, Any] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return SymbolSpaces, (self.level, self.weight)

    @cached_property
    def ambient(self) -> Any:
        from sage.modular.modsym.modsym import ModularSymbols

        return ModularSymbols(self.level.norm, self.weight.largest, sign=1)

    def hecke(self, p: int) -> Any:
        if p not in self._operators:
            require_small_norm(p)
            require_memory(16 * p * math.log(p), f"the list of Heilbronn matrices at {p}")
            if len(self._operators) >= CACHED_OPERATORS:
                self._operators.popitem()
            # The public method would keep every matrix for ever.
            self._operators[p] = self.ambient._compute_hecke_matrix_prime(p).dense_matrix()
        return self._operators[p]

    @cached_property
    def _new(self) -> Any:
        return new_cusp_symbols(self.ambient)

    @cached_property
    def _involutions(self) -> dict[Prime, Any]:
        return {prime: atkin_lehner_matrix(self.ambient, prime.p**e) for prime, e in self.level}

    def with_signs(self, signs: dict[Prime, int]) -> SignedSymbols:
        ambient, k, basis = self.ambient, self.weight.largest, self._new
        for prime, sign in signs.items() if basis.nrows() else ():
            basis = (basis * self._involutions[prime] - sign * basis).left_kernel().basis_matrix() * basis
        if basis.nrows() == 0:
            return SignedSymbols(self, basis, basis.transpose())
        # On the integral symbols the operators are integral.
        lattice = ambient.integral_structure().basis_matrix() if k == 2 else ambient.free_module().basis_matrix()
        subspace = row_span(basis * ~lattice, integral=k == 2)
        duals = subspace.duals.transpose().to_sage()
        return SignedSymbols(self, subspace.basis.to_sage() * lattice, ~lattice * duals)


class SignedSymbols(Operators):
    """The symbols with one sign vector, on a basis of their own."""

    def __init__(self, spaces: SymbolSpaces, basis: Any, duals: Any) -> None:
        self._spaces, self._basis, self._duals = spaces, basis, duals
        self.weight, self.size = spaces.weight, basis.nrows()

    @property
    def owners(self) -> Array:
        return np.zeros(self.size, dtype=np.int64)

    def row_bytes(self, prime: Prime) -> int:
        # Large enough that a batch of primes stays in the cache for the next form.
        return 2**20

    def hecke(self, prime: Prime) -> SparseMatrix:
        return self.rows([prime], range(self.size))

    def rows(self, primes: Sequence[Prime], positions: Sequence[int]) -> SparseMatrix:
        chosen, count = self._basis.matrix_from_rows(list(positions)), len(positions)
        images = (chosen * self._spaces.hecke(prime.p) * self._duals for prime in primes)
        parts = [block_entries(i * count, 0, image) for i, image in enumerate(images)]
        return SparseMatrix.from_entries((len(primes) * count, self.size), parts)
