"""The degeneracy maps of a genus, for all weights and characters."""

from __future__ import annotations

from ..arithmetic.primes import Prime
from ..lattices.class_set import ClassSet
from ..lattices.lowering import Lowering, can_lower
from ..linalg.sparse import SparseMatrix
from .ambient import AmbientForms
from .classes import Superorders
from .harmonic_forms import ambient_forms


def local_multiplicity(symbol: int, drop: int, sign: int) -> int:
    """α^ε(p^drop): the copies of a lower newform whose Atkin-Lehner sign at p is `sign` times its own."""
    if symbol == 1:
        return (drop + 1 + (sign == 1)) // 2
    return int(drop % 2 == 0 and sign == 1)


def traces_to(forms: AmbientForms, lowering: Superorders) -> list[tuple[AmbientForms, SparseMatrix]]:
    """Each space on the superorders that gives old forms, with the trace down to it."""
    found = []
    for character, mask in lowering.lower_characters(forms.character):
        lower = ambient_forms(lowering.lower, forms.weight, character)
        found.append((lower, forms.pushforward(lowering, lower, mask)))
    return found


class Degeneracies:
    """Keeps the lower genera, which all characters share."""

    def __init__(self, classes: ClassSet) -> None:
        self.classes = classes
        self.primes = [prime for prime in classes.level.primes if can_lower(classes.lattice, prime)]
        self.lowerings: dict[Prime, Lowering] = {}

    def lowering(self, prime: Prime) -> Lowering:
        if prime not in self.lowerings:
            self.lowerings[prime] = Lowering(self.classes, prime)
        return self.lowerings[prime]

    def traces(self, forms: AmbientForms, prime: Prime) -> list[tuple[AmbientForms, SparseMatrix]]:
        return traces_to(forms, self.lowering(prime))

    def old_functions(self, forms: AmbientForms) -> list[SparseMatrix]:
        """Matrices whose columns span the old space. The new space is their left kernel."""
        if forms.size == 0:
            return []
        return [trace for prime in self.primes for _, trace in self.traces(forms, prime)]
