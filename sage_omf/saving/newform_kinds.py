"""The saved forms of spaces of newforms, of newforms and of tables."""

from __future__ import annotations

from pathlib import Path

from ..arithmetic.aliases import State
from ..newforms.level_cache import SharedLevel
from ..newforms.lseries import LSeries
from ..newforms.newform import Newform
from ..newforms.space import NewformSpace, SimpleSubmodule, define_space
from ..sources.choice import SOURCES
from ..tables.newform_table import NewformTable
from ..tables.stored_form import StoredNewform
from .components import component_of, component_state, rejoin_companions, systems_of, systems_state
from .loader import register


def _describe_level(shared: SharedLevel) -> State:
    parts = []
    for signs, component in list(shared.components.items()):
        part = {"forms": shared.source.sign_state(component.forms), "component": component_state(component)}
        if signs in shared.found:
            degree, systems = shared.found[signs]
            part |= {"degree": degree, "systems": systems_state(systems)}
        parts.append(part)
    source = {"source": shared.source.key, "state": shared.source_state}
    return {"level": shared.level, "weight": shared.weight, **source, "parts": parts}


def fill_level(shared: SharedLevel, state: State) -> None:
    if state["source"] not in SOURCES:
        raise ValueError(f"this saved space has the source {state['source']!r}, and comes from a newer sage_omf")
    source = SOURCES[state["source"]](state["level"], state["weight"])
    SharedLevel.__init__(shared, source)
    if state["state"] is not None:
        source.restore(state["state"])
        shared.source_state = source.state()
    for part in state["parts"]:
        signs = part["component"]["signs"]
        key, forms = tuple(signs.values()), source.restored_forms(signs, part["forms"])
        component = shared.components[key] = component_of(forms, shared.level, part["component"])
        if "systems" in part:
            shared.found[key] = part["degree"], systems_of(component, part["systems"])
    rejoin_companions(system for _, systems in shared.found.values() for system in systems)


def _describe_space(space: NewformSpace) -> State:
    return {"level": space.shared, "signs": space.fixed_signs, "hash": hash(space)}


def _fill_space(space: NewformSpace, state: State) -> None:
    define_space(space, state["level"], state["signs"])


def _describe_newform(form: Newform) -> State:
    signs = tuple(form.system.signs.values())
    number = form.shared.found[signs][1].index(form.system)
    return {"level": form.shared, "signs": signs, "number": number, "hash": hash(form)}


def fill_newform(form: Newform, state: State) -> None:
    shared = state["level"]
    Newform.__init__(form, shared, shared.found[state["signs"]][1][state["number"]])
    shared.forms.setdefault(form.system, form)


def _describe_simple(module: SimpleSubmodule) -> State:
    parts = vars(module).get("components")
    return {"form": module.form, "component": parts and component_state(parts[0]), "hash": hash(module)}


def _fill_simple(module: SimpleSubmodule, state: State) -> None:
    SimpleSubmodule.__init__(module, state["form"])
    if state["component"]:
        whole = state["form"].system.component
        module.components = [component_of(whole.forms, whole.level, state["component"])]


def _describe_lseries(series: LSeries) -> State:
    return {"form": series.form, "root": series.root, "bits": series.bits}


def _fill_lseries(series: LSeries, state: State) -> None:
    LSeries.__init__(series, state["form"], 0, state["bits"])
    series.root = state["root"]


def fill_stored(form: StoredNewform, state: State) -> None:
    StoredNewform.__init__(form, *state["records"])


def fill_table(table: NewformTable, state: State) -> None:
    """The file is not opened, as it need not be there yet."""
    table.path = Path(state["path"])


register("level", SharedLevel, _describe_level, fill_level, is_public=False)
register("newform space", NewformSpace, _describe_space, _fill_space)
register("newform", Newform, _describe_newform, fill_newform)
register("simple submodule", SimpleSubmodule, _describe_simple, _fill_simple)
register("L-series", LSeries, _describe_lseries, _fill_lseries)
register(
    "stored newform", StoredNewform, lambda form: {"records": list(form.system.records)}, fill_stored, is_eager=True
)
register("table", NewformTable, lambda table: {"path": str(table.path)}, fill_table, is_eager=True)
