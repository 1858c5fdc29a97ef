"""The text of a file, as editors, browsers and spreadsheets save it."""

from __future__ import annotations

import codecs
import os
from pathlib import Path

from ..arithmetic.limits import require_memory

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"): "it is a workbook or an archive; save it as CSV or text",
    (b"\x1f\x8b", b"\xfd7zXZ"): "it is compressed; unpack it first",
    (b"SQLite format 3",): "it is a database, not text",
}


def _decoded(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    for starts, complaint in _NOT_TEXT.items():
        if data.startswith(starts):
            raise ValueError(complaint)
    if b"\0" in data[:2]:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        # Mathematics is plain ASCII but for signs such as – and ·, which Windows code pages share.
        return data.decode("cp1252", errors="replace")


def read_text(path: str | os.PathLike[str]) -> str:
    require_memory(10 * Path(path).stat().st_size, f"reading {path}")
    try:
        return _decoded(Path(path).read_bytes())
    except ValueError as error:
        raise ValueError(f"cannot read {path}: {error}") from None
