"""Fields, levels, weights, signs and ranges from text."""

from __future__ import annotations

import operator
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from sage.libs.pari import pari
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import NumberField
from sage.rings.rational_field import QQ

from ..arithmetic.fields import BaseField, base_field
from ..arithmetic.ideals import FactoredIdeal, ideals_of_norm
from ..arithmetic.labels import field_label
from ..arithmetic.pari_tools import Gen
from .expressions import normalized, parse, quoted

LARGEST_DEGREE = 20
LARGEST_DISCRIMINANT = 10**50  # it has to be factored
LARGEST_LEVEL = 2**63 - 1  # the store holds norms in 64 bits
LARGEST_BITS = 4000

_OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": operator.pow}


@contextmanager
def reading(what: str, text: str) -> Iterator[str]:
    """Gives the normalized text, and names it in any error."""
    try:
        yield normalized(text)
    except ValueError as error:
        raise ValueError(f"cannot read the {what} {quoted(text)}: {error}") from None


def _require_small(coefficients: Any) -> None:
    if any(QQ(c).height().nbits() > LARGEST_BITS for c in coefficients):
        raise ValueError("a number in it is too large")


class _Polynomials:
    def number(self, value: int) -> Any:
        return QQ["x"](value)

    def letter(self) -> Any:
        return QQ["x"].gen()

    def label(self, text: str) -> Any:
        raise ValueError(f"coefficients must be integers or fractions, unlike {text}")

    def group(self, bracket: str, members: list[Any]) -> Any:
        if len(members) > 1:
            raise ValueError("it must be Q, one polynomial, or a label such as 2.2.5.1")
        return members[0]

    def operation(self, symbol: str, left: Any, right: Any) -> Any:
        if symbol == "/" and right.degree() != 0:
            raise ValueError("only division by a non-zero number is allowed")
        if symbol == "^" and left.degree() * right > LARGEST_DEGREE:
            raise ValueError(f"the degree must be at most {LARGEST_DEGREE}")
        result = QQ["x"](_OPERATIONS[symbol](left, right))
        if result.degree() > LARGEST_DEGREE:
            raise ValueError(f"the degree must be at most {LARGEST_DEGREE}")
        _require_small(result)
        return result


def _polynomial_of_label(text: str) -> Any:
    match = re.fullmatch(r"2\.2\.([0-9]{1,30})\.1", text)
    if not match:
        raise ValueError("only labels of real quadratic fields, 2.2.D.1, are known; give a polynomial")
    d, x = ZZ(int(match[1])), QQ["x"].gen()
    if d < 5 or not pari(d).isfundamental():
        raise ValueError(f"{d} is not the discriminant of a real quadratic field")
    return x**2 - d % 2 * x - d // 4


def field_of_polynomial(polynomial: Any) -> BaseField:
    return base_field(QQ if polynomial.degree() == 1 else NumberField(polynomial, "w"))


def parse_field(text: str) -> BaseField:
    with reading("field", text) as plain:
        if plain.upper() in ("Q", "QQ", "1.1.1.1"):
            return base_field(QQ)
        if re.fullmatch(r"[0-9]+(\.[0-9]+){3}", plain):
            return field_of_polynomial(_polynomial_of_label(plain))
        polynomial = _Polynomials().group("", parse(plain, _Polynomials()))
        if polynomial.degree() < 1:
            raise ValueError("it must be Q, a polynomial of positive degree, or a label such as 2.2.5.1")
        if not polynomial.is_irreducible():
            raise ValueError("the polynomial is not irreducible")
        if pari(polynomial).polsturm() != polynomial.degree():
            raise ValueError("the field is not totally real")
        if abs((pari(polynomial) / pari(polynomial).content()).poldisc()) > LARGEST_DISCRIMINANT:
            raise ValueError("the discriminant of the polynomial is above 10^50")
        return field_of_polynomial(polynomial)


class _Ideal(NamedTuple):
    hermite: Gen


class _ElementsAndIdeals:
    def __init__(self, field: BaseField) -> None:
        self._field = field

    def number(self, value: int) -> Any:
        return self._field.sage(value)

    def letter(self) -> Any:
        if self._field.degree == 1:
            raise ValueError("over Q no variable may occur")
        return self._field.sage.gen()

    def label(self, text: str) -> Any:
        if not re.fullmatch(r"[1-9][0-9]{0,17}\.[1-9][0-9]*", text):
            raise ValueError(f"{text} is neither an integer nor a label norm.index")
        norm, index = map(int, text.split("."))
        ideals = ideals_of_norm(self._field, norm)
        if index > len(ideals):
            raise ValueError(f"there is no ideal {text}: the field has {len(ideals)} of norm {norm}")
        return _Ideal(ideals[index - 1].ideal)

    def hermite(self, value: Any) -> Gen:
        return value.hermite if isinstance(value, _Ideal) else self._field.ideal(self._field.from_sage(value))

    def group(self, bracket: str, members: list[Any]) -> Any:
        if len(members) == 1:
            return members[0]
        hermite = self._field.ideal(*map(self.hermite, members))
        if bracket == "[" and len(members) == 3 and not isinstance(members[0], _Ideal):
            hermite = self._field.ideal(*map(self.hermite, members[1:]))
            if (norm := QQ(self._field.nf.idealnorm(hermite))) != members[0]:
                raise ValueError(f"in [norm, integer, element] the ideal has norm {norm}, not {members[0]}")
        return _Ideal(hermite)

    def operation(self, symbol: str, left: Any, right: Any) -> Any:
        if isinstance(left, _Ideal) or isinstance(right, _Ideal):
            if symbol not in "*^":
                raise ValueError("ideals and labels can only be multiplied and raised to powers")
            if symbol == "^":
                result = self._field.nf.idealpow(left.hermite, right)
            else:
                result = self._field.product(self.hermite(left), self.hermite(right))
            _require_small(c for column in result for c in column)
            return _Ideal(result)
        if symbol == "/" and right == 0:
            raise ValueError("it divides by zero")
        result = _OPERATIONS[symbol](left, right)
        _require_small(result.list())
        return result


def parse_ideal(field: BaseField, text: str, what: str = "level") -> FactoredIdeal:
    """An element, generators, [norm, integer, element], a label, or a product of powers of these."""
    with reading(what, text) as plain:
        plain = re.sub(r"(?i)^(fractional |principal )?ideal\s*", "", plain)
        if re.match(r"[0-9]+\.[0-9]+\.[0-9]+\.\w+-", plain):
            plain = plain.removeprefix(field_label(field) + "-")
        if re.fullmatch(r"[-+]?[0-9.]+(\s*,\s*[0-9.]+)+", plain):
            raise ValueError("numbers with commas are ambiguous; write 31.1, 1000, or generators in brackets")
        meaning = _ElementsAndIdeals(field)
        hermite = meaning.hermite(meaning.group("", parse(plain, meaning)))
        if len(hermite) == 0:
            raise ValueError("it is zero")
        if hermite.denominator(1) != 1:
            raise ValueError("it is fractional")
        if hermite.matdet() > LARGEST_LEVEL:
            raise ValueError("it is too large: its norm must be below 2^63")
        return FactoredIdeal(field, field.factor(hermite))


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
