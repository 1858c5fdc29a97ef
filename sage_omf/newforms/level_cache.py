"""The work that all spaces of one level and weight share."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, lru_cache, partial
from typing import Any

from ..arithmetic.aliases import State
from ..arithmetic.ideals import FactoredIdeal
from ..hecke.component import Component
from ..hecke.dimension_check import DimensionCheck
from ..hecke.eigenform_lists import share_classes
from ..hecke.family import HeckeFamily
from ..hecke.vector_system import VectorSystem
from ..hecke.weight import Weight
from ..linalg.orbits import orbits
from ..sources.choice import SOURCES
from ..sources.source import Source

Signs = tuple[int, ...]


class SharedLevel:
    """The sign spaces of one level, weight and source, and the eigensystems found in them."""

    def __init__(self, source: Source) -> None:
        self.source, self.level, self.weight = source, source.level, source.weight
        self.components: dict[Signs, Component] = {}
        self.source_state: State = None
        self._check = DimensionCheck(self.level, self.weight.weights)
        # For each sign vector, the degree up to which its systems are known (None: all), and those systems.
        self.found: dict[Signs, tuple[int | None, list[VectorSystem]]] = {}
        # The object that users were given for each system.
        self.forms: dict[VectorSystem, Any] = {}

    @cached_property
    def _seconds(self) -> float:
        """For one sign space. An estimate, so that every run makes the same checks."""
        return self.source.cost(self.level, self.weight.weights) * self.weight.dimension / 2 ** len(self.level.primes)

    def component(self, signs: Signs) -> Component:
        if signs not in self.components:
            component = self.source.sign_space(dict(zip(self.level.primes, signs)))
            if self.source_state is None:
                # Pools of processes save their tasks in a thread, which cannot call PARI.
                self.source_state = self.source.state()
            self.components[signs], component.check = (
                component,
                partial(self._check.record, signs, seconds=self._seconds),
            )
        return self.components[signs]

    def _knows(self, signs: Signs, degree: int | None) -> bool:
        if signs not in self.found:
            return False
        known = self.found[signs][0]
        return known is None or (degree is not None and degree <= known)

    def systems(self, sign_vectors: Sequence[Signs], degree: int | None) -> list[VectorSystem]:
        """Those with these signs whose degree over Q is at most `degree`, in no particular order."""
        if degree is not None and degree < self.weight.coefficients.degree:
            # The eigenvalues of a form generate a field that contains the field of its weight.
            return []
        missing = [signs for signs in sign_vectors if not self._knows(signs, degree)]
        families = [HeckeFamily(self.component(signs)) for signs in missing]
        fresh = {}
        for signs, found in zip(missing, orbits(families, degree)):
            if degree is None:
                total = sum(orbit.degree for orbit in found)
                self._check.record(signs, total // self.weight.coefficients.degree, self._seconds)
            known = self.found.get(signs, (0, []))[0] or 0
            fresh[signs] = [VectorSystem(self.components[signs], orbit) for orbit in found if orbit.degree > known]
        share_classes([system for systems in fresh.values() for system in systems])
        for signs, systems in fresh.items():
            self.found[signs] = degree, self.found.get(signs, (0, []))[1] + systems
        systems = [system for signs in sign_vectors for system in self.found[signs][1]]
        return [system for system in systems if degree is None or system.degree <= degree]


@lru_cache(maxsize=2)
def shared_level(source: type[Source], level: FactoredIdeal, weight: Weight) -> SharedLevel:
    return SharedLevel(source(level, weight))


def clear_caches() -> None:
    """Forgets the last levels and fields used. Spaces and forms that are still in use keep their own data.

    EXAMPLES::

        >>> S = NewformSpace(QQ, 11)
        >>> clear_caches()
        >>> S.dimension()
        1
    """
    shared_level.cache_clear()
    for source in SOURCES.values():
        source.clear_cache()
