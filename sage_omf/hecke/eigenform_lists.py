"""What the eigenforms of a level settle together: their order, and the classes that give their eigenvalues."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cmp_to_key
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from ..arithmetic.ideals import FactoredIdeal, all_ideals
from ..orthogonal.ambient import AmbientForms
from .eigenform import Eigenform

# Up to this degree a form takes its eigenvalues whenever one with the same class asks.
LARGEST_COMPANION = 4


Form = TypeVar("Form", bound=Eigenform)


def share_classes(forms: Sequence[Eigenform]) -> None:
    """Chooses few classes at which all the forms are non-zero, so that they share neighbours."""
    positions = {id(form): np.flatnonzero(form._orbit.seed) for form in forms}
    spaces = {id(form): form._component.forms for form in forms}
    owners = {key: space.owners[positions[key]] for key, space in spaces.items() if isinstance(space, AmbientForms)}
    waiting = [form for form in forms if id(form) in owners]
    while waiting:
        best = np.bincount(np.concatenate([np.unique(owners[id(form)]) for form in waiting])).argmax()
        group = [form for form in waiting if best in owners[id(form)]]
        companions = [form for form in group if form._orbit.degree <= LARGEST_COMPANION]
        for form in group:
            form._position = int(positions[id(form)][owners[id(form)] == best][0])
            form._companions = companions
        waiting = [form for form in waiting if best not in owners[id(form)]]


def in_canonical_order(forms: Sequence[Form], most_ideals: int | None = None) -> list[Form]:
    """By degree, then by the traces at all ideals in the order of their labels, as in the LMFDB.

    Distinct newforms differ somewhere. For other forms, `most_ideals` ends the comparison.
    """
    traces: dict[tuple[int, int], Any] = {}
    ideals: list[FactoredIdeal] = []
    supply = all_ideals(forms[0]._level.field) if forms else iter(())

    def comparable() -> Iterator[tuple[int, FactoredIdeal]]:
        yield from enumerate(ideals)
        for ideal in supply:
            level = forms[0]._level.exponents
            if forms[0]._component.is_new or not any(prime in level for prime in ideal.primes):
                ideals.append(ideal)
                yield len(ideals) - 1, ideal

    def compare(f: Form, g: Form) -> int:
        if f._orbit.degree != g._orbit.degree:
            return f._orbit.degree - g._orbit.degree
        for number, ideal in islice(comparable(), 1, most_ideals):
            for form in (f, g):
                if (id(form), number) not in traces:
                    traces[id(form), number] = form.trace(ideal)
            if difference := traces[id(f), number] - traces[id(g), number]:
                return int(difference)
        return 0

    return sorted(forms, key=cmp_to_key(compare))
