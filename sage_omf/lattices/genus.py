"""The genus of a ternary lattice as users see it."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from typing import Any

import numpy as np
from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.sage_object import SageObject

from ..arithmetic.aliases import Graph, IdealLike, Integer, LatticeLike, Matrix, Rational
from ..arithmetic.ideals import prime_ideal
from ..arithmetic.limits import LARGEST_DENSE, require_memory
from ..arithmetic.pari_tools import Gen
from ..arithmetic.sage_matrices import filled_matrix
from ..text.arguments import as_ideal
from .class_set import ClassSet
from .isometries import locate_in
from .model import Model
from .placed_lattice import PlacedLattice, class_set_of, from_model, over_same_field
from .spinor_genera import spinor_genera


class Genus(SageObject):
    """One lattice from each class of a genus, the given lattice first. Get it from ``L.genus()``.

    EXAMPLES::

        >>> G = TernaryLattice(TernaryQF([1, 1, 3, 0, 1, 0])).genus(); G
        Genus of 2 classes of discriminant 11 over Rational Field
        >>> G[1].polynomial()
        x^2 + x*y + y^2 + x*z + y*z + 4*z^2
    """

    first: PlacedLattice
    classes: ClassSet

    def __init__(self, lattice: PlacedLattice, engine: str) -> None:
        self.first, self.classes = lattice, class_set_of(lattice, engine)

    def __len__(self) -> int:
        return len(self.classes)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[i] for i in range(len(self))[index]]
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"a genus of {len(self)} classes has no class {index}")
        if index % len(self) == 0:
            return self.first
        return from_model(self.first, self.classes.model, self.classes.basis(index % len(self)))

    def __iter__(self) -> Iterator[PlacedLattice]:
        return (self[i] for i in range(len(self)))

    def _locate(self, lattice: LatticeLike) -> tuple[int, Model, Gen] | None:
        return locate_in(self.classes, over_same_field(self.first, lattice))

    def __contains__(self, lattice: Any) -> bool:
        if not isinstance(lattice, PlacedLattice) or lattice.pseudo.field.sage is not self.classes.field.sage:
            return False
        return self._locate(lattice) is not None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Genus) and other.first in self

    def __hash__(self) -> int:
        return hash((self.classes.level, len(self)))

    def _repr_(self) -> str:
        count = "1 class" if len(self) == 1 else f"{len(self)} classes"
        return f"Genus of {count} of discriminant {self.first.pseudo.level} over {self.classes.field.sage}"

    def _latex_(self) -> str:
        return rf"\operatorname{{Gen}}\left({latex(self.first)}\right)"

    def representatives(self) -> list[PlacedLattice]:
        """One lattice from each class.

        EXAMPLES::

            >>> [M.discriminant() for M in lattice_of_level(QQ, 11).genus().representatives()]
            [11, 11]
        """
        return list(self)

    def cardinality(self) -> Integer:
        """The class number.

        EXAMPLES::

            >>> lattice_of_level(QQ, 389).genus().cardinality()
            22
        """
        return ZZ(len(self))

    def index(self, lattice: LatticeLike) -> int:
        """The number of a lattice's class.

        EXAMPLES::

            >>> L = lattice_of_level(QQ, 11); G = L.genus()
            >>> G.index(G[1])
            1
        """
        found = self._locate(lattice)
        if found is None:
            raise ValueError("the lattice is not in this genus")
        return found[0]

    def engine(self) -> str:
        """The engine that found the classes. PARI takes over beyond the kernel's bounds.

        EXAMPLES::

            >>> lattice_of_level(QQ, 11).genus().engine()
            'native'
        """
        return self.classes.engine.name

    def mass(self) -> Rational:
        """The sum of 1/#O(L) over the classes found, as ``QuadraticForm.conway_mass`` counts it.

        EXAMPLES::

            >>> lattice_of_level(QQ, 11).genus().mass()
            5/24
        """
        mass = self.classes.proper_mass()
        return QQ((mass.numerator, 2 * mass.denominator))

    def spinor_genera(self) -> list[list[int]]:
        """The numbers of the classes in each spinor genus.

        EXAMPLES::

            >>> TernaryLattice(TernaryQF([1, 1, 16, 0, 0, 0])).genus().spinor_genera()
            [[0], [1]]
        """
        return spinor_genera(self.classes)

    def neighbor_matrix(self, p: IdealLike) -> Matrix:
        """Row i counts the neighbours of class i in each class. It is sparse above 1000 classes.

        EXAMPLES::

            >>> TernaryLattice(TernaryQF([1, 1, 3, 0, 1, 0])).genus().neighbor_matrix(2)
            [1 2]
            [3 0]
        """
        prime = prime_ideal(self.classes.field, as_ideal(self.classes.field, p, "p"), "p")
        table, size = self.classes.table([prime]), len(self)
        everything = np.arange(size, dtype=np.int32)
        starts, columns, counts = table.signed(everything, everything, 0)
        rows = np.repeat(everything, np.diff(starts))
        result = filled_matrix(ZZ, (size, size), rows, columns, counts, size > LARGEST_DENSE)
        result.set_immutable()
        return result

    def neighbor_graph(self, p: IdealLike) -> Graph:
        """The directed graph on the classes with one edge for each neighbour.

        EXAMPLES::

            >>> lattice_of_level(QQ, 11).genus().neighbor_graph(2)
            Looped multi-digraph on 2 vertices
        """
        from sage.graphs.digraph import DiGraph

        counts = self.neighbor_matrix(p).dict()
        require_memory(100 * int(sum(counts.values())), "the graph")
        edges = [pair for pair, count in sorted(counts.items()) for _ in range(count)]
        return DiGraph([range(len(self)), edges], format="vertices_and_edges", loops=True, multiedges=True)
