"""The files that the LMFDB's page of a Hilbert form offers for Sage and for Magma.

They are programs, but they are only searched for a few assignments of data, and never run.
"""

from __future__ import annotations

import os
import re
from typing import Any, NamedTuple

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..arithmetic.fields import BaseField
from ..arithmetic.ideals import FactoredIdeal, prime_ideal
from ..arithmetic.primes import Prime
from .expressions import quoted
from .files import read_text
from .parsing import parse_field, parse_ideal

LARGEST_HECKE_DEGREE = 2000

_COMMENT = re.compile(r'/\*.*?(?:\*/|\Z)|""".*?(?:"""|\Z)|(?://|#)[^\n]*', re.DOTALL)
_TERM = re.compile(r"([-+])(?:([0-9]+)(?:/(0*[1-9][0-9]*))?(?:\*(?=[ex])|(?![ex])))?(?:([ex])(?:\^([0-9]{1,4}))?)?")
_SIGN = re.compile(r"^AL_?[eE]igenvalues\[(.*)\]:?=(.*?);?$", re.MULTILINE)


class ListedForm(NamedTuple):
    """The eigenvalues are polynomials in a root of `polynomial`. The file has `length`, whatever the bound."""

    level: FactoredIdeal
    polynomial: Any
    eigenvalues: dict[Prime, Any]
    signs: dict[Prime, int]
    length: int


def _polynomial(text: str, letter: str, what: str) -> Any:
    """A sum of terms, whose numbers may be far longer than any that people type."""
    scaled = re.fullmatch(r"(-?[0-9]+)/([1-9][0-9]*)\*\((.*)\)", text)
    terms = scaled[3] if scaled else text
    coefficients: dict[int, Any] = {}
    for term in re.split(r"(?=[-+])", terms if terms.startswith("-") else "+" + terms)[1:]:
        match = _TERM.fullmatch(term)
        if not match or len(term) == 1 or match[4] not in (None, letter):
            raise ValueError(f"{what} {quoted(text)} is not a polynomial in {letter}")
        exponent = int(match[5] or 1) if match[4] else 0
        if exponent > LARGEST_HECKE_DEGREE:
            raise ValueError(f"{what} has a degree above {LARGEST_HECKE_DEGREE}")
        coefficient = ZZ(match[1] + (match[2] or "1"), 10) / ZZ(match[3] or "1", 10)
        coefficients[exponent] = coefficients.get(exponent, 0) + coefficient
    return QQ["x"](coefficients) * (ZZ(scaled[1], 10) / ZZ(scaled[2], 10) if scaled else 1)


def _assigned(code: str, name: str, value: str, what: str) -> str:
    found = set(re.findall(f"^(?:{name}):?={value}", code, re.MULTILINE))
    if len(found) > 1:
        raise ValueError(f"it gives {what} twice; a file must hold one form")
    if not found:
        raise ValueError(
            f"it does not give {what}; it must be a whole download, for Sage or Magma, from the page of a Hilbert form"
        )
    return str(found.pop()).replace("\n", "")


def _prime(field: BaseField, text: str) -> Prime:
    return prime_ideal(field, parse_ideal(field, text, "prime"), quoted(text))


def _eigenvalues(field: BaseField, triples: list[str], values: list[str], bound: int) -> dict[Prime, Any]:
    if len(values) > len(triples):
        raise ValueError(f"it has {len(values)} eigenvalues for {len(triples)} primes")
    eigenvalues = {}
    for triple, value in zip(triples, values):
        if not (match := re.fullmatch(r"([0-9]{1,18}),[0-9]+,[^,]*", triple)):
            raise ValueError(f"the prime {quoted(triple)} is not [norm, integer, element]")
        polynomial = _polynomial(value, "e", "the eigenvalue")
        if int(match[1]) < bound:
            if (prime := _prime(field, f"[{triple}]")) in eigenvalues:
                raise ValueError(f"it lists the prime {quoted(triple)} twice")
            eigenvalues[prime] = polynomial
    return eigenvalues


def _signs(level: FactoredIdeal, code: str) -> dict[Prime, int]:
    signs = {}
    for ideal, sign in _SIGN.findall(code):
        if sign not in ("1", "-1") or (prime := _prime(level.field, ideal)) not in level.exponents:
            raise ValueError(f"the Atkin-Lehner eigenvalue at {quoted(ideal)} is not a sign at a prime of the level")
        signs[prime] = int(sign)
    return signs


def _listed_form(text: str, bound: int) -> ListedForm:
    if text.strip() == "No such form":
        raise ValueError("it only says 'No such form'; the LMFDB has no form of that label")
    code = re.sub(r"[^\S\n]", "", _COMMENT.sub("", "\n".join(text.splitlines()))).replace("\\\n", "")
    code = code.replace("**", "^")
    field = parse_field(_assigned(code, "g", r"P[!(](\[[^\[\]]*\])", "the base field"))
    level = parse_ideal(field, _assigned(code, "NN", "(.*)", "the level"))
    polynomial = _polynomial(
        _assigned(code, "heckePol|hecke_pol", "([^;\n]*)", "the Hecke polynomial"), "x", "heckePol"
    )
    if polynomial.degree() < 1:
        raise ValueError("its Hecke polynomial is constant")
    primes = _assigned(code, "primesArray|primes_array", r"\[\n*\[([^=]*?)\]\n*\]", "the primes")
    values = _assigned(code, "heckeEigenvaluesArray|hecke_eigenvalues_array", r"\[([^\[\]]*)\]", "the eigenvalues")
    entries = values.split(",") if values else []
    eigenvalues = _eigenvalues(field, primes.split("],["), entries, bound)
    if polynomial == polynomial.variables()[0]:
        # The files mark a rational form by the polynomial x, and then set e to 1.
        polynomial -= 1
    return ListedForm(level, polynomial, eigenvalues, _signs(level, code), len(entries))


def read_lmfdb_file(path: str | os.PathLike[str], bound: int) -> ListedForm:
    """With the eigenvalues at the primes of norm below the bound."""
    text = read_text(path)
    try:
        return _listed_form(text, bound)
    except ValueError as error:
        raise ValueError(f"cannot read {path}: {error}") from None
