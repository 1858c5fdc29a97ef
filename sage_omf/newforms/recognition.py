"""Finding a newform that a theorem says exists.

The theorem gives its weight, its degree and a few possible levels. All newforms that fit are
listed, and traces of eigenvalues strike them out until one is left. By strong multiplicity one
that happens, and the one that is left is then proved to be the form.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, product, takewhile
from random import Random
from typing import NamedTuple

from sage.libs.pari import pari

from ..arithmetic.aliases import FieldElement
from ..arithmetic.fields import BaseField
from ..arithmetic.ideals import FactoredIdeal
from ..arithmetic.primes import Prime
from ..hecke.eigensystem import Eigensystem
from ..hecke.vector_system import VectorSystem
from ..hecke.weight import weight_of
from ..sources.choice import choose_source
from .level_cache import SharedLevel, shared_level

CHECKED = 6  # primes that are compared even if one candidate is left
SCREENED = 12  # primes that may refute a claim before any space is computed for its proof


class Found(NamedTuple):
    shared: SharedLevel
    system: VectorSystem


@dataclass
class Outline:
    """What is known of a newform of trivial central character, apart from its eigenvalues.

    `exponents` are those that the level may have. `signs` hold wherever the prime does divide it.
    """

    field: BaseField
    weights: tuple[int, ...]
    degree: int
    exponents: Mapping[Prime, Sequence[int]]
    signs: Mapping[Prime, int]


@dataclass
class Portrait(Outline):
    """With the trace to Q of the eigenvalue at each prime that `exponents` does not name."""

    trace: Callable[[Prime], int]

    def good_primes(self, bound: float = math.inf) -> Iterator[Prime]:
        return (q for q in takewhile(lambda q: q.norm < bound, self.field.primes()) if q not in self.exponents)


def trace_at(system: Eigensystem, prime: Prime, power: int = 1) -> int:
    return int(system.trace(FactoredIdeal(system.level.field, [(prime, power)])))


class Subject:
    """The form that a question is about. A stored one is computed again only when its row does not suffice."""

    def __init__(
        self, system: Eigensystem, shared: SharedLevel | None, choose: Callable[[list[Found]], Found] | None = None
    ) -> None:
        self.system, self.level, self.weights = system, system.level, system.weight.weights
        self.bound = system.bound
        self._shared, self._choose = shared, choose

    @cached_property
    def home(self) -> Found:
        """Its place among the computed forms."""
        if self._shared is not None and isinstance(self.system, VectorSystem):
            return Found(self._shared, self.system)
        exponents = {prime: [e] for prime, e in self.level}
        portrait = Portrait(
            self.level.field, self.weights, self.system.degree, exponents, self.system.signs, self.trace
        )
        found = _survivors(portrait, None, self.bound)
        return self._choose(found) if self._choose and len(found) > 1 else found[0]

    def reaching(self, norm: float) -> Eigensystem:
        return self.system if norm < self.bound else self.home.system

    def trace(self, prime: Prime, power: int = 1) -> int:
        return trace_at(self.reaching(prime.norm), prime, power)


def candidates(outline: Outline, near: Subject | None = None) -> list[Found]:
    """The newforms that fit the outline. At the level of `near`, its own space is used."""
    field, weights, found = outline.field, outline.weights, []
    levels = [FactoredIdeal(field, zip(outline.exponents, es)) for es in product(*outline.exponents.values())]
    # The largest comes first, so that it is refused before any work if it cannot fit.
    for level in sorted(levels, key=lambda level: -level.norm):
        if near is not None and (near.level, near.weights) == (level, weights):
            shared = near.home.shared
        else:
            shared = shared_level(choose_source(level, weights), level, weight_of(field, weights))
        signs = list(product(*([outline.signs[q]] if q in outline.signs else [1, -1] for q in level.primes)))
        found += [Found(shared, s) for s in shared.systems(signs, outline.degree) if s.degree == outline.degree]
    return found


def _survivors(portrait: Portrait, near: Subject | None, bound: float) -> list[Found]:
    found = candidates(portrait, near)
    for done, prime in enumerate(portrait.good_primes(bound)):
        if not found or (len(found) == 1 and done >= CHECKED):
            break
        trace = portrait.trace(prime)
        found = [x for x in found if trace_at(x.system, prime) == trace]
    if not found:
        raise ArithmeticError(f"no computed newform over {portrait.field.sage} has the eigenvalues of one that exists")
    return found


def recognize(portrait: Portrait, near: Subject | None = None) -> Found:
    return _survivors(portrait, near, math.inf)[0]


def _generates(x: FieldElement, degree: int) -> bool:
    """True is certain. False is wrong only if one large prime divides the discriminant of x."""
    if degree == 1:
        return True
    element, modulus = pari(x.list()).Polrev(), pari(x.parent().polynomial().list()).Polrev()
    q = pari(2**61).nextprime()
    while (element.denominator(1) * modulus.denominator(1) * modulus.pollead().numerator()) % q == 0:
        q = (q + 1).nextprime()
    one = pari.Mod(1, q)
    return bool((element * one).Mod(modulus * one).charpoly().issquarefree())


def is_same_form(subject: Subject, portrait: Portrait, source: Callable[[Prime], tuple[Prime, int]]) -> bool:
    """Whether the subject equals the form with a_p = sign·a_q, where `source(p)` is (q, sign), of the same norm.

    To lie in the same Galois orbit is not enough. But the two then differ by an automorphism of the
    field of eigenvalues, which is the identity if they agree on a generator.
    """

    def agrees(prime: Prime) -> bool:
        other, sign = source(prime)
        if (other, sign) == (prime, 1):
            return True
        system = subject.reaching(prime.norm)
        # In large degree a trace is far cheaper than a value.
        if trace_at(system, prime) != sign * trace_at(system, other):
            return False
        own, moved = system.values([prime, other])
        return bool(own == sign * moved)

    moving = (prime for prime in portrait.good_primes(subject.bound) if source(prime) != (prime, 1))
    if not all(map(agrees, islice(moving, SCREENED))):
        return False
    system = subject.home.system
    if recognize(portrait, subject).system is not system:
        return False
    random, combination = Random(0), system.value_field.zero()
    for prime in portrait.good_primes():
        if not agrees(prime):
            return False
        combination += random.randrange(1, 100) * system.values([prime])[0]
        if _generates(combination, system.degree):
            break
    return True
