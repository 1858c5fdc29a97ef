"""A lattice with its place in the space that it was found in, and with its class sets."""

from __future__ import annotations

from typing import TypeVar

from sage.libs.pari import pari
from sage.structure.sage_object import SageObject

from ..arithmetic.aliases import LatticeLike, Matrix
from ..arithmetic.pari_tools import Gen
from .class_set import ClassSet
from .model import Model
from .pseudo_lattice import PseudoLattice
from .reading import read_lattice, sage_matrix


class PlacedLattice(SageObject):
    """The data of a ``TernaryLattice``, for the parts of the package that work on one."""

    pseudo: PseudoLattice
    # The pseudo-basis in the space that the lattice was found in, and that space's Gram matrix.
    placement: tuple[Matrix, Matrix]
    class_sets: dict[str, ClassSet]


Lattice = TypeVar("Lattice", bound=PlacedLattice)


def place(lattice: Lattice, pseudo: PseudoLattice, placement: tuple[Matrix, Matrix] | None = None) -> Lattice:
    """Fills in a new object."""
    lattice.pseudo, lattice.class_sets = pseudo, {}
    lattice.placement = placement or (sage_matrix(pseudo.field, pari.matid(3)), sage_matrix(pseudo.field, pseudo.gram))
    return lattice


def in_same_space(lattice: Lattice, basis: Gen, ideals: list[Gen], values: Gen) -> Lattice:
    (own, space), pseudo = lattice.placement, lattice.pseudo.on_basis(basis, ideals, values)
    return place(lattice.__new__(type(lattice)), pseudo, (own * sage_matrix(pseudo.field, basis), space))


def from_model(lattice: Lattice, model: Model, basis: Gen) -> Lattice:
    return in_same_space(lattice, *model.pseudo_basis(basis), lattice.pseudo.values)


def class_set_of(lattice: PlacedLattice, engine: str = "native") -> ClassSet:
    if not isinstance(engine, str) or engine not in lattice.class_sets:
        lattice.class_sets[engine] = ClassSet(lattice.pseudo.primitive, engine)
    return lattice.class_sets[engine]


def over_same_field(lattice: PlacedLattice, other: LatticeLike) -> PseudoLattice:
    field = lattice.pseudo.field.sage
    pseudo = other.pseudo if isinstance(other, PlacedLattice) else read_lattice(other, None, None, field)
    if pseudo.field.sage is not field:
        raise ValueError(f"the lattices lie over {field} and over {pseudo.field.sage}")
    return pseudo
