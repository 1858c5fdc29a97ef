"""Dimensions of spaces of cusp forms and newforms, from the Eichler-Selberg trace formula."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import product

from ..arithmetic.ideals import FactoredIdeal
from ..arithmetic.limits import require_memory
from ..arithmetic.primes import Prime
from .trace_terms import Term, involutions_of_level, terms_of_field

Factor = Callable[[Term, Prime, int], int]


def _on_all_forms(term: Term, prime: Prime, e: int) -> int:
    return term.kept(prime, e)


def _on_newforms(term: Term, prime: Prime, e: int) -> int:
    """A newform of exponent c occurs e - c + 1 times at exponent e, and the second difference undoes that."""
    found = term.kept(prime, e) - 2 * term.kept(prime, e - 1)
    return found + term.kept(prime, e - 2) if e > 1 else found


def _involution_on_newforms(term: Term, prime: Prime, e: int) -> int:
    """On those copies the involution has the trace of the newform if e - c is even, and otherwise 0."""
    return term.reversed(prime, e) - (term.reversed(prime, e - 2) if e > 1 else 0)


def _whole(value: Fraction) -> int:
    if value.denominator != 1:
        raise ArithmeticError(f"the trace formula gave {value}, which is not an integer")
    return int(value)


def _factor_outside(term: Term, level: FactoredIdeal) -> int:
    return math.prod(term.kept(prime, 0) for prime in term.special if prime not in level.exponents)


def _sum(terms: Iterable[Term], level: FactoredIdeal, factor: Factor, certify: bool) -> Fraction:
    total = Fraction(0)
    for term in terms:
        local = _factor_outside(term, level)
        for prime, e in level:
            local = local and local * factor(term, prime, e)
        # The constant may need a class number, so it waits until nothing else is zero.
        if local:
            total += local * term.constant(certify)
    return total


def _terms(level: FactoredIdeal, weights: tuple[int, ...], signed: Iterable[Prime]) -> Iterator[Term]:
    odd = [prime for prime in signed if level.exponents[prime] % 2]
    yield from terms_of_field(level.field, weights)
    if odd:
        yield from involutions_of_level(level.field, weights, odd)


def dimension_of_cusp_forms(level: FactoredIdeal, weights: tuple[int, ...]) -> int:
    return _whole(_sum(terms_of_field(level.field, weights), level, _on_all_forms, True))


def dimension_of_newforms(
    level: FactoredIdeal, weights: tuple[int, ...], signs: Mapping[Prime, int], certify: bool = True
) -> int:
    """With Atkin-Lehner signs at any of the primes of the level."""

    def twice_projected(term: Term, prime: Prime, e: int) -> int:
        found = _on_newforms(term, prime, e)
        return found + signs[prime] * _involution_on_newforms(term, prime, e) if prime in signs else found

    return _whole(_sum(_terms(level, weights, signs), level, twice_projected, certify) / 2 ** len(signs))


def _traces(level: FactoredIdeal, weights: tuple[int, ...], certify: bool) -> list[int]:
    """Of each Atkin-Lehner involution on the newforms. The first prime is the highest bit of the index."""
    traces = [Fraction(0)] * 2 ** len(level.primes)
    for term in _terms(level, weights, level.primes):
        parts = [(0, factor)] if (factor := _factor_outside(term, level)) else []
        for prime, e in level:
            if not parts:
                break
            choices = _on_newforms(term, prime, e), _involution_on_newforms(term, prime, e)
            parts = [(2 * index + bit, x * y) for index, x in parts for bit, y in enumerate(choices) if y]
        for index, local in parts:
            traces[index] += local * term.constant(certify)
    return [_whole(trace) for trace in traces]


def dimensions_by_signs(
    level: FactoredIdeal, weights: tuple[int, ...], certify: bool = True
) -> dict[tuple[int, ...], int]:
    """For every sign vector, in the order of the sign spaces. It costs about as much as one of them."""
    r = len(level.primes)
    require_memory((400 + 8 * r) * 2**r, f"a table of 2^{r} sign vectors")
    values = _traces(level, weights, certify)
    for _ in range(r):
        pairs = list(zip(values[::2], values[1::2]))
        values = [a + b for a, b in pairs] + [a - b for a, b in pairs]
    return {signs: _whole(Fraction(value, 2**r)) for signs, value in zip(product((1, -1), repeat=r), values)}
