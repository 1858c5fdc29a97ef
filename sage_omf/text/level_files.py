"""Files with one level on each line, as editors and spreadsheets save them."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from ..arithmetic.fields import BaseField
from ..arithmetic.ideals import FactoredIdeal
from .expressions import normalized
from .parsing import parse_ideal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _decoded(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError("it is a workbook; save it as CSV or text")
    if b"\0" in data[:2]:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Levels are plain ASCII but for signs such as – and ·, which Windows code pages share.
        return data.decode("cp1252", errors="replace")


def _cell(line: str) -> str:
    """Without its comment, the empty cells around it, and a spreadsheet's quoting."""
    # Cells such as #N/A and #VALUE! are a spreadsheet's errors, not comments.
    cell = normalized(re.split(r"#(?!N/A|[A-Z/0]+[!?])", line)[0]).strip(",;|\t \x1a\0")
    quoted = re.fullmatch(r"=?[\"'“‘]+=?\"*([^\"'”’]*)[\"'”’]*", cell)
    return quoted[1].strip() if quoted else cell


def _is_heading(cell: str) -> bool:
    """Only these are skipped, so that a cell such as NaN is reported rather than lost."""
    return bool(re.fullmatch(r"(?i)sep=.?|n|.*\b(level|ideal|conductor|label)s?\b[^(]*", cell))


def read_levels(field: BaseField, path: str | Path) -> list[FactoredIdeal]:
    """In the file's order, each once. Blank lines, # comments and leading headings are skipped."""
    try:
        text = _decoded(Path(path).read_bytes())
    except ValueError as error:
        raise ValueError(f"cannot read {path}: {error}") from None
    levels: dict[FactoredIdeal, None] = {}
    for number, line in enumerate(text.splitlines(), start=1):
        cell = _cell(line)
        if field.degree == 1:
            # Over Q, 11.0 can only be a spreadsheet's 11.
            cell = re.sub(r"^([0-9]+)\.00?$", r"\1", cell)
        if cell and (levels or not _is_heading(cell)):
            try:
                levels[parse_ideal(field, cell)] = None
            except ValueError as error:
                raise ValueError(f"{path}, line {number}: {error}") from None
    if not levels:
        raise ValueError(f"{path} lists no level")
    return list(levels)
