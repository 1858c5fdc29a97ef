"""Spaces of newforms."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import product
from typing import Any

from sage.misc.latex import latex

from ..arithmetic.aliases import FieldLike, Ideal, IdealLike, Integer, IntegerLike, SignsLike, WeightLike
from ..arithmetic.inputs import checked_integer, checked_weight
from ..arithmetic.primes import Prime
from ..hecke.component import Component
from ..hecke.eigenform_lists import in_canonical_order
from ..hecke.module import HeckeModule
from ..hecke.weight import weight_of
from ..lattices.ternary_lattice import TernaryLattice, first_lattice_of
from ..linalg.orbits import Orbit, require_room_to_split
from ..sources.choice import choose_source
from ..text.arguments import as_ideal, read_field, read_ideal, read_signs
from .congruences import Congruences
from .level_cache import SharedLevel, Signs, shared_level
from .newform import Newform, newform_of
from .sizes import estimated_dimension, require_room_before_factoring


class NewformSpace(Congruences):
    """The new cusp forms of trivial central character over a totally real field.

    - ``field``: QQ or a totally real number field.
    - ``level``: an integer, element, ideal or ``Factorization``.
    - ``weight``: an even integer, or a list of them in the order of ``field.real_embeddings()``.
    - ``signs``: ``{prime: 1 or -1}``, the classical Atkin-Lehner eigenvalues at some primes of the level.
    - ``source``: ``'genus'``, ``'conic'``, ``'manin'`` or ``'shimura'``; by default the fastest. Only the
      basis depends on it.

    EXAMPLES::

        >>> F = NumberField(x**2 - x - 1, "w"); w = F.gen()
        >>> S = NewformSpace(F, 5*w - 2); S
        Newform space of level (31, w + 12) and weight 2 over Number Field in w with defining polynomial x^2 - x - 1
        >>> f, = S.newforms(); f.eigenvalue(F.ideal(2))
        -3
        >>> NewformSpace(QQ, 210, signs={2: 1}).dimension()
        2
    """

    shared: SharedLevel
    fixed_signs: dict[Prime, int]

    def __init__(
        self,
        field: FieldLike,
        level: IdealLike,
        weight: WeightLike = 2,
        signs: SignsLike = None,
        *,
        source: str | None = None,
    ) -> None:
        base = read_field(field)
        level = as_ideal(base, level, "the level")
        require_room_before_factoring(base, level)
        ideal = read_ideal(base, level, "the level")
        weights, chosen = checked_weight(base, weight), read_signs(ideal, signs)
        define_space(self, shared_level(choose_source(ideal, weights, source), ideal, weight_of(base, weights)), chosen)

    def _key(self) -> tuple[Any, ...]:
        return (self._level, self._weight.weights, self.base_ring()), frozenset(self.fixed_signs.items())

    def _repr_(self) -> str:
        signs = f" with signs {self.fixed_signs}" if self.fixed_signs else ""
        method = self.shared.source.remark
        return f"Newform space of level {self._level} and weight {self._weight}{signs} over {self.base_field()}{method}"

    def _latex_(self) -> str:
        marks = {1: "+", -1: "-", None: r"\pm"}
        signs = ",".join(marks[self.fixed_signs.get(q)] for q in self._level.primes) if self.fixed_signs else ""
        return rf"S_{{{self._weight}}}^{{\mathrm{{new}}}}({latex(self.level())})" + (f"^{{{signs}}}" if signs else "")

    @cached_property
    def _sign_vectors(self) -> list[Signs]:
        choices = ((self.fixed_signs[q],) if q in self.fixed_signs else (1, -1) for q in self._level.primes)
        return list(product(*choices))

    @cached_property
    def components(self) -> Sequence[Component]:
        return [self.shared.component(signs) for signs in self._sign_vectors]

    @cached_property
    def _least_dimensions(self) -> Sequence[int]:
        return [int(0.9 * estimated_dimension(self._level, self._weight.weights, s)) for s in self._sign_vectors]

    def ambient_module(self) -> NewformSpace:
        """The space of the same level and weight with all signs.

        EXAMPLES::

            >>> NewformSpace(QQ, 37, signs={37: 1}).ambient_module()
            Newform space of level 37 and weight 2 over Rational Field
        """
        return space_with_signs(self.shared, {})

    def signs(self) -> dict[Ideal, int]:
        """The signs that were fixed.

        EXAMPLES::

            >>> NewformSpace(QQ, 14, signs={7: -1}).signs()
            {7: -1}
        """
        return {prime.sage: sign for prime, sign in self.fixed_signs.items()}

    def algorithm(self) -> str:
        """How the space is computed. Square levels over Q are outside the paper's method.

        EXAMPLES::

            >>> NewformSpace(QQ, 11).algorithm(), NewformSpace(QQ, 36).algorithm()
            ('ternary lattices', 'modular symbols')
        """
        return self.shared.source.algorithm

    def source(self) -> str:
        """The value of the keyword ``source`` that gives this space on this basis.

        EXAMPLES::

            >>> NewformSpace(QQ, 11).source(), NewformSpace(QQ, 36).source()
            ('genus', 'manin')
        """
        return self.shared.source.key

    def lattice(self) -> TernaryLattice:
        """The lattice of the level. The source ``'genus'`` computes the space on its genus.

        EXAMPLES::

            >>> len(NewformSpace(QQ, 389).lattice().genus())
            22
        """
        return first_lattice_of(self.shared.source.degeneracies.classes)

    def sign_spaces(self) -> dict[Signs, NewformSpace]:
        """The subspace of each sign vector, with primes in the order of the level's factorization.

        They share one genus and one computation of neighbours. Their bases, in this order, are
        the basis of this space.

        EXAMPLES::

            >>> {signs: S.dimension() for signs, S in NewformSpace(QQ, 26).sign_spaces().items()}
            {(1, 1): 0, (1, -1): 1, (-1, 1): 1, (-1, -1): 0}
        """
        return {
            signs: space_with_signs(self.shared, dict(zip(self._level.primes, signs))) for signs in self._sign_vectors
        }

    def newforms(self, max_degree: IntegerLike = None) -> list[Newform]:
        """One form for each Galois orbit, ordered by degree and then by traces, as in the LMFDB.

        With ``max_degree``, only the forms whose eigenvalues have at most that degree over Q. The
        larger orbits are then not computed.

        EXAMPLES::

            >>> [f.degree() for f in NewformSpace(QQ, 389).newforms(max_degree=3)]
            [1, 2, 3]
        """
        degree = None if max_degree is None else checked_integer(max_degree, "max_degree", 0)
        if degree is None:
            largest = max(self._least_dimensions) * self._weight.coefficients.degree
            require_room_to_split(largest, largest)
        systems = in_canonical_order(self.shared.systems(self._sign_vectors, degree))
        return [newform_of(self.shared, system) for system in systems]

    def rational_newforms(self) -> list[Newform]:
        """The forms with rational eigenvalues. There are none unless the weight is parallel.

        The search is randomized with a fixed seed, and misses a form with probability below 2^-60.
        Every form returned is checked exactly.

        EXAMPLES::

            >>> [f.eigenvalue(2) for f in NewformSpace(QQ, 37).rational_newforms()]
            [-2, 0]
        """
        return self.newforms(max_degree=1)

    def decomposition(self) -> list[SimpleSubmodule]:
        """The simple submodules, in the order of ``newforms()``.

        EXAMPLES::

            >>> [M.hecke_polynomial(2) for M in NewformSpace(QQ, 67).decomposition()]
            [x - 2, x^2 + 3*x + 1, x^2 + x - 1]
        """
        return [SimpleSubmodule(form) for form in self.newforms()]


def define_space(space: NewformSpace, shared: SharedLevel, signs: dict[Prime, int]) -> NewformSpace:
    """Fills in a new object."""
    space.shared, space.fixed_signs = shared, signs
    HeckeModule.__init__(space, shared.level, shared.weight)
    return space


def space_with_signs(shared: SharedLevel, signs: dict[Prime, int]) -> NewformSpace:
    return define_space(NewformSpace.__new__(NewformSpace), shared, signs)


class SimpleSubmodule(HeckeModule):
    """The span of the conjugates of one newform.

    EXAMPLES::

        >>> NewformSpace(QQ, 67).decomposition()[1]
        Simple submodule of dimension 2 of Newform space of level 67 and weight 2 over Rational Field
    """

    form: Newform

    def __init__(self, form: Newform) -> None:
        self.form = form
        HeckeModule.__init__(self, form.system.level, form.system.weight)

    def _key(self) -> tuple[Any, ...]:
        return (self._level, self._weight.weights, self.base_ring()), self.form

    def _repr_(self) -> str:
        return f"Simple submodule of dimension {self.dimension()} of {self.ambient_module()}"

    def _latex_(self) -> str:
        return rf"V_{{{self.dimension()}}} \subseteq {latex(self.ambient_module())}"

    @cached_property
    def components(self) -> Sequence[Component]:
        shared, system = self.form.shared, self.form.system

        def all_orbits() -> list[Orbit]:
            return [other.orbit for other in shared.systems([tuple(system.signs.values())], None)]

        return [system.component.span_of(system.orbit, all_orbits)]

    def dimension(self) -> Integer:
        """The dimension over the base ring.

        EXAMPLES::

            >>> [M.dimension() for M in NewformSpace(QQ, 67).decomposition()]
            [1, 2, 2]
        """
        return self.form.degree() // self._weight.coefficients.degree

    def ambient_module(self) -> NewformSpace:
        """The whole space of newforms.

        EXAMPLES::

            >>> NewformSpace(QQ, 67).decomposition()[0].ambient_module().dimension()
            5
        """
        return space_with_signs(self.form.shared, {})

    def newform(self) -> Newform:
        """The form that the module belongs to.

        EXAMPLES::

            >>> NewformSpace(QQ, 67).decomposition()[0].newform().eigenvalue(2)
            2
        """
        return self.form

    def newforms(self, max_degree: IntegerLike = None) -> list[Newform]:
        """The list of that one form, unless its degree is above ``max_degree``.

        EXAMPLES::

            >>> len(NewformSpace(QQ, 67).decomposition()[0].newforms())
            1
        """
        is_wanted = max_degree is None or self.form.degree() <= checked_integer(max_degree, "max_degree", 0)
        return [self.form] if is_wanted else []
