"""Maps from one totally real field into another, as they act on primes and real places."""

from __future__ import annotations

from functools import cached_property, lru_cache

from sage.categories.map import Map
from sage.categories.rings import Rings
from sage.libs.pari import pari
from sage.rings.number_field.number_field import NumberField
from sage.rings.rational_field import QQ

from ..arithmetic.aliases import FieldElement, Morphism
from ..arithmetic.fields import BaseField, base_field
from ..arithmetic.ideals import field_element
from ..arithmetic.pari_tools import Gen, fixed_seed
from ..arithmetic.primes import Prime
from .coefficient_field import real_roots


def real_values(field: BaseField, x: Gen) -> list[Gen]:
    """In the order of the weights, with room for any cancellation."""
    bits = 128 + 4 * field.degree * (len(str(x)) + len(str(field.polynomial)))
    return [x.lift().subst("y", root) for root in real_roots(field, bits)]


class Embedding:
    """It sends the root of PARI's polynomial for `small` to `image`. An automorphism is one too."""

    def __init__(self, small: BaseField, large: BaseField, image: Gen) -> None:
        self.small, self.large, self.image = small, large, large.element(image)
        self.degree = large.degree // small.degree

    def __call__(self, x: Gen) -> Gen:
        return self.large.element(self.small.element(x).lift().subst("y", self.image))

    def below(self, prime: Prime) -> Prime:
        choices = self.small.primes_above(prime.p)
        if len(choices) == 1:
            return choices[0]
        return next(P for P in choices if prime.valuation(self(P.pari[1])) > 0)

    def above(self, P: Prime) -> list[Prime]:
        return [prime for prime in self.large.primes_above(P.p) if self.below(prime) is P]

    def ramification(self, prime: Prime) -> int:
        return int(prime.pari[2]) // int(self.below(prime).pari[2])

    @cached_property
    def ramified(self) -> list[Prime]:
        """The primes of the small field that ramify."""
        primes = (prime for prime, _ in self.large.factor(self.large.nf.nf_get_diff()))
        return list({self.below(prime): None for prime in primes if self.ramification(prime) > 1})

    def wildness(self, prime: Prime) -> int:
        """By how much the exponent of the relative different exceeds that of tame ramification."""
        P, e = self.below(prime), self.ramification(prime)
        different = prime.valuation(self.large.nf.nf_get_diff()) - e * P.valuation(self.small.nf.nf_get_diff())
        return int(different) - e + 1

    @cached_property
    def places(self) -> list[int]:
        """For each real place of the large field, the index of the place below it."""
        if self.small.degree == 1:
            return [0] * self.large.degree
        roots = real_values(self.small, self.small.element(pari("y")))
        values = real_values(self.large, self.image)
        return [min(range(len(roots)), key=lambda i: abs(roots[i] - value)) for value in values]

    @cached_property
    def automorphisms(self) -> list[Embedding]:
        """Those of the large field that fix the small one, without the identity."""
        field = self.large
        with fixed_seed():
            found = [Embedding(field, field, image) for image in field.nf.nfgaloisconj()]
        return [s for s in found if s(self.image) == self.image and s.image != field.element(pari("y"))]


def automorphism(field: BaseField, sigma: Morphism | FieldElement) -> Embedding:
    """From a user's map, element of a Galois group, or image of the generator."""
    F = field.sage
    if hasattr(sigma, "as_hom"):
        sigma = sigma.as_hom()
    if isinstance(sigma, Map):
        if sigma.domain() is not F or sigma.codomain() is not F or not sigma.category_for().is_subcategory(Rings()):
            raise ValueError(f"sigma must be an automorphism of {F}, and {sigma} is not")
        sigma = sigma(F.gen())
    image = field.to_sage(field_element(field, sigma, "sigma, if it is not a map,"))
    if F.gen().minpoly()(image) != 0:
        raise ValueError(f"no automorphism of {F} sends {F.gen()} to {image}")
    root = field.to_sage(pari("y") if field.degree > 1 else pari(0))
    return Embedding(field, field, field.from_sage(root if F is QQ else root.polynomial()(image)))


@lru_cache(maxsize=16)
def maximal_subfields(field: BaseField) -> list[Embedding]:
    if field.degree == 1:
        return []
    found = []
    with fixed_seed():
        for polynomial, image in field.nf.nfsubfieldsmax():
            if polynomial.poldegree() == 1:
                found.append(Embedding(base_field(QQ), field, pari(0)))
            else:
                reduced, root = polynomial.polredabs(1)
                small = base_field(NumberField(QQ["x"](reduced.subst("y", pari("x"))), "w"))
                found.append(Embedding(small, field, root.modreverse().lift().subst("y", field.element(image))))
    return found
