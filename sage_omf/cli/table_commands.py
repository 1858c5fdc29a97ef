"""The subcommands that work on a table. Each returns the exit status."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Iterator

from ..arithmetic.aliases import WeightLike
from ..arithmetic.fields import BaseField
from ..tables.messages import tell
from ..tables.newform_table import NewformTable
from ..tables.plan import Levels
from ..tables.repair import repair_file
from ..tables.sweep import sweep
from ..text.parsing import parse_integer
from .requests import bound_of, field_of, requests_of, weight_of


def _sweeps(options: Namespace) -> Iterator[tuple[BaseField, Levels, WeightLike]]:
    """One for each weight."""
    if options.levels is not None:
        yield field_of(options), options.levels, weight_of(options)
        return
    requests = requests_of(options)
    for weights in dict.fromkeys(request.weights for request in requests):
        yield requests[0].level.field, [request.level for request in requests if request.weights == weights], weights


def _tell_failure(level: str, reason: str) -> None:
    tell(f"level {level} failed: {reason}")


def table(options: Namespace) -> int:
    jobs = None if options.jobs is None else parse_integer(options.jobs, "number of jobs")
    settings = bound_of(options, 100), options.squarefree, options.rational, options.scheduler, jobs, _tell_failure
    reports = [sweep(options.db, field, levels, weight, *settings) for field, levels, weight in _sweeps(options)]
    computed, skipped, failed = map(sum, zip(*((own.computed, own.skipped, own.failed) for own in reports)))
    print(f"{computed} levels computed, {skipped} already there; {options.db} holds {reports[-1].forms} forms")
    if failed:
        tell(f"{failed} of these levels failed; the same command tries them again")
    return int(failed > 0)


def export(options: Namespace) -> int:
    NewformTable(options.db).export(options.output or sys.stdout, options.format)
    return 0


def repair(options: Namespace) -> int:
    if (done := repair_file(options.db)) is None:
        print(f"{options.db} is sound, and was left as it is")
    else:
        print(f"{done.kept} sound levels kept, and the damaged file is now {done.damaged_copy}")
        print("Run each sweep of this table again to compute the levels that were lost")
    return 0
