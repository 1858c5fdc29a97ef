"""A small parser for arithmetic as people type it. No text is ever evaluated as code."""

from __future__ import annotations

import re
import unicodedata
from typing import Any, NoReturn, Protocol

LONGEST_TEXT = 10000
LONGEST_NUMBER = 100
LARGEST_EXPONENT = 200
DEEPEST_NESTING = 30

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")
_LOOKALIKES = {
    **dict.fromkeys(map(ord, "−–—‐‑‒"), "-"),
    **dict.fromkeys(map(ord, "·⋅×∙∗"), "*"),
    **dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060$")),
    ord("{"): "(",
    ord("}"): ")",
}
_TOKEN = re.compile(r"[0-9]+(?:\.[0-9]+)*|[^\W\d_]+|\*\*|\S")
_CLOSING = {"(": ")", "[": "]"}


def normalized(text: str) -> str:
    """With the Unicode signs of pasted mathematics replaced by plain ones."""
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda match: "^" + match[0].translate(_SUPERSCRIPTS), text)
    return unicodedata.normalize("NFKC", text).translate(_LOOKALIKES).strip()


def quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")


class Meaning(Protocol):
    """What the parts of an expression stand for. Each method may raise ValueError."""

    def number(self, value: int) -> Any: ...
    def letter(self) -> Any: ...
    def label(self, text: str) -> Any: ...
    def group(self, bracket: str, members: list[Any]) -> Any: ...
    def operation(self, symbol: str, left: Any, right: Any) -> Any: ...


class _Parser:
    def __init__(self, text: str, meaning: Meaning) -> None:
        self._tokens = ["^" if token == "**" else token for token in _TOKEN.findall(text)][::-1]
        self._meaning, self._letter, self._depth = meaning, "", 0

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

    def _atom(self) -> Any:
        token = self._next()
        if token in _CLOSING:
            self._tokens.pop()
            self._depth += 1
            if self._depth > DEEPEST_NESTING:
                raise ValueError(f"brackets nest more than {DEEPEST_NESTING} deep")
            members = self.members(_CLOSING[token])
            self._depth -= 1
            return self._meaning.group(token, members)
        if token.isalpha():
            if len(token) > 1 or self._letter not in ("", token):
                raise ValueError(f"only one variable of one letter may occur, not {quoted(token)}")
            self._letter = self._tokens.pop()
            return self._meaning.letter()
        if not re.match("[0-9]", token):
            self._unexpected()
        if len(self._tokens.pop()) > LONGEST_NUMBER:
            raise ValueError(f"a number has more than {LONGEST_NUMBER} digits")
        return self._meaning.label(token) if "." in token else self._meaning.number(int(token))


def parse(text: str, meaning: Meaning) -> list[Any]:
    """The values of the comma-separated expressions in a normalized text."""
    if len(text) > LONGEST_TEXT:
        raise ValueError(f"it is longer than {LONGEST_TEXT} characters")
    if not text:
        raise ValueError("it is empty")
    return _Parser(text, meaning).members("")
