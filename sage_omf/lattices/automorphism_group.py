"""Finite groups of isometries, listed in full so that they need no GAP."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ
from sage.structure.sage_object import SageObject

from ..arithmetic.aliases import Integer, Matrix, MatrixGroup


class AutomorphismGroup(SageObject):
    """The matrices g with g^T·G·g = G that keep a lattice. Iteration gives all, the identity first.

    EXAMPLES::

        >>> group = TernaryLattice(TernaryQF([1, 1, 3, 0, 1, 0])).automorphism_group()
        >>> group, len(group), -identity_matrix(3) in group
        (Group of 8 isometries over Rational Field, 8, True)
    """

    def __init__(self, elements: Sequence[Matrix]) -> None:
        for element in elements:
            element.set_immutable()
        self._elements = tuple(elements)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._elements)

    def __len__(self) -> int:
        return len(self._elements)

    def __getitem__(self, index: int) -> Any:
        return self._elements[index]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, AutomorphismGroup) and set(self) == set(other)

    def __hash__(self) -> int:
        return hash(frozenset(self))

    def _repr_(self) -> str:
        return f"Group of {len(self)} isometries over {self[0].base_ring()}"

    def _latex_(self) -> str:
        return r"\left\langle " + ", ".join(latex(g) for g in self.gens()) + r" \right\rangle"

    def order(self) -> Integer:
        """The number of elements.

        EXAMPLES::

            >>> TernaryLattice(2 * identity_matrix(3)).automorphism_group().order()
            48
        """
        return ZZ(len(self))

    cardinality = order

    def gens(self) -> tuple[Matrix, ...]:
        """A few elements that generate the group.

        EXAMPLES::

            >>> len(TernaryLattice(diagonal_matrix([2, 4, 6])).automorphism_group().gens())
            3
        """
        generators: list[Any] = []
        reached = [self[0]]
        for element in self:
            if element not in reached:
                generators.append(element)
                for x in reached:
                    reached.extend(x * g for g in generators if x * g not in reached)
        return tuple(generators)

    def as_matrix_group(self) -> MatrixGroup:
        """Sage's ``MatrixGroup``, which needs GAP.

        EXAMPLES::

            >>> TernaryLattice(diagonal_matrix([2, 4, 6])).automorphism_group().as_matrix_group().order()
            8
        """
        from sage.groups.matrix_gps.finitely_generated import MatrixGroup

        return MatrixGroup(list(self.gens()))
