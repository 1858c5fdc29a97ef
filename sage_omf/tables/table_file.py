"""A table as an SQLite file: telling it from other files, waiting for locks, and naming what goes wrong."""

from __future__ import annotations

import os
import sqlite3
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from shlex import quote
from typing import Any

from ..arithmetic.threads import no_collection
from .messages import tell

FORMAT_VERSION = 1
APPLICATION_ID = int.from_bytes(b"sOMF", "big")
SQLITE_MAGIC = b"SQLite format 3\0"
SECONDS_IN_SILENCE = 2

FilePath = str | os.PathLike[str]

# Besides these, SQLite raises the plain DatabaseError for a file that it finds malformed.
_SIGNS_OF_DAMAGE = (
    "no such table", "no such column", "has no column", "decode", "unsupported file format", "foreign key mismatch",
)  # fmt: skip


class DamagedTableError(OSError):
    """The file of a table is damaged. ``repair_table`` keeps its sound levels.

    EXAMPLES::

        >>> _ = compute_table(folder / "cut.db", QQ, [11])
        >>> _ = (folder / "cut.db").write_bytes((folder / "cut.db").read_bytes()[:-100])
        >>> len(NewformTable(folder / "cut.db"))
        Traceback (most recent call last):
        ...
        sage_omf.tables.table_file.DamagedTableError: ...cut.db is damaged: it is cut short. ...
    """


def damage(path: Path, symptom: str) -> DamagedTableError:
    return DamagedTableError(
        f"{path} is damaged: {symptom}. To keep its sound levels, run sage-omf repair --db {quote(str(path))} "
        "(repair_table in Python); the same sweep then computes the others again"
    )


def _beginning(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(2**16)


def _has_lost_its_header(start: bytes) -> bool:
    if start.startswith(SQLITE_MAGIC):
        return len(start) < 100 or b"rational_bound INTEGER NOT NULL" in start[:4096]
    return b"\0" in start and (b"rational_bound INTEGER NOT NULL" in start[:4096] or b'{"label":"' in start)


def is_database(path: Path) -> bool:
    """Whether this regular file is a table, sound or damaged, or any other SQLite file."""
    start = _beginning(path)
    return start.startswith(SQLITE_MAGIC) or _has_lost_its_header(start)


def require_ours(path: Path, application: int, version: int) -> None:
    if application != APPLICATION_ID or version < 1:
        raise ValueError(f"{path} is not a sage_omf table; it was left as it is")
    if version > FORMAT_VERSION:
        raise ValueError(
            f"{path} has format version {version}, and this sage_omf reads up to {FORMAT_VERSION}; it was left as it is"
        )


def _check_header(path: Path) -> None:
    """By hand, because SQLite may write to a file that it merely opens."""
    start = _beginning(path)
    application, version = (int.from_bytes(start[i : i + 4], "big") for i in (68, 60))
    if not start.startswith(SQLITE_MAGIC) or len(start) < 100:
        application = 0
    if (application != APPLICATION_ID or version < 1) and _has_lost_its_header(start):
        raise damage(path, "its header is lost")
    require_ours(path, application, version)


class TableFile:
    """Trouble with the file raises OSError, and a foreign file ValueError."""

    def __init__(self, path: Path, create: bool) -> None:
        self.path = path
        self.waits_for_locks = True
        if not create or (path.exists() and path.stat().st_size):
            _check_header(path)
        address = f"{path.resolve().as_uri()}?mode={'rwc' if create else 'rw'}"
        with self._explained():
            # Signals are not heard while SQLite waits, so it waits only briefly, and `rows` tries again.
            self._connection = sqlite3.connect(
                address, uri=True, timeout=0.25, isolation_level=None, check_same_thread=False
            )

    def close(self) -> None:
        self._connection.close()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, UnicodeDecodeError) as error:
            if type(error) is sqlite3.DatabaseError or any(sign in str(error) for sign in _SIGNS_OF_DAMAGE):
                raise damage(self.path, "SQLite finds it malformed") from None
            raise OSError(f"cannot use {self.path}: {error}") from None

    def rows(self, statement: str, *arguments: object) -> list[Any]:
        """Waits for as long as another process holds a lock."""
        silent_until = time.monotonic() + SECONDS_IN_SILENCE
        with self._explained():
            while True:
                try:
                    return self._connection.execute(statement, arguments).fetchall()
                except sqlite3.OperationalError as error:
                    if str(error) != "database is locked" or not self.waits_for_locks:
                        raise
                if time.monotonic() > silent_until:
                    tell(f"waiting for another process to release its lock on {self.path}")
                    silent_until = float("inf")
                time.sleep(0.05)

    @contextmanager
    def transaction(self, writing: bool = True) -> Iterator[None]:
        """A writer takes its whole lock first, so that it keeps no reader out while it waits."""
        try:
            self.rows("BEGIN EXCLUSIVE" if writing else "BEGIN")
            yield
            self.rows("COMMIT")
        finally:
            with self._explained():
                self._connection.rollback()

    def check_length(self) -> None:
        with self.transaction(writing=False):
            pages, size = (self.rows(f"PRAGMA {name}")[0][0] for name in ("page_count", "page_size"))
            # Another program may have switched the file to a write-ahead log, which holds the newest pages.
            if self.path.stat().st_size < pages * size and self.rows("PRAGMA journal_mode") != [("wal",)]:
                raise damage(self.path, "it is cut short")

    def check_structure(self) -> None:
        """SQLite's checks are single long calls, so they run in a thread while this one listens for signals."""

        def is_sound() -> bool:
            return self.rows("PRAGMA integrity_check(1)") == [("ok",)] and not self.rows("PRAGMA foreign_key_check")

        with self.transaction(writing=False), no_collection(), ThreadPoolExecutor(1) as thread:
            self.rows("SELECT 1 FROM sqlite_master")  # any wait for the lock happens here
            try:
                verdict = thread.submit(is_sound).result()
            except BaseException:
                self._connection.interrupt()
                raise
        if not verdict:
            raise damage(self.path, "rows are missing or out of place")
