"""The defining polynomial that a formula, a list of coefficients or the label of a field gives."""

from __future__ import annotations

import re
from typing import Any

from sage.libs.pari import pari
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import NumberField
from sage.rings.rational_field import QQ

from ..arithmetic.fields import BaseField, base_field
from ..arithmetic.labels import only_polynomial
from ..arithmetic.lmfdb_fields import LMFDB_FIELDS
from .expressions import OPERATIONS, parse, quoted, require_small

LARGEST_DEGREE = 20
LARGEST_DISCRIMINANT = 10**50  # it has to be factored

FIELD_LABEL = r"[0-9]+\.[0-9]+\.[0-9]+\.[0-9m_]+"
_EXPECTED = "it must be Q, one polynomial of positive degree, its coefficients, or a label such as 2.2.5.1"


class _Polynomials:
    def __init__(self) -> None:
        self.name = ""

    def number(self, value: int) -> Any:
        return QQ["x"](value)

    def variable(self, name: str) -> Any:
        self.name = name
        return QQ["x"].gen()

    def label(self, text: str) -> Any:
        raise ValueError(f"coefficients must be integers or fractions, unlike {text}")

    def group(self, bracket: str, members: list[Any]) -> Any:
        if len(members) > 1:
            raise ValueError(_EXPECTED)
        return members[0]

    def call(self, function: str, members: list[Any]) -> Any:
        raise ValueError(f"{function} has no place in a polynomial; give the field's polynomial, or Q(sqrt(D))")

    def operation(self, symbol: str, left: Any, right: Any) -> Any:
        if symbol == "/" and right.degree() != 0:
            raise ValueError("only division by a non-zero number is allowed")
        if symbol == "^":
            _require_low(left.degree() * right)
            require_small(left, right)
        result = QQ["x"](OPERATIONS[symbol](left, right))
        _require_low(result.degree())
        require_small(result)
        return result


def _require_low(degree: int) -> None:
    if degree > LARGEST_DEGREE:
        raise ValueError(f"the degree must be at most {LARGEST_DEGREE}")


def polynomial_of_coefficients(coefficients: list[Any]) -> Any:
    """From the constant term up, as in Sage, Magma and the LMFDB. PARI's lists go the other way."""
    if len(coefficients) < 2 or coefficients[-1] != 1:
        raise ValueError("a list of coefficients must start with the constant term and end with the leading 1")
    if len(coefficients) == 2 and coefficients[0] != 0:
        raise ValueError("two numbers would give the field Q; write Q, or a polynomial")
    return QQ["x"](coefficients)


def _polynomial_of_label(text: str) -> Any:
    if text in LMFDB_FIELDS:
        return QQ["x"](list(LMFDB_FIELDS[text]))
    if any(len(part) > 30 for part in re.split("[._]", text)):
        raise ValueError("a number in it is too large")
    *numbers, last = text.split(".")
    degree, real_places, d = map(ZZ, map(int, numbers))
    if degree != real_places:
        raise ValueError("the field is not totally real")
    if re.fullmatch("m?[0-9]+(_m?[0-9]+)+", last):
        polynomial = QQ["x"]([int(c) for c in last.replace("m", "-").split("_")])
        require_totally_real(polynomial)
        if polynomial.degree() != degree or pari(polynomial).nfdisc() != d:
            raise ValueError("its polynomial has another degree or discriminant than it says")
        return polynomial
    if degree == 2 and last == "1":
        if d < 5 or not pari(d).isfundamental():
            raise ValueError(f"{d} is not the discriminant of a real quadratic field")
        return QQ["x"]([-(d // 4), -(d % 2), 1])
    if last == "1" and (found := only_polynomial(int(degree), int(d))) is not None:
        return QQ["x"](found.polredabs())
    raise ValueError("it is none of the 400 fields of the LMFDB's Hilbert forms; give a polynomial")


def _polynomial_of_formula(text: str) -> Any:
    meaning = _Polynomials()
    if re.fullmatch(r"\[[-+0-9/ ]*,[-+0-9/, ]*\]", text):
        return polynomial_of_coefficients([c[0] for c in parse(text[1:-1], meaning)])
    polynomial = meaning.group("", parse(text, meaning))
    # As polynomials of degree one, a word, K and Q(5) would all give Q.
    if polynomial.degree() == 1 and (len(meaning.name) > 1 or meaning.name in "CFKLQR"):
        raise ValueError(f"{quoted(meaning.name)} is not known; {_EXPECTED}")
    return polynomial


def require_totally_real(polynomial: Any) -> None:
    if polynomial.degree() < 1:
        raise ValueError(_EXPECTED)
    _require_low(polynomial.degree())
    require_small(polynomial)
    if not polynomial.is_irreducible():
        raise ValueError("the polynomial is not irreducible")
    if pari(polynomial).polsturm() != polynomial.degree():
        raise ValueError("the field is not totally real")
    if abs((pari(polynomial) / pari(polynomial).content()).poldisc()) > LARGEST_DISCRIMINANT:
        raise ValueError("the discriminant of the polynomial is above 10^50")


def polynomial_of_text(text: str) -> Any:
    """Of a totally real field, from plain text."""
    if text.upper() in ("Q", "QQ", "1.1.1.1"):
        return QQ["x"].gen()
    polynomial = _polynomial_of_label(text) if re.fullmatch(FIELD_LABEL, text) else _polynomial_of_formula(text)
    require_totally_real(polynomial)
    return polynomial


def field_of_polynomial(polynomial: Any) -> BaseField:
    return base_field(QQ if polynomial.degree() == 1 else NumberField(polynomial, "w"))
