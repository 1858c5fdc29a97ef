"""Filling today's objects from the attributes that they were pickled with."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ...clifford.maps import OrderIsomorphism
from ...clifford.orders import PseudoBasisOrder
from ...hecke.linear_maps import LinearMap
from ...lattices.automorphism_group import AutomorphismGroup
from ...lattices.class_set import ClassSet
from ...lattices.genus import Genus
from ...lattices.placed_lattice import place
from ...lattices.ternary_lattice import TernaryLattice
from ...newforms.newform import Newform
from ...orthogonal.functions_on_genus import OrthogonalEigenform
from ...tables.newform_table import NewformTable
from ...tables.stored_form import StoredNewform
from ..components import with_shared_operators
from ..lattice_kinds import fill_genus
from ..loader import own_attributes
from ..module_kinds import fill_eigenform
from ..newform_kinds import fill_newform, fill_stored, fill_table
from ..order_kinds import define_isomorphism
from ..pending import Plan, postpone
from .records import Attributes, old_attributes, shared_level, system_state

Filler = Callable[[Any, Attributes], None]


def _fills(owner: type) -> Callable[[Filler], None]:
    def register(fill: Filler) -> None:
        def __setstate__(self: Any, old: Attributes) -> None:
            vars(self).update(own_attributes(self, old))
            fill(self, old)

        setattr(owner, "__setstate__", __setstate__)  # noqa: B010

    return register


def _restore_classes(classes: ClassSet, old: Attributes) -> None:
    classes.restore(old["model"], old)


setattr(ClassSet, "__setstate__", _restore_classes)  # noqa: B010


@_fills(Newform)
def _newform(form: Newform, old: Attributes) -> None:
    """A form and its level hold each other, so either may still be empty now."""

    def fill(empty: Newform) -> Newform:
        siblings = vars(old["_shared"])["_forms"][old["_signs"]][1]
        number = next(i for i, other in enumerate(siblings) if old_attributes(other)["_orbit"] is old["_orbit"])
        fill_newform(empty, {"level": shared_level(old["_shared"]), "signs": old["_signs"], "number": number})
        return empty

    form.__dict__["_unversioned"] = old
    postpone(form, Plan(fill))


@_fills(OrthogonalEigenform)
def _eigenform(form: OrthogonalEigenform, old: Attributes) -> None:
    fill_eigenform(form, {"space": old["_module"], "systems": with_shared_operators([system_state(old)])})


@_fills(LinearMap)
def _map(linear: LinearMap, old: Attributes) -> None:
    LinearMap.__init__(linear, old["_domain"], old["_codomain"], old["_name"], old["_matrix"], old["_index"])


@_fills(TernaryLattice)
def _lattice(lattice: TernaryLattice, old: Attributes) -> None:
    place(lattice, old["_pseudo"], (old["_basis"], old["_space"])).class_sets = old["_class_sets"]


@_fills(Genus)
def _genus(genus: Genus, old: Attributes) -> None:
    fill_genus(genus, {"lattice": old["_lattice"], "classes": old["_classes"]})


@_fills(AutomorphismGroup)
def _group(group: AutomorphismGroup, old: Attributes) -> None:
    AutomorphismGroup.__init__(group, old["_elements"])


@_fills(PseudoBasisOrder)
def _order(order: PseudoBasisOrder, old: Attributes) -> None:
    PseudoBasisOrder.__init__(order, old["_elements"], old["_ideals"], old["_parity"])


@_fills(OrderIsomorphism)
def _isomorphism(phi: OrderIsomorphism, old: Attributes) -> None:
    define_isomorphism(phi, (old["_domain"], old["_codomain"]), old["_images"], old["_parity"])


@_fills(StoredNewform)
def _stored(form: StoredNewform, old: Attributes) -> None:
    fill_stored(form, {"records": [old["_series"], old["_level_record"], old["_primes"], old["_form"]]})


@_fills(NewformTable)
def _table(table: NewformTable, old: Attributes) -> None:
    fill_table(table, {"path": old["_path"]})
