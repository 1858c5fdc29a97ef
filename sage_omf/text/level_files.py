"""Files with one level on each line, alone or in a column under a heading."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from ..arithmetic.fields import BaseField
from ..arithmetic.ideals import FactoredIdeal
from ..arithmetic.inputs import checked_weight
from .expressions import LONGEST_TEXT, normalized, quoted
from .files import read_text
from .label_warnings import warn_of_labels
from .parsing import parse_field, parse_ideal, parse_weight

Weights = tuple[int, ...]

_SEPARATORS = "\t;|,"
_PADDING = _SEPARATORS + " \x1a\0"
_MARKDOWN = r"```\w*|:?---[-:| ]*"
_LEVEL_NAMES = ("levels?", "n|ideals?|conductors?|level[ _]?(?:ideal|label)s?", "labels?")
_WEIGHT_NAME = r".*(?:weight|\bwt\b).*|k[ _]?[0-9]*"


class _Heading(NamedTuple):
    separator: str
    names: list[str]
    level: int
    weight: int | None


def _cells(line: str, separator: str) -> list[str]:
    """Split outside brackets and double quotes."""
    cells, start, depth, in_quotes = [], 0, 0, False
    for match in re.finditer(f'["()<>\\[\\]{re.escape(separator)}]', line):
        if match[0] == '"':
            in_quotes = not in_quotes
        elif not in_quotes and match[0] != separator:
            depth = depth + 1 if match[0] in "([<" else max(depth - 1, 0)
        elif not in_quotes and depth == 0:
            cells.append(line[start : match.start()])
            start = match.end()
    return [_unquoted(cell.strip(" \x1a\0")) for cell in [*cells, line[start:]]]


def _unquoted(cell: str) -> str:
    match = re.fullmatch(r"=?[\"'“‘]{1,4}=?\"{0,4}([^\"'”’]*)[\"'”’]*", cell)
    return match[1].strip() if match else cell


def _plain(line: str) -> str:
    """Without its comment. Cells such as #N/A and #VALUE! are a spreadsheet's errors, not comments."""
    kept = re.split(r"#(?!N/A|[A-Z/0]+[!?])", line)[0]
    return "\t".join(map(normalized, kept.split("\t")))


def _is_title(cell: str) -> bool:
    """Only these are skipped, so that a cell such as NaN is reported rather than lost."""
    is_level = re.match(r"(?i)(?:level ?:?=|(?:fractional |principal |prime )?ideal ?[<0-9]).*[0-9]|.*Generator", cell)
    words = list(re.finditer(r"(?i)\b(?:level|ideal|conductor|label)s?\b", cell))
    has_word = words and "(" not in cell[words[-1].end() :]
    return not is_level and bool(has_word or re.fullmatch(r"(?i)sep=.?|n", cell))


def _only_column(names: list[str], pattern: str, what: str) -> int | None:
    found = [i for i, name in enumerate(names) if re.fullmatch(pattern, name)]
    if len(found) > 1:
        raise ValueError(f"the {what} is ambiguous, as {len(found)} columns are headed so")
    return found[0] if found else None


def _heading(line: str) -> _Heading | None:
    """Of two or more columns, one of which holds the level."""
    for separator in _SEPARATORS:
        names = [name.lower() for name in _cells(line, separator)]
        if sum(map(bool, names)) > 1 or not names[0]:
            for pattern in _LEVEL_NAMES:
                if (level := _only_column(names, pattern, "level")) is not None:
                    return _Heading(separator, names, level, _only_column(names, _WEIGHT_NAME, "weight"))
    return None


def _preamble(lines: list[str]) -> int:
    """The number of lines of words above a heading `level`. Without such a heading they are mistakes."""
    for count, line in enumerate(_unquoted(_plain(line).strip(_PADDING)) for line in lines[:10]):
        if any(name.lower() == "level" for separator in _SEPARATORS for name in _cells(line, separator)):
            return count
        if line and (not re.match(r"[^\W\d]{3,}(?:[ :,;\t]|$)", line) or re.search(r"[*^(\[<]", line)):
            break
    return 0


class _Reader:
    def __init__(self, field: BaseField) -> None:
        self._field = field
        self._heading: _Heading | None = None
        self._has_started = False
        self._require_field = lru_cache(maxsize=16)(self._require_same_field)
        self.labelled: list[FactoredIdeal] = []

    def read(self, line: str) -> tuple[FactoredIdeal, Weights | None] | None:
        """None for a line that holds no level."""
        line = _plain(line)
        whole = _unquoted(line.strip(_PADDING))
        if not whole or re.fullmatch(_MARKDOWN, whole):
            return None
        if not self._has_started and len(line) <= LONGEST_TEXT:
            if heading := _heading(line):
                self._heading = heading
                return None
            if self._heading is None and _is_title(whole):
                return None
        self._has_started = True
        return (self._lone_level(line, whole), None) if self._heading is None else self._row(line, self._heading)

    def _level(self, cell: str) -> FactoredIdeal:
        if self._field.degree == 1:
            # Over Q, 11.0 can only be a spreadsheet's 11.
            cell = re.sub(r"^([0-9]+)\.00?$", r"\1", cell)
        return parse_ideal(self._field, cell, labelled=self.labelled)

    def _are_generators(self, cells: list[str]) -> bool:
        """Whether they are the least integer of an ideal and its other generator, as in 31, w + 12."""
        if len(cells) == 2 and re.fullmatch("[0-9]+", cells[0]) and re.search(r"[^\W\d]", cells[1]):
            with suppress(ValueError):
                generators = parse_ideal(self._field, ", ".join(cells), labelled=[]).generators()
                return len(generators) > 1 and generators[0] == int(cells[0])
        return False

    def _lone_level(self, line: str, whole: str) -> FactoredIdeal:
        for separator in _SEPARATORS:
            cells = _cells(line.strip(_PADDING), separator)
            if len(cells) > 1 and not (separator == "," and self._are_generators(cells)):
                raise ValueError(
                    f"{quoted(whole)} is ambiguous, as it has {len(cells)} cells; name the columns in a first line "
                    "such as level,weight, or put generators in brackets"
                )
        return self._level(whole)

    def _row(self, line: str, heading: _Heading) -> tuple[FactoredIdeal, Weights | None]:
        cells = _cells(line, heading.separator)
        last_named = max(i for i, name in enumerate(heading.names) if name)
        is_cut = heading.separator == "," and self._are_generators(cells[heading.level : heading.level + 2])
        if any(cells[last_named + 1 :]) or is_cut:
            raise ValueError("its cells do not match the heading; put a list of generators or weights in brackets")
        cells += [""] * len(heading.names)
        if "field" in heading.names:
            self._require_field(cells[heading.names.index("field")])
        level = self._level(cells[heading.level])
        if heading.weight is None:
            return level, None
        weight = re.sub(r"^([0-9]+)\.00?$", r"\1", cells[heading.weight])
        return level, checked_weight(self._field, parse_weight(weight))

    def _require_same_field(self, cell: str) -> None:
        if parse_field(cell).reduced_presentation[0] != self._field.reduced_presentation[0]:
            raise ValueError(f"its field {quoted(cell)} is not the one that was given; use --field")


def read_levels_and_weights(
    field: BaseField, path: str | os.PathLike[str], weight: int | list[int] | None = None
) -> list[tuple[FactoredIdeal, Weights]]:
    """In the file's order, each pair once. Blank lines, # comments and leading titles are skipped.

    `weight` is the one that the user gave beside the file, if any. A column of weights must agree with it.
    """
    reader, given = _Reader(field), checked_weight(field, 2 if weight is None else weight)
    pairs: dict[tuple[FactoredIdeal, Weights], None] = {}
    lines = read_text(path).splitlines()
    skipped = _preamble(lines)
    for number, line in enumerate(lines[skipped:], start=skipped + 1):
        try:
            if row := reader.read(line):
                level, own = row
                if weight is not None and own not in (None, given):
                    raise ValueError(f"its weight is not {weight}; leave out --weight to use the file's")
                pairs[level, own or given] = None
        except ValueError as error:
            raise ValueError(f"{path}, line {number}: {error}") from None
    if not pairs:
        raise ValueError(f"{path} lists no level")
    warn_of_labels(reader.labelled)
    return list(pairs)
