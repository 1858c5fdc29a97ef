"""Reading a table back in Sage, and exporting it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TextIO, cast

from sage.structure.sage_object import SageObject

from ..arithmetic.threads import has_pari
from ..newforms.questions import AbstractNewform
from ..text.label_warnings import warn_of_labels
from .database import Store
from .digits import long_integers
from .exports import WRITERS
from .output import replacing
from .records import Record, exported_row
from .signals import stopping_cleanly
from .stored_form import StoredNewform
from .table_file import FilePath


class NewformTable(SageObject):
    """The forms in a file made by ``compute_table`` or ``sage-omf table``. Nothing is recomputed.

    Iteration gives the forms by field, weight, level and letter; ``table[label]`` gives one.
    A damaged file raises ``DamagedTableError``.

    EXAMPLES::

        >>> _ = compute_table(folder / "read.db", QQ, range(1, 16))
        >>> table = NewformTable(folder / "read.db")
        >>> len(table), table["14.2.a.a"].eigenvalue(3)
        (3, -2)
    """

    path: Path

    def __init__(self, path: FilePath) -> None:
        with Store(path) as store:
            self.path = store.path.resolve()

    def _repr_(self) -> str:
        return f"Table of {len(self)} newforms in {self.path.name}"

    def _latex_(self) -> str:
        return rf"\text{{Table of {len(self)} newforms}}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, NewformTable) and self.path == other.path

    def __hash__(self) -> int:
        return hash(self.path)

    @contextmanager
    def _verified(self) -> Iterator[Store]:
        with Store(self.path) as store:
            store.verify()
            yield store

    def __len__(self) -> int:
        with self._verified() as store:
            return store.count()

    def __iter__(self) -> Iterator[StoredNewform]:
        with self._verified() as store:
            yield from (StoredNewform(*records) for records in store.forms())

    def _find(self, label: str) -> StoredNewform | None:
        """A form that is found vouches for itself. Only a sound file proves that there is none."""
        with Store(self.path) as store:
            for records in store.forms(label):
                return StoredNewform(*records)
            store.verify()
        return None

    def __contains__(self, label: str | AbstractNewform) -> bool:
        return self._find(label.label() if hasattr(label, "label") else str(label)) is not None

    def __getitem__(self, label: str) -> StoredNewform:
        if (form := self._find(str(label))) is None:
            raise KeyError(f"{self.path.name} has no form {label!r}")
        if has_pari() and len(form.system.records[0]["weight"]) > 1:
            warn_of_labels([form.system.level])
        return form

    def problems(self) -> list[Record]:
        """The levels that failed, each with its reason. The next sweep over them tries them again.

        EXAMPLES::

            >>> import warnings
            >>> with warnings.catch_warnings():
            ...     warnings.simplefilter("ignore")
            ...     table = compute_table(folder / "huge.db", QQ, [11, 10**18 + 3])
            >>> [(row["level"], row["status"], row["reason"][:10]) for row in table.problems()]
            [('1000000000000000003.1', 'failed', 'LimitError')]
        """
        with self._verified() as store:
            return store.problems()

    def export(self, output: FilePath | TextIO, format: str = "jsonl") -> None:
        """Writes to a path or an open text file. A file of that name is replaced only by a whole one.

        The formats ``"jsonl"`` and ``"csv"`` have one row for each form. ``"sheet"`` is a CSV with one row
        for each eigenvalue, which spreadsheets leave as it is.

        EXAMPLES::

            >>> import sys
            >>> compute_table(folder / "export.db", QQ, [11], bound=4).export(sys.stdout)
            {"label": "11.2.a.a", ... "eigenvalues": [-2, -1], "eigenvalue_divisor": "1"...}
        """
        if format not in WRITERS:
            raise ValueError(f"the format must be 'jsonl', 'csv' or 'sheet', not {format!r}")
        destination = nullcontext(cast(TextIO, output)) if hasattr(output, "write") else replacing(output)
        with stopping_cleanly(), self._verified() as store, destination as file, long_integers():
            WRITERS[format]((exported_row(*records) for records in store.forms()), file)
