"""What every way to get a space of newforms must give. Nothing above this layer asks which way it is."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property, lru_cache
from typing import ClassVar

from ..arithmetic.aliases import State
from ..arithmetic.ideals import FactoredIdeal
from ..arithmetic.primes import Prime
from ..clifford.construction import lattice_with_symbols
from ..clifford.ramification import eichler_symbols
from ..hecke.component import Component
from ..hecke.operators import Operators
from ..hecke.weight import Weight
from ..lattices.class_set import ClassSet
from ..orthogonal.degeneracy import Degeneracies

Signs = dict[Prime, int]  # at all primes of the level, in their order


@lru_cache(maxsize=2)
def genus_of_level(level: FactoredIdeal) -> Degeneracies:
    return Degeneracies(ClassSet(lattice_with_symbols(level, eichler_symbols(level))))


class Source(ABC):
    """The new spaces of one level and weight. Making one does no work."""

    key: ClassVar[str]  # for the keyword `source`, and in saved files
    algorithm: ClassVar[str]
    remark: ClassVar[str] = ""  # at the end of a printed space

    def __init__(self, level: FactoredIdeal, weight: Weight) -> None:
        self.level, self.weight = level, weight

    @classmethod
    @abstractmethod
    def obstacle(cls, level: FactoredIdeal) -> str | None:
        """Why the source cannot reach this level, if it cannot."""

    @classmethod
    @abstractmethod
    def cost(cls, level: FactoredIdeal, weights: tuple[int, ...]) -> float:
        """Rough seconds for the sign spaces and a few operators. It must not depend on caches or settings."""

    @classmethod
    @abstractmethod
    def require_room(cls, level: FactoredIdeal, weights: tuple[int, ...]) -> None:
        """Raises LimitError, before any work, if the sign spaces cannot fit."""

    @classmethod
    def clear_cache(cls) -> None:
        """Forgets what the levels of a field share."""
        genus_of_level.cache_clear()

    @abstractmethod
    def sign_space(self, signs: Signs) -> Component:
        """The new cusp forms with these signs, each once. In weight 2 the operators are integral."""

    @cached_property
    def degeneracies(self) -> Degeneracies:
        """Of the genus of the level's own lattice, which users may ask for whatever the source."""
        return genus_of_level(self.level)

    @abstractmethod
    def state(self) -> State:
        """What all sign spaces need to keep their coordinates for ever, under any PARI.

        It is asked once, after the first sign space, so it has to be cheap.
        """

    @abstractmethod
    def restore(self, state: State) -> None:
        """Makes a new source that of a saved state."""

    @abstractmethod
    def sign_state(self, forms: Operators) -> State:
        """What one sign space needs beside that. It may be asked in any thread, so it must not call PARI."""

    @abstractmethod
    def restored_forms(self, signs: Signs, state: State) -> Operators: ...
