"""Quadratic extensions of a base field: how primes behave in them, and which ones there are."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

from sage.libs.pari import pari

from .caches import remembered
from .fields import BaseField
from .pari_tools import Gen, fixed_seed, from_columns
from .primes import Prime


class QuadraticExtension:
    """F(√d), for a non-zero d. If d is a square, every prime counts as split."""

    def __init__(self, field: BaseField, d: Gen) -> None:
        self.field, self.d = field, d
        self._local: dict[Prime, tuple[int, int]] = {}

    def symbol(self, prime: Prime) -> int:
        """1, -1 or 0 as the prime is split, inert or ramified."""
        return self.local(prime)[0]

    def local(self, prime: Prime) -> tuple[int, int]:
        """The symbol, and the exponent of the prime in the discriminant."""
        return remembered(self._local, prime, lambda: self._find_local(prime), 256)

    def _find_local(self, prime: Prime) -> tuple[int, int]:
        nf = self.field.nf
        valuation = int(nf.nfeltval(self.d, prime.pari))
        four = 2 * int(prime.pari[2]) if prime.p == 2 else 0
        if valuation % 2:
            return 0, four + 1
        if nf.nfislocalpower(prime.pari, self.d, 2):
            return 1, 0
        if not four:
            return -1, 0
        # The unit is brought as near to a square as it goes. An odd distance cannot be bettered.
        unit, root = self.d * prime.pole**valuation, pari(0)
        while (distance := int(nf.nfeltval(unit - root**2, prime.pari))) < four:
            if distance % 2:
                return 0, four + 1 - distance
            digit = prime.residue((unit - root**2) * prime.pole**distance) ** (prime.norm // 2)
            root += prime.lift(digit) / prime.pole ** (distance // 2)
        return -1, 0

    @cached_property
    def conductor(self) -> dict[Prime, int]:
        """The factored discriminant over F."""
        field = self.field
        primes = [*field.primes_above(2), *(prime for prime, _ in field.factor(field.ideal(self.d)))]
        return {prime: exponent for prime in primes if (exponent := self.local(prime)[1])}


def is_square(field: BaseField, d: Gen) -> bool:
    if field.degree == 1:
        return bool(pari(d).issquare())
    return len(field.nf.nfroots(pari("x") ** 2 - d)) > 0


def selmer_basis(field: BaseField, primes: Sequence[Prime], positive: bool = False) -> list[Gen]:
    """Modulo squares, the elements of even valuation outside these primes, or the totally positive ones."""
    if field.degree == 1:
        return [pari(prime.p) for prime in primes] + ([] if positive else [pari(-1)])
    bnf = field.bnf
    # With generators of the class group inverted, each such element is a unit times a square.
    generating = {prime: None for ideal in bnf.bnf_get_gen() for prime, _ in field.factor(ideal)}
    others = [prime for prime in generating if prime not in primes]
    with fixed_seed():
        units = [-1, *bnf.bnf_get_fu(), *bnf.bnfsunit([prime.pari for prime in (*primes, *others)])[0]]
    elements = [field.element(unit) for unit in units]
    if not others and not positive:
        return elements
    conditions = [
        [prime.valuation(x) for prime in others] + [int(s < 0) for s in (field.nf.nfeltsign(x) if positive else ())]
        for x in elements
    ]
    kernel = (from_columns(conditions) * pari.Mod(1, 2)).matker().lift()
    return [math.prod(x for x, chosen in zip(elements, column) if chosen) for column in kernel]
