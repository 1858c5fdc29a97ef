"""The rows of a table's file: their checksums, and what must hold between them.

SQLite checks its own structure but not the values. A row without a checksum is held to the other rules.
Every function here raises ValueError for a row that is not sound.
"""

from __future__ import annotations

import json
import zlib
from collections.abc import Sequence
from typing import Any, NamedTuple

from .digits import long_integers
from .records import Record

_MARK = ',"crc":'


def compact(value: object) -> str:
    with long_integers():
        return json.dumps(value, separators=(",", ":"))


def sealed(value: Record | list[Record], context: str = "") -> str:
    """JSON whose last key is a checksum of the context and of all text before that key."""
    text = compact(value)
    body, brace, rest = text.rpartition("}")
    return f"{body}{_MARK}{zlib.crc32((context + body).encode())}{brace}{rest}" if brace else text


def _unsealed(text: str, kind: type, context: str = "") -> Any:
    _require(isinstance(text, str) and text.isascii())
    with long_integers():
        value = json.loads(text)
    _require(isinstance(value, kind))
    body, mark, _ = text.rpartition(_MARK)
    if mark:
        last = value[-1] if kind is list else value
        _require(isinstance(last, dict) and last.pop("crc", None) == zlib.crc32((context + body).encode()))
    return value


def _require(condition: object) -> None:
    if not condition:
        raise ValueError("the row is not sound")


def _require_integers(*values: object) -> None:
    _require(all(type(value) is int for value in values))


class SeriesRow(NamedTuple):
    id: int
    field: str
    weight: str
    polynomial: str
    bound: int
    primes: str

    @classmethod
    def of(cls, series: Record, bound: int, primes: list[Record]) -> SeriesRow:
        names = series["field"], compact(series["weight"]), compact(series["polynomial"])
        return cls(0, *names, bound, sealed(primes, "".join(names)))

    def record(self) -> Record:
        weight, polynomial = _unsealed(self.weight, list), _unsealed(self.polynomial, list)
        _require(isinstance(self.field, str) and self.field.isprintable() and len(polynomial) == len(weight) + 1)
        return {"field": self.field, "weight": weight, "polynomial": polynomial}

    def prime_records(self) -> list[Record]:
        _require_integers(self.bound)
        primes: list[Record] = _unsealed(self.primes, list, f"{self.field}{self.weight}{self.polynomial}")
        _require(all(isinstance(prime, dict) and prime.keys() >= {"label", "generators", "norm"} for prime in primes))
        return primes


class FormRow(NamedTuple):
    label: str
    series: int
    norm: int
    number: int
    position: int
    bound: int
    data: str

    def record(self) -> Record:
        _require_integers(self.series, self.norm, self.number, self.position, self.bound)
        form: Record = _unsealed(self.data, dict)
        _require(form.keys() >= {"label", "position", "degree", "signs", "root_number", "bound", "eigenvalues"})
        _require((form["label"], form["position"], form["bound"]) == (self.label, self.position, self.bound))
        return form


class LevelRow(NamedTuple):
    series: int
    norm: int
    number: int
    data: str
    status: str
    reason: str | None
    rational_bound: int
    all_bound: int

    def record(self) -> Record:
        """Its key "stored", where there is one, repeats the series and bounds, and counts the forms."""
        _require_integers(self.series, self.norm, self.number, self.rational_bound, self.all_bound)
        _require(self.status in ("done", "failed", "outside"))
        _require(self.reason is None or (isinstance(self.reason, str) and "\0" not in self.reason))
        level: Record = _unsealed(self.data, dict)
        _require(level.keys() >= {"generators", "norm", "primes"})
        _require(level.get("label") == f"{self.norm}.{self.number}")
        if stored := level.get("stored"):
            _require(stored["rational_bound"] <= self.rational_bound and stored["all_bound"] <= self.all_bound)
        return level

    def form_count(self) -> int | None:
        """None if the row was last changed by a writer that does not count."""
        stored = self.record().get("stored", {})
        is_current = (stored.get("rational_bound"), stored.get("all_bound")) == (self.rational_bound, self.all_bound)
        return stored["forms"] if is_current else None

    def check(self, forms: Sequence[FormRow]) -> None:
        """With its forms in order."""
        _require(len(forms) >= self.record().get("stored", {}).get("forms", 0))
        for position, row in enumerate(forms):
            promised = self.rational_bound if row.record()["degree"] == 1 else self.all_bound
            _require(row.position == position and row.bound >= promised)
