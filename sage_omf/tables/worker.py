"""One level of a sweep as a task, and the processes that run such tasks."""

from __future__ import annotations

import json
import os
import sys

from .digits import long_integers
from .records import Record, form_records, level_of, level_record
from .signals import follow_parent
from .table_file import FORMAT_VERSION

Result = tuple[Record, Record]  # a task and its outcome
SECONDS_BETWEEN_TICKS = 0.25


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
        return failure(f"{type(error).__name__}: {error}")
    return {"status": "done", "forms": forms, "level": level_record(level)}


def become_worker(parent: int, threads: int) -> None:
    follow_parent(parent)
    os.environ.update(SAGE_OMF_THREADS=str(threads), SAGE_OMF_PROGRESS="0")


def serve(parent: int) -> None:
    become_worker(parent, threads=1)
    # Libraries may print, so the answers get a channel of their own.
    with os.fdopen(os.dup(1), "w") as answers, long_integers():
        os.dup2(2, 1)
        for line in sys.stdin:
            print(json.dumps(run_task(json.loads(line))), file=answers, flush=True)
