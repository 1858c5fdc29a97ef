"""Quadratic twists, and complex multiplication: being one's own twist."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

from sage.libs.pari import pari

from ..arithmetic.cm_extensions import small_radicand
from ..arithmetic.fields import BaseField
from ..arithmetic.pari_tools import Gen, integers
from ..arithmetic.primes import Prime
from ..arithmetic.quadratic import QuadraticExtension, is_square, selmer_basis
from .recognition import Portrait, Subject, is_same_form


def portrait_of_twist(subject: Subject, K: QuadraticExtension) -> Portrait:
    """At a character of exponent c the exponent e becomes max(e, 2c), unless the two are equal."""
    field, level = K.field, subject.level
    exponents: dict[Prime, Sequence[int]] = {prime: [e] for prime, e in level}
    signs = {q: subject.system.signs[q] * K.symbol(q) ** e for q, e in level if q not in K.conductor}
    for prime, c in K.conductor.items():
        e = level.exponents.get(prime, 0)
        exponents[prime] = range(e + 1) if e == 2 * c else [max(e, 2 * c)]
        if e <= 1:
            signs[prime] = int(field.nf.nfhilbert(-1, K.d, prime.pari))

    def trace(prime: Prime) -> int:
        return K.symbol(prime) * subject.trace(prime)

    return Portrait(field, subject.weights, subject.system.degree, exponents, signs, trace)


def _possible_cm_fields(subject: Subject) -> Iterator[QuadraticExtension]:
    """A form with CM is nowhere special, and twisting by its field cannot raise the level."""
    level, field = subject.level, subject.level.field
    if any(e == 1 for _, e in level):
        return
    radicands = [pari(-1)]
    for generator in selmer_basis(field, level.primes, positive=True):
        radicands += [d * generator for d in radicands]
    for d in radicands:
        K = QuadraticExtension(field, d)
        if all(2 * K.local(prime)[1] <= level.exponents.get(prime, 0) for prime in field.primes_above(2)):
            yield K


def _simplest_radicand(field: BaseField, d: Gen) -> Gen:
    """The fundamental discriminant nearest to zero if one serves, and otherwise a small integer of the field."""
    d = small_radicand(field, d)
    primes = integers(pari(abs(field.discriminant * field.nf.nfeltnorm(d))).factor()[0])
    products = (math.prod(chosen) for size in range(len(primes) + 1) for chosen in combinations(primes, size))
    return max((pari(-m).coredisc() for m in products if is_square(field, -m * d)), default=d)


def cm_radicand(subject: Subject) -> Gen | None:
    """A δ such that the form has CM by F(√δ), or None."""
    for K in _possible_cm_fields(subject):

        def source(prime: Prime, K: QuadraticExtension = K) -> tuple[Prime, int]:
            return prime, K.symbol(prime)

        if is_same_form(subject, portrait_of_twist(subject, K), source):
            return _simplest_radicand(K.field, K.d)
    return None
