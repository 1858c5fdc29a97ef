"""A newform read back from a table."""

from __future__ import annotations

from sage.rings.number_field.number_field import NumberField_generic
from sage.rings.number_field.number_field_ideal import NumberFieldIdeal
from sage.rings.rational_field import QQ
from sage.structure.element import parent

from ..arithmetic.aliases import FieldElement, Ideal, IdealLike, IntegerLike
from ..arithmetic.ideals import FactoredIdeal
from ..newforms.questions import AbstractNewform
from ..text.parsing import parse_ideal
from .records import Record
from .row_system import RowSystem


class StoredNewform(AbstractNewform):
    """A newform read from a table. An ideal may be given as text too, such as its label.

    EXAMPLES::

        >>> table = compute_table(folder / "example.db", QQ, range(1, 24), bound=12)
        >>> table["23.2.a.a"]
        Stored newform 23.2.a.a
    """

    system: RowSystem

    def __init__(self, series: Record, level: Record, primes: list[Record], form: Record) -> None:
        self.system = RowSystem(series, level, primes, form)

    def _repr_(self) -> str:
        return f"Stored newform {self.label()}"

    def _latex_(self) -> str:
        return rf"\texttt{{{self.label()}}}".replace("_", r"\_")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, StoredNewform) and self.label() == other.label()

    def __hash__(self) -> int:
        return hash(self.label())

    def _ideal(self, n: IdealLike, name: str) -> FactoredIdeal:
        field = self.system.level.field
        if isinstance(n, str):
            return parse_ideal(field, n, "ideal")
        # The user's field may have another name for its generator, or an embedding.
        own, other = field.sage, n.number_field() if isinstance(n, NumberFieldIdeal) else parent(n)
        if (
            own is not QQ
            and isinstance(other, NumberField_generic)
            and list(other.polynomial()) == list(own.polynomial())
        ):
            n = own.ideal([own(x.list()) for x in other.ideal(n).gens()])
        return super()._ideal(n, name)

    def label(self) -> str:
        """The label.

        EXAMPLES::

            >>> [f.label() for f in compute_table(folder / "label.db", QQ, [37])]
            ['37.2.a.a', '37.2.a.b']
        """
        return self.system.label

    def eigenvalues(self, bound: IntegerLike = None) -> dict[Ideal, FieldElement]:
        """The dictionary {prime: eigenvalue} for norms below the bound; by default all that are stored.

        EXAMPLES::

            >>> stored.eigenvalues(6)
            {2: -2, 3: -1, 5: 1}
        """
        return super().eigenvalues(self.system.bound if bound is None else bound)
