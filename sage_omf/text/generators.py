"""The ideal that a list of elements stands for.

People also write coordinates, several levels, or a level and its weight with commas. Each of those has a greatest
common divisor, so a list is taken as generators only where it cannot well be anything else.
"""

from __future__ import annotations

from typing import Any

from sage.rings.rational_field import QQ

from ..arithmetic.fields import BaseField
from ..arithmetic.pari_tools import Gen

_ADVICE = "write one element, or ideal(a, b) if these are generators"


def generated(field: BaseField, elements: list[Any]) -> Gen:
    return field.ideal(*map(field.from_sage, elements))


def _is_rational(element: Any) -> bool:
    return not any(element.list()[1:])


def _coordinates_error(elements: list[Any]) -> ValueError:
    element = QQ["w"]([QQ(c) for c in elements])
    return ValueError(
        "a vector is ambiguous, as Magma, PARI and Sage take coordinates on different bases; write elements as "
        f"polynomials in w (on the powers of w, {elements} is {element})"
    )


def _ideal_of_triple(field: BaseField, elements: list[Any]) -> Gen:
    norm, integer, element = elements
    hermite = generated(field, [integer, element])
    found = QQ(field.nf.idealnorm(hermite))
    # Three numbers are a triple only in the shape [8, 2, 2].
    is_shapeless = all(map(_is_rational, elements)) and element not in (integer, -integer)
    if field.degree == 3 and all(map(_is_rational, elements)) and (is_shapeless or found != norm):
        raise ValueError(f"it is no [norm, integer, element], and {_coordinates_error(elements)}")
    if found != norm:
        raise ValueError(f"in [norm, integer, element] the ideal has norm {found}, not {norm}")
    if is_shapeless and (found == 1 or element != 0):
        raise ValueError(f"three numbers are ambiguous; {_ADVICE}")
    return hermite


def ideal_of_list(field: BaseField, bracket: str, elements: list[Any]) -> Gen:
    """For two or more elements in round, square or no brackets. Round ones are the usual sign of an ideal."""
    if bracket == "[" and len(elements) == 3:
        return _ideal_of_triple(field, elements)
    are_numbers = all(map(_is_rational, elements))
    if are_numbers and len(elements) == field.degree:
        raise _coordinates_error(elements)
    hermite = generated(field, elements)
    if len(hermite) == 0:
        return hermite
    least = QQ(hermite[0, 0])
    if hermite == field.unit_ideal:
        raise ValueError(f"the list is ambiguous: as generators, its members give the ideal (1); {_ADVICE}")
    if bracket != "(" and hermite == field.unit_ideal * least and (are_numbers or elements[0] != least):
        raise ValueError(f"the list is ambiguous: as generators, its members give just ({least}); {_ADVICE}")
    return hermite
