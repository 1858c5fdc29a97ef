"""Newforms."""

from __future__ import annotations

from functools import cached_property, total_ordering
from itertools import product

from sage.misc.latex import latex

from ..arithmetic.labels import newform_label
from ..hecke.eigenform_lists import in_canonical_order
from ..hecke.vector_system import VectorSystem
from .level_cache import SharedLevel, Signs
from .questions import AbstractNewform, Results


@total_ordering
class Newform(AbstractNewform):
    """One newform from a Galois orbit. Get it from a ``NewformSpace``.

    EXAMPLES::

        >>> NewformSpace(QQ, 37).newforms()[0]
        Newform of level 37, weight 2, degree 1 and signs (1,) over Rational Field
    """

    system: VectorSystem
    shared: SharedLevel

    def __init__(self, shared: SharedLevel, system: VectorSystem) -> None:
        self.shared, self.system = shared, system

    @property
    def _signs(self) -> Signs:
        return tuple(self.system.signs.values())

    def _repr_(self) -> str:
        return (
            f"Newform of level {self.system.level}, weight {self.system.weight}, degree {self.degree()} "
            f"and signs {self._signs} over {self.base_field()}"
        )

    def _latex_(self) -> str:
        space = rf"S_{{{self.system.weight}}}^{{\mathrm{{new}}}}({latex(self.level())})"
        return rf"f_{{{self._number_in_signs + 1}}} \in {space}^{{{self._signs}}}"

    @cached_property
    def _number_in_signs(self) -> int:
        return self._number_among([self._signs])

    def _number_among(self, sign_vectors: list[Signs]) -> int:
        return in_canonical_order(self.shared.systems(sign_vectors, self.system.degree)).index(self.system)

    def _description(self) -> tuple[object, ...]:
        return self.system.level, self.system.weight.weights, frozenset(self.system.signs.items()), self.system.degree

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Newform) or self._description() != other._description():
            return False
        if self.shared is other.shared:
            return self.system is other.system
        return self._number_in_signs == other._number_in_signs

    def __lt__(self, other: object) -> bool:
        """By the norm and label of the level, by weight, and then as in ``newforms()``."""
        if not isinstance(other, Newform) or self.system.level.field is not other.system.level.field:
            return NotImplemented
        own, others = ((f.system.level.norm, f.system.level.index(), f.system.weight.weights) for f in (self, other))
        if own != others:
            return own < others
        return self != other and in_canonical_order([self.system, other.system])[0] is self.system

    def __hash__(self) -> int:
        # The same in every process, as a form that waits to be loaded gives its saved hash.
        return hash((self.system.level.norm, self.system.weight.weights, sum(self._signs), self.system.degree))

    def label(self) -> str:
        """The label in the scheme of the LMFDB. It needs the forms of all signs up to this degree.

        EXAMPLES::

            >>> NewformSpace(QQ, 37, signs={37: -1}).newforms()[0].label()
            '37.2.a.b'
            >>> F = NumberField(x**2 - x - 1, "w")
            >>> NewformSpace(F, 5*F.gen() - 2).newforms()[0].label()
            '2.2.5.1-31.1-a'
        """
        index = self._number_among(list(product((1, -1), repeat=len(self._signs))))
        return newform_label(self.system.level, self.system.weight.weights, index)


def newform_of(shared: SharedLevel, system: VectorSystem) -> Newform:
    if system not in shared.forms:
        shared.forms[system] = Newform(shared, system)
    form: Newform = shared.forms[system]
    return form


Results.newform_of = newform_of
