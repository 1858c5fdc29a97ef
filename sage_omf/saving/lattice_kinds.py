"""The saved forms of lattices, genera and groups."""

from __future__ import annotations

from ..arithmetic.aliases import State
from ..arithmetic.fields import base_field
from ..arithmetic.threads import require_pari
from ..lattices.automorphism_group import AutomorphismGroup
from ..lattices.class_set import ClassSet
from ..lattices.genus import Genus
from ..lattices.placed_lattice import place
from ..lattices.pseudo_lattice import PseudoLattice
from ..lattices.ternary_lattice import TernaryLattice
from .loader import ADVICE, register
from .plain import matrix_of, matrix_state


def _describe_classes(classes: ClassSet) -> State:
    if "state" not in vars(classes):
        require_pari(ADVICE)
    return classes.state


def _classes(_: ClassSet, state: State) -> ClassSet:
    return ClassSet.restored(state)


def _describe_lattice(lattice: TernaryLattice) -> State:
    return {
        "field": lattice.pseudo.field,
        "lattice": lattice.pseudo.state(),
        "placement": [matrix_state(matrix) for matrix in lattice.placement],
        "classes": lattice.class_sets,
    }


def _fill_lattice(lattice: TernaryLattice, state: State) -> None:
    basis, space = (matrix_of(state["field"].sage, x) for x in state["placement"])
    place(lattice, PseudoLattice.restored(state["field"], state["lattice"]), (basis, space))
    lattice.class_sets = state["classes"]


def _describe_genus(genus: Genus) -> State:
    return {"lattice": genus.first, "classes": genus.classes}


def fill_genus(genus: Genus, state: State) -> None:
    genus.first, genus.classes = state["lattice"], state["classes"]


def _describe_group(group: AutomorphismGroup) -> State:
    return {"field": base_field(group[0].base_ring()), "elements": [matrix_state(g) for g in group]}


def _fill_group(group: AutomorphismGroup, state: State) -> None:
    AutomorphismGroup.__init__(group, [matrix_of(state["field"].sage, g) for g in state["elements"]])


register("classes", ClassSet, _describe_classes, _classes, is_public=False)
register("lattice", TernaryLattice, _describe_lattice, _fill_lattice, needs_pari=True)
register("genus", Genus, _describe_genus, fill_genus)
register("group", AutomorphismGroup, _describe_group, _fill_group, needs_pari=True)
