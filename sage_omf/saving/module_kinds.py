"""The saved forms of vectors, of linear maps and of orthogonal modular forms."""

from __future__ import annotations

from sage.modules.free_module_element import vector

from ..arithmetic.aliases import State
from ..hecke.elements import HeckeModuleElement
from ..hecke.linear_maps import LinearMap
from ..orthogonal.degeneracy import Degeneracies
from ..orthogonal.functions_on_genus import OrthogonalEigenform, OrthogonalForm
from ..orthogonal.harmonic_forms import ambient_forms
from ..orthogonal.modular_forms import Definition, OrthogonalModularForms, define_forms
from .components import component_of, component_state, rejoin_companions, systems_of, systems_state
from .loader import register
from .plain import matrix_of, matrix_state, numbers_of, numbers_state


def _describe_vector(x: HeckeModuleElement) -> State:
    return {"parent": x.parent(), "coordinates": numbers_state(x)}


def _fill_vector(x: HeckeModuleElement, state: State) -> None:
    module = state["parent"]
    coordinates = numbers_of(module.base_ring(), state["coordinates"])
    x.__class__ = module.element_class
    HeckeModuleElement.__init__(x, module, vector(module.base_ring(), len(coordinates), coordinates))


def _describe_map(linear: LinearMap) -> State:
    matrix = None if linear.given_matrix is None else matrix_state(linear.given_matrix)
    return {"ends": list(linear.ends), "name": linear.name, "index": linear.index, "matrix": matrix}


def _fill_map(linear: LinearMap, state: State) -> None:
    domain, codomain = state["ends"]
    matrix = state["matrix"] and matrix_of(domain.base_ring(), state["matrix"])
    LinearMap.__init__(linear, domain, codomain, state["name"], matrix, state["index"])


def _describe_forms(space: OrthogonalModularForms) -> State:
    (lattice, forms, _, kinds), known = space.definition, vars(space)
    return {
        "lattice": lattice,
        "forms": [forms.classes, forms.weight, forms.character, forms.state()],
        "kinds": sorted(kinds),
        "component": component_state(space.components[0]) if "components" in known else None,
        "systems": systems_state(space.systems) if "systems" in known else None,
        "hash": hash(space),
    }


def _fill_forms(space: OrthogonalModularForms, state: State) -> None:
    forms = ambient_forms(*state["forms"])
    define_forms(space, Definition(state["lattice"], forms, Degeneracies(forms.classes), frozenset(state["kinds"])))
    if state["component"]:
        space.components = [component_of(forms, forms.classes.level, state["component"])]
    if state["systems"] is not None:
        space.systems = systems_of(space.components[0], state["systems"])
        rejoin_companions(space.systems)


def _describe_eigenform(form: OrthogonalEigenform) -> State:
    return {"space": form.module, "systems": systems_state([form.system]), "hash": hash(form)}


def fill_eigenform(form: OrthogonalEigenform, state: State) -> None:
    OrthogonalEigenform.__init__(form, state["space"], *systems_of(state["space"].components[0], state["systems"]))


register("vector", HeckeModuleElement, _describe_vector, _fill_vector)
register("orthogonal form", OrthogonalForm, _describe_vector, _fill_vector)
register("linear map", LinearMap, _describe_map, _fill_map)
register("orthogonal forms", OrthogonalModularForms, _describe_forms, _fill_forms)
register("orthogonal eigenform", OrthogonalEigenform, _describe_eigenform, fill_eigenform)
