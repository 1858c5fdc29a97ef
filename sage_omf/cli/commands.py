"""The subcommands that compute something and print it. Each returns the exit status."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from collections.abc import Iterable
from contextlib import nullcontext

from sage.matrix.special import diagonal_matrix
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..arithmetic.aliases import Matrix, SparseArray
from ..arithmetic.ideals import FactoredIdeal
from ..arithmetic.limits import require_dense
from ..hecke.trace_formula import dimension_of_cusp_forms, dimension_of_newforms, dimensions_by_signs
from ..newforms.lmfdb import match_lmfdb_file
from ..newforms.space import NewformSpace
from ..tables import records
from ..tables.output import replacing
from ..text.parsing import parse_ideal
from . import printing
from .requests import Request, bound_of, requests_of

PRINTED_BOUND = 20


def _emit(options: Namespace, pieces: Iterable[str]) -> int:
    """Nothing is written, and no file is opened, before the first piece exists."""
    pieces = iter(pieces)
    first = next(pieces, "")
    with replacing(options.output) if options.output else nullcontext(sys.stdout) as file:
        file.write(first)
        file.writelines(pieces)
    return 0


def _emit_either(options: Namespace, data: object, texts: list[str]) -> int:
    return _emit(options, [json.dumps(data) if options.json else "\n\n".join(texts), "\n"])


def _listed(request: Request, forms: list[records.Record], bound: int) -> tuple[list[records.Record], str]:
    series, level, heading = request.described()
    primes = records.prime_records(request.level.field, bound)
    rows = [records.exported_row(series, level, primes, form) for form in forms]
    return rows, f"{heading}\n{printing.forms_text(series, primes, rows)}"


def newforms(options: Namespace) -> int:
    bound, everything, texts = bound_of(options, PRINTED_BOUND), [], []
    for request in requests_of(options):
        forms = records.form_records(request.level, request.weights, bound, options.rational, request.space().signs())
        rows, text = _listed(request, forms, bound)
        everything += rows
        texts.append(text)
    return _emit_either(options, everything, texts)


def lmfdb(options: Namespace) -> int:
    bound = bound_of(options, PRINTED_BOUND)
    form, isomorphism, checked, listed = match_lmfdb_file(options.file)
    request = Request(form.system.level, form.system.weight.weights, {})
    position = request.space().newforms(form.degree()).index(form)
    (row,), text = _listed(request, [records.form_record(form, position, bound)], bound)
    text += f"\n{checked} of the file's {listed} eigenvalues were checked and agree"
    generator = str(isomorphism(isomorphism.domain().gen())) if form.degree() > 1 else None
    if generator:
        text += f"\nThe file's e is {generator}"
    return _emit_either(options, {**row, "lmfdb_generator": generator, "checked": checked, "listed": listed}, [text])


def _sizes(options: Namespace, request: Request) -> dict[tuple[int, ...], int]:
    if options.rational:
        return {signs: len(part.rational_newforms()) for signs, part in request.space().sign_spaces().items()}
    sizes = dimensions_by_signs(request.level, request.weights)
    return {x: n for x, n in sizes.items() if request.signs.items() <= dict(zip(request.level.primes, x)).items()}


def dimensions(options: Namespace) -> int:
    bound_of(options, 0)
    everything, texts = [], []
    for request in requests_of(options):
        series, level, heading = request.described()
        sizes = {} if options.total and not options.rational else _sizes(options, request)
        total = sum(sizes.values()) if sizes else dimension_of_newforms(*request)
        found = {"field": series["field"], "weight": series["weight"], "level": level, "dimension": total}
        if options.total:
            found["cusp_dimension"] = dimension_of_cusp_forms(request.level, request.weights)
            rows = [["newforms", total], ["all cusp forms", found["cusp_dimension"]]]
        else:
            found["sign_spaces"] = [{"signs": signs, "dimension": size} for signs, size in sizes.items()]
            rows = [["signs", "dimension"], *([printing.sign_text(x), n] for x, n in sizes.items()), ["total", total]]
        everything.append({**found, "lmfdb_level": records.lmfdb_level_label(series, level)})
        texts.append(f"{heading}\n{printing.aligned(rows)}")
    return _emit_either(options, everything if options.levels_file else everything[0], texts)


def _indices(options: Namespace, level: FactoredIdeal) -> list[FactoredIdeal]:
    field = level.field
    if options.index is not None:
        return [parse_ideal(field, options.index, "index")]
    primes = field.primes_below(bound_of(options, 0))
    if options.bound is None:
        primes = (next(prime for prime in field.primes() if prime not in level.exponents),)
    return [FactoredIdeal(field, [(prime, 1)]) for prime in primes]


def _matrix(options: Namespace, space: NewformSpace, index: FactoredIdeal) -> Matrix | SparseArray:
    if options.rational:
        return diagonal_matrix(QQ, [form.eigenvalue(index) for form in space.rational_newforms()])
    if options.format == "mtx" and space.shared.weight.is_trivial:
        return space.hecke_array(index)
    require_dense(space.dimension(), space.dimension(), 100)
    return space.hecke_matrix(index)


def hecke(options: Namespace) -> int:
    wanted = [(request, index) for request in requests_of(options) for index in _indices(options, request.level)]
    if options.format == "mtx":
        if len(wanted) != 1 or options.json:
            raise ValueError("a Matrix Market file holds one matrix; give one level and --index, without --json")
        ((request, index),) = wanted
        return _emit(options, printing.matrix_market(_matrix(options, request.space(), index)))
    options.json |= options.format == "json"
    everything, texts = [], []
    for request, index in wanted:
        space, (series, level, heading) = request.space(), request.described()
        matrix, ring = _matrix(options, space, index), str(space.base_ring())
        if options.json:
            rows = [[int(x) if x in ZZ and abs(x) < 2**63 else str(x) for x in row] for row in matrix]
            found = {"level": level, "index": records.ideal_record(index), "base_ring": ring, "matrix": rows}
            everything.append({**found, "lmfdb_level": records.lmfdb_level_label(series, level)})
        else:
            texts.append(f"{heading}\nT_{index} on row vectors, over {ring}\n{matrix.str()}")
    is_one = options.json and not (options.levels_file or options.bound)
    return _emit_either(options, everything[0] if is_one else everything, texts)
