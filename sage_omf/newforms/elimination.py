"""The result of discarding newforms by congruences, and its report."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ
from sage.structure.sage_object import SageObject

from ..arithmetic.aliases import Integer
from ..arithmetic.fields import base_field
from ..arithmetic.ideals import FactoredIdeal
from ..arithmetic.primes import Prime
from ..hecke.module import HeckeModule
from .newform import Newform
from .survivors import Allowed

WIDTH = 100


def _listed(items: Sequence[object]) -> str:
    return ", ".join(map(str, items)) or "none"


class Elimination(SageObject):
    """What ``eliminate`` could not discard. It prints as a report, and ``latex`` gives that for a paper.

    - ``forms``: the newforms with an allowed eigenvalue at every q, in the order of ``newforms()``.
    - ``primes``: the primes ℓ modulo which some other newform has them, in increasing order.
    - ``ells``: the primes that were tested, or None if all were.

    EXAMPLES::

        >>> result = NewformSpace(QQ, 67).eliminate({2: [0, 2], 3: [-2, 2]})
        >>> [f.label() for f in result.forms], result.primes, result.ells
        (['67.2.a.a'], [5], None)
    """

    space: HeckeModule
    conditions: dict[Prime, tuple[int, ...]]
    ells: list[Integer] | None
    forms: list[Newform]
    primes: list[Integer]

    def __init__(
        self,
        space: HeckeModule,
        allowed: Allowed,
        ells: Sequence[int] | None,
        forms: Sequence[Newform],
        primes: Sequence[int],
    ) -> None:
        self.space, self.conditions = space, {prime: tuple(values) for prime, values in allowed.items()}
        self.ells = None if ells is None else [ZZ(ell) for ell in ells]
        self.forms, self.primes = list(forms), [ZZ(ell) for ell in primes]

    def __eq__(self, other: object) -> bool:
        names = Elimination.__annotations__
        return isinstance(other, Elimination) and all(getattr(self, x) == getattr(other, x) for x in names)

    def __hash__(self) -> int:
        return hash(self.space)

    def _forms_in_words(self) -> str:
        degrees = [form.degree() for form in self.forms]
        return _listed([f"{degrees.count(degree)} of degree {degree}" for degree in sorted(set(degrees))])

    def _discarded(self) -> list[Integer] | None:
        return None if self.ells is None else [ell for ell in self.ells if ell not in self.primes]

    def _repr_(self) -> str:
        field = base_field(self.space.base_field())
        among = "" if self.ells is None else f" among {_listed(self.ells)}"
        table = [("q", "norm", "allowed a_q")]
        table += [
            (str(FactoredIdeal(field, [(prime, 1)])), str(prime.norm), _listed(values))
            for prime, values in self.conditions.items()
        ]
        first, second = (max(len(row[i]) for row in table) for i in (0, 1))
        discarded = self._discarded()
        if discarded is None:
            subject = (
                f"If ℓ is not one of {_listed(self.primes)}, then modulo" if self.primes else "For every ℓ, modulo"
            )
        else:
            subject = f"For ℓ = {_listed(discarded)}, modulo"
        conclusion = (
            f"{subject} each prime above ℓ, every other newform has an a_q that is not allowed, with q prime to ℓ. "
            "The chance that a form or a prime is missing from these lists is below 2^-60."
        )
        lines = [
            f"Elimination in {self.space}, of dimension {self.space.dimension()}",
            *(f"  {q:<{first}}  {norm:>{second}}  {values}" for q, norm, values in table),
            f"Orbits of newforms with every a_q allowed: {self._forms_in_words()}",
            f"Primes ℓ that remain{among}: {_listed(self.primes)}",
            *(textwrap.wrap(conclusion, WIDTH) if discarded != [] else []),
        ]
        return "\n".join(lines)

    def _latex_(self) -> str:
        def row(name: str, value: str) -> str:
            return rf"{name} & {value} \\"

        def numbers(values: Sequence[object]) -> str:
            return r"\{" + ", ".join(map(str, values)) + r"\}" if values else r"\emptyset"

        rows = [
            row(r"\text{space}", rf"{latex(self.space)}, \text{{ of dimension }} {self.space.dimension()}"),
            *(row(rf"a_{{{latex(prime.sage)}}} \in", numbers(values)) for prime, values in self.conditions.items()),
            *([] if self.ells is None else [row(r"\ell \text{ tested}", numbers(self.ells))]),
            row(r"\text{orbits that remain}", rf"\text{{{self._forms_in_words()}}}"),
            row(r"\ell \text{ that remain}", numbers(self.primes)),
        ]
        return "\n".join([r"\begin{array}{rl}", *rows, r"\end{array}"])
