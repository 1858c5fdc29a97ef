"""What each subcommand of ``sage-omf`` does. Each returns the exit status."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from collections.abc import Iterable
from contextlib import nullcontext
from typing import Any

from sage.matrix.special import diagonal_matrix
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..arithmetic.ideals import FactoredIdeal
from ..arithmetic.inputs import checked_bound
from ..arithmetic.limits import require_dense
from ..newforms.space import NewformSpace
from ..tables import records
from ..tables.newform_table import NewformTable
from ..tables.sweep import sweep
from ..text.level_files import read_levels
from ..text.parsing import parse_field, parse_ideal, parse_integer, parse_signs, parse_weight
from . import printing

PRINTED_BOUND = 20


def _spaces(options: Namespace) -> Iterable[NewformSpace]:
    field, weight = parse_field(options.field), parse_weight(options.weight)
    levels = (
        [parse_ideal(field, options.level)] if options.levels_file is None else read_levels(field, options.levels_file)
    )
    for level in levels:
        signs = None if options.signs is None else parse_signs(level, options.signs)
        yield NewformSpace(field.sage, level, weight, signs)


def _bound(options: Namespace, default: int) -> int:
    return checked_bound(default if options.bound is None else parse_integer(options.bound, "bound"))


def _described(space: NewformSpace) -> tuple[records.Record, records.Record, str]:
    series = records.series_record(space.shared.level.field, space.shared.weight.weights)
    level = records.level_record(space.shared.level)
    return (series, level, printing.heading(series, str(records.polynomial_of(series["polynomial"], "w")), level))


def _emit(options: Namespace, pieces: Iterable[str]) -> int:
    """Nothing is written, and no file is opened, before the first piece exists."""
    pieces = iter(pieces)
    first = next(pieces, "")
    with open(options.output, "w", encoding="utf-8") if options.output else nullcontext(sys.stdout) as file:
        file.write(first)
        file.writelines(pieces)
    return 0


def _emit_either(options: Namespace, data: Any, texts: list[str]) -> int:
    return _emit(options, [json.dumps(data) if options.json else "\n\n".join(texts), "\n"])


def newforms(options: Namespace) -> int:
    bound, everything, texts = _bound(options, PRINTED_BOUND), [], []
    for space in _spaces(options):
        series, level, heading = _described(space)
        primes = records.prime_records(space.shared.level.field, bound)
        forms = records.form_records(space.shared.level, series["weight"], bound, options.rational, space.signs())
        rows = [records.exported_row(series, level, primes, form) for form in forms]
        everything += rows
        texts.append(f"{heading}\n{printing.forms_text(series, primes, rows)}")
    return _emit_either(options, everything, texts)


def dimensions(options: Namespace) -> int:
    _bound(options, 0)
    everything, texts = [], []
    for space in _spaces(options):
        series, level, heading = _described(space)
        sizes = {
            signs: int(len(part.rational_newforms()) if options.rational else part.dimension())
            for signs, part in space.sign_spaces().items()
        }
        parts = [{"signs": signs, "dimension": size} for signs, size in sizes.items()]
        total = sum(sizes.values())
        everything.append(
            {
                "field": series["field"],
                "weight": series["weight"],
                "level": level,
                "dimension": total,
                "sign_spaces": parts,
            }
        )
        rows = [[printing.sign_text(signs), size] for signs, size in sizes.items()]
        texts.append(f"{heading}\n{printing.aligned([['signs', 'dimension'], *rows, ['total', total]])}")
    return _emit_either(options, everything if options.levels_file else everything[0], texts)


def _indices(options: Namespace, level: FactoredIdeal) -> list[FactoredIdeal]:
    field = level.field
    if options.index is not None:
        return [parse_ideal(field, options.index, "index")]
    primes = field.primes_below(_bound(options, 0))
    if options.bound is None:
        primes = (next(prime for prime in field.primes() if prime not in level.exponents),)
    return [FactoredIdeal(field, [(prime, 1)]) for prime in primes]


def _matrix(options: Namespace, space: NewformSpace, index: FactoredIdeal) -> Any:
    if options.rational:
        return diagonal_matrix(QQ, [form.eigenvalue(index) for form in space.rational_newforms()])
    if options.format == "mtx" and space.shared.weight.is_trivial:
        return space.hecke_array(index)
    require_dense(space.dimension(), space.dimension(), 100)
    return space.hecke_matrix(index)


def hecke(options: Namespace) -> int:
    wanted = [(space, index) for space in _spaces(options) for index in _indices(options, space.shared.level)]
    if options.format == "mtx":
        if len(wanted) != 1 or options.json:
            raise ValueError("a Matrix Market file holds one matrix; give one level and --index, without --json")
        return _emit(options, printing.matrix_market(_matrix(options, *wanted[0])))
    options.json |= options.format == "json"
    everything, texts = [], []
    for space, index in wanted:
        matrix, (_, level, heading) = _matrix(options, space, index), _described(space)
        rows = (
            [[int(x) if x in ZZ and abs(x) < 2**63 else str(x) for x in row] for row in matrix] if options.json else []
        )
        everything.append(
            {"level": level, "index": records.ideal_record(index), "base_ring": str(space.base_ring()), "matrix": rows}
        )
        texts.append(
            "" if options.json else f"{heading}\nT_{index} on row vectors, over {space.base_ring()}\n{matrix.str()}"
        )
    return _emit_either(options, everything if options.levels_file or options.bound else everything[0], texts)


def table(options: Namespace) -> int:
    field = parse_field(options.field)
    levels = options.levels if options.levels_file is None else read_levels(field, options.levels_file)
    jobs = None if options.jobs is None else parse_integer(options.jobs, "number of jobs")
    report = sweep(
        options.db, field, levels, parse_weight(options.weight), _bound(options, 100),
        options.squarefree, options.rational, options.scheduler, jobs,
    )  # fmt: skip
    print(f"{report.computed} levels computed, {report.skipped} already there; {options.db} holds {report.forms} forms")
    for level, status, reason in report.problems:
        print(f"level {level} {'failed' if status == 'failed' else 'is outside the method'}: {reason}", file=sys.stderr)
    return int(any(status == "failed" for _, status, _ in report.problems))


def export(options: Namespace) -> int:
    NewformTable(options.db).export(options.output or sys.stdout, options.format)
    return 0
