"""The terms of the Eichler-Selberg formula for the trace of an Atkin-Lehner involution.

Each term is a constant times one factor for each prime. That factor is `kept(prime, e)` for the
identity at level prime^e, and `reversed(prime, e)` for the involution.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache

from sage.libs.pari import pari

from ..arithmetic.caches import remembered
from ..arithmetic.class_groups import narrow_classes, zeta_at_minus_one
from ..arithmetic.cm_extensions import CMExtension, roots_of_unity
from ..arithmetic.fields import BaseField
from ..arithmetic.limits import require_memory
from ..arithmetic.pari_tools import Gen
from ..arithmetic.primes import Prime
from ..arithmetic.quadratic import QuadraticExtension, is_square, selmer_basis
from ..kernel.control import Progress
from .embeddings import real_values
from .tree_paths import LocalRotation


class Term:
    special: Sequence[Prime] = ()  # outside these and the level, each factor is 1

    def constant(self, certify: bool) -> Fraction:
        raise NotImplementedError

    def kept(self, prime: Prime, e: int) -> int:
        raise NotImplementedError

    def reversed(self, prime: Prime, e: int) -> int:
        return int(e == 0)


class Identity(Term):
    def __init__(self, field: BaseField, weights: tuple[int, ...]) -> None:
        self._constant = zeta_at_minus_one(field) * math.prod(k - 1 for k in weights) / 2 ** (field.degree - 1)

    def constant(self, certify: bool) -> Fraction:
        return self._constant

    def kept(self, prime: Prime, e: int) -> int:
        return prime.norm ** (e - 1) * (prime.norm + 1) if e else 1


class Cusps(Term):
    """Over Q. The cusp 1/2 of level 4 is the only one that a local involution fixes."""

    def constant(self, certify: bool) -> Fraction:
        return Fraction(-1, 2)

    def kept(self, prime: Prime, e: int) -> int:
        return prime.p ** (e // 2) + prime.p ** ((e - 1) // 2) if e else 1

    def reversed(self, prime: Prime, e: int) -> int:
        return int(e == 0 or (prime.p, e) == (2, 2))


class Character(Term):
    """In weight 2, the constant forms of one quadratic character of the narrow class group."""

    def __init__(self, field: BaseField, mask: int) -> None:
        self._field, self._mask = field, mask

    def constant(self, certify: bool) -> Fraction:
        return Fraction(-((-1) ** self._field.degree))

    def kept(self, prime: Prime, e: int) -> int:
        return 1

    def reversed(self, prime: Prime, e: int) -> int:
        if not self._mask or e % 2 == 0:
            return 1
        return -1 if (narrow_classes(self._field).of(prime.ideal) & self._mask).bit_count() % 2 else 1


class Rotations(Term):
    """The rotations of one order in K^×/F^×. With γ one of them, `trace` is γ/γ̄ + γ̄/γ.

    `character` is the sum of their traces on the weight, and `determinant` is the norm of γ.
    """

    def __init__(self, K: CMExtension, trace: Gen, determinant: Gen, character: int, special: Sequence[Prime]) -> None:
        self._K, self._trace, self._determinant, self._character = K, trace, determinant, character
        self.special = special
        self._at_special: dict[Prime, LocalRotation] = {}

    def constant(self, certify: bool) -> Fraction:
        return self._K.mass(certify) * Fraction((-1) ** self._K.field.degree * self._character, 2)

    def _local(self, prime: Prime) -> LocalRotation:
        if prime in self.special:
            return remembered(self._at_special, prime, lambda: self._find_local(prime), len(self.special))
        return LocalRotation(prime.norm, self._K.symbol(prime), 0, None if self._trace == -2 else 0)

    def _find_local(self, prime: Prime) -> LocalRotation:
        symbol, discriminant = self._K.local(prime)
        t = self._trace
        # The discriminant of γ over its determinant is t - 2, and that of γ² is t² - 4.
        radius = None if prime.valuation(self._determinant) % 2 else (int(prime.valuation(t - 2)) - discriminant) // 2
        square_radius = None if t == -2 else (int(prime.valuation(t * t - 4)) - discriminant) // 2
        return LocalRotation(prime.norm, symbol, radius, square_radius)

    def kept(self, prime: Prime, e: int) -> int:
        return self._local(prime).kept(e)

    def reversed(self, prime: Prime, e: int) -> int:
        return self._local(prime).reversed(e)


def _character_sum(field: BaseField, weights: tuple[int, ...], m: int, trace: Gen) -> int:
    """The sum, over the roots ζ of order m, of the product over the places of Σ ζ^j for |j| < k/2."""
    product = [1] + [0] * (m - 1)
    for k, value in zip(weights, real_values(field, trace)):
        turns = round(m * math.acos(float(value) / 2) / (2 * math.pi))
        # m powers in a row sum to zero.
        exponents = [turns * (j + 1 - k // 2) for j in range((k - 1) % m)]
        product = [sum(product[(i - j) % m] for j in exponents) for i in range(m)]
    return int(pari.Polrev(product).Mod(pari.polcyclo(m)).trace())


def _involution(K: CMExtension, weights: tuple[int, ...], n: Gen, flipped: Sequence[Prime]) -> Rotations:
    character = -1 if sum(k // 2 - 1 for k in weights) % 2 else 1
    return Rotations(K, pari(-2), n, character, [*{*K.field.primes_above(2), *flipped}])


@lru_cache(maxsize=16)
def _unflipped(field: BaseField) -> list[tuple[Gen, CMExtension]]:
    """The totally positive n of even valuation everywhere, modulo squares, with F(√-n)."""
    elements = [pari(1)]
    for generator in selmer_basis(field, [], positive=True):
        elements += [n * generator for n in elements]
    known = [K for _, _, K in roots_of_unity(field)]
    return [
        (n, next((K for K in known if is_square(field, -n * K.d)), None) or CMExtension(field, -n)) for n in elements
    ]


@lru_cache(maxsize=16)
def terms_of_field(field: BaseField, weights: tuple[int, ...]) -> list[Term]:
    """All terms but `involutions_of_level`. They serve every level."""
    terms: list[Term] = [Identity(field, weights)]
    if field.degree == 1:
        terms.append(Cusps())
    if max(weights) == 2:
        terms += [Character(field, mask) for mask in range(len(_unflipped(field)))]
    for m, trace, K in roots_of_unity(field):
        if character := _character_sum(field, weights, m, trace):
            special = [prime for p in pari(m).factor()[0] for prime in field.primes_above(int(p))]
            terms.append(Rotations(K, trace, trace + 2, character, special))
    return terms + [_involution(K, weights, n, ()) for n, K in _unflipped(field)]


def _valuations_and_residues(field: BaseField, x: Gen, primes: Sequence[Prime]) -> tuple[int, int]:
    """As bit masks, where x has odd valuation, and the odd primes where its unit part is no square."""
    odd = non_residue = 0
    for i, prime in enumerate(primes):
        valuation = int(prime.valuation(x))
        odd |= valuation % 2 << i
        if prime.p != 2 and QuadraticExtension(field, x * prime.pole**valuation).symbol(prime) == -1:
            non_residue |= 1 << i
    return odd, non_residue


def involutions_of_level(field: BaseField, weights: tuple[int, ...], primes: Sequence[Prime]) -> Iterator[Term]:
    """The √-n, for the totally positive n whose valuation is odd at some of these primes and nowhere else.

    The primes have odd exponent in the level. Where an odd one splits in F(√-n), the term is zero
    on newforms and is left out. Of 2^r terms that leaves about 1.5^r.
    """
    generators = selmer_basis(field, primes, positive=True)
    require_memory(200 * 2 ** len(generators), f"a sum over 2^{len(generators)} involutions")
    products = [_valuations_and_residues(field, pari(-1), primes)]
    for generator in generators:
        odd, non_residue = _valuations_and_residues(field, generator, primes)
        products += [(a ^ odd, b ^ non_residue) for a, b in products]
    odd_primes = sum(1 << i for i, prime in enumerate(primes) if prime.p != 2)
    choices = [choice for choice, (a, b) in enumerate(products) if a and not odd_primes & ~(a | b)]
    with Progress("class numbers") as progress:
        for done, choice in enumerate(choices):
            progress.report(done / len(choices))
            n = math.prod(generator for i, generator in enumerate(generators) if choice >> i & 1)
            flipped = [prime for i, prime in enumerate(primes) if products[choice][0] >> i & 1]
            yield _involution(CMExtension(field, -n), weights, n, flipped)
