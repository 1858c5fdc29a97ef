"""The layouts of an export."""

from __future__ import annotations

import csv
import json
import re
from collections.abc import Callable, Iterable, Iterator
from typing import TextIO

from .messages import warn
from .records import COLUMNS, Record

# What spreadsheets hold, and what Python's csv module reads by default.
LONGEST_CELL, MOST_DIGITS, MOST_ROWS, LONGEST_CSV_FIELD = 32767, 15, 2**20, 2**17

SHEET_COLUMNS = (
    "label", "field", "field_polynomial", "level_norm", "level_number", "level_generators", "weight", "degree",
    "signs", "root_number", "lmfdb_level", "quantity", "prime_norm", "prime_number", "prime_generators", "part",
    "value",
)  # fmt: skip


def _cell(value: object) -> str:
    return "" if value is None else json.dumps(value) if isinstance(value, list) else str(value)


def _write_jsonl(rows: Iterable[Record], file: TextIO) -> None:
    file.writelines(json.dumps(row) + "\n" for row in rows)


def _harm(cell: str) -> str | None:
    """What a spreadsheet would do to this cell."""
    if len(cell) > LONGEST_CSV_FIELD:
        return f"cut cells of more than {LONGEST_CSV_FIELD} characters, which Python's csv module refuses too"
    if len(cell) > LONGEST_CELL:
        return f"cut cells of more than {LONGEST_CELL} characters"
    if re.fullmatch(r"\d+\.\d*0", cell):
        return "drop the last zero of a label, which then names another ideal"
    if re.fullmatch(r"-?[\d.]+", cell) and cell.count(".") < 2:
        return "round long numbers" if sum(map(str.isdigit, cell)) > MOST_DIGITS else None
    return "take a polynomial for a formula" if cell.startswith("-") else None


def _write_csv(rows: Iterable[Record], file: TextIO) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(COLUMNS)
    harms: dict[str, str] = {}
    for number, row in enumerate(rows, start=2):
        cells = [_cell(value) for value in row.values()]
        writer.writerow(cells)
        for column, cell in zip(row, cells):
            if harm := _harm(cell):
                harms.setdefault(harm, f"{column} of {row['label']}")
        if number > MOST_ROWS:
            harms.setdefault(f"drop all rows after {MOST_ROWS}", row["label"])
    if harms:
        listed = "; ".join(f"{harm} (first: {place})" for harm, place in harms.items())
        warn(f"the CSV is exact, but a spreadsheet would {listed}. The format 'sheet' is made for spreadsheets")


def _sheet_parts(value: object) -> list[str]:
    """A short integer as it is. Anything else is in square brackets, which keep it text, and in parts if it is long."""
    text, width = str(value), LONGEST_CELL - 2
    if re.fullmatch(rf"-?\d{{1,{MOST_DIGITS}}}", text):
        return [text]
    return [f"[{text[start : start + width]}]" for start in range(0, len(text), width)]


def _sheet_rows(row: Record) -> Iterator[list[object]]:
    form = [
        row["label"], row["field"], f"[{row['field_polynomial']}]", *row["level"].split("."),
        *(_cell(row[name]) for name in ("level_generators", "weight", "degree", "signs", "root_number", "lmfdb_level")),
    ]  # fmt: skip
    quantities = []
    if row["degree"] > 1 or not row["eigenvalues"]:
        quantities += [([name, "", "", ""], row[name]) for name in ("hecke_polynomial", "eigenvalue_divisor")]
    for label, generators, value in zip(row["primes"], row["prime_generators"], row["eigenvalues"]):
        quantities.append((["eigenvalue", *label.split("."), _cell(generators)], value))
    for quantity, value in quantities:
        for number, part in enumerate(_sheet_parts(value), start=1):
            yield [*form, *quantity, number, part]


def _write_sheet(rows: Iterable[Record], file: TextIO) -> None:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(SHEET_COLUMNS)
    written = 1
    for row in rows:
        lines = list(_sheet_rows(row))
        writer.writerows(lines)
        written += len(lines)
    if written > MOST_ROWS:
        warn(f"the export has {written} rows, and a spreadsheet would drop all after {MOST_ROWS}; split the file")


WRITERS: dict[str, Callable[[Iterable[Record], TextIO], None]] = {
    "jsonl": _write_jsonl,
    "csv": _write_csv,
    "sheet": _write_sheet,
}
