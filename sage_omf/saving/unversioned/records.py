"""From the attributes of the old internal classes to the states of version 1."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any

from ...arithmetic.aliases import FieldElement, State
from ...arithmetic.fields import BaseField
from ...arithmetic.pari_tools import from_columns, integer_array
from ...arithmetic.primes import Prime
from ...hecke.linear_maps import LinearMap as LinearMap
from ...hecke.weight import weight_of as weight_of
from ...lattices.model import Model, flattened
from ...lattices.pseudo_lattice import PseudoLattice
from ...lattices.ternary_lattice import TernaryLattice
from ...linalg.sparse import SparseMatrix
from ...newforms.level_cache import SharedLevel
from ...newforms.space import NewformSpace, space_with_signs
from ...orthogonal import modular_forms
from ...orthogonal.ambient import AmbientForms
from ...orthogonal.degeneracy import Degeneracies
from ...orthogonal.harmonic_forms import ambient_forms
from ...sources.manin.manin_source import ManinSource
from ..components import subspace_state, with_shared_operators
from ..newform_kinds import fill_level
from .sage_symbols import on_our_symbols

Attributes = dict[str, Any]


class Record:
    """Stands for an internal class, and only holds its attributes."""

    def __init__(self, *arguments: Any) -> None:
        pass


def _once(convert: Callable[[Attributes], Any]) -> Callable[[Record], Any]:
    """Objects that shared a record share what it becomes."""

    @wraps(convert)
    def converted(record: Record) -> Any:
        old = vars(record)
        if "converted" not in old:
            old["converted"] = convert(old)
        return old["converted"]

    return converted


def prime(field: BaseField, p: int, position: int) -> Prime:
    return field.primes_above(p)[position]


def lattice(field: BaseField, gram: list[list[FieldElement]], ideals: list[list[FieldElement]]) -> PseudoLattice:
    *coefficients, values = (field.ideal(*map(field.from_sage, ideal)) for ideal in ideals)
    entries = from_columns([[field.from_sage(x) for x in column] for column in gram])
    return PseudoLattice(field, entries, coefficients, values)


def model(pseudo: PseudoLattice, scale: FieldElement, vectors: list[list[FieldElement]]) -> Model:
    field = pseudo.field
    basis = from_columns([flattened(field, map(field.from_sage, x)) for x in vectors])
    return Model(pseudo, field.from_sage(scale), basis)


def _bases_state(forms: Attributes) -> State:
    if "bases" not in forms:
        return None
    pairs = ((basis.points, basis.combinations) for basis in forms["bases"])
    return [{"points": x, "combinations": None if c is None else SparseMatrix.from_sage(c)} for x, c in pairs]


@_once
def _ambient_forms(old: Attributes) -> AmbientForms:
    return ambient_forms(old["classes"], old["weight"], old["character"], _bases_state(old))


@_once
def _degeneracies(old: Attributes) -> Degeneracies:
    """The bases that were not yet computed follow from the lower genera."""
    degeneracies = Degeneracies(old["classes"])
    degeneracies.lowerings.update(old["_lowerings"])
    return degeneracies


def space_of_forms(first: TernaryLattice, forms: Record, lower: Record, kinds: frozenset[str]) -> Any:
    return modular_forms.space_of_forms(
        modular_forms.Definition(first, _ambient_forms(forms), _degeneracies(lower), kinds)
    )


def system_state(form: Attributes) -> State:
    orbit, values = vars(form["_orbit"]), form["_values"]
    rows = [int(x) if orbit["degree"] == 1 else [*x[0], x[1]] for x in values.values()]
    state = {
        "seed": orbit["seed"],
        "position": form["_position"],
        "is unproven": form.get("_is_unproven", False),
        "primes": integer_array([[q.p, q.position] for q in values]),
        "values": integer_array(rows),
    }
    if orbit["degree"] == 1:
        return state
    return {
        **state,
        "polynomial": orbit["polynomial"],
        "operator": orbit["_operator"],
        "vector": orbit.get("vector"),
        "presentation": getattr(form.get("_hecke_field"), "_presentation", None),
    }


def old_attributes(form: Any) -> Attributes:
    """Of a newform, whether it is still waiting or not."""
    attributes: Attributes = object.__getattribute__(form, "__dict__")["_unversioned"]
    return attributes


def _part(level: Attributes, signs: tuple[int, ...], component: Attributes) -> State:
    forms: Attributes = component["forms"].__dict__
    if "_spaces" in forms:
        state = on_our_symbols(
            ManinSource(level["level"], level["weight"]), component["signs"], forms["_basis"], forms["_duals"]
        )
    else:
        state = [forms["_basis"], forms["_coordinates"]] if "_symbols" in forms else _bases_state(forms)
    subspace = subspace_state(component["subspace"]) if "subspace" in component else None
    flags = {"is new": True, "is whole": True}
    part = {
        "forms": state,
        "component": {"signs": component["signs"], **flags, "excluded": component["excluded"], "subspace": subspace},
    }
    if signs in level["_forms"]:
        degree, found = level["_forms"][signs]
        part |= {"degree": degree, "systems": with_shared_operators([system_state(old_attributes(x)) for x in found])}
    return part


@_once
def shared_level(old: Attributes) -> SharedLevel:
    is_square = ManinSource.obstacle(old["level"]) is None
    state = {
        "level": old["level"],
        "weight": old["weight"],
        "source": "manin" if is_square else "genus",
        "state": old["genus"].classes if "genus" in old else [] if is_square else None,
        "parts": [_part(old, signs, vars(component)) for signs, component in old["_components"].items()],
    }
    shared = SharedLevel.__new__(SharedLevel)
    fill_level(shared, state)
    if "genus" in old:
        shared.source.degeneracies = _degeneracies(old["genus"])
    for signs, (_, forms) in old["_forms"].items():
        shared.forms.update(zip(shared.found[signs][1], forms))
    return shared


def space_of_level(level: Record, signs: dict[Prime, int]) -> NewformSpace:
    return space_with_signs(shared_level(level), signs)
