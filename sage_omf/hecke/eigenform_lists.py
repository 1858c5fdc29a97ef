"""What the eigenforms of a level settle together: their order, and the classes that give their eigenvalues."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from operator import attrgetter, methodcaller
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


def _telling_ideals(form: Eigensystem, most_ideals: int | None) -> Iterator[FactoredIdeal]:
    """Of the first ideals at which forms of this level have values, those where the values may differ."""
    level = form.level.exponents
    ideals = (n for n in all_ideals(form.level.field) if form.is_new or level.keys().isdisjoint(n.primes))
    return (n for n in islice(ideals, 1, most_ideals) if all(level.get(prime, 0) < 2 for prime in n.primes))


def _sorted_groups(forms: Sequence[Form], key: Callable[[Form], Any]) -> list[list[Form]]:
    groups: dict[Any, list[Form]] = {}
    for form in forms:
        groups.setdefault(key(form), []).append(form)
    return [groups[value] for value in sorted(groups)]


def in_canonical_order(forms: Sequence[Form], most_ideals: int | None = None) -> list[Form]:
    """By degree, then by the traces at all ideals in the order of their labels, as in the LMFDB.

    Distinct newforms differ somewhere. For other forms, `most_ideals` ends the comparison.
    """
    groups = _sorted_groups(forms, attrgetter("degree"))
    if len(groups) < len(forms):
        for ideal in _telling_ideals(forms[0], most_ideals):
            trace = methodcaller("trace", ideal)
            groups = [part for tied in groups for part in (_sorted_groups(tied, trace) if tied[1:] else [tied])]
            if len(groups) == len(forms):
                break
    return [form for group in groups for form in group]
