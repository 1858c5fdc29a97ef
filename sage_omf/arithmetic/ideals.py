"""Integral ideals in factored form: reading them from users, ordering them, and their labels."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache
from itertools import count, product
from numbers import Integral, Rational
from typing import Any

from sage.libs.pari import pari
from sage.rings.ideal import Ideal_generic
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field_ideal import NumberFieldFractionalIdeal, NumberFieldIdeal
from sage.structure.element import Element
from sage.structure.factorization import Factorization

from .fields import BaseField
from .pari_tools import Gen
from .primes import Prime


class FactoredIdeal:
    """A non-zero integral ideal. Iteration gives (prime, exponent) in the order of Sage's factor()."""

    def __init__(self, field: BaseField, factors: Iterable[tuple[Prime, int]]) -> None:
        self.field = field
        pairs = sorted(((p, e) for p, e in factors if e), key=lambda pair: pair[0].p)
        if field.degree > 1 and len(pairs) > 1:
            # Sage compares ideals by the rows of their Hermite forms.
            pairs.sort(key=lambda pair: pair[0].hermite_rows)
        self.exponents = dict(pairs)
        self.primes = list(self.exponents)

    def __iter__(self) -> Iterator[tuple[Prime, int]]:
        return iter(self.exponents.items())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FactoredIdeal) and (self.field, self.exponents) == (other.field, other.exponents)

    def __hash__(self) -> int:
        return hash(self.norm)

    @classmethod
    def in_given_order(cls, field: BaseField, factors: Iterable[tuple[Prime, int]]) -> FactoredIdeal:
        """For saved levels. Signs follow the order of their primes, which another Sage might choose differently."""
        ideal = cls(field, ())
        ideal.exponents = dict(factors)
        ideal.primes = list(ideal.exponents)
        return ideal

    def __repr__(self) -> str:
        if self.field.degree == 1:
            return str(self.norm)
        return "({})".format(", ".join(map(str, self.generators())))

    @cached_property
    def norm(self) -> int:
        return math.prod(prime.norm**e for prime, e in self)

    @cached_property
    def ideal(self) -> Gen:
        return self.field.product(*(prime.power(e) for prime, e in self))

    @cached_property
    def sage(self) -> Any:
        return self.field.ideal_to_sage(self.ideal)

    def generators(self) -> list[Any]:
        """The least positive integer of the ideal, and the Hermite generators needed beside it."""
        field = self.field
        kept: list[Gen] = []
        for column in self.ideal:
            if not kept or field.ideal(*kept) != field.ideal(*kept, column):
                kept.append(column)
        return [field.to_sage(column) for column in kept]

    def index(self) -> int:
        """The position among the ideals of this norm, from 1."""
        position = 0
        for p in sorted({prime.p for prime in self.primes}):
            primes = self.field.primes_above(p)
            own = tuple(self.exponents.get(prime, 0) for prime in primes)
            choices = _exponent_vectors(primes, sum(e * q.degree for e, q in zip(own, primes)))
            position = position * len(choices) + choices.index(own)
        return position + 1

    def label(self) -> str:
        return f"{self.norm}.{self.index()}"


def _exponent_vectors(primes: list[Prime], total: int) -> list[tuple[int, ...]]:
    """Of the ideals of norm p^total: fewest factors first, then in reverse lexicographic order."""
    vectors: list[tuple[tuple[int, ...], int]] = [((), total)]
    for prime in primes:
        vectors = [
            ((*start, e), rest - e * prime.degree)
            for start, rest in vectors
            for e in range(rest // prime.degree, -1, -1)
        ]
    return sorted((vector for vector, rest in vectors if rest == 0), key=sum)


def ideals_of_norm(field: BaseField, norm: int) -> list[FactoredIdeal]:
    """In the order of their labels."""
    parts = []
    for p, total in ZZ(norm).factor():
        primes = field.primes_above(int(p))
        parts.append([list(zip(primes, vector)) for vector in _exponent_vectors(primes, int(total))])
    return [FactoredIdeal(field, sum(choice, [])) for choice in product(*parts)]


def all_ideals(field: BaseField) -> Iterator[FactoredIdeal]:
    for norm in count(1):
        yield from ideals_of_norm(field, norm)


def fractional_ideal(field: BaseField, value: Any, name: str) -> Gen:
    """The non-zero fractional ideal that a user's number, element or ideal stands for."""
    if isinstance(value, NumberFieldIdeal) and value.number_field() is field.sage:
        ideal = value.pari_hnf()
    else:
        generators = value.gens() if isinstance(value, Ideal_generic) else [value]
        ideal = field.ideal(*(field_element(field, x, name) for x in generators))
    if ideal == 0 or len(ideal) == 0:
        raise ValueError(f"{name} must not be zero")
    return ideal


def described(value: Any) -> str:
    """With its parent or type, since the 11 of the symbolic ring prints like any other."""
    return f"{value!r} (in {value.parent()})" if isinstance(value, Element) else f"{value!r} ({type(value).__name__})"


def field_element(field: BaseField, value: Any, name: str) -> Gen:
    """Strings and floats are refused: Sage would evaluate the first and round the second."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        return pari(int(value))
    if isinstance(value, Element):
        if field.sage.has_coerce_map_from(value.parent()):
            return field.from_sage(value)
    elif isinstance(value, Rational) and not isinstance(value, bool):
        return pari(value.numerator) / value.denominator
    raise TypeError(f"{name} must be exact and lie in {field.sage}, and {described(value)} does not")


@lru_cache(maxsize=64, typed=True)
def _factored(field: BaseField, value: int | NumberFieldIdeal) -> FactoredIdeal:
    """Each sign space is asked for the same few indices."""
    return FactoredIdeal(field, field.factor(field.ideal(pari(value)) if isinstance(value, int) else value.pari_hnf()))


def integral_ideal(field: BaseField, value: Any, name: str) -> FactoredIdeal:
    """The non-zero integral ideal that a user's number, element, ideal or Factorization gives."""
    if isinstance(value, FactoredIdeal):
        return value
    if type(value) in (int, Integer) and value != 0:
        return _factored(field, int(value))
    if isinstance(value, NumberFieldFractionalIdeal) and value.number_field() is field.sage:
        ideal = _factored(field, value)
    else:
        exponents: Counter[Prime] = Counter()
        for base, power in value if isinstance(value, Factorization) else [(value, 1)]:
            for prime, e in field.factor(fractional_ideal(field, base, name)):
                exponents[prime] += e * int(power)
        ideal = FactoredIdeal(field, exponents.items())
    if any(e < 0 for _, e in ideal):
        raise ValueError(f"{name} must be integral, and {value} is fractional")
    return ideal


def prime_ideal(field: BaseField, value: Any, name: str) -> Prime:
    if isinstance(value, Prime):
        return value
    factors = list(integral_ideal(field, value, name))
    if len(factors) != 1 or factors[0][1] != 1:
        raise ValueError(f"{name} must be a prime of {field.sage}, and {value} is not")
    return factors[0][0]


def squarefree_primes(field: BaseField, character: Any) -> list[Prime]:
    factors = integral_ideal(field, character, "the character")
    if any(e > 1 for _, e in factors):
        raise ValueError(f"the character must be squarefree, and {character} is not")
    return factors.primes


def prime_of_level(level: FactoredIdeal, value: Any, name: str) -> Prime:
    """A prime of the level, given as itself or as its exact power there."""
    factors = list(integral_ideal(level.field, value, name))
    if len(factors) != 1 or factors[0][1] not in (1, level.exponents.get(factors[0][0])):
        raise ValueError(f"{name} must be a prime of the level {level}, and {value} is not a prime")
    if factors[0][0] not in level.exponents:
        raise ValueError(f"{name} must be a prime of the level, and {value} does not divide {level}")
    return factors[0][0]


def atkin_lehner_primes(level: FactoredIdeal, p: Any) -> list[Prime]:
    """The primes of an exact divisor of the level, where a prime may stand for its exact power."""
    if p is None:
        return level.primes
    divisor = integral_ideal(level.field, p, "the index of an Atkin-Lehner operator")
    parts = (FactoredIdeal(level.field, [factor]) for factor in divisor)
    return [prime_of_level(level, part, "the index of an Atkin-Lehner operator") for part in parts]
