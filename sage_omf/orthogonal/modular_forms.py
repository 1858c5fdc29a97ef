"""Spaces of orthogonal modular forms on any definite ternary lattice."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ

from ..arithmetic.aliases import Ideal, IdealLike, Integer, IntegerLike, LatticeLike, Matrix, SignsLike, WeightLike
from ..arithmetic.ideals import FactoredIdeal, prime_of_level, squarefree_primes
from ..arithmetic.inputs import checked_weight
from ..hecke.component import Component
from ..hecke.eigenform_lists import in_canonical_order, share_classes
from ..hecke.family import HeckeFamily
from ..hecke.linear_maps import LinearMap
from ..hecke.module import HeckeModule
from ..hecke.vector_system import VectorSystem
from ..hecke.weight import weight_of
from ..lattices.mass import estimated_classes
from ..lattices.placed_lattice import class_set_of
from ..lattices.ternary_lattice import TernaryLattice, first_lattice_of
from ..linalg.orbits import orbits
from ..linalg.repeated import repeated_orbits
from ..linalg.sparse import SparseMatrix
from ..linalg.subspaces import row_span
from ..text.arguments import as_ideal, read_ideal, read_signs
from .ambient import AmbientForms
from .degeneracy import Degeneracies, local_multiplicity
from .functions_on_genus import OrthogonalEigenform, OrthogonalForm
from .harmonic_forms import ambient_forms
from .harmonics import require_room_for_weight

OPPOSITES = {"cuspidal": "Eisenstein", "new": "old"}


class Definition(NamedTuple):
    """`kinds` are the words, such as cuspidal or old, that cut the space out of all forms."""

    lattice: TernaryLattice
    forms: AmbientForms
    degeneracies: Degeneracies
    kinds: frozenset[str]


class OrthogonalModularForms(HeckeModule):
    """The space M_k(SO(L), ν_M) of a lattice L, a weight k and a squarefree divisor M of the discriminant.

    With the trivial character L may be any definite ternary lattice. In weight 2, basis vector i
    is the function with value #SO(L_i) at the i-th class that carries the character, and 0 elsewhere.

    EXAMPLES::

        >>> M = OrthogonalModularForms(TernaryLattice(TernaryQF([1, 1, 3, 0, 1, 0]))); M
        Orthogonal modular forms of discriminant 11, weight 2 and character 1 over Rational Field
        >>> M.hecke_matrix(2)
        [1 2]
        [3 0]
    """

    Element = OrthogonalForm
    definition: Definition

    def __init__(self, lattice: LatticeLike, weight: WeightLike = 2, character: IdealLike = 1) -> None:
        lattice = lattice if isinstance(lattice, TernaryLattice) else TernaryLattice(lattice)
        pseudo = lattice.pseudo.primitive
        weights, primes = (
            checked_weight(pseudo.field, weight),
            squarefree_primes(pseudo.field, as_ideal(pseudo.field, character, "the character")),
        )
        if any(prime not in pseudo.level.exponents for prime in primes):
            raise ValueError(f"the character must divide the discriminant {pseudo.level}, and {character} does not")
        if primes:
            _require_cyclic(lattice, "a character")
        require_room_for_weight(weights, estimated_classes(pseudo.level, pseudo.eichler_symbols))
        classes = class_set_of(lattice)
        mask = sum(1 << classes.sign_primes.index(prime) for prime in primes)
        forms = ambient_forms(classes, weight_of(pseudo.field, weights), mask)
        define_forms(self, Definition(lattice, forms, Degeneracies(classes), frozenset()))

    @property
    def _lattice(self) -> TernaryLattice:
        return self.definition.lattice

    @property
    def ambient_forms(self) -> AmbientForms:
        return self.definition.forms

    def _key(self) -> tuple[Any, ...]:
        return (
            self._lattice,
            self._weight.weights,
            self.base_ring(),
            self.ambient_forms.character,
        ), self.definition.kinds

    def _repr_(self) -> str:
        kinds = " ".join(sorted(self.definition.kinds, key=str.lower, reverse=True) + ["orthogonal"])
        return (
            f"{kinds[0].upper()}{kinds[1:]} modular forms of discriminant {self._level}, weight "
            f"{self._weight} and character {self._character} over {self.base_field()}"
        )

    def _latex_(self) -> str:
        kinds = rf"^{{\mathrm{{{','.join(sorted(self.definition.kinds))}}}}}" if self.definition.kinds else ""
        return rf"M_{{{self._weight}}}{kinds}({latex(self._lattice)}, \nu_{{{latex(self.character())}}})"

    @property
    def _character(self) -> FactoredIdeal:
        primes, mask = self.ambient_forms.classes.sign_primes, self.ambient_forms.character
        return FactoredIdeal(self._field, ((q, mask >> t & 1) for t, q in enumerate(primes)))

    def _functions(self, kind: str) -> list[SparseMatrix]:
        if kind == "old":
            return self.definition.degeneracies.old_functions(self.ambient_forms)
        return self.ambient_forms.eisenstein_functions()

    @cached_property
    def components(self) -> Sequence[Component]:
        forms, classes = self.ambient_forms, self.ambient_forms.classes
        trivial = classes.lattice.signs_of_trivial_character
        signs = {q: -trivial[q] if q in self._character.exponents else trivial[q] for q in classes.sign_primes}
        excluded = [x for kind in OPPOSITES if kind in self.definition.kinds for x in self._functions(OPPOSITES[kind])]
        is_new = "new" in self.definition.kinds and (
            "cuspidal" in self.definition.kinds or not forms.eisenstein_functions()
        )
        component = Component(forms, self._level, signs, is_new, excluded)
        spanned = sorted(self.definition.kinds & set(OPPOSITES.values()))
        if not spanned:
            return [component]
        spaces = [component.subspace.basis.to_sage().row_space()] if excluded else []
        for kind in spanned:
            functions = SparseMatrix.side_by_side(forms.size, self._functions(kind)).transpose()
            spaces.append((functions.to_sage() * forms.inverse_gram.to_sage(sparse=True)).dense_matrix().row_space())
        for space in spaces[1:]:
            spaces[0] = spaces[0].intersection(space)
        return [component.within(row_span(spaces[0].basis_matrix(), self._weight.is_trivial))]

    def _part(self, *kinds: str) -> OrthogonalModularForms:
        if {"new", "old"} & set(kinds):
            _require_cyclic(self._lattice, "an old or new subspace")
        return space_of_forms(self.definition._replace(kinds=frozenset(kinds)))

    def lattice(self) -> TernaryLattice:
        """The lattice L.

        EXAMPLES::

            >>> OrthogonalModularForms(lattice_of_level(QQ, 11)).lattice().discriminant()
            11
        """
        return self._lattice

    def character(self) -> Ideal:
        """The squarefree M of the radical character.

        EXAMPLES::

            >>> OrthogonalModularForms(lattice_of_level(QQ, 37), character=37).character()
            37
        """
        return self._character.sage

    def ambient_module(self) -> OrthogonalModularForms:
        """The space of all forms of this lattice, weight and character.

        EXAMPLES::

            >>> OrthogonalModularForms(lattice_of_level(QQ, 11)).cuspidal_subspace().ambient_module().dimension()
            2
        """
        return self._part()

    def cuspidal_subspace(self) -> OrthogonalModularForms:
        """The forms orthogonal to the Eisenstein series.

        EXAMPLES::

            >>> OrthogonalModularForms(lattice_of_level(QQ, 11)).cuspidal_subspace().hecke_matrix(2)
            [-2]
        """
        return self._part("cuspidal", *self.definition.kinds)

    def eisenstein_subspace(self) -> OrthogonalModularForms:
        """The forms that factor through the spinor norm.

        EXAMPLES::

            >>> OrthogonalModularForms(lattice_of_level(QQ, 11)).eisenstein_subspace().hecke_matrix(2)
            [3]
        """
        return self._part("Eisenstein", *self.definition.kinds)

    def old_subspace(self) -> OrthogonalModularForms:
        """The span of the images of the degeneracy maps. It needs a cyclic discriminant.

        EXAMPLES::

            >>> OrthogonalModularForms(lattice_of_level(QQ, 22, ramified=11)).old_subspace().hecke_polynomial(3)
            x^2 - 3*x - 4
        """
        return self._part("old", *self.definition.kinds)

    def new_subspace(self) -> OrthogonalModularForms:
        """The forms orthogonal to the old ones. As in the paper, Eisenstein series may be among them.

        EXAMPLES::

            >>> M = OrthogonalModularForms(lattice_of_level(QQ, 11))
            >>> M.new_subspace().dimension(), M.cuspidal_subspace().new_subspace().dimension()
            (2, 1)
        """
        return self._part("new", *self.definition.kinds)

    cuspidal_submodule, eisenstein_submodule = cuspidal_subspace, eisenstein_subspace
    new_submodule, old_submodule = new_subspace, old_subspace

    def multiplicity(self, level: IdealLike, signs: SignsLike = None) -> Integer:
        """How often a newform of a level M that divides the discriminant N occurs.

        Without signs this is the paper's α(N/M), the total over all characters. With the form's
        Atkin-Lehner signs at all primes of M, it is α^ε(N/M), the count in the ambient module.

        EXAMPLES::

            >>> M = OrthogonalModularForms(lattice_of_level(QQ, 44, ramified=11, inert=[]))
            >>> M.multiplicity(11), M.multiplicity(11, {11: -1}), M.multiplicity(11, {11: 1})
            (3, 2, 0)
        """
        _require_cyclic(self._lattice, "the multiplicity formula")
        lower = read_ideal(self._field, level, "the lower level")
        if any(e > self._level.exponents.get(prime, 0) for prime, e in lower):
            raise ValueError(f"the lower level must divide {self._level}, and {level} does not")
        own, chosen = self._part().components[0].signs, read_signs(lower, signs)
        if signs is not None and len(chosen) < len(lower.primes):
            raise ValueError(f"a sign is needed at each prime of {lower}")
        total = ZZ(1)
        for prime, e in self._level:
            wanted = (1, -1) if signs is None else (own[prime] * chosen.get(prime, 1),)
            symbol, drop = self.ambient_forms.classes.lattice.eichler_symbols[prime], e - lower.exponents.get(prime, 0)
            total *= sum(local_multiplicity(symbol, drop, sign) for sign in wanted)
        return total

    def inner_product_matrix(self) -> Matrix:
        """The Gram matrix G of Σ <f(L_i), g(L_i)> / #SO(L_i). Self-adjointness reads T·G = G·T^T.

        EXAMPLES::

            >>> OrthogonalModularForms(TernaryLattice(TernaryQF([1, 1, 3, 0, 1, 0]))).inner_product_matrix()
            [4 0]
            [0 6]
        """
        sparse = self._is_large()
        basis, coefficients = (self.components[0].subspace.basis.to_sage(sparse), self._weight.coefficients)
        traces = basis[:: coefficients.degree] * self.ambient_forms.gram.to_sage(sparse) * basis.transpose()
        result = coefficients.from_traces(traces)
        result.set_immutable()
        return result

    def _trace(self, p: Any, sign: Any) -> tuple[OrthogonalModularForms, Any]:
        _require_cyclic(self._lattice, "a degeneracy map")
        prime = prime_of_level(self._level, as_ideal(self._field, p, "p"), "the prime of a degeneracy map")
        if prime not in self.definition.degeneracies.primes:
            raise ValueError(f"the order is maximal at {prime}, so no degeneracy map exists there")
        traces = self.definition.degeneracies.traces(self.ambient_forms, prime)
        if not traces:
            raise ValueError(f"no form with a character at {prime} comes from a level prime to it")
        signs = [(-1) ** lower.has_character_at(prime) for lower, _ in traces]
        if sign is not None and sign not in signs:
            raise ValueError(f"the sign of the lower character at {prime} must be in {signs}, not {sign!r}")
        lower, trace = traces[0 if sign is None else signs.index(sign)]
        lattice = first_lattice_of(lower.classes)
        return space_of_forms(Definition(lattice, lower, Degeneracies(lower.classes), frozenset())), trace

    def _map(self, domain: HeckeModule, codomain: HeckeModule, name: str, rational: Any) -> LinearMap:
        coefficients = self._weight.coefficients
        return LinearMap(domain, codomain, name, coefficients.from_blocks(rational[:: coefficients.degree]))

    def degeneracy_map(self, p: IdealLike, sign: IntegerLike = None) -> LinearMap:
        """The map into the ambient module from the forms on the superorders at a prime p of the level.

        It is f(O') where the order is residually inert, and f(O₁) ± f(O₂) where it is split. If p is
        split and still divides the lower level there are two maps; ``sign`` is then the lower
        radical character at p, by default 1.

        EXAMPLES::

            >>> M = OrthogonalModularForms(lattice_of_level(QQ, 22, ramified=11))
            >>> up = M.degeneracy_map(2); lower = up.domain()
            >>> lower.level(), up * lower.T(3) == M.T(3) * up
            (11, True)
        """
        lower, trace = self._trace(p, sign)
        factors = lower.ambient_forms.gram, trace.transpose(), self.ambient_forms.inverse_gram
        first, second, third = (factor.to_sage(self._is_large()) for factor in factors)
        return self._map(lower, self.ambient_module(), "Degeneracy map", first * second * third)

    def trace_map(self, p: IdealLike, sign: IntegerLike = None) -> LinearMap:
        """The adjoint of ``degeneracy_map``. The new forms are those that all these maps kill.

        EXAMPLES::

            >>> OrthogonalModularForms(lattice_of_level(QQ, 22, ramified=11)).trace_map(2).codomain().level()
            11
        """
        lower, trace = self._trace(p, sign)
        return self._map(self.ambient_module(), lower, "Trace map", trace.to_sage(self._is_large()))

    @cached_property
    def systems(self) -> list[VectorSystem]:
        (component,) = self.components
        family, is_simple = (HeckeFamily(component), component.is_new and self.definition.kinds <= set(OPPOSITES))
        if is_simple:
            found = orbits([family])[0]
        else:
            functions = component.subspace.basis.to_sage() * self.ambient_forms.gram.to_sage()
            found = repeated_orbits(family, functions)
        systems = [VectorSystem(component, orbit, not is_simple) for orbit in found]
        share_classes(systems)
        return in_canonical_order(systems, None if is_simple else 12)

    @cached_property
    def _eigenforms(self) -> list[OrthogonalEigenform]:
        return [OrthogonalEigenform(self, system) for system in self.systems]

    def eigenforms(self) -> list[OrthogonalEigenform]:
        """Eigenforms whose conjugates are a basis. Oldforms repeat their eigenvalues.

        EXAMPLES::

            >>> L = TernaryLattice(TernaryQF([1, 1, 3, 0, 1, 0]))
            >>> [(f.eigenvalue(2), [f(M) for M in L.genus()]) for f in OrthogonalModularForms(L).eigenforms()]
            [(-2, [2, -3]), (3, [1, 1])]
        """
        return list(self._eigenforms)


def _require_cyclic(lattice: TernaryLattice, what: str) -> None:
    for prime, symbol in lattice.pseudo.primitive.eichler_symbols.items():
        if symbol == 0:
            raise ValueError(f"{what} needs a cyclic discriminant, and this one is not cyclic at {prime}")


def define_forms(space: OrthogonalModularForms, definition: Definition) -> OrthogonalModularForms:
    """Fills in a new object."""
    space.definition = definition
    HeckeModule.__init__(space, definition.forms.classes.level, definition.forms.weight)
    return space


def space_of_forms(definition: Definition) -> OrthogonalModularForms:
    return define_forms(OrthogonalModularForms.__new__(OrthogonalModularForms), definition)
