"""The eigenvalues of an eigenvector, from one row of each operator."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from operator import attrgetter
from typing import Any

import numpy as np
from sage.libs.pari import pari
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..arithmetic.aliases import Field, FieldElement, Integer
from ..arithmetic.ideals import FactoredIdeal
from ..arithmetic.limits import require_small_norm
from ..arithmetic.primes import Prime
from ..kernel.control import Progress
from ..linalg.orbits import Orbit
from ..linalg.sparse import from_array
from .component import Component
from .eigensystem import Eigensystem
from .hecke_field import Compact, HeckeField

BATCH_BYTES = 2**24
_rational = lru_cache(maxsize=1024)(QQ)


class VectorSystem(Eigensystem):
    """`position` is the row that is read. The `companions` take their values whenever this one does."""

    def __init__(self, component: Component, orbit: Orbit, is_unproven: bool = False) -> None:
        self.component, self.orbit, self.is_unproven = component, orbit, is_unproven
        self.level, self.weight, self.signs = component.level, component.weight, component.signs
        self.degree, self.is_new = orbit.degree, component.is_new
        self.position = int(np.flatnonzero(orbit.seed)[0])
        self.companions: list[VectorSystem] = []
        # Rational numbers in degree one, and compact eigenvalues otherwise.
        self.known: dict[Prime, Any] = {}

    @cached_property
    def hecke_field(self) -> HeckeField:
        return HeckeField(self.orbit.polynomial, self.orbit.vector[self.position].tolist())

    @property
    def value_field(self) -> Field:
        return QQ if self.degree == 1 else self.hecke_field.sage

    def _batches(self, primes: Sequence[Prime]) -> Iterator[Sequence[Prime]]:
        largest = self.component.forms.row_bytes(max(primes, key=attrgetter("norm")))
        step = max(1, BATCH_BYTES // (largest * self.degree))
        return (primes[i : i + step] for i in range(0, len(primes), step))

    def _compute(self, primes: Sequence[Prime]) -> None:
        missing = [q for q in primes if q not in self.known and q not in self.level.exponents]
        if not missing:
            return
        require_small_norm(max(prime.norm for prime in missing))
        done, total = 0, sum(prime.norm for prime in missing)
        with Progress("eigenvalues") as progress:
            for batch in self._batches(missing):
                progress.report(done / total)
                for system in [self, *(other for other in self.companions if other is not self)]:
                    if unknown := [q for q in batch if q not in system.known]:
                        system.read_rows(unknown)
                done += sum(prime.norm for prime in batch)

    def _require_eigenvector(self, prime: Prime) -> None:
        images = self.component.forms.hecke(prime).times(self.orbit.seed)
        if from_array(np.vstack([self.orbit.vector.T, images])).rank() != self.degree:
            raise ArithmeticError(f"the operators before {prime} did not separate the eigenforms")

    def read_rows(self, primes: Sequence[Prime]) -> None:
        # Where eigenvalues repeat, finitely many operators cannot prove that this is an eigenform.
        for prime in primes if self.is_unproven else ():
            self._require_eigenvector(prime)
        values, denominator = self.component.forms.images(primes, self.position, self.orbit.vector)
        if self.degree > 1:
            self.known.update((q, (x, denominator)) for q, x in zip(primes, values.tolist()))
            return
        numerators = values[:, 0].astype(object)
        divisor = denominator * self.orbit.seed.item(self.position)
        if (numerators % divisor).any():
            raise ArithmeticError("an eigenvalue is not an integer")
        self.known.update(zip(primes, map(_rational, numerators // divisor)))

    def _value_at(self, prime: Prime) -> FieldElement:
        if prime in self.level.exponents:
            return self.value_field(self.component.eigenvalue_at_level(prime))
        return self.known[prime] if self.degree == 1 else self.hecke_field.element(self.known[prime])

    def values(self, primes: Sequence[Prime]) -> list[FieldElement]:
        self._compute(primes)
        return [self._value_at(prime) for prime in primes]

    def _compact_value_at(self, prime: Prime) -> Compact:
        if prime not in self.level.exponents:
            return self.known[prime]
        factor = self.component.eigenvalue_at_level(prime)
        return [factor * c for c in self.orbit.vector[self.position].tolist()], 1

    def compact_values(self, primes: Sequence[Prime]) -> list[Compact]:
        """In degree above one."""
        self._compute(primes)
        return [self._compact_value_at(prime) for prime in primes]

    def trace(self, n: FactoredIdeal) -> Integer:
        if self.degree == 1:
            return ZZ(self.value(n))
        # This exceeds twice the trace even for Eisenstein series.
        q = max(2 * self.degree * n.norm ** (self.weight.largest + 1), 2**61)
        q = 1 << q.bit_length()
        while True:
            q = int(pari.nextprime(q + 1))
            try:
                return self._trace_modulo(n, q)
            except ZeroDivisionError:
                continue

    def _trace_modulo(self, n: FactoredIdeal, q: int) -> Integer:
        field = self.hecke_field
        residues = {prime: field.residue(x, q) for prime, x in zip(n.primes, self.compact_values(n.primes))}
        value = self._multiplicative(n, residues.__getitem__, field.residue(([1], 1), q) ** 0)
        return ZZ((value.trace() * pari.Mod(1, q)).centerlift().simplify())

    def weight_field_generator(self) -> FieldElement:
        # Within a block of coordinates, the next one is the generator times this one.
        first = self.position - self.position % self.weight.coefficients.degree
        one, beta = (self.hecke_field.element((self.orbit.vector[first + i], 1)) for i in (0, 1))
        return beta / one
