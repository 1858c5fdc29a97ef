"""A finite set that holds every prime modulo which a system of eigenvalues becomes allowed.

Take a system a that is not allowed over Q, and the first index i where a_i is not allowed. Those a_i
are the roots of an integer polynomial P. If a ≡ t modulo a prime above ℓ, for allowed values t, then
ℓ divides P(t_i), which is not zero. It also divides Q(Σ w_j·t_j), where Q has the roots Σ w_j·a_j.
The greatest common divisors of such numbers soon become small enough to factor.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Any

from sage.libs.pari import pari
from sage.rings.integer_ring import ZZ

from ...arithmetic.limits import LimitError
from ...arithmetic.pari_tools import fixed_seed
from ..family import random_source
from .allowed_spaces import Conditions, without_roots
from .layers import Layer
from .modules import RationalModule
from .prime_field import Polynomial

Numbers = dict[int, Any]  # a positive integer for each allowed value at one index

MOST_SUMS = 2000
SMALL_PRIMES = ZZ(math.prod(int(p) for p in pari.primes(300)))
QUICK_BITS, LARGEST_QUICK_PRIME = 80, 2**24
# Composites of up to these sizes take PARI a moment, and some minutes.
EASY_BITS, HARDEST_BITS = 128, 256
WITHOUT_SIEVE_OR_CURVES = 1 + 2 + 8


def _rough_bits(numbers: Numbers) -> list[int]:
    return [int(n.prime_to_m_part(SMALL_PRIMES).nbits()) for n in numbers.values()]


def _are_small(numbers: Numbers) -> bool:
    """Whether their primes are quicker to test than to rule out by another polynomial."""
    if max(_rough_bits(numbers), default=0) > QUICK_BITS:
        return False
    return all(p < LARGEST_QUICK_PRIME for number in numbers.values() for p in _prime_divisors(number))


def _mixtures(others: Conditions) -> Iterator[dict[int, int]]:
    """Coefficients for ever more of the operators, in turn."""
    random, indices = random_source(len(others)), list(others)
    for turn in range(len(indices) + 4 if indices else 0):
        weights: dict[int, int] = {}
        for index in indices[: turn + 1]:
            if not weights or math.prod(len(others[j]) for j in [*weights, index]) <= MOST_SUMS:
                weights[index] = int(random.integers(1, 4 * turn + 2))
        indices = indices[len(weights) :] + indices[: len(weights)]
        yield weights


def _common(numbers: Numbers, values: Callable[[int], Iterable[Any]]) -> Numbers:
    """The greatest common divisor of each number and the product of its values."""
    common = {}
    for t, number in numbers.items():
        product = ZZ(1)
        for value in values(t):
            product = product * value % number
        common[t] = number.gcd(product)
    return common


def _mixed(layer: Layer, index: int, numbers: Numbers, others: Conditions) -> Numbers:
    """Conjugate primes of a base field have one polynomial, and only their combinations tell more."""
    for turn, weights in enumerate(_mixtures(others)):
        if _are_small(numbers):
            break
        sums, before = {0}, _rough_bits(numbers)
        for j, weight in weights.items():
            sums = {total + weight * t for total in sums for t in others[j]}
        # With this much weight, no rational system hits one of the sums exactly, as a rule.
        own = 2 * max(map(abs, sums), default=0) + 1 + turn
        polynomial = layer.minimal_polynomial({index: own, **weights})
        values = {t: [polynomial(ZZ(own * t + total)) for total in sums] for t in numbers}
        numbers = _common(numbers, values.__getitem__)
        if turn >= 1 and _rough_bits(numbers) == before and max(before) <= EASY_BITS:
            break
    return numbers


def _parted(layer: Layer, index: int, roots: Collection[int]) -> tuple[Polynomial, Layer | None, Layer | None]:
    """The polynomial of the eigenvalues that are not allowed, then the parts with those and with the others."""
    minimal = layer.minimal_polynomial({index: 1})
    failing = without_roots(minimal, roots)
    passing = minimal // failing
    parts = (layer.image(index, x) if y.degree() > 0 else None for x, y in ((passing, failing), (failing, passing)))
    return failing, next(parts), next(parts)


def _narrowed(layer: Layer, index: int, numbers: Numbers, waiting: Conditions, failed: Conditions) -> Iterator[Numbers]:
    """Divisors of the numbers P(t) that keep, between them, all the primes that matter in the layer."""
    if not waiting or _are_small(numbers):
        yield _mixed(layer, index, numbers, failed)
        return
    (j, roots), *rest = waiting.items()
    polynomial, failing, passing = _parted(layer, j, roots)
    if failing is not None:
        common = _common(numbers, lambda _: (polynomial(ZZ(s)) for s in roots))
        yield from _narrowed(failing, index, common, dict(rest), {**failed, j: roots})
    if passing is not None:
        own = passing.minimal_polynomial({index: 1})
        yield from _narrowed(passing, index, _common(numbers, lambda t: [own(ZZ(t))]), dict(rest), failed)


def _prime_divisors(number: Any) -> set[int]:
    primes = set()
    with fixed_seed():
        for factor in pari(number).factorint(WITHOUT_SIEVE_OR_CURVES)[0]:
            if int(factor).bit_length() > HARDEST_BITS and not factor.ispseudoprime():
                raise LimitError(
                    f"the primes that remain divide a number of {ZZ(factor).ndigits()} digits, which is too hard to "
                    "factor; give allowed values at more primes, or test chosen primes with ells"
                )
            primes |= {int(p) for p in ZZ(factor).prime_divisors()}
    return primes


def _primes_of_values(polynomial: Polynomial, numbers: Numbers) -> set[int]:
    """Of these divisors of the polynomial's values. Its own factors help with the large ones."""
    is_hard = max(_rough_bits(numbers), default=0) > EASY_BITS
    factors = [factor for factor, _ in polynomial.factor()] if is_hard else [polynomial]
    parts = {number.gcd(factor(ZZ(t))) for t, number in numbers.items() for factor in factors}
    return {p for part in sorted(parts, reverse=True) for p in _prime_divisors(part)}


def candidate_primes(module: RationalModule, conditions: Conditions) -> set[int]:
    """They include each ℓ such that a system fails some condition, but meets all modulo a prime above ℓ."""
    primes: set[int] = set()
    layer: Layer | None = Layer(module)
    waiting = dict(conditions)
    while layer is not None and waiting:
        roots = waiting.pop(index := next(iter(waiting)))
        polynomial, failing, layer = _parted(layer, index, roots)
        if failing is not None:
            for numbers in _narrowed(failing, index, {t: abs(polynomial(ZZ(t))) for t in roots}, waiting, {}):
                primes |= _primes_of_values(polynomial, numbers)
    return primes
