"""Sweeps over many levels into a table."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

from tqdm import tqdm

from ..arithmetic.fields import BaseField, base_field
from ..arithmetic.ideals import FactoredIdeal, ideals_of_norm, integral_ideal
from ..arithmetic.inputs import checked_bound, checked_integer, checked_weight
from ..arithmetic.limits import require_memory
from ..kernel.control import someone_is_watching, thread_count
from ..lattices.mass import estimated_classes
from ..text.parsing import LARGEST_LEVEL, parse_field, parse_ideal, parse_range
from .cluster import run_on_cluster
from .database import FORMAT_VERSION, Store
from .local_pool import run_locally
from .newform_table import NewformTable
from .records import level_record, prime_records, series_record
from .worker import level_of


class _Bar(tqdm):
    # tqdm's monitor thread would be running while workers are forked.
    monitor_interval = 0


@dataclass
class Report:
    """What one sweep did. Problems are (level, status, reason), from earlier runs too."""

    computed: int = 0
    skipped: int = 0
    forms: int = 0
    problems: list[tuple[str, str, str]] = field(default_factory=list)


def _levels(base: BaseField, levels: Any) -> Iterator[FactoredIdeal]:
    levels = parse_range(levels) if isinstance(levels, str) else levels
    if isinstance(levels, range):
        if levels and min(levels[0], levels[-1]) < 1:
            raise ValueError("a range of norms must start at 1 or more")
        require_memory(300 * len(levels), f"a sweep over {len(levels)} norms")
        return (ideal for norm in levels for ideal in ideals_of_norm(base, norm))
    if not isinstance(levels, Iterable):
        raise TypeError(f"levels must be a range of norms or a list of levels, not {levels!r}")
    return (parse_ideal(base, x) if isinstance(x, str) else integral_ideal(base, x, "a level") for x in levels)


def _cost(level: FactoredIdeal, weights: tuple[int, ...]) -> float:
    """Relative time: a fixed part, and linear algebra on a dimension that the mass formula gives."""
    if level.norm > LARGEST_LEVEL:
        raise ValueError(f"the level {level} is too large: its norm must be below 2^63")
    dimension = estimated_classes(level, dict.fromkeys(level.primes, -1))
    for k in weights:
        dimension *= k - 1
    return 1 + 2 ** len(level.primes) * min(dimension / 1000, 1e6) ** 2


def sweep(
    path: str | os.PathLike[str], base: BaseField, levels: Any, weight: Any, bound: Any,
    squarefree: bool, rational: bool, scheduler: Any, jobs: Any,
) -> Report:  # fmt: skip
    weights, bound = checked_weight(base, weight), checked_bound(bound)
    jobs = thread_count() if jobs is None else checked_integer(jobs, "the number of jobs", 1)
    chosen = (x for x in _levels(base, levels) if not squarefree or all(e == 1 for _, e in x))
    costs = {(level.norm, level.index()): _cost(level, weights) for level in chosen}
    series, report = series_record(base, weights), Report()
    with Store(path, create=True) as store:
        number = store.open_series(series, bound, prime_records(base, bound))
        finished = store.finished(number, bound, rational)
        pending = [key for key in costs if key not in finished]
        report.skipped = len(costs) - len(pending)
        problems = {key: ("outside", reason) for key in costs if (reason := finished.get(key))}
        common = {**series, "format": FORMAT_VERSION, "bound": bound, "rational": bool(rational)}
        tasks = ({**common, "norm": norm, "number": index} for norm, index in pending)
        if scheduler is None or not pending:
            jobs = max(min(jobs, len(pending)), 1)
            results = run_locally(tasks, jobs, max(thread_count() // jobs, 1))
        else:
            results = run_on_cluster(tasks, scheduler)
        layout = "{percentage:3.0f}%|{bar}| {desc} [{elapsed}, {remaining} left]"
        total = sum(costs[key] for key in pending)
        with (
            closing(results),
            _Bar(total=total, bar_format=layout, disable=not (pending and someone_is_watching())) as bar,
        ):
            for task, outcome in results:
                store.save(number, task, outcome.get("level") or level_record(level_of(task)), outcome)
                key = task["norm"], task["number"]
                if outcome["status"] != "done":
                    problems[key] = outcome["status"], outcome["reason"]
                report.computed += 1
                bar.set_description_str(f"{report.computed}/{len(pending)} levels", refresh=False)
                bar.update(min(costs[key], total - bar.n))
        report.forms = store.count()
    report.problems = [(f"{norm}.{index}", *problems[norm, index]) for norm, index in sorted(problems)]
    return report


def compute_table(
    path: str | os.PathLike[str], field: Any, levels: Any, weight: Any = 2, bound: Any = 100, *,
    squarefree: bool = False, rational: bool = False, scheduler: Any = None, jobs: Any = None,
) -> NewformTable:  # fmt: skip
    """Computes the newforms of many levels into an SQLite file, as ``sage-omf table`` does.

    - ``field``: a Sage field, or text as on the command line.
    - ``levels``: a ``range`` of norms, text such as ``"1..1000"``, or a list of levels.
    - ``bound``: eigenvalues are stored for the primes of norm below it.
    - ``scheduler``: the address of a Dask scheduler, or a cluster object. Without one, ``jobs``
      local processes work; by default one for each core.

    Levels that the file holds already are skipped. Those that fail or are outside the method are
    listed by ``problems()`` of the result, and a failure gives a warning.

    EXAMPLES::

        >>> compute_table(folder / "golden.db", "2.2.5.1", "1..50", rational=True)
        Table of 7 newforms in golden.db
    """
    base = parse_field(field) if isinstance(field, str) else base_field(field)
    report = sweep(path, base, levels, weight, bound, squarefree, rational, scheduler, jobs)
    if failed := [level for level, status, _ in report.problems if status == "failed"]:
        warnings.warn(f"{len(failed)} levels failed, first {failed[0]}; see problems()", stacklevel=2)
    return NewformTable(path)
