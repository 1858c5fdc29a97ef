"""Elements of Hecke modules."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from sage.misc.latex import latex
from sage.structure.element import ModuleElement
from sage.structure.richcmp import richcmp

from ..arithmetic.aliases import FieldElement, Vector
from .coordinates import SumOfComponents, ambient_rows


class HeckeModuleElement(ModuleElement):
    """A vector of coordinates in the basis of a Hecke module.

    EXAMPLES::

        >>> S = NewformSpace(QQ, 37)
        >>> 2 * S.gen(0) - S([0, 1])
        (2, -1)
    """

    def __init__(self, parent: SumOfComponents, coordinates: Vector) -> None:
        self._coordinates = coordinates.__copy__()
        self._coordinates.set_immutable()
        ModuleElement.__init__(self, parent)

    def element(self) -> Vector:
        """The coordinates.

        EXAMPLES::

            >>> NewformSpace(QQ, 37).gen(0).element()
            (1, 0)
        """
        return self._coordinates

    def monomial_coefficients(self, copy: bool = True) -> dict[int, FieldElement]:
        """The non-zero coordinates by their index.

        EXAMPLES::

            >>> NewformSpace(QQ, 37).gen(1).monomial_coefficients()
            {1: 1}
        """
        return dict(self._coordinates.dict())

    def coefficient(self, i: int) -> FieldElement:
        """The i-th coordinate.

        EXAMPLES::

            >>> NewformSpace(QQ, 37)([5, 7]).coefficient(1)
            7
        """
        return self._coordinates[i]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._coordinates)

    def _vector_(self, ring: Any = None) -> Any:
        return self._coordinates if ring is None else self._coordinates.change_ring(ring)

    def _repr_(self) -> str:
        return repr(self._coordinates)

    def _latex_(self) -> str:
        return str(latex(self._coordinates))

    def __hash__(self) -> int:
        # Equal elements of a module and a submodule have different coordinates.
        return hash(frozenset(tuple(row) for row in ambient_rows(self.parent(), self._coordinates) if any(row)))

    def __bool__(self) -> bool:
        return bool(self._coordinates)

    def _richcmp_(self, other: HeckeModuleElement, op: int) -> Any:
        return richcmp(self._coordinates, other.element(), op)

    def _like(self, coordinates: Vector) -> HeckeModuleElement:
        return type(self)(self.parent(), coordinates)

    def _add_(self, other: HeckeModuleElement) -> Any:
        return self._like(self._coordinates + other.element())

    def _neg_(self) -> Any:
        return self._like(-self._coordinates)

    def _lmul_(self, scalar: Any) -> Any:
        return self._like(self._coordinates * scalar)

    _rmul_ = _lmul_
