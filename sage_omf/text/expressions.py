"""A small parser for arithmetic as people type it. No text is ever evaluated as code."""

from __future__ import annotations

import operator
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, NoReturn, Protocol

from sage.rings.rational_field import QQ

LONGEST_TEXT = 10000
LONGEST_NUMBER = 100
LARGEST_EXPONENT = 200
LARGEST_BITS = 4000
DEEPEST_NESTING = 30

OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": operator.pow}
GREEK_NAMES = (
    "alpha|beta|gamma|delta|epsilon|varepsilon|zeta|eta|theta|vartheta|iota|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau|"
    "phi|varphi|chi|psi|omega"
)

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
_LOOKALIKES = {
    **dict.fromkeys(map(ord, "−–—‐‑‒"), "-"),
    **dict.fromkeys(map(ord, "·⋅×∙∗"), "*"),
    **dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060")),
    ord("{"): "(",
    ord("}"): ")",
}
_TOKEN = re.compile(r"[0-9]+(?:\.[0-9]+)*|[^\W\d_]+|\*\*|\S")
_CLOSING = {"(": ")", "[": "]"}
_FUNCTIONS = ("sqrt", "Mod", "ideal")


def normalized(text: str) -> str:
    """With the Unicode signs of pasted mathematics replaced by plain ones. Of the dollars, Magma's $.1 stays."""
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda match: "^" + match[0].translate(_SUPERSCRIPTS), text)
    return re.sub(r"\$(?!\.[0-9])", "", unicodedata.normalize("NFKC", text)).translate(_LOOKALIKES).strip()


def quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")


@contextmanager
def reading(what: str, text: str) -> Iterator[str]:
    """Gives the normalized text, and names it in any error."""
    try:
        if len(text) > LONGEST_TEXT:
            raise ValueError(f"it is longer than {LONGEST_TEXT} characters")
        yield re.sub(r"\s+", " ", normalized(text))
    except ValueError as error:
        raise ValueError(f"cannot read the {what} {quoted(text)}: {error}") from None


def require_small(coefficients: Iterable[Any], exponent: int = 1) -> None:
    """Of these numbers, or of their powers before they are computed."""
    if any((QQ(c).height().nbits() - 1) * exponent >= LARGEST_BITS for c in coefficients):
        raise ValueError("a number in it is too large")


class Meaning(Protocol):
    """What the parts of an expression stand for. Each method may raise ValueError."""

    def number(self, value: int) -> Any: ...
    def variable(self, name: str) -> Any: ...
    def label(self, text: str) -> Any: ...
    def group(self, bracket: str, members: list[Any]) -> Any: ...
    def call(self, function: str, members: list[Any]) -> Any: ...
    def operation(self, symbol: str, left: Any, right: Any) -> Any: ...


class _Parser:
    def __init__(self, text: str, meaning: Meaning) -> None:
        self._tokens = ["^" if token == "**" else token for token in _TOKEN.findall(text)][::-1]
        self._meaning, self._variable, self._depth = meaning, "", 0

    def _next(self) -> str:
        return self._tokens[-1] if self._tokens else ""

    def _unexpected(self) -> NoReturn:
        raise ValueError(f"unexpected {quoted(self._next())}" if self._tokens else "it ends too soon")

    def members(self, closing: str) -> list[Any]:
        found = [self._sum()]
        while self._next() == ",":
            self._tokens.pop()
            found.append(self._sum())
        if self._next() != closing:
            self._unexpected()
        del self._tokens[-1:]
        return found

    def _sum(self) -> Any:
        total = self._product()
        while self._next() in ("+", "-"):
            total = self._meaning.operation(self._tokens.pop(), total, self._product())
        return total

    def _product(self) -> Any:
        total = self._signed()
        while self._next() in ("*", "/", "(", "[") or self._next().isalpha():
            symbol = self._tokens.pop() if self._next() in ("*", "/") else "*"
            total = self._meaning.operation(symbol, total, self._signed())
        return total

    def _signed(self) -> Any:
        negative = False
        while self._next() in ("+", "-"):
            negative ^= self._tokens.pop() == "-"
        value = self._atom()
        if self._next() == "^":
            self._tokens.pop()
            value = self._meaning.operation("^", value, self._exponent())
        return self._meaning.operation("*", self._meaning.number(-1), value) if negative else value

    def _exponent(self) -> int:
        if self._tokens[-3::2] == [")", "("]:
            self._tokens[-3:] = [self._tokens[-2]]
        if not re.fullmatch("[0-9]{1,4}", self._next()) or int(self._next()) > LARGEST_EXPONENT:
            raise ValueError(f"an exponent must be a whole number from 0 to {LARGEST_EXPONENT}")
        return int(self._tokens.pop())

    def _bracketed(self) -> list[Any]:
        if self._next() not in _CLOSING:
            self._unexpected()
        self._depth += 1
        if self._depth > DEEPEST_NESTING:
            raise ValueError(f"brackets nest more than {DEEPEST_NESTING} deep")
        members = self.members(_CLOSING[self._tokens.pop()])
        self._depth -= 1
        return members

    def _named(self, name: str) -> Any:
        if name in _FUNCTIONS:
            return self._meaning.call(name, self._bracketed())
        if name == "frac":
            above, below = self._bracketed(), self._bracketed()
            if len(above) + len(below) > 2:
                raise ValueError("a fraction holds a comma")
            return self._meaning.operation("/", above[0], below[0])
        if len(name) > 1 and self._next() in _CLOSING and not re.fullmatch(GREEK_NAMES, name):
            raise ValueError(f"{quoted(name)} is not a known function")
        if self._variable not in ("", name):
            raise ValueError(f"only one variable may occur, not both {quoted(self._variable)} and {quoted(name)}")
        self._variable = name
        return self._meaning.variable(name)

    def _atom(self) -> Any:
        token = self._next()
        if token in _CLOSING:
            return self._meaning.group(token, self._bracketed())
        if token.isalpha():
            return self._named(self._tokens.pop())
        if not re.match("[0-9]", token):
            self._unexpected()
        if len(self._tokens.pop()) > LONGEST_NUMBER:
            raise ValueError(f"a number has more than {LONGEST_NUMBER} digits")
        return self._meaning.label(token) if "." in token else self._meaning.number(int(token))


def parse(text: str, meaning: Meaning) -> list[Any]:
    """The values of the comma-separated expressions in a normalized text."""
    if not text:
        raise ValueError("it is empty")
    return _Parser(text, meaning).members("")
