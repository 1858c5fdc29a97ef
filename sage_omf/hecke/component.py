"""One Hecke-stable subspace with one sign vector: what all the Hecke modules are sums of."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
from sage.matrix.special import identity_matrix
from sage.rings.rational_field import QQ
from scipy.sparse import csr_array, identity

from ..arithmetic.digests import digest
from ..arithmetic.ideals import FactoredIdeal
from ..arithmetic.integer_arrays import largest
from ..arithmetic.primes import Prime
from ..linalg.charpoly import rational_charpoly
from ..linalg.orbits import Orbit
from ..linalg.sparse import SparseMatrix, checked_product, from_array
from ..linalg.subspaces import Subspace, left_kernel, row_span
from .operators import Operators
from .relations import hecke_product


class Component:
    """The left kernel of the columns `excluded`, or else a given subspace of row vectors.

    `signs` are the classical Atkin-Lehner eigenvalues. Operators at the primes of the level exist
    only if `is_new`, which means new and cuspidal.
    """

    def __init__(
        self,
        forms: Operators,
        level: FactoredIdeal,
        signs: dict[Prime, int],
        is_new: bool,
        excluded: Sequence[SparseMatrix] = (),
        subspace: Subspace | None = None,
    ) -> None:
        self.forms, self.level, self.signs, self.is_new = forms, level, signs, is_new
        self.weight, self.excluded = forms.weight, excluded
        # Called with the dimension, before that is used.
        self.check: Callable[[int], None] | None = None
        # Whether it holds all newforms with its signs.
        self.is_whole = is_new and subspace is None
        if subspace is not None:
            self.subspace = subspace

    @cached_property
    def obstruction(self) -> SparseMatrix:
        return SparseMatrix.side_by_side(self.forms.size, self.excluded)

    @cached_property
    def subspace(self) -> Subspace:
        found = left_kernel(self.obstruction, self.weight.is_trivial) if self.excluded else Subspace(self.forms.size)
        if self.check is not None:
            self.check(found.dimension // self.weight.coefficients.degree)
        return found

    @property
    def dimension(self) -> int:
        return self.subspace.dimension // self.weight.coefficients.degree

    def within(self, subspace: Subspace) -> Component:
        return Component(self.forms, self.level, self.signs, self.is_new, subspace=subspace)

    @cached_property
    def identity(self) -> str:
        """Of the basis, among the components of one level and weight."""
        return digest(self.forms.identity, self.subspace.basis)

    def span_of(self, orbit: Orbit, all_orbits: Callable[[], Sequence[Orbit]]) -> Component:
        """The simple submodule of one orbit. Without a Gram matrix, it is what the other orbits' columns kill."""
        if orbit.degree == self.subspace.dimension:
            return self
        if (inverse_gram := self.forms.inverse_gram) is not None:
            rows = from_array(inverse_gram.times(orbit.vector).T)
        else:
            others = np.hstack([other.vector for other in all_orbits() if other is not orbit])
            rows = from_array(others).change_ring(QQ).left_kernel().basis_matrix()
        return self.within(row_span(rows, integral=self.weight.is_trivial))

    def eigenvalue_at_level(self, prime: Prime) -> int:
        if not self.is_new:
            raise ValueError(f"at the prime {prime} of the level, T is defined only on the new cusp forms")
        if self.level.exponents[prime] > 1:
            return 0
        return -self.signs[prime] * prime.norm ** (self.weight.largest // 2 - 1)

    def _operator(self, n: FactoredIdeal, at_prime: Any, one: Any, product: Any, scale: Any) -> Any:
        scalar = math.prod(self.eigenvalue_at_level(q) ** e for q, e in n if q in self.level.exponents)
        good = [(q, e) for q, e in n if q not in self.level.exponents] if scalar and self.dimension else []
        result = hecke_product(good, self.level, self.weight.largest, at_prime, one, product, scale)
        return result if scalar == 1 else scale(result, scalar)

    def matrix(self, n: FactoredIdeal, sparse: bool) -> Any:
        """T_n as a Sage matrix."""
        coefficients = self.weight.coefficients
        # Products are far faster over Q than over a number field, but they need all rows of the blocks.
        step = coefficients.degree if sum(e for _, e in n) < 2 else 1

        def at_prime(prime: Prime) -> Any:
            return self.subspace.restricted_matrix(self.forms.hecke(prime), step, sparse)

        def one() -> Any:
            identity = identity_matrix(QQ, self.subspace.dimension, sparse=sparse)
            return identity if step == 1 else identity[::step]

        rows = self._operator(n, at_prime, one, operator.mul, operator.mul)
        return coefficients.from_blocks(rows if step == coefficients.degree else rows[:: coefficients.degree])

    def array(self, n: FactoredIdeal) -> Any:
        """T_n as a scipy array, in weight 2."""

        def at_prime(prime: Prime) -> Any:
            return self.subspace.restricted_array(self.forms.hecke(prime))

        def one() -> Any:
            return csr_array(identity(self.dimension, dtype="int64", format="csr"))

        array = self._operator(n, at_prime, one, checked_product, _checked_multiple)
        if array.dtype != "int32" and largest(array.data) < 2**31:
            array.data = array.data.astype("int32")
        return array

    def charpoly(self, n: FactoredIdeal, ring: Any) -> Any:
        """Of T_n, in this ring of polynomials."""
        if self.dimension == 0:
            return ring.one()
        if self.weight.is_trivial:
            with suppress(OverflowError):
                return rational_charpoly(SparseMatrix.from_scipy(self.array(n)), ring)
        block = self.matrix(n, sparse=False)
        if self.weight.coefficients.degree == 1:
            return rational_charpoly(SparseMatrix.from_sage(block), ring)
        return ring([block.base_ring()(c) for c in block.__pari__().charpoly().Vecrev()])


def _checked_multiple(array: Any, factor: int) -> Any:
    if max(largest(array.data), 1) * abs(factor) >= 2**62:
        raise OverflowError("the entries do not fit in 64 bits; use hecke_matrix")
    result = array.astype("int64") * factor
    result.eliminate_zeros()
    return result
