"""What the eigenforms of a level settle together: their order, and the classes that give their eigenvalues."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cmp_to_key
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from ..arithmetic.ideals import FactoredIdeal, all_ideals
from .eigensystem import Eigensystem
from .vector_system import VectorSystem

# Up to this degree a form takes its eigenvalues whenever one with the same class asks.
LARGEST_COMPANION = 4


Form = TypeVar("Form", bound=Eigensystem)


def share_classes(forms: Sequence[VectorSystem]) -> None:
    """Chooses few classes at which all the forms are non-zero, so that they share neighbours."""
    positions = {id(form): np.flatnonzero(form.orbit.seed) for form in forms}
    spaces = {id(form): form.component.forms for form in forms}
    owners = {key: space.owners[positions[key]] for key, space in spaces.items() if space.owners is not None}
    waiting = [form for form in forms if id(form) in owners]
    while waiting:
        best = np.bincount(np.concatenate([np.unique(owners[id(form)]) for form in waiting])).argmax()
        group = [form for form in waiting if best in owners[id(form)]]
        companions = [form for form in group if form.degree <= LARGEST_COMPANION]
        for form in group:
            form.position = int(positions[id(form)][owners[id(form)] == best][0])
            form.companions = companions
        waiting = [form for form in waiting if best not in owners[id(form)]]


def in_canonical_order(forms: Sequence[Form], most_ideals: int | None = None) -> list[Form]:
    """By degree, then by the traces at all ideals in the order of their labels, as in the LMFDB.

    Distinct newforms differ somewhere. For other forms, `most_ideals` ends the comparison.
    """
    traces: dict[tuple[int, int], Any] = {}
    ideals: list[FactoredIdeal] = []
    supply = all_ideals(forms[0].level.field) if forms else iter(())

    def comparable() -> Iterator[tuple[int, FactoredIdeal]]:
        yield from enumerate(ideals)
        for ideal in supply:
            level = forms[0].level.exponents
            if forms[0].is_new or not any(prime in level for prime in ideal.primes):
                ideals.append(ideal)
                yield len(ideals) - 1, ideal

    def compare(f: Form, g: Form) -> int:
        if f.degree != g.degree:
            return f.degree - g.degree
        for number, ideal in islice(comparable(), 1, most_ideals):
            for form in (f, g):
                if (id(form), number) not in traces:
                    traces[id(form), number] = form.trace(ideal)
            if difference := traces[id(f), number] - traces[id(g), number]:
                return int(difference)
        return 0

    return sorted(forms, key=cmp_to_key(compare))
