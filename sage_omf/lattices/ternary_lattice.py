"""Ternary lattices as users see them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from sage.libs.pari import pari
from sage.misc.latex import latex
from sage.modules.free_module_element import vector
from sage.quadratic_forms.quadratic_form import QuadraticForm
from sage.quadratic_forms.ternary_qf import TernaryQF
from sage.rings.integer_ring import ZZ
from sage.rings.power_series_ring import PowerSeriesRing
from sage.rings.rational_field import QQ

from ..arithmetic.aliases import (
    Field,
    FieldElement,
    FieldLike,
    Ideal,
    IdealLike,
    Integer,
    IntegerLike,
    LatticeLike,
    Matrix,
    MatrixLike,
    Polynomial,
    PowerSeries,
    Rational,
    Vector,
)
from ..arithmetic.fields import BaseField
from ..arithmetic.ideals import field_element, fractional_ideal, prime_ideal, squarefree_primes
from ..arithmetic.inputs import checked_integer
from ..arithmetic.limits import require_memory
from ..arithmetic.pari_tools import Gen, from_columns
from ..arithmetic.primes import Prime
from ..text.arguments import as_ideal, read_field
from . import isometries
from .automorphism_group import AutomorphismGroup
from .class_set import ClassSet, require_good_prime
from .genus import Genus
from .model import Model
from .placed_lattice import PlacedLattice, class_set_of, from_model, in_same_space, over_same_field, place
from .pseudo_lattice import PseudoLattice
from .reading import read_lattice, read_matrix, read_vector, sage_matrix
from .theta import representation_numbers


class TernaryLattice(PlacedLattice):
    """A totally positive definite lattice a₁e₁ + a₂e₂ + a₃e₃ over Z or a totally real ring of integers.

    - ``form``: a ``TernaryQF``, a ``QuadraticForm``, a polynomial Q, or the Gram matrix of
      T(x, y) = Q(x + y) - Q(x) - Q(y). The pairing of an ``IntegralLattice`` is taken as T.
    - ``ideals``: the three coefficient ideals; by default the unit ideal.
    - ``value_ideal``: an ideal that holds the values of Q. By default it is the unit ideal if Q is
      integral, and otherwise the ideal that the values generate.
    - ``field``: the base field, if the other arguments do not show it.

    Vectors are in the coordinates e₁, e₂, e₃. Isometries act on columns, as for Sage's forms.

    EXAMPLES::

        >>> L = TernaryLattice(TernaryQF([1, 1, 3, 0, 1, 0])); L
        Ternary lattice x^2 + y^2 + x*z + 3*z^2 of discriminant 11 over Rational Field
        >>> L([1, 0, 1]), len(L.genus())
        (5, 2)
    """

    def __init__(
        self,
        form: LatticeLike,
        ideals: Iterable[IdealLike] | None = None,
        value_ideal: IdealLike = None,
        field: FieldLike = None,
    ) -> None:
        if isinstance(form, TernaryLattice):
            ideals = form.coefficient_ideals() if ideals is None else ideals
            value_ideal = form.value_ideal() if value_ideal is None else value_ideal
            form = form.gram_matrix()
        place(self, read_lattice(form, ideals, value_ideal, None if field is None else read_field(field).sage))

    @property
    def _field(self) -> BaseField:
        return self.pseudo.field

    def _key(self) -> tuple[Any, ...]:
        return self.base_field(), self.gram_matrix(), self.coefficient_ideals(), self.value_ideal()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TernaryLattice) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self.gram_matrix())

    def _repr_(self) -> str:
        ideals = "" if self._is_free else f" with coefficient ideals {self.coefficient_ideals()}"
        return (
            f"Ternary lattice {self.polynomial()}{ideals} of discriminant {self.pseudo.level} over {self.base_field()}"
        )

    def _latex_(self) -> str:
        ideals = r" \oplus ".join(latex(a) for a in self.coefficient_ideals())
        return str(latex(self.polynomial())) + ("" if self._is_free else rf" \text{{ on }} {ideals}")

    @cached_property
    def _is_free(self) -> bool:
        return all(ideal == self._field.unit_ideal for ideal in self.pseudo.ideals)

    def __call__(self, x: Any, *others: Any) -> Any:
        return self._field.to_sage(self.pseudo.value(read_vector(self._field, x, *others)))

    def __contains__(self, x: Any) -> bool:
        pairs = zip(read_vector(self._field, x), self.pseudo.ideals)
        return all(c == 0 or self._field.ideal(ideal, c) == ideal for c, ideal in pairs)

    def base_field(self) -> Field:
        """QQ or a totally real field.

        EXAMPLES::

            >>> lattice_of_level(QQ, 11).base_field()
            Rational Field
        """
        return self._field.sage

    def gram_matrix(self) -> Matrix:
        """The matrix of T(e_i, e_j).

        EXAMPLES::

            >>> TernaryLattice(TernaryQF([1, 1, 3, 0, 1, 0])).gram_matrix()
            [2 0 1]
            [0 2 0]
            [1 0 6]
        """
        return sage_matrix(self._field, self.pseudo.gram)

    def polynomial(self) -> Polynomial:
        """Q(x·e₁ + y·e₂ + z·e₃), in capitals if the field's generator has one of these names.

        EXAMPLES::

            >>> TernaryLattice(diagonal_matrix([2, 4, 6])).polynomial()
            x^2 + 2*y^2 + 3*z^2
        """
        names = "X,Y,Z" if self._field.degree > 1 and self.base_field().variable_name() in ("x", "y", "z") else "x,y,z"
        variables = vector(self.base_field()[names].gens())
        return variables * self.gram_matrix() * variables / 2

    def coefficient_ideals(self) -> tuple[Ideal, ...]:
        """Over QQ an ideal is given by its positive generator.

        EXAMPLES::

            >>> TernaryLattice(2 * identity_matrix(3), [1, 2, 3]).coefficient_ideals()
            (1, 2, 3)
        """
        return tuple(map(self._field.ideal_to_sage, self.pseudo.ideals))

    def value_ideal(self) -> Ideal:
        """The ideal in which Q takes its values. The discriminant is relative to it.

        EXAMPLES::

            >>> F = QuadraticField(3)
            >>> lattice_of_level(F, F.gen()).value_ideal() == 1
            False
        """
        return self._field.ideal_to_sage(self.pseudo.values)

    def basis_matrix(self) -> Matrix:
        """The columns e₁, e₂, e₃ in the coordinates of the lattice that this one was derived from.

        Neighbours, duals, twists and members of a genus all stay in the space of that first lattice.

        EXAMPLES::

            >>> L = lattice_of_level(QQ, 11); M = L.neighbors(2)[0]; B = M.basis_matrix()
            >>> B.transpose() * L.gram_matrix() * B == M.gram_matrix()
            True
        """
        return self.placement[0].__copy__()

    def discriminant(self) -> Ideal:
        """The half-discriminant, relative to the value ideal: an integer over QQ, else an ideal.

        EXAMPLES::

            >>> TernaryLattice(TernaryQF([1, 187, 1467, -187, 0, 0])).discriminant()
            1062347
        """
        return self._field.ideal_to_sage(self.pseudo.discriminant)

    def _free_gram(self) -> Gen:
        basis = self.pseudo.free_basis()
        if basis is None:
            raise ValueError("the lattice is not free, so it has no quadratic form in three variables")
        return basis.mattranspose() * self.pseudo.gram * basis

    def quadratic_form(self) -> QuadraticForm:
        """Sage's ``QuadraticForm`` on a basis of the lattice, over ZZ if it is integral there.

        EXAMPLES::

            >>> lattice_of_level(QQ, 11).quadratic_form().disc()
            11
        """
        gram = sage_matrix(self._field, self._free_gram())
        entries = [gram[i, j] / (1 + (i == j)) for i in range(3) for j in range(i, 3)]
        is_integral = self._field.is_rational and all(x in ZZ for x in entries)
        return QuadraticForm(ZZ if is_integral else self.base_field(), 3, entries)

    def ternary_qf(self) -> QuadraticForm:
        """Sage's ``TernaryQF``, for an integral lattice over QQ.

        EXAMPLES::

            >>> TernaryLattice(diagonal_matrix([2, 4, 6])).ternary_qf().coefficients()
            (1, 2, 3, 0, 0, 0)
        """
        g = self._integral_gram("a TernaryQF")
        return TernaryQF([ZZ(x) for x in (g[0, 0] / 2, g[1, 1] / 2, g[2, 2] / 2, g[1, 2], g[0, 2], g[0, 1])])

    def _integral_gram(self, purpose: str) -> Gen:
        if self._field.degree != 1 or self.pseudo.norm_ideal.denominator(1) != 1:
            raise ValueError(f"{purpose} needs a lattice over QQ with integer values")
        return self._free_gram()

    def theta_series(self, prec: IntegerLike = 10) -> PowerSeries:
        """Over QQ, the sum of q^Q(x) up to O(q^prec). It has weight 3/2.

        EXAMPLES::

            >>> TernaryLattice(2 * identity_matrix(3)).theta_series(5)
            1 + 6*q + 12*q^2 + 8*q^3 + 6*q^4 + O(q^5)
        """
        precision = checked_integer(prec, "the precision", 0)
        counts = representation_numbers(self._integral_gram("a theta series"), precision)
        return PowerSeriesRing(ZZ, "q")(counts, precision)

    def dual(self) -> TernaryLattice:
        """The vectors whose pairing T with the lattice lies in the value ideal.

        EXAMPLES::

            >>> TernaryLattice(diagonal_matrix([2, 4, 6])).dual().polynomial()
            1/4*x^2 + 1/8*y^2 + 1/12*z^2
        """
        pseudo = self.pseudo
        ideals = [self._field.nf.idealdiv(pseudo.values, ideal) for ideal in pseudo.ideals]
        return in_same_space(self, pseudo.gram**-1, ideals, None)

    def twist(self, ideal: IdealLike) -> TernaryLattice:
        """The lattice times a fractional ideal. The value ideal is multiplied by its square.

        EXAMPLES::

            >>> M = lattice_of_level(QQ, 11).twist(3)
            >>> M.coefficient_ideals(), M.value_ideal(), M.discriminant()
            ((3, 3, 3), 9, 11)
        """
        field, name = self._field, "the ideal of a twist"
        factor = fractional_ideal(field, as_ideal(field, ideal, name), name)
        ideals = [field.product(own, factor) for own in self.pseudo.ideals]
        return in_same_space(self, pari.matid(3), ideals, field.product(self.pseudo.values, factor, factor))

    def scale(self, factor: FieldElement) -> TernaryLattice:
        """The form and the value ideal times a totally positive element.

        EXAMPLES::

            >>> M = lattice_of_level(QQ, 11).scale(2)
            >>> M.value_ideal(), M.discriminant()
            (2, 11)
        """
        c = self._field.to_sage(field_element(self._field, factor, "the factor"))
        return TernaryLattice(c * self.gram_matrix(), self.coefficient_ideals(), c * self.value_ideal())

    def _prime(self, p: Any) -> Prime:
        return prime_ideal(self._field, as_ideal(self._field, p, "p"), "p")

    def has_cyclic_discriminant(self) -> bool:
        """Whether the dual modulo the lattice is cyclic: no Eichler symbol is 0.

        EXAMPLES::

            >>> lattice_of_level(QQ, 72).has_cyclic_discriminant()
            True
            >>> TernaryLattice(2 * identity_matrix(3)).has_cyclic_discriminant()
            False
        """
        return self.pseudo.is_cyclic

    def eichler_symbol(self, p: IdealLike) -> Integer:
        """1, -1 or 0 as the order is residually split, inert or ramified; 1 outside the discriminant.

        EXAMPLES::

            >>> L = lattice_of_level(QQ, 14)
            >>> L.eichler_symbol(2), L.eichler_symbol(7)
            (-1, 1)
        """
        return ZZ(self.pseudo.eichler_symbol(self._prime(p)))

    def local_splitting(self, p: IdealLike) -> Matrix:
        """A matrix whose columns are a basis at p, in orthogonal blocks of size one or two.

        Where the discriminant is cyclic, the first two columns span a unimodular plane and the
        last one generates the radical.

        EXAMPLES::

            >>> L = TernaryLattice(TernaryQF([1, 1, 3, 0, 1, 0])); B = L.local_splitting(11)
            >>> (B.transpose() * L.gram_matrix() * B).diagonal()
            [2, 2, 11/2]
        """
        return sage_matrix(self._field, from_columns(self.pseudo.splitting(self._prime(p))))

    def _require_radical(self, prime: Prime) -> None:
        if prime not in self.pseudo.level.exponents:
            raise ValueError(f"the radical needs a prime of the discriminant, and {prime} is not one")
        if not self.pseudo.is_cyclic_at(prime):
            raise ValueError(f"the radical needs a cyclic discriminant, and at {prime} it is not cyclic")

    def radical(self, p: IdealLike) -> Vector:
        """A vector z that generates the radical at p, where the discriminant must be cyclic.

        EXAMPLES::

            >>> TernaryLattice(TernaryQF([1, 1, 3, 0, 1, 0])).radical(11)
            (-1/2, 0, 1)
        """
        self._require_radical(self._prime(p))
        return self.local_splitting(p).column(2)

    def neighbors(self, p: IdealLike) -> list[TernaryLattice]:
        """The Norm(p) + 1 neighbours at a prime outside the discriminant.

        EXAMPLES::

            >>> L = TernaryLattice(TernaryQF([1, 1, 3, 0, 1, 0]))
            >>> sorted(M.is_isometric(L) for M in L.neighbors(2))
            [False, False, True]
        """
        prime, model = self._prime(p), Model(self.pseudo.primitive)
        require_good_prime(model.lattice, prime)
        require_memory(5000 * self._field.degree * prime.norm, f"a list of {prime.norm + 1} lattices")
        bases = model.integer_lattice.neighbours(prime, model.values)
        return [from_model(self, model, basis) for basis in bases]

    def _optional_matrix(self, found: Gen) -> Any:
        return None if found is None else sage_matrix(self._field, found)

    def isometry(self, other: LatticeLike) -> Matrix:
        """A matrix g that maps this lattice onto the other, with g^T·G_other·g = G; or None.

        EXAMPLES::

            >>> L, M = (TernaryLattice(diagonal_matrix(d)) for d in ([2, 4, 6], [6, 2, 4]))
            >>> g = L.isometry(M); g.transpose() * M.gram_matrix() * g == L.gram_matrix()
            True
        """
        return self._optional_matrix(isometries.isometry(self.pseudo, over_same_field(self, other)))

    def is_isometric(self, other: LatticeLike) -> bool:
        """Whether there is an isometry. Value ideals play no part.

        EXAMPLES::

            >>> L, M = lattice_of_level(QQ, 11).genus()
            >>> L.is_isometric(L), L.is_isometric(M)
            (True, False)
        """
        return self.isometry(other) is not None

    def similarity(self, other: LatticeLike) -> Matrix:
        """A matrix that maps this lattice onto the other and keeps Q up to a factor; or None.

        EXAMPLES::

            >>> L = lattice_of_level(QQ, 11)
            >>> abs(L.similarity(L.twist(2)).det())
            8
        """
        return self._optional_matrix(isometries.similarity(self.pseudo, over_same_field(self, other)))

    def is_similar(self, other: LatticeLike) -> bool:
        """Whether there is a similarity.

        EXAMPLES::

            >>> L = lattice_of_level(QQ, 11)
            >>> L.is_similar(L.scale(3)), L.is_isometric(L.scale(3))
            (True, False)
        """
        return self.similarity(other) is not None

    def is_twisted_similar(self, other: LatticeLike) -> bool:
        """Whether some twist by an ideal is similar to the other lattice.

        EXAMPLES::

            >>> F = QuadraticField(10); L = lattice_of_level(F, 1); M = L.twist(F.primes_above(2)[0])
            >>> L.is_twisted_similar(M), L.is_similar(M)
            (True, False)
        """
        return isometries.twisted_similarity(self.pseudo, over_same_field(self, other)) is not None

    def automorphism_group(self, proper: bool = False) -> AutomorphismGroup:
        """O(L), or SO(L) if ``proper``.

        EXAMPLES::

            >>> [L.automorphism_group(proper=True).order() for L in lattice_of_level(QQ, 2).genus()]
            [24]
        """
        rotations = [sage_matrix(self._field, g) for g in isometries.proper_automorphisms(self.pseudo)]
        return AutomorphismGroup(rotations + ([] if proper else [-g for g in rotations]))

    def _isometry_of_space(self, g: Any) -> Gen:
        return read_matrix(self._field, g, "the isometry")

    def spinor_norm(self, g: MatrixLike) -> FieldElement:
        """An element that stands for the spinor norm of an isometry of the space, modulo squares.

        For determinant -1 it is that of -g. Over QQ it is a squarefree integer.

        EXAMPLES::

            >>> TernaryLattice(diagonal_matrix([2, 4, 6])).spinor_norm(diagonal_matrix([1, -1, -1]))
            6
        """
        norm = self._field.to_sage(isometries.spinor_norm(self.pseudo, self._isometry_of_space(g)))
        return QQ(norm).squarefree_part() if self._field.is_rational else norm

    def _character(self, modulus: IdealLike) -> list[Prime]:
        return squarefree_primes(self._field, as_ideal(self._field, modulus, "the character"))

    def spinor_character(self, g: MatrixLike, modulus: IdealLike) -> Integer:
        """θ_M(g): -1 to the sum of the valuations of the spinor norm at the primes of a squarefree M.

        EXAMPLES::

            >>> TernaryLattice(diagonal_matrix([2, 4, 6])).spinor_character(diagonal_matrix([1, -1, -1]), 3)
            -1
        """
        norm = isometries.spinor_norm(self.pseudo, self._isometry_of_space(g))
        return ZZ(1 - 2 * (int(sum(q.valuation(norm) for q in self._character(modulus))) % 2))

    def radical_character(self, g: MatrixLike, modulus: IdealLike) -> Integer:
        """ν_M(g), for an isometry that keeps the lattice at the primes of a squarefree M.

        For determinant -1 it is that of -g.

        EXAMPLES::

            >>> TernaryLattice(diagonal_matrix([2, 4, 6])).radical_character(diagonal_matrix([1, -1, -1]), 3)
            -1
        """
        matrix, primes = self._isometry_of_space(g), self._character(modulus)
        isometries.rotation(self.pseudo, matrix)
        for prime in primes:
            self._require_radical(prime)
        return ZZ(math.prod(isometries.radical_character(self.pseudo, matrix, q) for q in primes))

    def genus(self, engine: str = "native") -> Genus:
        """The classes of the genus, by the compiled kernel or with ``engine="pari"`` by ``qfisom``.

        EXAMPLES::

            >>> len(lattice_of_level(QQ, 1062347).genus())
            2016
        """
        return Genus(self, engine)

    def mass(self) -> Rational:
        """The sum of 1/#O(M) over the genus; by Eichler's formula if the discriminant is cyclic.

        EXAMPLES::

            >>> lattice_of_level(QQ, 11).mass()
            5/24
        """
        mass = self.pseudo.primitive.proper_mass() or class_set_of(self).proper_mass()
        return QQ((mass.numerator, 2 * mass.denominator))


def lattice_of(pseudo: PseudoLattice) -> TernaryLattice:
    return place(TernaryLattice.__new__(TernaryLattice), pseudo)


def first_lattice_of(classes: ClassSet) -> TernaryLattice:
    lattice = lattice_of(classes.lattice)
    lattice.class_sets["native"] = classes
    return lattice
