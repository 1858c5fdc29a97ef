"""Base change along an embedding of fields, and whether a form is one.

It is enough to try the maximal subfields M. Where F/M is Galois it is cyclic, and by Langlands a
form descends exactly if the generator fixes it, though perhaps to a form with a character.
Otherwise F/M has no abelian part, so the form below has trivial character and the same field of
eigenvalues, and it can be looked for.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import islice, takewhile

from ..arithmetic.aliases import FieldElement
from ..arithmetic.primes import Prime
from ..hecke.embeddings import Embedding, maximal_subfields
from .curves import conductor_exponents, curve_of
from .recognition import SCREENED, Outline, Portrait, Subject, candidates, is_same_form, recognize

LARGEST_SCREENED_NORM = 3000


def lifted_exponents(embedding: Embedding, prime: Prime, a: int) -> Sequence[int]:
    """The possible exponents at this prime of the base change of a form with exponent a below it.

    The exponent is 2 + 2s for the last ramification break s of the local Galois representation,
    and Herbrand's function moves that break.
    """
    e, p = embedding.ramification(prime), prime.p
    if e == 1 or a < 2:
        return [a]
    if a == 2:
        # Tame inertia may die altogether, or leave a special representation.
        may_die = math.gcd(e, embedding.below(prime).norm ** 2 - 1) > 1
        return [0] * may_die + [1] * (e % 2 == 0 and p != 2) + [2]
    wildness = embedding.wildness(prime)
    last_break = Fraction(wildness * p, e * (p - 1))
    if a - 2 > 2 * last_break:
        return [2 + e * (a - 2) - 2 * wildness]
    largest = 2 + e // p * (a - 2)
    return [largest] if e % p**2 and a - 2 < 2 * last_break else range(largest + 1)


def portrait_of_lift(subject: Subject, embedding: Embedding) -> Portrait:
    """Of the base change. Along an automorphism that is the conjugate form."""
    exponents, signs = {}, {}
    for P, a in subject.level:
        for prime in embedding.above(P):
            exponents[prime] = lifted_exponents(embedding, prime, a)
            if a == 1 or embedding.ramification(prime) == 1:
                f = prime.degree // P.degree
                signs[prime] = subject.system.signs[P] ** f * (-1) ** (a * (f - 1))

    def trace(prime: Prime) -> int:
        P = embedding.below(prime)
        f = prime.degree // P.degree
        lower = P.norm ** (max(subject.weights) - 1) * subject.trace(P, f - 2) if f > 1 else 0
        return subject.trace(P, f) - lower

    weights = tuple(subject.weights[place] for place in embedding.places)
    return Portrait(embedding.large, weights, subject.system.degree, exponents, signs, trace)


def _weights_below(subject: Subject, embedding: Embedding) -> tuple[int, ...] | None:
    pairs = sorted(set(zip(embedding.places, subject.weights)))
    return tuple(k for _, k in pairs) if len(pairs) == embedding.small.degree else None


def _exponents_below(subject: Subject, embedding: Embedding) -> dict[Prime, Sequence[int]]:
    """Those that could lift to the level. Beyond Herbrand's last break, lifting never lowers an exponent."""
    level, found = subject.level.exponents, {}
    for P in [*map(embedding.below, level), *embedding.ramified]:
        above = {prime: level.get(prime, 0) for prime in embedding.above(P)}
        largest = max(max(e, 2 + 2 * embedding.wildness(prime)) for prime, e in above.items())
        found[P] = [
            a for a in range(largest + 1) if all(e in lifted_exponents(embedding, q, a) for q, e in above.items())
        ]
    return dict(found)


def _power_sum(a: FieldElement, determinant: int, power: int) -> FieldElement:
    before, current = 2, a
    for _ in range(power - 1):
        before, current = current, a * current - determinant * before
    return current


def _passes_screen(subject: Subject, embedding: Embedding) -> bool:
    """Above one prime the Frobenius elements are powers of one matrix. A form that descends shows that."""
    system, done = subject.system, 0
    first: dict[Prime, Prime] = {}
    bound = min(subject.bound, LARGEST_SCREENED_NORM)
    for prime in takewhile(lambda q: q.norm < bound, embedding.large.primes()):
        P = embedding.below(prime)
        if prime in subject.level.exponents or P in embedding.ramified:
            continue
        if (other := first.setdefault(P, prime)) is not prime:
            common, pair = math.lcm(prime.degree, other.degree), [prime, other]
            own, others = (
                _power_sum(a, q.norm ** (max(subject.weights) - 1), common // q.degree)
                for q, a in zip(pair, system.values(pair))
            )
            done += 1
            if own != others or done == SCREENED:
                return bool(own == others)
    return True


def _is_fixed(subject: Subject, sigma: Embedding) -> bool:
    portrait = portrait_of_lift(subject, sigma)
    if portrait.signs != subject.system.signs:
        return False
    return is_same_form(subject, portrait, lambda prime: (sigma.below(prime), 1))


def lift_exists(embedding: Embedding) -> bool:
    """By Jacquet, Piatetski-Shapiro and Shalika for cubic extensions, and by Dieulefait from Q."""
    return embedding.degree == 3 or embedding.small.degree == 1


def _lifts_to(lower: Subject, embedding: Embedding, subject: Subject) -> bool | None:
    """None if the two agree at many primes, and no theorem says that the base change exists."""
    portrait = portrait_of_lift(lower, embedding)
    exists = lift_exists(embedding)
    primes = (prime for prime in portrait.good_primes() if prime not in subject.level.exponents)
    if any(portrait.trace(q) != subject.trace(q) for q in islice(primes, SCREENED if exists else 10 * SCREENED)):
        return False
    if not exists:
        return None
    is_curve = lower.weights == (2,) and lower.system.degree == 1
    if is_curve and any(len(choices) > 1 for choices in portrait.exponents.values()):
        exact = conductor_exponents(embedding.large, curve_of(lower))
        portrait.exponents = {prime: [exact.get(prime, 0)] for prime in portrait.exponents}
    possible = portrait.exponents
    if any(subject.level.exponents.get(q, 0) not in possible.get(q, [0]) for q in [*possible, *subject.level.primes]):
        return False
    return recognize(portrait, subject).system is subject.home.system


def _descends(subject: Subject, embedding: Embedding) -> bool | None:
    weights, exponents = _weights_below(subject, embedding), _exponents_below(subject, embedding)
    if weights is None or not all(exponents.values()):
        return False
    if embedding.automorphisms:
        return _is_fixed(subject, embedding.automorphisms[0])
    if not _passes_screen(subject, embedding):
        return False
    answer: bool | None = False
    for found in candidates(Outline(embedding.small, weights, subject.system.degree, exponents, {})):
        lifts = _lifts_to(Subject(found.system, found.shared), embedding, subject)
        if lifts:
            return True
        answer = None if lifts is None else answer
    return answer


def is_base_change(subject: Subject) -> bool:
    undecided = None
    # Galois extensions come first, as they need no other field.
    for embedding in sorted(maximal_subfields(subject.level.field), key=lambda x: not x.automorphisms):
        answer = _descends(subject, embedding)
        if answer:
            return True
        undecided = embedding if answer is None else undecided
    if undecided is not None:
        raise NotImplementedError(
            f"cannot decide: the form agrees at many primes with one over {undecided.small.sage}, and base change "
            f"is not known to exist for this extension of degree {undecided.degree}"
        )
    return False
