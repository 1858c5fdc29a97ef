"""Newforms as plain data: what the store keeps, and the rows that are printed or exported.

docs/tables.rst describes both. Polynomials are lists of strings, constant term first, because
their coefficients may be fractions or have thousands of digits.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from sage.rings.rational_field import QQ

from ..arithmetic.aliases import Polynomial, SignsLike, WeightLike
from ..arithmetic.fields import BaseField
from ..arithmetic.ideals import FactoredIdeal, ideals_of_norm
from ..arithmetic.labels import field_label, newform_label
from ..arithmetic.lmfdb_order import lmfdb_label_or_none
from ..arithmetic.primes import Prime
from ..arithmetic.threads import has_pari
from ..hecke.vector_system import VectorSystem
from ..newforms.newform import Newform
from ..newforms.space import NewformSpace
from ..text.label_warnings import warn_the_caller
from ..text.polynomials import field_of_polynomial

Record = dict[str, Any]
_IN_W = QQ["w"]


def coefficient_list(polynomial: Polynomial) -> list[str]:
    return [str(c) for c in polynomial.list()]


def polynomial_of(coefficients: list[str], variable: str = "x") -> Polynomial:
    return QQ[variable]([QQ(c) for c in coefficients])


def defining_polynomial(field: BaseField) -> list[str]:
    return ["0", "1"] if field.degree == 1 else coefficient_list(field.sage.polynomial())


@lru_cache(maxsize=4)
def _field(polynomial: tuple[str, ...]) -> BaseField:
    return field_of_polynomial(polynomial_of(list(polynomial)))


def field_of(series: Record) -> BaseField:
    """The same object for every level, so that what is cached for the field serves them all."""
    return _field(tuple(series["polynomial"]))


def level_of(task: Record) -> FactoredIdeal:
    return ideals_of_norm(field_of(task), task["norm"])[task["number"] - 1]


@lru_cache(maxsize=4)
def _lmfdb_label(field: BaseField, label: str) -> str | None:
    norm, number = map(int, label.split("."))
    return lmfdb_label_or_none(ideals_of_norm(field, norm)[number - 1])


def lmfdb_level_label(series: Record, level: Record) -> str | None:
    if len(series["weight"]) == 1:
        return f"1.1.1.1-{level['label']}"
    if not has_pari():
        warn_the_caller("lmfdb_level is left empty, as it needs PARI, which runs only in the thread that imported it")
        return None
    return _lmfdb_label(field_of(series), level["label"])


def ideal_record(ideal: FactoredIdeal) -> Record:
    generators = (str(_IN_W(x.list())) for x in ideal.generators())
    return {"label": ideal.label(), "generators": list(generators)}


@lru_cache(maxsize=8192)
def prime_record(field: BaseField, prime: Prime) -> Record:
    return ideal_record(FactoredIdeal(field, [(prime, 1)]))


def _eigenvalues(system: VectorSystem, bound: int) -> Record:
    primes = system.primes_below(bound)
    if system.degree == 1:
        return {"eigenvalues": [int(value) for value in system.values(primes)]}
    polynomial, values, divisor = system.hecke_field.short_form(system.compact_values(primes))
    return {
        "hecke_polynomial": coefficient_list(polynomial),
        "eigenvalues": [coefficient_list(value) for value in values],
        "divisor": coefficient_list(divisor),
    }


def form_record(form: Newform, position: int, bound: int) -> Record:
    system = form.system
    return {
        "label": newform_label(system.level, system.weight.weights, position),
        "position": position,
        "degree": int(form.degree()),
        "signs": list(system.signs.values()),
        "root_number": int(form.root_number()),
        "bound": bound,
        **_eigenvalues(system, bound),
    }


def form_records(
    level: FactoredIdeal, weight: WeightLike, bound: int, rational: bool, signs: SignsLike = None
) -> list[Record]:
    """Labels count the forms of all signs, so those are all found even when `signs` selects some."""
    chosen = NewformSpace(level.field.sage, level, weight, signs)
    forms = chosen.ambient_module().newforms(1 if rational else None)
    return [
        form_record(form, position, bound)
        for position, form in enumerate(forms)
        if chosen.fixed_signs.items() <= form.system.signs.items()
    ]


def level_record(level: FactoredIdeal) -> Record:
    factors = [{**prime_record(level.field, prime), "exponent": e} for prime, e in level]
    return {**ideal_record(level), "norm": level.norm, "primes": factors}


def series_record(field: BaseField, weights: tuple[int, ...]) -> Record:
    return {"field": field_label(field), "polynomial": defining_polynomial(field), "weight": list(weights)}


def prime_records(field: BaseField, bound: int) -> list[Record]:
    return [{**prime_record(field, prime), "norm": prime.norm} for prime in field.primes_below(bound)]


COLUMNS = (
    "label", "field", "field_polynomial", "level", "level_norm", "level_generators", "weight",
    "degree", "level_primes", "level_prime_generators", "signs", "root_number", "hecke_polynomial",
    "bound", "primes", "prime_generators", "eigenvalues", "eigenvalue_divisor", "lmfdb_level",
)  # fmt: skip


def exported_row(series: Record, level: Record, primes: list[Record], form: Record) -> Record:
    """`primes` may go on beyond the form's bound."""
    values, own = form["eigenvalues"], primes[: len(form["eigenvalues"])]
    if form["degree"] > 1:
        values = [str(polynomial_of(value, "a")) for value in values]
    entries = (
        form["label"], series["field"], _text(tuple(series["polynomial"]), "w"),
        level["label"], level["norm"], level["generators"], series["weight"], form["degree"],
        [q["label"] for q in level["primes"]], [q["generators"] for q in level["primes"]],
        form["signs"], form["root_number"], _text(tuple(form.get("hecke_polynomial", "01")), "a"),
        form["bound"], [q["label"] for q in own], [q["generators"] for q in own],
        values, _text(tuple(form.get("divisor", "1")), "a"), lmfdb_level_label(series, level),
    )  # fmt: skip
    return dict(zip(COLUMNS, entries, strict=True))


@lru_cache(maxsize=8)
def _text(coefficients: tuple[str, ...], variable: str) -> str:
    return str(polynomial_of(list(coefficients), variable))
