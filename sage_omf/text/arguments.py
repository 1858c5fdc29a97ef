"""The fields, ideals and signs that users give to public functions: Sage's objects, PARI's, lists or text."""

from __future__ import annotations

from collections.abc import Mapping

from cypari2.gen import Gen as PariObject
from sage.rings.rational_field import QQ

from ..arithmetic.aliases import FieldLike, IdealLike, SignsLike
from ..arithmetic.fields import BaseField, base_field
from ..arithmetic.ideals import FactoredIdeal, field_element, integral_ideal
from ..arithmetic.inputs import checked_signs
from ..arithmetic.pari_tools import Gen
from ..arithmetic.primes import Prime
from .expressions import quoted
from .generators import generated, ideal_of_list
from .pari_ideals import pari_element, pari_ideal
from .parsing import parse_field, parse_ideal, parse_signs
from .polynomials import field_of_polynomial, polynomial_of_coefficients, require_totally_real


def read_field(value: FieldLike) -> BaseField:
    if isinstance(value, str):
        return parse_field(value)
    if isinstance(value, (list, tuple)):
        rationals = base_field(QQ)
        polynomial = polynomial_of_coefficients([QQ(field_element(rationals, c, "a coefficient")) for c in value])
        require_totally_real(polynomial)
        return field_of_polynomial(polynomial)
    return base_field(value)


def _listed_ideal(field: BaseField, members: list[IdealLike] | tuple[IdealLike, ...], name: str) -> Gen:
    if not members or any(isinstance(member, (list, tuple)) for member in members):
        raise ValueError("it must hold generators, or [norm, integer, element]; coordinates depend on a basis")
    elements = [
        pari_element(field, member)
        if isinstance(member, PariObject)
        else field.to_sage(field_element(field, member, f"each generator of {name}"))
        for member in members
    ]
    # A tuple is read like a list, since (11, 2) may well be a level and its weight.
    return ideal_of_list(field, "[", elements) if len(elements) > 1 else generated(field, elements)


def as_ideal(field: BaseField, value: IdealLike, name: str) -> IdealLike:
    """Text, a list or an object of PARI as an ideal of Sage, and anything else as it is. A list is not factored."""
    if isinstance(value, str):
        return parse_ideal(field, value, name.removeprefix("the ")).sage
    if not isinstance(value, (list, tuple, PariObject)):
        return value
    try:
        hermite = pari_ideal(field, value) if isinstance(value, PariObject) else _listed_ideal(field, value, name)
    except ValueError as error:
        raise ValueError(f"cannot read {quoted(str(value))} as {name}: {error}") from None
    return field.ideal_to_sage(hermite) if len(hermite) else 0


def read_ideal(field: BaseField, value: IdealLike, name: str) -> FactoredIdeal:
    return integral_ideal(field, as_ideal(field, value, name), name)


def read_signs(level: FactoredIdeal, signs: SignsLike) -> dict[Prime, int]:
    """From {prime: sign}, or from text such as "+-"."""
    if isinstance(signs, str):
        signs = parse_signs(level, signs)
    elif isinstance(signs, Mapping):
        given, signs = signs, {}
        for key, sign in given.items():
            if signs.setdefault(as_ideal(level.field, key, "the place of a sign"), sign) != sign:
                raise ValueError(f"the prime {key} is given both signs")
    return checked_signs(level, signs)
