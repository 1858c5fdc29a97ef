"""Newforms as orthogonal modular forms on the genus of the level's own lattice: the method of the paper."""

from __future__ import annotations

from ..arithmetic.aliases import State
from ..arithmetic.ideals import FactoredIdeal
from ..clifford.ramification import eichler_symbols, obstacle_to_a_lattice
from ..hecke.component import Component
from ..hecke.operators import Operators
from ..lattices.mass import estimated_classes, require_room_for_genus
from ..orthogonal.ambient import AmbientForms
from ..orthogonal.degeneracy import Degeneracies
from ..orthogonal.harmonic_forms import ambient_forms
from ..orthogonal.harmonics import require_room_for_weight
from .source import Signs, Source

NEIGHBOURS = 50  # of each class, for a user's operators


def reduction_seconds(degree: int) -> float:
    """Roughly, for one neighbour over a number field."""
    return 5e-7 * degree**3


class GenusSource(Source):
    key, algorithm = "genus", "ternary lattices"

    @classmethod
    def obstacle(cls, level: FactoredIdeal) -> str | None:
        return obstacle_to_a_lattice(level)

    @classmethod
    def cost(cls, level: FactoredIdeal, weights: tuple[int, ...]) -> float:
        n, classes = level.field.degree, estimated_classes(level, eichler_symbols(level))
        return 1e-3 * n * n + classes * NEIGHBOURS * (1e-7 if n == 1 else reduction_seconds(n))

    @classmethod
    def require_room(cls, level: FactoredIdeal, weights: tuple[int, ...]) -> None:
        symbols = eichler_symbols(level)
        require_room_for_genus(level, symbols)
        require_room_for_weight(weights, estimated_classes(level, symbols))

    def sign_space(self, signs: Signs) -> Component:
        forms = self.restored_forms(signs, None)
        excluded = self.degeneracies.old_functions(forms) + forms.eisenstein_functions()
        return Component(forms, self.level, signs, True, excluded)

    def state(self) -> State:
        return self.degeneracies.classes.prepared_for_saving()

    def restore(self, state: State) -> None:
        self.degeneracies = Degeneracies(state)

    def sign_state(self, forms: Operators) -> State:
        assert isinstance(forms, AmbientForms)
        return forms.state()

    def restored_forms(self, signs: Signs, state: State) -> AmbientForms:
        classes = self.degeneracies.classes
        trivial = classes.lattice.signs_of_trivial_character
        character = sum((signs[q] != trivial[q]) << t for t, q in enumerate(classes.sign_primes))
        return ambient_forms(classes, self.weight, character, state)
