"""Objects that are built at their first use.

A pool of processes unpickles its results in a thread, which cannot call PARI. There an object stays an empty
instance of a subclass, and becomes the real thing, in place, as soon as anything is asked of it.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from ..arithmetic.threads import has_pari, require_pari

# Python looks these up on the class, so they do not pass through __getattribute__.
_ARITHMETIC = "add", "invert", "mul", "neg", "radd", "rmul", "rsub", "sub", "truediv"
_OTHERS = "bool", "call", "contains", "eq", "ge", "getitem", "gt", "iter", "le", "len", "lt", "ne", "repr", "str"
_OPERATORS = [f"__{name}__" for name in (*_ARITHMETIC, *_OTHERS)]


class Plan(NamedTuple):
    fill: Callable[[Any], Any]  # takes the empty object, and returns it or one that stands for it
    reduction: tuple[Any, ...] | None = None  # saves the object again as it is
    hash: int | None = None


class Pending:
    """Marks the subclasses."""

    __slots__ = ()


def _plan(empty: Any) -> Plan:
    plan: Plan = object.__getattribute__(empty, "__dict__")["_plan"]
    return plan


def finished(value: Any) -> Any:
    if not issubclass(waiting := type(value), Pending):
        return value
    require_pari()
    plan = _plan(value)
    value.__class__ = waiting.__bases__[0]
    del value._plan  # noqa: SLF001
    try:
        result = plan.fill(value)
    except BaseException:
        # After Ctrl-C the next use tries again.
        postpone(value, plan, waiting.__bases__[0])
        raise
    if result is not value:
        postpone(value, plan._replace(fill=lambda _: result))
    return result


def _attribute(self: Any, name: str) -> Any:
    if name == "__class__":
        return type(self).__bases__[0]
    if name == "__reduce_ex__" and (reduction := _plan(self).reduction):
        return lambda protocol: reduction
    return getattr(finished(self), name)


def _hash(self: Any) -> int:
    saved = _plan(self).hash
    return hash(finished(self)) if saved is None or has_pari() else saved


def _operator(name: str) -> Callable[..., Any]:
    def method(self: Any, *arguments: Any, **options: Any) -> Any:
        if name == "__eq__" and not has_pari() and _plan(self).hash is not None:
            # Unpickling a set compares members with one hash, and those were distinct when it was saved.
            return self is arguments[0]
        return getattr(finished(self), name)(*map(finished, arguments), **options)

    return method


@cache
def _pending_class(real: type) -> type:
    members = {name: _operator(name) for name in _OPERATORS if any(vars(base).get(name) for base in real.__mro__)}
    return type(real.__name__, (real, Pending), {**members, "__getattribute__": _attribute, "__hash__": _hash})


def postpone(empty: Any, plan: Plan, real: type | None = None) -> Any:
    empty._plan = plan  # noqa: SLF001
    empty.__class__ = _pending_class(real or type(empty))
    return empty
