"""The fields and ideals that users give to public functions."""

from __future__ import annotations

from ..arithmetic.aliases import FieldLike, IdealLike
from ..arithmetic.fields import BaseField, base_field
from ..arithmetic.ideals import FactoredIdeal, integral_ideal


def read_field(value: FieldLike) -> BaseField:
    return base_field(value)


def read_ideal(field: BaseField, value: IdealLike, name: str) -> FactoredIdeal:
    return integral_ideal(field, value, name)
