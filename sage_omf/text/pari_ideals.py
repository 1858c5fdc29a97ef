"""Ideals as PARI holds them, on the integral basis of the field's ``pari_nf()``."""

from __future__ import annotations

from typing import Any

from sage.rings.rational_field import QQ

from ..arithmetic.fields import BaseField
from ..arithmetic.pari_tools import Gen

_NUMBERS = ("t_INT", "t_FRAC")
_FOREIGN = "it does not belong to the field's pari_nf()"


def _are_numbers(entries: Any) -> bool:
    return all(entry.type() in _NUMBERS for entry in entries)


def pari_element(field: BaseField, value: Gen) -> Any:
    """In the Sage field, from a number, polmod, polynomial or column."""
    kind = value.type()
    if kind == "t_POLMOD":
        if value.mod().Vec() != field.polynomial.Vec():
            raise ValueError(_FOREIGN)
        return pari_element(field, value.lift())
    if kind == "t_POL" and _are_numbers(value.Vec()) and (field.degree > 1 or value.poldegree() < 1):
        return field.to_sage(value.subst(value.variable(), field.polynomial.variable()))
    if kind in _NUMBERS:
        return field.sage(QQ(value))
    if kind == "t_COL" and len(value) == field.degree and _are_numbers(value):
        return field.to_sage(value)
    raise ValueError("it is no element or ideal of the field's pari_nf()")


def _is_prime(value: Gen) -> bool:
    return value.type() == "t_VEC" and len(value) == 5 and value[0].type() == "t_INT" and value[1].type() == "t_COL"


def _generated(field: BaseField, values: Any) -> Gen:
    return field.ideal(*(field.from_sage(pari_element(field, value)) for value in values))


def _prime(field: BaseField, value: Gen) -> Gen:
    # The last entry holds the multiplication table of the nf that the prime came from.
    hermite, table = _generated(field, [value[0], value[1]]), value[4]
    if table.type() == "t_MAT" and table != field.multiplication(field.from_sage(pari_element(field, table[0]))):
        raise ValueError(_FOREIGN)
    if len(hermite) == 0 or hermite.matdet() != value[0] ** value[3]:
        raise ValueError(_FOREIGN)
    return hermite


def _matrix(field: BaseField, value: Gen) -> Gen:
    if value.ncols() == 2 and all(map(_is_prime, value[0])) and all(e.type() == "t_INT" for e in value[1]):
        return field.product(*(field.nf.idealpow(_prime(field, p), e) for p, e in zip(value[0], value[1])))
    if value.ncols() != field.degree:
        raise ValueError(_FOREIGN)
    hermite = _generated(field, value)
    if len(hermite) and hermite.matdet() != abs(value.matdet()):
        raise ValueError("its columns are not a basis of an ideal, on the integral basis of the field's pari_nf()")
    return hermite


def pari_ideal(field: BaseField, value: Gen) -> Gen:
    """The Hermite form of an element, a matrix, a prime, a factorization, or the result of idealtwoelt."""
    if _is_prime(value):
        return _prime(field, value)
    if value.type() == "t_MAT":
        return _matrix(field, value)
    if value.type() == "t_VEC" and len(value) == 2 and (value[1].type() == "t_COL" or value[1] == 0):
        return _generated(field, value)
    return _generated(field, [value])
