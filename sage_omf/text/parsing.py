"""Fields, levels, weights, signs and ranges from text."""

from __future__ import annotations

import re
from typing import Any

from ..arithmetic.fields import BaseField
from ..arithmetic.ideals import FactoredIdeal
from ..arithmetic.lmfdb_fields import LMFDB_FIELDS
from ..arithmetic.lmfdb_order import lmfdb_field_label, lmfdb_ideal
from .expressions import quoted, reading
from .ideal_formulas import IDEAL_LABEL, ideal_of_text
from .label_warnings import warn_of_labels
from .pastes import plain_field, plain_ideal
from .polynomials import FIELD_LABEL, field_of_polynomial, polynomial_of_text

LARGEST_LEVEL = 2**63 - 1  # the store holds norms in 64 bits


def parse_field(text: str) -> BaseField:
    """Q, a polynomial or its coefficients, a label, or a field as another system prints it."""
    with reading("field", text) as plain:
        return field_of_polynomial(polynomial_of_text(plain_field(plain)))


def parse_ideal(
    field: BaseField, text: str, what: str = "level", labelled: list[FactoredIdeal] | None = None
) -> FactoredIdeal:
    """An element, generators, [norm, integer, element], a label, or a product of powers of these.

    It warns of a label that is another ideal in the LMFDB. To warn once for many texts, collect the ideals that
    they name by label in `labelled`.
    """
    with reading(what, text) as plain:
        hermite, named = ideal_of_text(field, plain_ideal(field, plain))
        if len(hermite) == 0:
            raise ValueError("it is zero")
        if hermite.denominator(1) != 1:
            raise ValueError("it is fractional")
        if hermite.matdet() > LARGEST_LEVEL:
            raise ValueError("it is too large: its norm must be below 2^63")
    if labelled is None:
        warn_of_labels(named)
    else:
        labelled.extend(named)
    return FactoredIdeal(field, field.factor(hermite))


def parse_lmfdb_level(text: str, field: BaseField | None = None) -> FactoredIdeal:
    """The level in the LMFDB's label or address of a level, form or curve, over its polynomial or in this field."""
    with reading("LMFDB label", text) as plain:
        address = r"(?:\S{0,200}/)?"
        letters = r"(?:[-/][a-zA-Z]+/?[0-9]*)?/?"
        match = re.fullmatch(f"{address}({FIELD_LABEL})[-/]({IDEAL_LABEL}){letters}", plain)
        if not match:
            raise ValueError("it must be a field and a level, such as 2.2.12.1-1587.1; over Q, give the level itself")
        if match[1] not in LMFDB_FIELDS and match[1] != "1.1.1.1":
            raise ValueError(f"{quoted(match[1])} is none of the 400 fields of the LMFDB's Hilbert forms")
        if field is None:
            field = field_of_polynomial(polynomial_of_text(match[1]))
        elif lmfdb_field_label(field) != match[1]:
            raise ValueError(f"the field that was given is not {match[1]}")
        norm, index = map(int, match[2].split("."))
        return lmfdb_ideal(field, norm, index)


def _integer(text: str) -> int:
    if not re.fullmatch(r"[-+]?[0-9]{1,18}", text):
        raise ValueError(f"{quoted(text)} is not an integer of at most 18 digits")
    return int(text)


def parse_integer(text: str, what: str) -> int:
    with reading(what, text) as plain:
        if power := re.fullmatch(r"10\s*(?:\^|\*\*)\s*([0-9]|1[0-7])", plain):
            return 10 ** int(power[1])
        return _integer(plain)


def _list_entries(text: str) -> list[str]:
    return re.split(r"\s*[,;]\s*|\s+", text.strip("[]() "))


def parse_weight(text: str) -> int | list[int]:
    with reading("weight", text) as plain:
        weights = [_integer(entry) for entry in _list_entries(plain)]
        return weights[0] if len(weights) == 1 else weights


def _sign(text: str) -> int:
    if text not in ("+", "+1", "1", "-", "-1"):
        raise ValueError(f"a sign must be 1 or -1, not {quoted(text)}")
    return -1 if "-" in text else 1


def parse_signs(level: FactoredIdeal, text: str) -> dict[Any, int]:
    """Pairs such as 2:+1,7:-1, or one sign for each prime of the level in order, such as +- or 1,-1."""
    with reading("signs", text.strip().strip("{}")) as plain:
        if re.search("[:=]", plain):
            *pieces, rest = re.split(r"[:=]\s*([^\s,;]*)[\s,;]*", plain)
            if rest:
                raise ValueError(f"{quoted(rest)} has no sign")
            signs: dict[Any, int] = {}
            for key, sign in zip(pieces[::2], map(_sign, pieces[1::2])):
                if signs.setdefault(parse_ideal(level.field, key, "prime").sage, sign) != sign:
                    raise ValueError(f"the prime {key} is given both signs")
            return signs
        entries = list(plain) if re.fullmatch("[-+]*", plain) else _list_entries(plain)
        if len(entries) != len(level.primes):
            raise ValueError(f"the level has {len(level.primes)} primes, so give as many signs or prime:sign pairs")
        return {prime.sage: _sign(entry) for prime, entry in zip(level.primes, entries)}


def parse_range(text: str) -> range:
    """A..B with both ends, or one norm."""
    with reading("range of norms", text) as plain:
        ends = re.split(r"\s*(?:\.{2,3}|-|:)\s*", plain)
        if len(ends) > 2 or not all(ends):
            raise ValueError("it must look like 1..1000")
        first, last = (parse_integer(end, "norm") for end in (ends[0], ends[-1]))
        if not 1 <= first <= last:
            raise ValueError("it must start at 1 or more, and not end before it starts")
        return range(first, last + 1)
