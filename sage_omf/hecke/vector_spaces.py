"""What a Hecke module is as a vector space."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.categories.hecke_modules import HeckeModules
from sage.modules.free_module import VectorSpace
from sage.rings.infinity import infinity
from sage.rings.integer_ring import ZZ
from sage.structure.parent import Parent

from ..arithmetic.aliases import Field, Ideal, Integer, Weights
from ..arithmetic.ideals import FactoredIdeal
from ..arithmetic.limits import LARGEST_DENSE, require_dense
from .coordinates import SumOfComponents, coordinates_in
from .eigenform import Eigenform
from .elements import HeckeModuleElement
from .weight import Weight


class SpaceOfForms(SumOfComponents):
    """The level, the weight and the elements of a Hecke module."""

    Element = HeckeModuleElement

    def __init__(self, level: FactoredIdeal, weight: Weight) -> None:
        self._level, self._weight, self._field = level, weight, level.field
        ring = weight.coefficients.sage
        Parent.__init__(self, base=ring, category=HeckeModules(ring))

    def base_field(self) -> Field:
        """The totally real field.

        EXAMPLES::

            >>> NewformSpace(QuadraticField(5), 6).base_field().discriminant()
            5
        """
        return self._field.sage

    def level(self) -> Ideal:
        """An integer over QQ, and an ideal otherwise.

        EXAMPLES::

            >>> NewformSpace(QuadraticField(5), 6).level()
            Fractional ideal (6)
        """
        return self._level.sage

    def weight(self) -> Weights:
        """An integer over QQ, and otherwise a tuple in the order of the real embeddings.

        EXAMPLES::

            >>> NewformSpace(QQ, 11).weight(), NewformSpace(QuadraticField(5), 6).weight()
            (2, (2, 2))
        """
        return self._weight.for_users()

    def dimension(self) -> Integer:
        """The dimension over the base ring.

        EXAMPLES::

            >>> NewformSpace(QQ, 389).dimension()
            32
        """
        return ZZ(sum(component.dimension for component in self.components))

    rank = ngens = dimension

    def cardinality(self) -> Integer:
        """Infinite, but for the zero space.

        EXAMPLES::

            >>> NewformSpace(QQ, 10).cardinality()
            1
        """
        return infinity if self.dimension() else ZZ(1)

    def is_zero(self) -> bool:
        """Whether the dimension is 0.

        EXAMPLES::

            >>> NewformSpace(QQ, 10).is_zero(), NewformSpace(QQ, 11).is_zero()
            (True, False)
        """
        return self.dimension() == 0

    def _is_large(self) -> bool:
        return self.dimension() > LARGEST_DENSE

    @property
    def _least_dimensions(self) -> Sequence[int]:
        """Of the components, for refusing work. A subclass may know them roughly without computing them."""
        return [component.dimension for component in self.components]

    def free_module(self) -> VectorSpace:
        """The vector space of coordinates.

        EXAMPLES::

            >>> NewformSpace(QQ, 37).free_module()
            Vector space of dimension 2 over Rational Field
        """
        return VectorSpace(self.base_ring(), self.dimension())

    def gen(self, i: int = 0) -> HeckeModuleElement:
        """The i-th member of the basis.

        EXAMPLES::

            >>> NewformSpace(QQ, 37).gen(1)
            (0, 1)
        """
        if not 0 <= i < self.dimension():
            raise IndexError(f"a space of dimension {self.dimension()} has no generator {i}")
        return self.element_class(self, self.free_module().gen(i))

    def basis(self) -> tuple[HeckeModuleElement, ...]:
        """The basis that all matrices refer to.

        EXAMPLES::

            >>> NewformSpace(QQ, 37).basis()
            ((1, 0), (0, 1))
        """
        require_dense(sum(self._least_dimensions), sum(self._least_dimensions))
        return tuple(self.gen(i) for i in range(self.dimension()))

    gens = basis

    def random_element(self, *arguments: Any, **options: Any) -> HeckeModuleElement:
        """With coordinates from ``free_module().random_element``, which takes the arguments.

        EXAMPLES::

            >>> S = NewformSpace(QQ, 37)
            >>> S.random_element() in S
            True
        """
        return self.element_class(self, self.free_module().random_element(*arguments, **options))

    def _an_element_(self) -> HeckeModuleElement:
        return self.gen(0) if self.dimension() else self(0)

    def _element_constructor_(self, x: Any) -> HeckeModuleElement:
        if isinstance(x, HeckeModuleElement):
            return self.element_class(self, coordinates_in(self, x.parent(), x.element()))
        if isinstance(x, Eigenform):
            raise TypeError("an eigenform has its own field of coefficients; decomposition() gives its span")
        if isinstance(x, str) or (isinstance(x, (list, tuple)) and any(isinstance(c, str) for c in x)):
            raise TypeError("coordinates must be numbers, not text")
        return self.element_class(self, self.free_module()(x))
