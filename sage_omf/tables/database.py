"""The SQLite file of a table. Each level is written in one transaction."""

from __future__ import annotations

import json
import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .records import Record

FORMAT_VERSION = 1
APPLICATION_ID = int.from_bytes(b"sOMF", "big")

_SCHEMA = (
    """CREATE TABLE series (
        id INTEGER PRIMARY KEY, field TEXT NOT NULL, weight TEXT NOT NULL, polynomial TEXT NOT NULL,
        bound INTEGER NOT NULL, primes TEXT NOT NULL, UNIQUE (field, weight))""",
    """CREATE TABLE levels (
        series INTEGER NOT NULL REFERENCES series, norm INTEGER NOT NULL, number INTEGER NOT NULL,
        data TEXT NOT NULL, status TEXT NOT NULL, reason TEXT,
        rational_bound INTEGER NOT NULL, all_bound INTEGER NOT NULL,
        PRIMARY KEY (series, norm, number))""",
    """CREATE TABLE forms (
        label TEXT NOT NULL UNIQUE, series INTEGER NOT NULL, norm INTEGER NOT NULL,
        number INTEGER NOT NULL, position INTEGER NOT NULL, bound INTEGER NOT NULL, data TEXT NOT NULL,
        PRIMARY KEY (series, norm, number, position),
        FOREIGN KEY (series, norm, number) REFERENCES levels)""",
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)

_SAVE_LEVEL = """
    INSERT INTO levels VALUES (?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (series, norm, number) DO UPDATE SET
        status = excluded.status, reason = excluded.reason,
        rational_bound = max(rational_bound, excluded.rational_bound),
        all_bound = max(all_bound, excluded.all_bound)"""

_SAVE_FORM = """
    INSERT INTO forms VALUES (?, ?, ?, ?, ?, ?, ?) ON CONFLICT (label) DO UPDATE SET
        bound = excluded.bound, data = excluded.data WHERE excluded.bound > bound"""


def _json(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"))


def _require_ours(path: Path, application: int, version: int) -> None:
    if application != APPLICATION_ID or version < 1:
        raise ValueError(f"{path} is not a sage_omf table; it was left as it is")
    if version > FORMAT_VERSION:
        raise ValueError(
            f"{path} has format version {version}, and this sage_omf reads up to {FORMAT_VERSION}; it was left as it is"
        )


def _check_header(path: Path) -> None:
    """By hand, because SQLite may write to a file that it merely opens."""
    with path.open("rb") as file:
        header = file.read(100)
    application, version = (int.from_bytes(header[i : i + 4], "big") for i in (68, 60))
    _require_ours(path, application if header.startswith(b"SQLite format 3\0") else 0, version)


class Store:
    """A context manager. Trouble with the file raises OSError, and a foreign file ValueError."""

    def __init__(self, path: str | os.PathLike[str], create: bool = False) -> None:
        self.path = Path(path)
        if not create or (self.path.exists() and self.path.stat().st_size):
            _check_header(self.path)
        with self._explained():
            address = f"{self.path.resolve().as_uri()}?mode={'rwc' if create else 'rw'}"
            self._connection = sqlite3.connect(address, uri=True, timeout=600, isolation_level=None)
        try:
            self._prepare(create)
        except BaseException:
            self._connection.close()
            raise

    def _prepare(self, create: bool) -> None:
        # A rollback journal, unlike a write-ahead log, is safe on a cluster's network file system.
        self._rows("PRAGMA synchronous = NORMAL")
        if create:
            with self._transaction():
                for statement in () if self._rows("SELECT 1 FROM sqlite_master") else _SCHEMA:
                    self._connection.execute(statement)
        marks = (self._rows(f"PRAGMA {name}")[0][0] for name in ("application_id", "user_version"))
        _require_ours(self.path, *marks)

    def __enter__(self) -> Store:
        return self

    def __exit__(self, *exception: object) -> None:
        self._connection.close()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise OSError(f"cannot use {self.path}: {error}") from None

    @contextmanager
    def _transaction(self) -> Iterator[None]:
        with self._explained():
            try:
                self._connection.execute("BEGIN IMMEDIATE")
                yield
                self._connection.execute("COMMIT")
            finally:
                self._connection.rollback()

    def _rows(self, query: str, *arguments: Any) -> list[Any]:
        with self._explained():
            return self._connection.execute(query, arguments).fetchall()

    def open_series(self, series: Record, bound: int, primes: list[Record]) -> int:
        """The number of a field and weight in this file, with its primes listed up to the bound."""
        field, weight, polynomial = (series["field"], _json(series["weight"]), _json(series["polynomial"]))
        with self._transaction():
            if self._rows("SELECT 1 FROM series WHERE field = ? AND polynomial != ?", field, polynomial):
                raise ValueError(f"{self.path} holds the field {field} with another polynomial; use that one")
            self._rows(
                """INSERT INTO series VALUES (NULL, ?, ?, ?, ?, ?) ON CONFLICT (field, weight) DO UPDATE
                SET bound = excluded.bound, primes = excluded.primes WHERE excluded.bound > bound""",
                *(field, weight, polynomial, bound, _json(primes)),
            )
            return int(self._rows("SELECT id FROM series WHERE field = ? AND weight = ?", field, weight)[0][0])

    def finished(self, series: int, bound: int, rational: bool) -> dict[tuple[int, int], str | None]:
        """The levels that need no work, with the reason for those outside the method."""
        column = "rational_bound" if rational else "all_bound"
        query = f"""SELECT norm, number, status, reason FROM levels
            WHERE series = ? AND ({column} >= ? OR status = 'outside')"""
        rows = self._rows(query, series, bound)
        return {(norm, number): reason if status == "outside" else None for norm, number, status, reason in rows}

    def save(self, series: int, task: Record, level: Record, outcome: Record) -> None:
        """Forms that are stored already are replaced only by ones with more eigenvalues."""
        key = series, task["norm"], task["number"]
        bound = task["bound"] if outcome["status"] == "done" else -1
        state = outcome["status"], outcome.get("reason"), bound, -1 if task["rational"] else bound
        forms = [(x["label"], *key, x["position"], x["bound"], _json(x)) for x in outcome.get("forms", ())]
        with self._transaction():
            self._connection.execute(_SAVE_LEVEL, (*key, _json(level), *state))
            self._connection.executemany(_SAVE_FORM, forms)

    def series(self) -> dict[int, tuple[Record, list[Record]]]:
        """Each field and weight with its primes, in a canonical order."""
        rows = self._rows("SELECT id, field, weight, polynomial, primes FROM series ORDER BY field, weight")
        return {
            number: ({"field": field, "weight": json.loads(k), "polynomial": json.loads(f)}, json.loads(primes))
            for number, field, k, f, primes in rows
        }

    def count(self) -> int:
        return int(self._rows("SELECT count(*) FROM forms")[0][0])

    def forms(self, label: str | None = None) -> Iterator[tuple[Record, Record, list[Record], Record]]:
        """The series, level, primes and form of one label or of all, in a canonical order.

        They are read in pages, so that a slow reader does not lock out a running sweep.
        """
        query = f"""SELECT norm, number, position, levels.data, forms.data
            FROM forms JOIN levels USING (series, norm, number)
            WHERE series = ? AND (norm, number, position) > (?, ?, ?) {"" if label is None else "AND label = ?"}
            ORDER BY norm, number, position LIMIT 256"""
        for number, (series, primes) in self.series().items():
            last = [0, 0, 0]
            while page := self._rows(query, number, *last, *([] if label is None else [label])):
                for *_, level, data in page:
                    form = json.loads(data)
                    if len(form["eigenvalues"]) > len(primes):
                        primes = self.series()[number][1]
                    yield series, json.loads(level), primes, form
                last = page[-1][:3]

    def problems(self) -> list[Record]:
        query = """SELECT field, weight, data, status, reason FROM levels JOIN series ON series = id
            WHERE status != 'done' ORDER BY field, weight, norm, number"""
        return [
            {
                "field": field,
                "weight": json.loads(k),
                "level": json.loads(data)["label"],
                "status": status,
                "reason": reason,
            }
            for field, k, data, status, reason in self._rows(query)
        ]
