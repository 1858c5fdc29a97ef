"""What a table's file holds. A level and its forms are always written in the same transaction."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ..kernel.control import Progress
from .records import Record
from .rows import FormRow, LevelRow, SeriesRow, sealed
from .table_file import APPLICATION_ID, FORMAT_VERSION, FilePath, TableFile, damage, require_ours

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
        data = excluded.data, status = excluded.status, reason = excluded.reason,
        rational_bound = excluded.rational_bound, all_bound = excluded.all_bound"""

_SAVE_FORM = """
    INSERT INTO forms VALUES (?, ?, ?, ?, ?, ?, ?) ON CONFLICT (label) DO UPDATE SET
        bound = excluded.bound, data = excluded.data WHERE excluded.bound > bound"""

_OF_LEVEL = "WHERE series = ? AND norm = ? AND number = ?"

# Files that this process has found sound, as they were then.
_sound_files: deque[tuple[int, ...]] = deque(maxlen=16)


class Store:
    """A context manager. Trouble with the file raises OSError, and a foreign file ValueError."""

    def __init__(self, path: FilePath, create: bool = False) -> None:
        self.path = Path(path)
        self.file = TableFile(self.path, create)
        try:
            self._prepare(create)
        except BaseException:
            self.file.close()
            raise

    def _prepare(self, create: bool) -> None:
        rows = self.file.rows
        # A rollback journal, unlike a write-ahead log, is safe on a cluster's network file system.
        rows("PRAGMA synchronous = FULL")
        if create and rows("PRAGMA page_count") == [(0,)]:
            with self.file.transaction():
                for statement in () if rows("SELECT 1 FROM sqlite_master") else _SCHEMA:
                    rows(statement)
        require_ours(self.path, *(rows(f"PRAGMA {name}")[0][0] for name in ("application_id", "user_version")))
        self.file.check_length()

    def __enter__(self) -> Store:
        return self

    def __exit__(self, *exception: object) -> None:
        self.file.close()

    @contextmanager
    def _reading(self, what: str) -> Iterator[None]:
        try:
            yield
        except ValueError:
            raise damage(self.path, f"{what} is not as it was written") from None

    def _state(self) -> tuple[int, ...]:
        status = self.path.stat()
        return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns

    def verify(self) -> None:
        """Reads the whole file, unless this process has done so since the file last changed."""
        state, started = self._state(), time.time_ns()
        if state in _sound_files:
            return
        self.file.check_structure()
        self.series()
        query = "SELECT rowid, * FROM levels WHERE rowid > ? ORDER BY rowid LIMIT 64"
        last, end = 0, self.file.rows("SELECT max(rowid) FROM levels")[0][0] or 0
        with Progress("Checking the table") as progress:
            while last < end:
                with self.file.transaction(writing=False):
                    page = self.file.rows(query, last)
                    for row in page:
                        self._check_level(LevelRow(*row[1:]))
                last = page[-1][0] if page else end
                progress.report(last / end)
        # File times are coarse: a file that has only just changed can change again unseen.
        if started - state[-1] > 10**8:
            _sound_files.append(state)

    def _check_level(self, level: LevelRow) -> None:
        forms = self.file.rows(f"SELECT * FROM forms {_OF_LEVEL} ORDER BY position", *level[:3])
        with self._reading(f"level {level.norm}.{level.number}"):
            level.check([FormRow(*row) for row in forms])

    def vouch(self) -> None:
        """After `verify` and writes of one's own, so that many short sweeps do not each read a large file."""
        if self.path.stat().st_size > 2**20:
            _sound_files.append(self._state())

    def open_series(self, series: Record, bound: int, primes: list[Record]) -> int:
        """The number of a field and weight in this file, with its primes listed up to the bound."""
        row, rows = SeriesRow.of(series, bound, primes), self.file.rows
        with self.file.transaction():
            if rows("SELECT 1 FROM series WHERE field = ? AND polynomial != ?", row.field, row.polynomial):
                raise ValueError(f"{self.path} holds the field {row.field} with another polynomial; use that one")
            rows(
                """INSERT INTO series VALUES (NULL, ?, ?, ?, ?, ?) ON CONFLICT (field, weight) DO UPDATE
                SET bound = excluded.bound, primes = excluded.primes WHERE excluded.bound > bound""",
                *row[1:],
            )
            return int(rows("SELECT id FROM series WHERE field = ? AND weight = ?", row.field, row.weight)[0][0])

    def finished(self, series: int, norms: Sequence[int], bound: int, rational: bool) -> set[tuple[int, int]]:
        """The levels of these norms that need no work."""
        column, places = "rational_bound" if rational else "all_bound", ", ".join("?" * len(norms))
        query = f"SELECT norm, number FROM levels WHERE series = ? AND norm IN ({places}) AND {column} >= ?"
        return set(self.file.rows(query, series, *norms, bound))

    def save(self, series: int, results: Iterable[tuple[Record, Record]]) -> None:
        """Tasks with their outcomes, in one transaction."""
        with self.file.transaction():
            for task, outcome in results:
                bound = task["bound"] if outcome["status"] == "done" else -1
                self.put_level(series, task, outcome, bound, -1 if task["rational"] else bound)

    def put_level(self, number: int, series: Record, outcome: Record, rational_bound: int, all_bound: int) -> None:
        """Inside a transaction. Forms that are stored already are replaced only by ones with more eigenvalues."""
        level, rows = outcome["level"], self.file.rows
        key = number, *map(int, level["label"].split("."))
        for form in outcome.get("forms", ()):
            rows(_SAVE_FORM, form["label"], *key, form["position"], form["bound"], sealed(form))
        for earlier in rows(f"SELECT rational_bound, all_bound FROM levels {_OF_LEVEL}", *key):
            rational_bound, all_bound = map(max, earlier, (rational_bound, all_bound))
        stored = {
            "series": {name: series[name] for name in ("field", "weight", "polynomial")},
            "rational_bound": rational_bound,
            "all_bound": all_bound,
            "forms": rows(f"SELECT count(*) FROM forms {_OF_LEVEL}", *key)[0][0],
        }
        data = sealed({**level, "stored": stored})
        rows(_SAVE_LEVEL, *key, data, outcome["status"], outcome.get("reason"), rational_bound, all_bound)

    def series(self) -> dict[int, tuple[Record, list[Record]]]:
        """Each field and weight with its primes, in a canonical order."""
        rows = [SeriesRow(*row) for row in self.file.rows("SELECT * FROM series ORDER BY field, weight")]
        with self._reading("the description of a field"):
            return {row.id: (row.record(), row.prime_records()) for row in rows}

    def count(self) -> int:
        return int(self.file.rows("SELECT count(*) FROM forms")[0][0])

    def forms(self, label: str | None = None) -> Iterator[tuple[Record, Record, list[Record], Record]]:
        """The series, level, primes and form of one label or of all, in a canonical order.

        They are read in pages, so that a slow reader does not lock out a running sweep.
        """
        query = f"""SELECT levels.*, forms.* FROM forms JOIN levels USING (series, norm, number)
            WHERE series = ? AND (norm, number, position) > (?, ?, ?) {"" if label is None else "AND label = ?"}
            ORDER BY norm, number, position LIMIT 256"""
        width = len(LevelRow._fields)
        for number, (series, primes) in self.series().items():
            last = 0, 0, 0
            while page := self.file.rows(query, number, *last, *([] if label is None else [label])):
                for row in page:
                    own = FormRow(*row[width:])
                    with self._reading(f"level {own.norm}.{own.number}"):
                        level, form = LevelRow(*row[:width]).record(), own.record()
                    if label not in (None, own.label):
                        raise damage(self.path, "its index of labels is wrong")
                    if len(form["eigenvalues"]) > len(primes):
                        primes = self.series()[number][1]
                    level.pop("stored", None)
                    yield series, level, primes, form
                last = own.norm, own.number, own.position

    def problems(self) -> list[Record]:
        query = "SELECT norm, number, status, reason FROM levels WHERE series = ? AND status != 'done' ORDER BY 1, 2"
        return [
            {
                "field": series["field"],
                "weight": series["weight"],
                "level": f"{norm}.{index}",
                "status": status,
                "reason": reason,
            }
            for number, (series, _) in self.series().items()
            for norm, index, status, reason in self.file.rows(query, number)
        ]
