"""A newform read back from a table."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import NumberField, NumberField_generic
from sage.rings.number_field.number_field_ideal import NumberFieldIdeal
from sage.rings.rational_field import QQ
from sage.structure.element import parent
from sage.structure.sage_object import SageObject

from ..arithmetic.ideals import FactoredIdeal, atkin_lehner_primes, integral_ideal
from ..arithmetic.inputs import checked_integer
from ..arithmetic.primes import Prime
from ..hecke.relations import hecke_product
from ..text.parsing import field_of_polynomial, parse_ideal
from .records import Record, polynomial_of, prime_record


class StoredNewform(SageObject):
    """A newform read from a table. An ideal may be given as text too, such as its label.

    EXAMPLES::

        >>> table = compute_table(folder / "example.db", QQ, range(1, 24), bound=12)
        >>> table["23.2.a.a"]
        Stored newform 23.2.a.a
    """

    def __init__(self, series: Record, level: Record, primes: list[Record], form: Record) -> None:
        self._series, self._level_record, self._form = series, level, form
        self._primes = primes[: len(form["eigenvalues"])]

    def _repr_(self) -> str:
        return f"Stored newform {self.label()}"

    def _latex_(self) -> str:
        return rf"\texttt{{{self.label()}}}".replace("_", r"\_")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, StoredNewform) and self.label() == other.label()

    def __hash__(self) -> int:
        return hash(self.label())

    @cached_property
    def _field(self) -> Any:
        return field_of_polynomial(polynomial_of(self._series["polynomial"]))

    def _stored_ideal(self, record: Record) -> FactoredIdeal:
        return parse_ideal(self._field, "({})".format(", ".join(record["generators"])))

    @cached_property
    def _level(self) -> FactoredIdeal:
        return self._stored_ideal(self._level_record)

    def _ideal(self, n: Any) -> FactoredIdeal:
        if isinstance(n, str):
            return parse_ideal(self._field, n, "ideal")
        # The user's field may have another name for its generator, or an embedding.
        own, other = self._field.sage, n.number_field() if isinstance(n, NumberFieldIdeal) else parent(n)
        if (
            own is not QQ
            and isinstance(other, NumberField_generic)
            and list(other.polynomial()) == list(own.polynomial())
        ):
            n = own.ideal([own(x.list()) for x in other.ideal(n).gens()])
        return integral_ideal(self._field, n, "the ideal")

    def label(self) -> str:
        """The label.

        EXAMPLES::

            >>> [f.label() for f in compute_table(folder / "label.db", QQ, [37])]
            ['37.2.a.a', '37.2.a.b']
        """
        return str(self._form["label"])

    def base_field(self) -> Any:
        """The totally real field, with generator w.

        EXAMPLES::

            >>> stored.base_field()
            Rational Field
        """
        return self._field.sage

    def level(self) -> Any:
        """An integer over QQ, and an ideal otherwise.

        EXAMPLES::

            >>> stored.level()
            11
        """
        return self._level.sage

    def weight(self) -> Any:
        """An integer over QQ, and a tuple otherwise.

        EXAMPLES::

            >>> stored.weight()
            2
        """
        weights = tuple(map(ZZ, self._series["weight"]))
        return weights[0] if len(weights) == 1 else weights

    def degree(self) -> Any:
        """The degree of the field of eigenvalues over Q.

        EXAMPLES::

            >>> stored.degree()
            1
        """
        return ZZ(self._form["degree"])

    def root_number(self) -> Any:
        """The sign of the functional equation.

        EXAMPLES::

            >>> stored.root_number()
            1
        """
        return ZZ(self._form["root_number"])

    def atkin_lehner_eigenvalue(self, p: Any = None) -> Any:
        """The sign at a prime of the level, or the product of all.

        EXAMPLES::

            >>> stored.atkin_lehner_eigenvalue(11)
            -1
        """
        signs = dict(zip((q["label"] for q in self._level_record["primes"]), self._form["signs"]))
        primes = atkin_lehner_primes(self._level, None if p is None else self._ideal(p))
        return ZZ.prod(signs[prime_record(prime)["label"]] for prime in primes)

    def signs(self) -> dict[Any, int]:
        """The Atkin-Lehner eigenvalue at each prime of the level.

        EXAMPLES::

            >>> stored.signs()
            {11: -1}
        """
        return {prime.sage: int(self.atkin_lehner_eigenvalue(prime.sage)) for prime in self._level.primes}

    def hecke_eigenvalue_field(self) -> Any:
        """The field that the eigenvalues generate.

        EXAMPLES::

            >>> stored.hecke_eigenvalue_field()
            Rational Field
        """
        if self.degree() == 1:
            return QQ
        return NumberField(polynomial_of(self._form["hecke_polynomial"]), "a", check=False)

    @cached_property
    def _inverse(self) -> Any:
        return ~self.hecke_eigenvalue_field()(polynomial_of(self._form["divisor"]))

    def _value(self, position: int) -> Any:
        value = self._form["eigenvalues"][position]
        return QQ(value) if self.degree() == 1 else self._inverse.parent()(polynomial_of(value)) * self._inverse

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {prime["label"]: position for position, prime in enumerate(self._primes)}

    def _require_stored(self, norm: int) -> None:
        if norm >= self._form["bound"]:
            raise ValueError(
                f"the table has eigenvalues for norms below {self._form['bound']} only; sweep again with a larger bound"
            )

    def _value_at(self, prime: Prime) -> Any:
        self._require_stored(prime.norm)
        return self._value(self._positions[prime_record(prime)["label"]])

    def eigenvalue(self, n: Any) -> Any:
        """The eigenvalue of T_n, if the primes of n are below the table's bound.

        EXAMPLES::

            >>> stored.eigenvalue(2), stored.eigenvalue(12)
            (-2, -2)
        """
        one = self.hecke_eigenvalue_field().one
        return hecke_product(self._ideal(n), self._level, max(self._series["weight"]), self._value_at, one)

    __getitem__ = eigenvalue
    __iter__ = None

    def eigenvalues(self, bound: Any = None) -> dict[Any, Any]:
        """The dictionary {prime: eigenvalue} for norms below the bound; by default all that are stored.

        EXAMPLES::

            >>> stored.eigenvalues(6)
            {2: -2, 3: -1, 5: 1}
        """
        bound = self._form["bound"] if bound is None else checked_integer(bound, "the bound", 0)
        self._require_stored(bound - 1)
        below = (prime for prime in self._primes if prime["norm"] < bound)
        return {self._stored_ideal(prime).sage: self._value(i) for i, prime in enumerate(below)}
