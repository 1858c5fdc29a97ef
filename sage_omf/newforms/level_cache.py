"""The work that all spaces of one level and weight share."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache

from ..arithmetic.ideals import FactoredIdeal
from ..arithmetic.primes import Prime
from ..clifford.construction import lattice_with_symbols
from ..clifford.ramification import eichler_symbols
from ..hecke.component import Component
from ..hecke.eigenform_lists import share_classes
from ..hecke.family import HeckeFamily
from ..lattices.class_set import ClassSet
from ..linalg.orbits import orbits
from ..orthogonal.degeneracy import Degeneracies
from ..orthogonal.harmonic_forms import ambient_forms
from ..orthogonal.harmonics import Weight
from ..sources.manin.new_symbols import NewSymbols, uses_modular_symbols
from ..sources.manin.symbols import ManinSymbols
from .newform import Newform

Signs = tuple[int, ...]


@lru_cache(maxsize=2)
def _genus_of_level(level: FactoredIdeal) -> Degeneracies:
    return Degeneracies(ClassSet(lattice_with_symbols(level, eichler_symbols(level))))


class Level:
    """The sign spaces of one level and weight, and the newforms found in them."""

    def __init__(self, level: FactoredIdeal, weight: Weight) -> None:
        self.level, self.weight = level, weight
        self._components: dict[Signs, Component] = {}
        # For each sign vector, the degree up to which its forms are known (None: all), and those forms.
        self._forms: dict[Signs, tuple[int | None, list[Newform]]] = {}

    @cached_property
    def genus(self) -> Degeneracies:
        return _genus_of_level(self.level)

    @cached_property
    def _manin_symbols(self) -> ManinSymbols:
        return ManinSymbols(math.isqrt(self.level.norm), self.weight.largest - 2)

    def component(self, signs: Signs) -> Component:
        if signs not in self._components:
            by_prime = dict(zip(self.level.primes, signs))
            if uses_modular_symbols(self.level):
                found = Component(NewSymbols(self._manin_symbols, self.weight, by_prime), self.level, by_prime, True)
            else:
                found = self._orthogonal_component(by_prime)
            self._components[signs] = found
        return self._components[signs]

    def _orthogonal_component(self, signs: dict[Prime, int]) -> Component:
        classes = self.genus.classes
        trivial = classes.lattice.signs_of_trivial_character
        character = sum((signs[q] != trivial[q]) << t for t, q in enumerate(classes.sign_primes))
        forms = ambient_forms(classes, self.weight, character)
        excluded = self.genus.old_functions(forms) + forms.eisenstein_functions()
        return Component(forms, self.level, signs, True, excluded)

    def _knows(self, signs: Signs, degree: int | None) -> bool:
        if signs not in self._forms:
            return False
        known = self._forms[signs][0]
        return known is None or (degree is not None and degree <= known)

    def newforms(self, sign_vectors: Sequence[Signs], degree: int | None) -> list[Newform]:
        """Those with these signs whose degree over Q is at most `degree`, in no particular order."""
        if degree is not None and degree < self.weight.coefficients.degree:
            # The eigenvalues of a form generate a field that contains the field of its weight.
            return []
        missing = [signs for signs in sign_vectors if not self._knows(signs, degree)]
        families = [HeckeFamily(self.component(signs)) for signs in missing]
        fresh = {}
        for signs, found in zip(missing, orbits(families, degree)):
            known = self._forms.get(signs, (0, []))[0] or 0
            fresh[signs] = [Newform(self, signs, orbit) for orbit in found if orbit.degree > known]
        share_classes([form for forms in fresh.values() for form in forms])
        for signs, forms in fresh.items():
            self._forms[signs] = degree, self._forms.get(signs, (0, []))[1] + forms
        forms = [form for signs in sign_vectors for form in self._forms[signs][1]]
        return [form for form in forms if degree is None or form.degree() <= degree]


@lru_cache(maxsize=2)
def shared_level(level: FactoredIdeal, weight: Weight) -> Level:
    return Level(level, weight)


def clear_caches() -> None:
    """Forgets the last levels used. Spaces and forms that are still in use keep their own data.

    EXAMPLES::

        >>> S = NewformSpace(QQ, 11)
        >>> clear_caches()
        >>> S.dimension()
        1
    """
    shared_level.cache_clear()
    _genus_of_level.cache_clear()
