"""Eigenforms, and their eigenvalues from the neighbours of one class."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache
from operator import attrgetter
from typing import Any

import numpy as np
from sage.libs.pari import pari
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.sage_object import SageObject

from ..arithmetic.ideals import FactoredIdeal, atkin_lehner_primes, integral_ideal
from ..arithmetic.inputs import checked_bound
from ..arithmetic.limits import require_small_norm
from ..arithmetic.primes import Prime
from ..kernel.control import Progress
from ..linalg.orbits import Orbit
from .component import Component
from .hecke_field import Compact, HeckeField
from .relations import hecke_product

BATCH_BYTES = 2**24
_rational = lru_cache(maxsize=1024)(QQ)


class Eigenform(SageObject):
    """One form from a Galois orbit of simultaneous eigenforms, with coefficients in its own field.

    EXAMPLES::

        >>> f, = NewformSpace(QQ, 23).newforms()
        >>> f.eigenvalue(2).minpoly()
        x^2 + x - 1
    """

    def __init__(self, component: Component, orbit: Orbit) -> None:
        self._component, self._orbit = component, orbit
        self._level, self._weight = component.level, component.weight
        self._position = int(np.flatnonzero(orbit.seed)[0])
        self._companions: list[Eigenform] = []
        # Rational numbers in degree one, and compact eigenvalues otherwise.
        self._values: dict[Prime, Any] = {}

    @cached_property
    def _hecke_field(self) -> HeckeField:
        return HeckeField(self._orbit.polynomial, self._orbit.vector[self._position].tolist())

    def _batches(self, primes: Sequence[Prime]) -> Iterator[Sequence[Prime]]:
        largest = self._component.forms.row_bytes(max(primes, key=attrgetter("norm")))
        step = max(1, BATCH_BYTES // (largest * self._orbit.degree))
        return (primes[i : i + step] for i in range(0, len(primes), step))

    def _compute(self, primes: Sequence[Prime]) -> None:
        missing = [q for q in primes if q not in self._values and q not in self._level.exponents]
        if not missing:
            return
        require_small_norm(max(prime.norm for prime in missing))
        done, total = 0, sum(prime.norm for prime in missing)
        with Progress("eigenvalues") as progress:
            for batch in self._batches(missing):
                progress.report(done / total)
                for form in [self, *(other for other in self._companions if other is not self)]:
                    form._read_rows(batch)
                done += sum(prime.norm for prime in batch)

    def _read_rows(self, primes: Sequence[Prime]) -> None:
        rows = self._component.forms.rows(primes, [self._position])
        values = rows.times(self._orbit.vector)
        if self._orbit.degree > 1:
            self._values.update((q, (x, rows.denominator)) for q, x in zip(primes, values.tolist()))
            return
        numerators = values[:, 0].astype(object)
        divisor = rows.denominator * self._orbit.seed.item(self._position)
        if (numerators % divisor).any():
            raise ArithmeticError("an eigenvalue is not an integer")
        self._values.update(zip(primes, map(_rational, numerators // divisor)))

    def _value(self, prime: Prime) -> Any:
        if prime in self._level.exponents:
            return self.hecke_eigenvalue_field()(self._component.eigenvalue_at_level(prime))
        value = self._values[prime]
        return value if self._orbit.degree == 1 else self._hecke_field.element(value)

    def _compact_value(self, prime: Prime) -> Compact:
        if prime not in self._level.exponents:
            return self._values[prime]
        factor = self._component.eigenvalue_at_level(prime)
        return [factor * c for c in self._orbit.vector[self._position].tolist()], 1

    def _multiplicative(self, n: FactoredIdeal, at_prime: Callable[[Prime], Any], one: Any) -> Any:
        self._compute(n.primes)
        return hecke_product(n, self._level, self._weight.largest, at_prime, lambda: one)

    def _index(self, n: Any) -> FactoredIdeal:
        return integral_ideal(self._level.field, n, "the index of an eigenvalue")

    def eigenvalue(self, n: Any) -> Any:
        """The eigenvalue of T_n, also written ``f[n]``, for an integer, element or ideal n.

        EXAMPLES::

            >>> f, = NewformSpace(QQ, 11).newforms()
            >>> [f.eigenvalue(n) for n in (2, 4, 11, 10007)]
            [-2, 2, 1, 18]
        """
        one = self.hecke_eigenvalue_field().one()
        return self._multiplicative(self._index(n), self._value, one)

    __getitem__ = eigenvalue
    # Python would otherwise iterate over f[0], f[1], ...
    __iter__ = None

    def _primes_below(self, bound: Any) -> Sequence[Prime]:
        primes = self._level.field.primes_below(checked_bound(bound, 50 * self._orbit.degree))
        if not self._component.is_new:
            primes = tuple(prime for prime in primes if prime not in self._level.exponents)
        self._compute(primes)
        return primes

    def eigenvalues(self, bound: Any) -> dict[Any, Any]:
        """The dictionary {prime: eigenvalue} for the primes of norm below the bound, by norm.

        Newforms include the primes of the level.

        EXAMPLES::

            >>> NewformSpace(QQ, 11).newforms()[0].eigenvalues(13)
            {2: -2, 3: -1, 5: 1, 7: -2, 11: 1}
        """
        return {prime.sage: self._value(prime) for prime in self._primes_below(bound)}

    def trace(self, n: Any) -> Any:
        """The trace to Q of the eigenvalue of T_n. In large degree it is far cheaper than the value.

        EXAMPLES::

            >>> [f.trace(2) for f in NewformSpace(QQ, 389).newforms()]
            [-2, 0, 0, -3, 3]
        """
        index, degree = self._index(n), self._orbit.degree
        if degree == 1:
            return ZZ(self._multiplicative(index, self._value, QQ.one()))
        # This exceeds twice the trace even for Eisenstein series.
        q = max(2 * degree * index.norm ** (self._weight.largest + 1), 2**61)
        q = 1 << q.bit_length()
        while True:
            q = int(pari.nextprime(q + 1))
            try:
                return self._trace_modulo(index, q)
            except ZeroDivisionError:
                continue

    def _trace_modulo(self, index: FactoredIdeal, q: int) -> Any:
        field = self._hecke_field
        one = field.residue(([1], 1), q) ** 0
        value = self._multiplicative(index, lambda prime: field.residue(self._compact_value(prime), q), one)
        return ZZ((value.trace() * pari.Mod(1, q)).centerlift().simplify())

    def hecke_eigenvalue_field(self) -> Any:
        """The field that the eigenvalues generate, as an absolute field.

        EXAMPLES::

            >>> NewformSpace(QQ, 23).newforms()[0].hecke_eigenvalue_field()
            Number Field in a with defining polynomial x^2 - x - 1
        """
        return QQ if self._orbit.degree == 1 else self._hecke_field.sage

    base_ring = hecke_eigenvalue_field

    def base_ring_embedding(self) -> Any:
        """The map from the base ring of the space to the field of eigenvalues.

        EXAMPLES::

            >>> f, = NewformSpace(QuadraticField(2), 3, [2, 4]).newforms()
            >>> embedding = f.base_ring_embedding()
            >>> embedding(embedding.domain().gen())**2
            2
        """
        coefficients, field = self._weight.coefficients, self.hecke_eigenvalue_field()
        if coefficients.degree == 1:
            return QQ.hom(field)
        # Within a block of coordinates, the next one is the generator times this one.
        first = self._position - self._position % coefficients.degree
        one, beta = (self._hecke_field.element((self._orbit.vector[first + i], 1)) for i in (0, 1))
        return coefficients.sage.hom([beta / one], field)

    def degree(self) -> Any:
        """The degree of the field of eigenvalues over Q.

        EXAMPLES::

            >>> [f.degree() for f in NewformSpace(QQ, 389).newforms()]
            [1, 2, 3, 6, 20]
        """
        return ZZ(self._orbit.degree)

    def atkin_lehner_eigenvalue(self, p: Any = None) -> Any:
        """The classical sign (the local root number) at a prime of the level, or the product of all.

        EXAMPLES::

            >>> f, = NewformSpace(QQ, 14).newforms()
            >>> f.atkin_lehner_eigenvalue(2), f.atkin_lehner_eigenvalue(7)
            (1, -1)
        """
        primes, signs = atkin_lehner_primes(self._level, p), self._component.signs
        if any(prime not in signs for prime in primes):
            raise ValueError("Atkin-Lehner eigenvalues need a lattice with cyclic discriminant")
        return ZZ(math.prod(signs[prime] for prime in primes))

    def level(self) -> Any:
        """An integer over QQ, and an ideal otherwise.

        EXAMPLES::

            >>> NewformSpace(QQ, 11).newforms()[0].level()
            11
        """
        return self._level.sage

    def weight(self) -> Any:
        """As for the space.

        EXAMPLES::

            >>> NewformSpace(QQ, 5, 4).newforms()[0].weight()
            4
        """
        return self._weight.for_users()

    def base_field(self) -> Any:
        """The totally real field.

        EXAMPLES::

            >>> NewformSpace(QQ, 11).newforms()[0].base_field()
            Rational Field
        """
        return self._level.field.sage
