"""The one function that saved files name, and the list of the kinds that it loads.

A file holds calls ``load(version, kind, data)``. The name of this module, the names of the kinds and the
meaning of their data never change. Any change needs a new ``VERSION``, and code here that lifts older data to it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from sage.structure.element import Element

from .._version import __version__
from ..arithmetic.aliases import State
from ..arithmetic.threads import has_pari, require_pari
from .pending import Plan, postpone
from .plain import decoded, encoded

VERSION = 1
ADVICE = "give the pool dumps(x), and call loads in the worker"


class Kind(NamedTuple):
    """`fill` takes an empty object and a state. For a part that users never hold, it may return another object."""

    owner: type
    fill: Callable[[Any, State], Any]
    is_eager: bool


KINDS: dict[str, Kind] = {}


def own_attributes(value: Any, attributes: dict[str, Any]) -> dict[str, Any]:
    """Those that a user gave to an object, with the name from Sage's ``rename``."""
    ours = {name for base in type(value).__mro__ for name in (*vars(base), *vars(base).get("__annotations__", ()))}
    return {k: v for k, v in attributes.items() if k.endswith("__custom_name") or (k[0] != "_" and k not in ours)}


def register(
    name: str, owner: type, describe: Callable[[Any], State], fill: Callable[[Any, State], Any], *,
    is_public: bool = True, needs_pari: bool = False, is_eager: bool = False,
) -> None:  # fmt: skip
    """`needs_pari` is about describing. An eager kind is filled at once in any thread."""

    def __reduce__(self: Any) -> tuple[Any, ...]:
        if needs_pari:
            require_pari(ADVICE)
        attributes = own_attributes(self, getattr(self, "__dict__", {})) if is_public else {}
        return load, (VERSION, name, encoded(describe(self)), *([attributes] if attributes else []))

    KINDS[name] = Kind(owner, fill, is_eager)
    owner.__reduce__ = __reduce__  # type: ignore[method-assign, assignment]


def load(version: int, kind: str, data: Any, attributes: dict[str, Any] | None = None) -> Any:
    if version > VERSION or kind not in KINDS:
        raise ValueError(
            f"this saved {kind} has format version {version} and comes from a newer sage_omf; "
            f"sage_omf {__version__} reads " + (f"up to version {VERSION}" if kind in KINDS else "no such object")
        )
    owner: Any = KINDS[kind].owner

    def fill(empty: Any) -> Any:
        value = KINDS[kind].fill(empty, decoded(data))
        value = empty if value is None else value
        for name, attribute in (attributes or {}).items():
            setattr(value, name, attribute)
        return value

    if issubclass(owner, tuple):
        # It cannot be filled in later, so over a number field it needs PARI at once.
        return fill(None)
    empty = owner.__new__(owner)
    if has_pari() or KINDS[kind].is_eager:
        return fill(empty)
    if isinstance(empty, Element):
        # Sage's coercion reads the parent from C.
        Element.__init__(empty, data["parent"])
    return postpone(empty, Plan(fill, (load, (version, kind, data, attributes)), data.get("hash")))
