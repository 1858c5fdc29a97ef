"""One level of a sweep as a task, and the processes that run such tasks."""

from __future__ import annotations

import json
import os
import signal
import sys
import threading
import time
from functools import lru_cache

from ..arithmetic.fields import BaseField
from ..arithmetic.ideals import FactoredIdeal, ideals_of_norm
from ..clifford.ramification import is_outside_the_method
from ..text.parsing import field_of_polynomial
from .database import FORMAT_VERSION
from .records import Record, form_records, level_record, polynomial_of


@lru_cache(maxsize=4)
def _field(polynomial: tuple[str, ...]) -> BaseField:
    return field_of_polynomial(polynomial_of(list(polynomial)))


def level_of(task: Record) -> FactoredIdeal:
    return ideals_of_norm(_field(tuple(task["polynomial"])), task["norm"])[task["number"] - 1]


def failure(reason: str) -> Record:
    return {"status": "failed", "reason": " ".join(reason.split())}


def run_task(task: Record) -> Record:
    """The status of a level, with its forms or the reason why there are none."""
    if task["format"] != FORMAT_VERSION:
        return failure("a worker runs a version of sage_omf with another table format")
    level = level_of(task)
    try:
        forms = form_records(level, task["weight"], task["bound"], task["rational"])
    except Exception as error:
        if isinstance(error, NotImplementedError) and is_outside_the_method(level):
            return {"status": "outside", "reason": str(error)}
        return failure(f"{type(error).__name__}: {error}")
    return {"status": "done", "forms": forms, "level": level_record(level)}


def become_worker(parent: int, threads: int) -> None:
    """Ctrl-C is for the parent to handle, and a worker must not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ.update(SAGE_OMF_THREADS=str(threads), SAGE_OMF_PROGRESS="0")

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.25)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def serve(parent: int) -> None:
    become_worker(parent, threads=1)
    # Libraries may print, so the answers get a channel of their own.
    with os.fdopen(os.dup(1), "w") as answers:
        os.dup2(2, 1)
        for line in sys.stdin:
            print(json.dumps(run_task(json.loads(line))), file=answers, flush=True)
