"""The saved forms of submodules and quotients."""

from __future__ import annotations

from ..arithmetic.aliases import State
from ..hecke.module import QuotientModule, Submodule
from .components import component_of, component_state
from .loader import register


def _describe_submodule(module: Submodule) -> State:
    pairs = zip(module.components, module.container.components)
    parts = [None if part is whole else component_state(part) for part, whole in pairs]
    return {"container": module.container, "parts": parts, "hash": hash(module)}


def _fill_submodule(module: Submodule, state: State) -> None:
    pairs = zip(state["parts"], state["container"].components)
    parts = [whole if part is None else component_of(whole.forms, whole.level, part) for part, whole in pairs]
    Submodule.__init__(module, state["container"], parts)


def _describe_quotient(module: QuotientModule) -> State:
    return {"modules": [module.cover(), module.relations(), module.section], "hash": hash(module)}


register("submodule", Submodule, _describe_submodule, _fill_submodule)
register("quotient module", QuotientModule, _describe_quotient, lambda x, s: QuotientModule.__init__(x, *s["modules"]))
