"""Keeping calls out of other threads.

PARI's stack belongs to the thread that started it, and a call from any other one is a segmentation fault.
"""

from __future__ import annotations

import gc
import inspect
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, TypeVar

from cypari2.gen import Gen
from sage.structure.sage_object import SageObject

Function = TypeVar("Function", bound=Callable[..., Any])

# A fork copies the forking thread's value, as it does PARI's stack.
_own = threading.local()
_own.has_pari = True

_SPECIAL_METHODS = {
    "__init__",
    "__call__",
    "__contains__",
    "__eq__",
    "__lt__",
    "__getitem__",
    "__mul__",
    "_repr_",
    "_latex_",
}


def has_pari() -> bool:
    return hasattr(_own, "has_pari")


_held: dict[int, Gen] = {}


def _hold_pari_objects(phase: str, details: dict[str, int]) -> None:
    """Python collects garbage in any thread, such as a pool's. Freeing an object of PARI there corrupts PARI's heap.

    So those that the collection could reach stay alive until one runs in PARI's own thread.
    """
    if phase != "start":
        return
    if has_pari():
        _held.clear()
        return
    if details["generation"] == 2:
        objects = gc.get_objects()
    else:
        objects = [x for generation in range(details["generation"] + 1) for x in gc.get_objects(generation)]
        objects += gc.get_referents(*objects)
    _held.update((id(x), x) for x in objects if type(x) is Gen)


gc.callbacks.append(_hold_pari_objects)


@contextmanager
def no_collection() -> Iterator[None]:
    """For a short-lived thread of our own, in which the collector then never runs."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def require_pari(advice: str = "") -> None:
    if not hasattr(_own, "has_pari"):
        raise RuntimeError(
            f"sage_omf cannot work in the thread {threading.current_thread().name}, because PARI runs only in the "
            "thread that imported it; "
            + (advice or "use processes, as with multiprocessing.Pool or ProcessPoolExecutor")
        )


def in_any_thread(function: Function) -> Function:
    """Marks a function that needs no guard."""
    vars(function)["is_safe_in_threads"] = True
    return function


def _guarded(function: Callable[..., Any]) -> Callable[..., Any]:
    if getattr(function, "is_safe_in_threads", False):
        return function

    @wraps(function)
    def guarded(*arguments: Any, **options: Any) -> Any:
        require_pari()
        return function(*arguments, **options)

    return in_any_thread(guarded)


def _guard_subclasses(root: type, exempt: Iterable[type]) -> None:
    names = [name for name in sys.modules if name.startswith("sage_omf.")]
    found = {
        x for name in names for x in vars(sys.modules[name]).values() if inspect.isclass(x) and issubclass(x, root)
    }
    bases = {base for own in found for base in own.__mro__ if base.__module__.startswith("sage_omf.")}
    for base in bases - set(exempt):
        wrappers: dict[Any, Any] = {}
        for name, member in list(vars(base).items()):
            if inspect.isfunction(member) and (name in _SPECIAL_METHODS or not name.startswith("_")):
                setattr(base, name, wrappers.setdefault(member, _guarded(member)))


def guard_interface(namespace: dict[str, Any], exempt: Iterable[type]) -> None:
    """Guards the functions in ``__all__``, and the methods of all our Sage objects but the exempt ones."""
    _guard_subclasses(SageObject, exempt)
    for name in namespace["__all__"]:
        if inspect.isfunction(function := namespace[name]):
            namespace[name] = _guarded(function)
            # Pickle finds a function by its name in its own module.
            setattr(sys.modules[function.__module__], name, namespace[name])
