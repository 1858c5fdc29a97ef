"""Sweeps over many levels into a table."""

from __future__ import annotations

import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import chain, islice
from typing import TYPE_CHECKING

from ..arithmetic.aliases import FieldLike, IntegerLike, WeightLike
from ..arithmetic.fields import BaseField
from ..arithmetic.inputs import checked_bound, checked_integer, checked_weight
from ..kernel.control import someone_is_watching, thread_count
from ..text.arguments import read_field
from .cluster import run_on_cluster
from .database import Store
from .local_pool import run_locally
from .messages import Bar, warn
from .newform_table import NewformTable
from .plan import Levels, Plan
from .records import Record, level_of, level_record, prime_records, series_record
from .signals import stopping_cleanly
from .table_file import FORMAT_VERSION, FilePath
from .worker import SECONDS_BETWEEN_TICKS, Result

if TYPE_CHECKING:
    from distributed.deploy import Cluster

LEVELS_LOOKED_UP_AT_ONCE = 64


@dataclass
class Report:
    """What one sweep did. The levels that failed count as computed too."""

    computed: int = 0
    skipped: int = 0
    failed: int = 0
    first_failed: str = ""
    forms: int = 0


class _Writer:
    """Quick levels share a transaction, because the disk takes as long to confirm one as a small level takes."""

    def __init__(self, store: Store, series: int) -> None:
        self._store, self._series = store, series
        self._waiting: list[Result] = []
        self._due = time.monotonic()

    def add(self, result: Result | None) -> None:
        if result is not None:
            task, outcome = result
            self._waiting.append((task, {**outcome, "level": outcome.get("level") or level_record(level_of(task))}))
        if time.monotonic() >= self._due:
            self._write()

    def _write(self) -> None:
        if self._waiting:
            self._store.save(self._series, self._waiting)
            self._waiting = []
            self._due = time.monotonic() + SECONDS_BETWEEN_TICKS

    def __enter__(self) -> _Writer:
        return self

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        if kind is None:
            self._write()
            return
        self._store.file.waits_for_locks = False
        with suppress(OSError):
            self._write()


def _results(
    tasks: Iterator[Record], scheduler: str | Cluster | None, jobs: int
) -> Generator[Result | None, None, None]:
    """With fewer levels than jobs, each gets more threads."""
    first = list(islice(tasks, jobs if scheduler is None else 1))
    if first and scheduler is None:
        yield from run_locally(chain(first, tasks), len(first), max(thread_count() // len(first), 1))
    elif first:
        yield from run_on_cluster(chain(first, tasks), scheduler)


def sweep(
    path: FilePath, base: BaseField, levels: Levels, weight: WeightLike, bound: IntegerLike,
    squarefree: bool, rational: bool, scheduler: str | Cluster | None, jobs: IntegerLike,
    on_failure: Callable[[str, str], None] = lambda level, reason: None,
) -> Report:  # fmt: skip
    weights, bound = checked_weight(base, weight), checked_bound(bound)
    jobs = thread_count() if jobs is None else checked_integer(jobs, "the number of jobs", 1)
    with stopping_cleanly():
        plan, series, report = Plan(base, levels, weights, squarefree), series_record(base, weights), Report()
    common = {**series, "format": FORMAT_VERSION, "bound": bound, "rational": bool(rational)}

    def pending() -> Iterator[Record]:
        steps = iter(plan)
        while chunk := list(islice(steps, LEVELS_LOOKED_UP_AT_ONCE)):
            finished = store.finished(number, [step.norm for step in chunk], bound, rational)
            for step in chunk:
                if (step.norm, step.number) in finished:
                    report.skipped += 1
                    bar.total = max(bar.total - step.cost, bar.n + 1)
                else:
                    yield {**common, **step._asdict()}

    def note(task: Record, outcome: Record) -> None:
        label = f"{task['norm']}.{task['number']}"
        report.computed += 1
        if outcome["status"] != "done":
            report.failed, report.first_failed = report.failed + 1, report.first_failed or label
            on_failure(label, outcome["reason"])
        bar.set_description_str(f"{report.computed} levels, at norm {task['norm']}", refresh=False)

    with stopping_cleanly() as check_signals, Store(path, create=True) as store:
        store.verify()
        number = store.open_series(series, bound, prime_records(base, bound))
        layout = "{percentage:3.0f}%|{bar}| {desc} [{elapsed}, {remaining} left]"
        with (
            Bar(total=plan.total, bar_format=layout, leave=False, miniters=0, disable=not someone_is_watching()) as bar,
            _Writer(store, number) as writer,
            closing(_results(pending(), scheduler, jobs)) as results,
        ):
            for result in results:
                writer.add(result)
                check_signals()
                if result is not None:
                    note(*result)
                bar.update(min(result[0]["cost"], bar.total - bar.n) if result else 0)
        report.forms = store.count()
        store.vouch()
    return report


def compute_table(
    path: FilePath, field: FieldLike, levels: Levels, weight: WeightLike = 2, bound: IntegerLike = 100, *,
    squarefree: bool = False, rational: bool = False, scheduler: str | Cluster | None = None, jobs: IntegerLike = None,
) -> NewformTable:  # fmt: skip
    """Computes the newforms of many levels into an SQLite file, as ``sage-omf table`` does.

    - ``field``: a Sage field, or text as on the command line.
    - ``levels``: a ``range`` of norms, text such as ``"1..1000"``, or a list of levels.
    - ``bound``: eigenvalues are stored for the primes of norm below it.
    - ``scheduler``: the address of a Dask scheduler, or a cluster object. Without one, ``jobs``
      local processes work; by default one for each core.

    Levels that the file holds already are skipped. Those that fail give a warning, are listed by
    ``problems()`` of the result, and are tried again by the next sweep.

    EXAMPLES::

        >>> compute_table(folder / "golden.db", "2.2.5.1", "1..50", rational=True)
        Table of 7 newforms in golden.db
    """
    report = sweep(path, read_field(field), levels, weight, bound, squarefree, rational, scheduler, jobs)
    if report.failed:
        warn(f"{report.failed} levels failed, first {report.first_failed}; see problems()")
    return NewformTable(path)
