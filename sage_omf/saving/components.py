"""The states of sign spaces and of the eigensystems in them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from sage.rings.rational_field import QQ

from ..arithmetic.aliases import State
from ..arithmetic.ideals import FactoredIdeal
from ..arithmetic.pari_tools import integer_array
from ..hecke.component import Component
from ..hecke.eigenform_lists import LARGEST_COMPANION
from ..hecke.hecke_field import HeckeField
from ..hecke.operators import Operators
from ..hecke.vector_system import VectorSystem
from ..linalg.orbits import Orbit
from ..linalg.sparse import SparseMatrix
from ..linalg.subspaces import ProperSubspace, Subspace


def subspace_state(subspace: Subspace) -> State:
    return [subspace.basis, subspace.duals] if isinstance(subspace, ProperSubspace) else subspace.dimension


def subspace_of(state: State) -> Subspace:
    return ProperSubspace(*state) if isinstance(state, list) else Subspace(state)


def component_state(component: Component) -> State:
    """All but its operators. A basis that was not needed yet is left open."""
    return {
        "signs": component.signs,
        "is new": component.is_new,
        "is whole": component.is_whole,
        "excluded": list(component.excluded),
        "subspace": subspace_state(component.subspace) if "subspace" in vars(component) else None,
    }


def component_of(forms: Operators, level: FactoredIdeal, state: State) -> Component:
    component = Component(forms, level, state["signs"], state["is new"], state["excluded"])
    component.is_whole = state["is whole"]
    if state["subspace"] is not None:
        component.subspace = subspace_of(state["subspace"])
    return component


def _system_state(system: VectorSystem) -> State:
    """The known values are relative to the scale of the eigenvector, which is large.

    For an integral operator, Horner's rule on the seed fixes that scale, and one row of the vector is enough.
    """
    orbit, values = system.orbit, list(system.known.values())
    state = {
        "seed": orbit.seed,
        "position": system.position,
        "is unproven": system.is_unproven,
        "primes": integer_array([[prime.p, prime.position] for prime in system.known]),
    }
    if system.degree == 1:
        return {**state, "values": integer_array([int(x) for x in values])}
    field, vector = vars(system).get("hecke_field"), vars(orbit).get("vector")
    return {
        **state,
        "polynomial": orbit.polynomial,
        "operator": orbit.operator,
        "vector": None if orbit.operator.denominator == 1 else vector,
        "divisor": None if vector is None else vector[system.position],
        "presentation": field and vars(field).get("presentation"),
        "values": integer_array([[*numerators, denominator] for numerators, denominator in values]),
    }


def _system_of(component: Component, state: State, operators: list[SparseMatrix]) -> VectorSystem:
    orbit = Orbit(state["seed"], state.get("polynomial"), operators[state["operator"]] if "operator" in state else None)
    if state.get("vector") is not None:
        orbit.vector = state["vector"]
    system = VectorSystem(component, orbit, state["is unproven"])
    system.position = state["position"]
    if state.get("divisor") is not None:
        system.hecke_field = HeckeField(orbit.polynomial, state["divisor"].tolist())
    if state.get("presentation"):
        system.hecke_field.presentation = state["presentation"]
    primes = (component.level.field.primes_above(p)[position] for p, position in state["primes"].tolist())
    values = (QQ(x) if system.degree == 1 else (x[:-1], x[-1]) for x in state["values"].tolist())
    system.known.update(zip(primes, values))
    return system


def with_shared_operators(states: list[State]) -> State:
    """Hundreds of orbits may have one operator, which is then written once."""
    operators = {id(x["operator"]): x["operator"] for x in states if "operator" in x}
    numbers = {key: number for number, key in enumerate(operators)}
    members = [x | {"operator": numbers[id(x["operator"])]} if "operator" in x else x for x in states]
    return {"operators": list(operators.values()), "members": members}


def systems_state(systems: Iterable[VectorSystem]) -> State:
    return with_shared_operators([_system_state(system) for system in systems])


def systems_of(component: Component, state: State) -> list[VectorSystem]:
    return [_system_of(component, x, state["operators"]) for x in state["members"]]


def rejoin_companions(systems: Iterable[VectorSystem]) -> None:
    groups: dict[int, list[VectorSystem]] = defaultdict(list)
    for system in systems:
        if (owners := system.component.forms.owners) is not None:
            system.companions = groups[int(owners[system.position])]
            if system.degree <= LARGEST_COMPANION:
                system.companions.append(system)
