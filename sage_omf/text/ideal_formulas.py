"""The ideal that a formula in elements, lists of generators and labels gives."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..arithmetic.fields import BaseField
from ..arithmetic.ideals import FactoredIdeal, ideals_of_norm
from ..arithmetic.labels import field_label
from ..arithmetic.lmfdb_order import MOST_IDEALS, count_ideals
from ..arithmetic.pari_tools import Gen
from .expressions import GREEK_NAMES, OPERATIONS, parse, quoted, require_small
from .generators import generated, ideal_of_list
from .polynomials import FIELD_LABEL

IDEAL_LABEL = r"[1-9][0-9]{0,17}\.[1-9][0-9]{0,17}"
MOST_BITS = 10000  # in all the generators of one text, as each needs a Hermite form


class _Ideal(NamedTuple):
    hermite: Gen


def _labelled(field: BaseField, norm: int, index: int) -> FactoredIdeal:
    """The index has one digit for each prime of the norm, so the other ideals need not be listed."""
    if index > (count := count_ideals(field, norm)):
        raise ValueError(f"there is no ideal {norm}.{index}: the field has {count} of norm {norm}")
    rest, factors = index - 1, []
    for p, e in reversed(ZZ(norm).factor()):
        if count_ideals(field, int(p**e)) > MOST_IDEALS:
            raise ValueError(f"more than {MOST_IDEALS} ideals have norm {p}^{e}; give generators")
        choices = ideals_of_norm(field, int(p**e))
        rest, digit = divmod(rest, len(choices))
        factors += list(choices[digit])
    return FactoredIdeal(field, factors)


class _ElementsAndIdeals:
    def __init__(self, field: BaseField, text: str) -> None:
        self._field = field
        self._bits = 0
        self.labelled: dict[str, FactoredIdeal] = {}
        # A word counts as the variable only in a sum, lest NaN, 11 levels or 2*pp be taken for an element.
        self._is_sum = bool(re.search(r"[\w)] ?[-+]", text)) and not re.fullmatch(r"\w+-[0-9]+", text)

    def number(self, value: int) -> Any:
        return self._field.sage(value)

    def variable(self, name: str) -> Any:
        field = self._field
        is_word = self._is_sum and name.islower() and "w" not in name  # ww and wx are slips
        if len(name) > 1 and not is_word and not re.fullmatch(GREEK_NAMES, name):
            raise ValueError(f"{quoted(name)} is not known" + ("; write the generator as w" * (field.degree > 1)))
        if field.degree == 1:
            raise ValueError("over Q no variable may occur")
        w = field.sage.gen()
        if name in ("phi", "varphi") and field.discriminant == 5 and w**2 != w + 1:
            raise ValueError(f"{name} is ambiguous, as the generator of this field is not the golden ratio; write w")
        return w

    def label(self, text: str) -> Any:
        if not re.fullmatch(IDEAL_LABEL, text):
            raise ValueError(f"{text} is neither an integer nor a label norm.index")
        if text not in self.labelled:
            self.labelled[text] = _labelled(self._field, *map(int, text.split(".")))
        return _Ideal(self.labelled[text].ideal)

    def _counted(self, elements: list[Any]) -> list[Any]:
        self._bits += sum(max(QQ(c).height().nbits() for c in element.list()) for element in elements)
        if self._bits > MOST_BITS:
            raise ValueError("its generators are too large")
        return elements

    def hermite(self, value: Any) -> Gen:
        return value.hermite if isinstance(value, _Ideal) else generated(self._field, self._counted([value]))

    def group(self, bracket: str, members: list[Any]) -> Any:
        if len(members) == 1:
            return members[0]
        if any(isinstance(member, _Ideal) for member in members):
            raise ValueError("a list of ideals or labels is ambiguous; give one, or join them by * for their product")
        return _Ideal(ideal_of_list(self._field, bracket, self._counted(members)))

    def call(self, function: str, members: list[Any]) -> Any:
        if function == "ideal":
            return _Ideal(self._field.ideal(*map(self.hermite, members)))
        if len(members) != (2 if function == "Mod" else 1) or any(isinstance(member, _Ideal) for member in members):
            raise ValueError("Mod takes an element and the field's polynomial, and sqrt takes one number")
        if function == "sqrt":
            return self._square_root(members[0])
        if members[1] != 0:
            raise ValueError("the modulus in Mod is not the polynomial of the field")
        return members[0]

    def _square_root(self, square: Any) -> Any:
        """The one that is positive where the generator takes its larger value."""
        if self._field.degree != 2 or square not in QQ:
            raise ValueError("sqrt is read only of a rational number in a quadratic field; write a polynomial in w")
        if QQ(square).is_square():
            return self._field.sage(QQ(square).sqrt())
        w = self._field.sage.gen()
        root = 2 * w - w.trace()
        if not (ratio := QQ(square) / QQ(root**2)).is_square():
            raise ValueError(f"the field has no square root of {square}")
        return ratio.sqrt() * root

    def operation(self, symbol: str, left: Any, right: Any) -> Any:
        if isinstance(left, _Ideal) or isinstance(right, _Ideal):
            if symbol not in "*^":
                raise ValueError("ideals and labels can only be multiplied and raised to powers")
            if symbol == "^":
                require_small((c for column in left.hermite for c in column), right)
                result = self._field.nf.idealpow(left.hermite, right)
            else:
                result = self._field.product(self.hermite(left), self.hermite(right))
            require_small(c for column in result for c in column)
            return _Ideal(result)
        if symbol == "/" and right == 0:
            raise ValueError("it divides by zero")
        if symbol == "^":
            require_small(left.list(), right)
        result = OPERATIONS[symbol](left, right)
        require_small(result.list())
        return result


def _without_field_label(field: BaseField, text: str) -> str:
    prefix = re.match(f"({FIELD_LABEL})-", text)
    if prefix and prefix[1] != field_label(field):
        raise ValueError(
            f"the field that was given has our label {field_label(field)}; give the field of this label, or for a "
            "label of the LMFDB use --lmfdb, or lmfdb_level in Python"
        )
    return text[prefix.end() :] if prefix else text


def ideal_of_text(field: BaseField, text: str) -> tuple[Gen, list[FactoredIdeal]]:
    """The Hermite form that a plain text gives, and the ideals that it names by label."""
    text = _without_field_label(field, text)
    if re.fullmatch(r"[-+]?[0-9.]+( ?, ?[0-9.]+)+", text):
        raise ValueError("numbers with commas are ambiguous; write 31.1, 1000, or generators in brackets")
    if re.fullmatch(r"[0-9.]+[eE][-+][0-9]{2,3}", text):
        raise ValueError("it looks like a rounded number; write all its digits")
    if re.fullmatch(rf"{IDEAL_LABEL}-?[a-z]+[0-9]*", text):
        raise ValueError("it is the label of a form or a curve; leave out the letters")
    meaning = _ElementsAndIdeals(field, text)
    return meaning.hermite(meaning.group("", parse(text, meaning))), list(meaning.labelled.values())
