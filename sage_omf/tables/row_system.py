"""The eigenvalues that one row of a table holds."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from sage.rings.number_field.number_field import NumberField
from sage.rings.rational_field import QQ

from ..arithmetic.aliases import Field, FieldElement, IntegerLike
from ..arithmetic.ideals import FactoredIdeal
from ..arithmetic.inputs import checked_integer
from ..arithmetic.primes import Prime
from ..hecke.eigensystem import Eigensystem
from ..hecke.weight import Weight, weight_of
from ..text.parsing import parse_ideal
from .records import Record, field_of, polynomial_of, prime_record


class RowSystem(Eigensystem):
    """Each record is read only when it is needed, as a table may have millions of rows."""

    def __init__(self, series: Record, level: Record, primes: list[Record], form: Record) -> None:
        self._series, self._level, self._form = series, level, form
        self._primes = primes[: len(form["eigenvalues"])]
        self.records = series, level, self._primes, form
        self.degree, self.bound, self.label = int(form["degree"]), int(form["bound"]), str(form["label"])

    @cached_property
    def level(self) -> FactoredIdeal:  # type: ignore[override]
        return parse_ideal(field_of(self._series), "({})".format(", ".join(self._level["generators"])))

    @cached_property
    def weight(self) -> Weight:  # type: ignore[override]
        return weight_of(self.level.field, tuple(self._series["weight"]))

    def _label_of(self, prime: Prime) -> str:
        return str(prime_record(self.level.field, prime)["label"])

    @cached_property
    def signs(self) -> dict[Prime, int]:  # type: ignore[override]
        by_label = dict(zip((q["label"] for q in self._level["primes"]), self._form["signs"]))
        return {prime: by_label[self._label_of(prime)] for prime in self.level.primes}

    def root_number(self) -> int:
        return int(self._form["root_number"])

    @cached_property
    def value_field(self) -> Field:
        return QQ if self.degree == 1 else NumberField(polynomial_of(self._form["hecke_polynomial"]), "a", check=False)

    @cached_property
    def _inverse(self) -> FieldElement:
        return ~self.value_field(polynomial_of(self._form["divisor"]))

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {prime["label"]: position for position, prime in enumerate(self._primes)}

    def _require_stored(self, norm: int) -> None:
        if norm >= self.bound:
            raise ValueError(
                f"the table has eigenvalues for norms below {self.bound} only; sweep again with a larger bound"
            )

    def primes_below(self, bound: IntegerLike) -> Sequence[Prime]:
        self._require_stored(checked_integer(bound, "the bound", 0) - 1)
        return super().primes_below(bound)

    def _value_at(self, prime: Prime) -> FieldElement:
        self._require_stored(prime.norm)
        value = self._form["eigenvalues"][self._positions[self._label_of(prime)]]
        return QQ(value) if self.degree == 1 else self.value_field(polynomial_of(value)) * self._inverse

    def values(self, primes: Sequence[Prime]) -> list[FieldElement]:
        return [self._value_at(prime) for prime in primes]

    def weight_field_generator(self) -> FieldElement:
        raise NotImplementedError("a table does not hold the map from the field of the weight; compute the form again")
