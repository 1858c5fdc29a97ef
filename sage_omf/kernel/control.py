"""Threads, vector lanes, chores and progress bars for long computations."""

from __future__ import annotations

import multiprocessing
import os
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

SECONDS_BEFORE_A_BAR = 1.0
_FIRST_PROCESS = os.getpid()


def _positive_setting(name: str) -> int | None:
    text = os.environ.get(name, "").strip()
    if not text:
        return None
    if not (text.isascii() and text.isdigit() and len(text) < 6 and int(text) > 0):
        raise ValueError(f"{name} must be a positive integer below 100000, not {text!r}")
    return int(text)


def usable_cores() -> int:
    """The number of cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def thread_count() -> int:
    """The value of SAGE_OMF_THREADS, or the number of usable cores."""
    return _positive_setting("SAGE_OMF_THREADS") or usable_cores()


def lane_limit() -> int:
    """The most vector lanes that the kernel may use: SAGE_OMF_LANES, where 1 is scalar code."""
    return _positive_setting("SAGE_OMF_LANES") or 8


class _Chores(threading.local):
    def __init__(self) -> None:
        self.stack: list[Iterator[object]] = []


_chores = _Chores()


@contextmanager
def meanwhile(chores: Iterable[object]) -> Iterator[None]:
    """While other threads run a loop of the kernel, this one advances the iterator, the latest one first.

    So work that needs Python or PARI runs beside the kernel. Any of it may stay undone, so it should only fill caches.
    """
    _chores.stack.append(iter(chores))
    try:
        yield
    finally:
        _chores.stack.pop()


def has_chores() -> bool:
    return bool(_chores.stack)


def do_chore() -> bool:
    """False if none is left."""
    for chores in reversed(_chores.stack):
        for _ in chores:
            return True
    return False


def someone_is_watching() -> bool:
    """Whether output goes to a terminal or a notebook. SAGE_OMF_PROGRESS=0 or 1 overrides this."""
    setting = os.environ.get("SAGE_OMF_PROGRESS", "")
    if setting in ("0", "1"):
        return setting == "1"
    # The bars of several workers would overwrite each other.
    if multiprocessing.parent_process() is not None or os.getpid() != _FIRST_PROCESS:
        return False
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel") or (sys.stderr is not None and sys.stderr.isatty())


class Progress:
    """A progress bar that appears only once the work has lasted a while."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._start = time.monotonic()
        self._bar: Any = None

    def report(self, fraction: float) -> None:
        if self._bar is None:
            if time.monotonic() - self._start < SECONDS_BEFORE_A_BAR or not someone_is_watching():
                return
            from tqdm import tqdm

            layout = "{desc}: {percentage:3.0f}%|{bar}| {remaining} left"
            self._bar = tqdm(desc=self._label, total=1.0, initial=fraction, leave=False, bar_format=layout)
        self._bar.update(max(0.0, min(fraction, 1.0) - self._bar.n))

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
