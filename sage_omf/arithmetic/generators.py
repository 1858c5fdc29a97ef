"""Generators of principal primes with given signs, balanced by units."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np
from sage.libs.pari import pari

from ..kernel.control import Progress
from .fields import BaseField
from .pari_tools import Array, Gen, columns, fixed_seed, from_columns, integers
from .primes import Prime


class Units:
    """The units of a field, in coordinates. Elements are rows of integers, and signs are bit masks.

    `embeddings` has a row for each member of the integral basis. `spread` bounds how unbalanced a
    generator can remain, as a logarithm.
    """

    def __init__(self, field: BaseField) -> None:
        self._field = field
        self.embeddings = np.array([[float(x) for x in field.nf.nfeltembed(omega)] for omega in field.basis])
        self._units = [field.element(unit) for unit in field.bnf.bnf_get_fu()]
        if len(self._units) > 1:
            change = pari.qflll(from_columns((self._logarithms() * 2**20).astype(np.int64)))
            self._units = [field.element(field.nf.nffactorback(self._units, powers)) for powers in change]
        self._logs = self._logarithms()
        self.spread = float(np.abs(self._logs).sum(axis=0).max(initial=0))

    def _logarithms(self) -> Array:
        logs = [[float(abs(x).log()) for x in self._field.nf.nfeltembed(unit)] for unit in self._units]
        return np.array(logs).reshape(-1, self._field.degree)

    def signs(self, x: Gen) -> int:
        return sum((sign < 0) << i for i, sign in enumerate(integers(self._field.nf.nfeltsign(x))))

    @cached_property
    def _classes_by_signs(self) -> dict[int, list[int]]:
        """The units modulo squares, as masks on the fundamental units and -1."""
        signs = [0]
        for unit in [*self._units, pari(-1)]:
            own = self.signs(unit)
            signs += [other ^ own for other in signs]
        classes = defaultdict(list)
        for mask, sign in enumerate(signs):
            classes[sign].append(mask)
        return classes

    def _unit(self, exponents: Sequence[int]) -> Gen:
        return self._field.nf.nffactorback([*self._units, -1], list(exponents))

    def normalizer(self, x: Gen) -> Gen:
        """A unit whose product with x has the least signs."""
        own = self.signs(x)
        mask = self._classes_by_signs[min(self._classes_by_signs, key=lambda signs: signs ^ own)][0]
        return self._field.element(self._unit([mask >> i & 1 for i in range(self._field.degree)]))

    def generators(self, primes: Sequence[Prime], signs: int) -> tuple[Array, Array]:
        """All generators with these signs, modulo squares of units: the index of each one's prime, and itself."""
        field, classes = self._field, self._classes_by_signs
        found: list[Gen] = []
        with fixed_seed(), Progress("generators") as progress:
            for prime in primes:
                progress.report(len(found) / len(primes))
                found.append(self._generator(prime))
        pairs = [(i, mask) for i, x in enumerate(found) for mask in classes.get(self.signs(x) ^ signs, ())]
        owners, masks = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
        parities = masks[:, None] >> np.arange(field.degree) & 1
        logs = np.log(np.abs(np.array(columns(found), dtype=float) @ self.embeddings))[owners]
        powers = -(logs - logs.mean(axis=1, keepdims=True)) @ np.linalg.pinv(self._logs) - parities[:, :-1]
        parities[:, :-1] += 2 * np.rint(powers / 2).astype(np.int64)
        unit = lru_cache(maxsize=None)(self._unit)
        products = (field.nf.nfeltmul(found[i], unit(tuple(e))) for i, e in zip(owners.tolist(), parities.tolist()))
        return owners, np.array(columns(map(field.coordinates, products)), dtype=np.int64).reshape(-1, field.degree)

    def _generator(self, prime: Prime) -> Gen:
        field = self._field
        return field.coordinates(field.bnf.bnfisprincipal(prime.pari, 3)[1] if field.degree > 1 else prime.p)


units_of = lru_cache(maxsize=16)(Units)
