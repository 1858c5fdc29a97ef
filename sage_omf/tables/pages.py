"""Reading rows straight from the pages of an SQLite file, which works where SQLite gives up.

The layout is SQLite's "Database File Format". A row that is returned may still hold damaged values.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, BinaryIO

from .table_file import SQLITE_MAGIC

Values = list[Any]

_INNER_INDEX, _INNER_TABLE, _INDEX_LEAF, _TABLE_LEAF = 2, 5, 10, 13
_INTEGER_BYTES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8}
_CONSTANTS = {0: None, 8: 0, 9: 1}
_UNREADABLE = (ValueError, LookupError, RecursionError)


def _number(data: bytes, start: int, length: int) -> int:
    return int.from_bytes(data[start : start + length], "big")


def _varint(data: bytes, start: int) -> tuple[int, int]:
    """The value, and the position after it."""
    value = 0
    for position in range(start, start + 8):
        value = value << 7 | data[position] & 127
        if data[position] < 128:
            return value, position + 1
    return value << 8 | data[start + 8], start + 9


def _values(payload: bytes) -> Values:
    header_end, position = _varint(payload, 0)
    values: Values = []
    start = header_end
    while position < header_end:
        kind, position = _varint(payload, position)
        if kind in _CONSTANTS:
            values.append(_CONSTANTS[kind])
            continue
        is_text = kind >= 13 and kind % 2
        end = start + ((kind - 13) // 2 if is_text else _INTEGER_BYTES[kind])
        data = payload[start:end]
        values.append(data.decode(errors="replace") if is_text else int.from_bytes(data, "big", signed=True))
        start = end
    if start != len(payload):
        raise ValueError("the lengths do not add up")
    return values


class Pages:
    def __init__(self, file: BinaryIO) -> None:
        self._descriptor = file.fileno()
        header = os.pread(self._descriptor, 100, 0)
        size = _number(header, 16, 2) if header.startswith(SQLITE_MAGIC) else 0
        self._size = 2**16 if size == 1 else size if size >= 512 and size.bit_count() == 1 else 4096
        self.count = -(-os.fstat(self._descriptor).st_size // self._size)

    def _page(self, number: int) -> bytes:
        if not 2 <= number <= self.count:
            raise ValueError("there is no such page")
        return os.pread(self._descriptor, self._size, (number - 1) * self._size).ljust(self._size, b"\0")

    def _cells(self, page: bytes) -> list[int]:
        first = 8 if page[0] in (_INDEX_LEAF, _TABLE_LEAF) else 12
        return [_number(page, first + 2 * i, 2) for i in range(min(_number(page, 3, 2), self._size // 6))]

    def _table_row(self, page: bytes, cell: int) -> tuple[int, Values]:
        length, position = _varint(page, cell)
        rowid, position = _varint(page, position)
        local = length
        if length > (most := self._size - 35):
            least = (self._size - 12) * 32 // 255 - 23
            local = least + (length - least) % (self._size - 4)
            local = local if local <= most else least
        if cell < 8 or length > self.count * self._size:
            raise ValueError("there is no such cell")
        payload, following = bytearray(page[position : position + local]), _number(page, position + local, 4)
        while len(payload) < length:
            # What is left of a row whose end is lost may still name its level or field.
            overflow = self._page(following) if 2 <= following <= self.count else bytes(self._size)
            payload += overflow[4:]
            following = _number(overflow, 0, 4)
        return rowid, _values(bytes(payload[:length]))

    def rows(self, number: int) -> Iterator[tuple[int, Values]]:
        """The rows with their ids that can be read on this page, of whichever table."""
        page = self._page(number)
        for cell in self._cells(page) if page[0] == _TABLE_LEAF else ():
            with suppress(*_UNREADABLE):
                yield self._table_row(page, cell)

    def whole_tree(self, root: int, width: int) -> list[Values] | None:
        """The first columns of every entry of a table or index, or None unless all have this width and can be read."""
        entries = []
        try:
            for values in self._walk(root, set()):
                if len(values) != width:
                    return None
                entries.append(values[:5])
        except _UNREADABLE:
            return None
        return entries

    def _walk(self, number: int, seen: set[int]) -> Iterator[Values]:
        page = self._page(number)
        kind, cells = page[0], self._cells(page)
        if number in seen or not cells or kind not in (_INNER_INDEX, _INNER_TABLE, _INDEX_LEAF, _TABLE_LEAF):
            raise ValueError("the page is not part of a tree")
        seen.add(number)
        is_inner = kind in (_INNER_INDEX, _INNER_TABLE)
        for cell in cells:
            if is_inner:
                yield from self._walk(_number(page, cell, 4), seen)
            if kind == _TABLE_LEAF:
                yield self._table_row(page, cell)[1]
            elif kind != _INNER_TABLE:
                length, start = _varint(page, cell + 4 * is_inner)
                yield _values(page[start : start + length])
        if is_inner:
            yield from self._walk(_number(page, 8, 4), seen)
