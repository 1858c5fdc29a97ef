"""Keeping the sound levels of a damaged table."""

from __future__ import annotations

import os
import re
import shutil
import sqlite3
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from sage.rings.rational_field import QQ

from ..arithmetic.fields import base_field
from ..kernel.control import Progress
from .database import Store
from .newform_table import NewformTable
from .output import temporary_beside
from .pages import Pages, Values
from .records import Record, field_of, level_of, level_record, prime_records, series_record
from .rows import FormRow, LevelRow, SeriesRow
from .signals import stopping_cleanly
from .table_file import DamagedTableError, FilePath
from .worker import failure

LevelKey = tuple[int, int, int]
_ROOTS = range(2, 9)  # the pages where the three tables and their four indexes begin


@dataclass
class Repair:
    kept: int
    damaged_copy: Path


class _Remains:
    """The sound rows of a file. They wait in a temporary database, as a table can be larger than memory."""

    def __init__(self, pages: Pages) -> None:
        self.series: dict[int, Record] = {}
        self._found = sqlite3.connect("")
        for name, kind in (("levels", LevelRow), ("forms", FormRow)):
            self._found.execute(f"CREATE TABLE {name} ({', '.join(kind._fields)})")
            self._found.execute(f"CREATE INDEX by_{name} ON {name} (series, norm, number)")
        with Progress("Reading the damaged table") as progress:
            for number in range(2, pages.count + 1):
                for rowid, values in pages.rows(number):
                    with suppress(ValueError, TypeError):
                        self._add(rowid, values)
                progress.report(number / pages.count)
        # Over Q a label names the series too, should its row be lost.
        for series, label in self._found.execute("SELECT series, min(label) FROM forms GROUP BY series"):
            if match := re.fullmatch(r"\d+\.(\d+)\.a\.[a-z]+", label):
                self.series.setdefault(series, series_record(base_field(QQ), (int(match[1]),)))
        self._listed = self._count_forms(pages)

    def close(self) -> None:
        self._found.close()

    def _add(self, rowid: int, values: Values) -> None:
        if len(values) == len(FormRow._fields):
            FormRow(*values).record()
            self._found.execute("INSERT INTO forms VALUES (?, ?, ?, ?, ?, ?, ?)", values)
        elif len(values) == len(LevelRow._fields):
            if stored := LevelRow(*values).record().get("stored"):
                self.series.setdefault(values[0], stored["series"])
            self._found.execute("INSERT INTO levels VALUES (?, ?, ?, ?, ?, ?, ?, ?)", values)
        elif len(values) == len(SeriesRow._fields):
            series = SeriesRow(*values).record()
            if series_record(field_of(series), series["weight"]) == series:
                self.series.setdefault(rowid, series)

    def _count_forms(self, pages: Pages) -> Counter[LevelKey] | None:
        """For levels that do not count their forms: the list of forms, or its index, if either is whole."""
        for width, start in ((5, 0), (len(FormRow._fields), 1)):
            for root in _ROOTS:
                keys = [tuple(entry[start : start + 3]) for entry in pages.whole_tree(root, width) or ()]
                if keys and all(type(x) is int and x > 0 for key in keys for x in key):
                    return Counter(keys)
        return None

    def largest_bound(self, series: int) -> int:
        return self._found.execute("SELECT max(bound) FROM forms WHERE series = ?", [series]).fetchone()[0] or 0

    def levels(self, series: int) -> Iterator[LevelKey]:
        query = "SELECT series, norm, number FROM {} WHERE series = :series"
        return self._found.execute(f"{query.format('levels')} UNION {query.format('forms')}", {"series": series})

    def whole_level(self, key: LevelKey) -> tuple[LevelRow, list[FormRow]] | None:
        """Pages that SQLite has given up can hold earlier states of a row, so the largest bounds win."""
        query = "SELECT * FROM {} WHERE series = ? AND norm = ? AND number = ? ORDER BY {}"
        by_position = {row[4]: FormRow(*row) for row in self._found.execute(query.format("forms", "bound"), key)}
        forms = [by_position[position] for position in sorted(by_position)]
        for row in self._found.execute(query.format("levels", "all_bound DESC, rational_bound DESC"), key):
            level = LevelRow(*row)
            expected = level.form_count()
            if expected is None and self._listed is not None:
                expected = self._listed[key]
            with suppress(ValueError):
                level.check(forms)
                if len(forms) == expected and self._belongs(level):
                    return level, forms
        return None

    def _belongs(self, level: LevelRow) -> bool:
        series = self.series[level.series]
        return bool(level.record().get("stored", {}).get("series", series) == series)


def _rebuild(remains: _Remains, store: Store) -> int:
    """A level that is known to be lost is recorded as failed."""
    kept = 0
    for old_number, series in remains.series.items():
        bound = remains.largest_bound(old_number)
        number = store.open_series(series, bound, prime_records(field_of(series), bound))
        with store.file.transaction():
            for key in remains.levels(old_number):
                if whole := remains.whole_level(key):
                    level, forms = whole
                    outcome: Record = {"status": level.status, "reason": level.reason, "level": level.record()}
                    outcome["forms"] = [form.record() for form in forms]
                    store.put_level(number, series, outcome, level.rational_bound, level.all_bound)
                    kept += level.status == "done"
                    continue
                # The key of a stray form may be damaged, and name no ideal.
                with suppress(IndexError, ArithmeticError):
                    lost = level_record(level_of({**series, "norm": abs(key[1]), "number": key[2]}))
                    if lost["label"] == "{1}.{2}".format(*key):
                        store.put_level(number, series, {**failure("it was lost to damage"), "level": lost}, -1, -1)
    return kept


def _set_aside(path: Path) -> Path:
    names = (path.with_name(f"{path.name}.damaged{n or ''}") for n in count())
    copy = next(name for name in names if not os.path.lexists(name))
    try:
        os.link(path, copy)
    except OSError:
        shutil.copy(path, copy)
    # SQLite would play the old file's journal into the new one.
    for suffix in ("-journal", "-wal", "-shm"):
        with suppress(FileNotFoundError):
            os.rename(f"{path}{suffix}", f"{copy}{suffix}")
    return copy


@stopping_cleanly()
def repair_file(path: FilePath) -> Repair | None:
    """None if the table is sound."""
    with suppress(DamagedTableError), Store(path) as store:
        store.verify()
        return None
    path = Path(path).resolve()
    with temporary_beside(path) as fresh, path.open("rb") as file:
        try:
            with closing(_Remains(Pages(file))) as remains, Store(fresh, create=True) as store:
                kept = _rebuild(remains, store)
                store.verify()
        except sqlite3.Error as error:
            raise OSError(f"cannot keep the rows of {path} in a temporary file: {error}") from None
        shutil.copymode(path, fresh)
        copy = _set_aside(path)
        os.replace(fresh, path)
    return Repair(kept, copy)


def repair_table(path: FilePath) -> NewformTable:
    """Replaces a damaged table by one with its sound levels, as ``sage-omf repair`` does.

    Run the sweeps again afterwards: they compute the levels that were lost. The damaged file stays
    beside the table, with ``.damaged`` after its name. A sound table is left as it is.

    EXAMPLES::

        >>> path = folder / "mended.db"
        >>> _ = compute_table(path, QQ, range(1, 16))
        >>> _ = path.write_bytes(path.read_bytes().replace(b'"eigenvalues":[-2,', b'"eigenvalues":[-1,'))
        >>> table = repair_table(path)
        >>> [f.label() for f in table], [row["level"] for row in table.problems()]
        (['14.2.a.a', '15.2.a.a'], ['11.1'])
        >>> compute_table(path, QQ, range(1, 16))["11.2.a.a"].eigenvalue(2)
        -2
    """
    repair_file(path)
    return NewformTable(path)
