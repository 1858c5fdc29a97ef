"""Reading a table back in Sage, and exporting it."""

from __future__ import annotations

import csv
import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TextIO

from sage.structure.sage_object import SageObject

from .database import Store
from .records import COLUMNS, Record, exported_row
from .stored_form import StoredNewform


class NewformTable(SageObject):
    """The forms in a file made by ``compute_table`` or ``sage-omf table``. Nothing is recomputed.

    Iteration gives the forms by field, weight, level and letter; ``table[label]`` gives one.

    EXAMPLES::

        >>> _ = compute_table(folder / "read.db", QQ, range(1, 16))
        >>> table = NewformTable(folder / "read.db")
        >>> len(table), table["14.2.a.a"].eigenvalue(3)
        (3, -2)
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        with Store(path) as store:
            self._path = store.path.resolve()

    def _repr_(self) -> str:
        return f"Table of {len(self)} newforms in {self._path.name}"

    def _latex_(self) -> str:
        return rf"\text{{Table of {len(self)} newforms}}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, NewformTable) and self._path == other._path

    def __hash__(self) -> int:
        return hash(self._path)

    def __len__(self) -> int:
        with Store(self._path) as store:
            return store.count()

    def _records(self, label: str | None = None) -> Iterator[Any]:
        with Store(self._path) as store:
            yield from store.forms(label)

    def __iter__(self) -> Iterator[StoredNewform]:
        return (StoredNewform(*records) for records in self._records())

    def __contains__(self, label: Any) -> bool:
        return bool(list(self._records(label.label() if hasattr(label, "label") else str(label))))

    def __getitem__(self, label: str) -> StoredNewform:
        for records in self._records(str(label)):
            return StoredNewform(*records)
        raise KeyError(f"{self._path.name} has no form {label!r}")

    def problems(self) -> list[Record]:
        """The levels that failed or are outside the method, each with its reason.

        EXAMPLES::

            >>> table = compute_table(folder / "cubic.db", "x^3 - x^2 - 2x + 1", [1])
            >>> [(row["level"], row["status"]) for row in table.problems()]
            [('1.1', 'outside')]
        """
        with Store(self._path) as store:
            return store.problems()

    def export(self, output: Any, format: str = "jsonl") -> None:
        """Writes one row for each form, as ``"jsonl"`` or ``"csv"``, to a path or an open text file.

        EXAMPLES::

            >>> import sys
            >>> compute_table(folder / "export.db", QQ, [11], bound=4).export(sys.stdout)
            {"label": "11.2.a.a", ... "eigenvalues": [-2, -1], "eigenvalue_divisor": "1"}
        """
        if format not in ("jsonl", "csv"):
            raise ValueError(f"the format must be 'jsonl' or 'csv', not {format!r}")
        if hasattr(output, "write"):
            self._write(output, format)
            return
        if Path(output).exists() and Path(output).samefile(self._path):
            raise ValueError(f"the export would overwrite the table {output} itself")
        with open(output, "w", encoding="utf-8", newline="") as file:
            self._write(file, format)

    def _write(self, file: TextIO, format: str) -> None:
        rows = (exported_row(*records) for records in self._records())
        if format == "jsonl":
            file.writelines(json.dumps(row) + "\n" for row in rows)
            return
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(COLUMNS)
        writer.writerows([json.dumps(x) if isinstance(x, list) else x for x in row.values()] for row in rows)
