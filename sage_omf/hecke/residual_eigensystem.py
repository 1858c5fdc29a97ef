"""Systems of Hecke eigenvalues modulo a prime."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from sage.misc.latex import latex
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.structure.sage_object import SageObject

from ..arithmetic.aliases import Field, FieldElement, Ideal, IdealLike, Integer
from ..arithmetic.fields import BaseField
from ..arithmetic.ideals import prime_ideal
from ..arithmetic.pari_tools import integer_array
from ..arithmetic.primes import Prime
from ..linalg.residual.modules import RationalModule
from ..linalg.residual.systems import System, residual_systems
from ..linalg.sparse import SparseMatrix
from ..text.arguments import as_ideal
from .component import Component


def checked_prime(field: BaseField, value: IdealLike, name: str) -> Prime:
    return prime_ideal(field, as_ideal(field, value, name), name)


def rational_module(component: Component, primes: Sequence[Prime]) -> RationalModule:
    """A new component of parallel weight, with the operators at these primes."""

    def operator(index: int) -> SparseMatrix:
        prime, forms = primes[index], component.forms
        if prime not in component.level.exponents:
            return forms.hecke(prime)
        return SparseMatrix.diagonal(integer_array([component.eigenvalue_at_level(prime)] * forms.size))

    return RationalModule(component.subspace, operator, len(primes))


class ResidualEigensystem(SageObject):
    """One system from a Galois orbit of eigenvalues modulo a prime. Get it from ``eigensystems_mod``.

    EXAMPLES::

        >>> s, = NewformSpace(QQ, 23).eigensystems_mod(5, [2, 3]); s
        Eigensystem modulo 5 of degree 1 and multiplicity 2
        >>> s.eigenvalues()
        {2: 2, 3: 0}
    """

    field: BaseField
    ell: int
    places: tuple[Prime, ...]
    system: System
    count: int

    def __init__(self, field: BaseField, ell: int, places: Sequence[Prime], system: System, count: int) -> None:
        self.field, self.ell, self.places, self.system, self.count = field, ell, tuple(places), system, count

    def _repr_(self) -> str:
        return f"Eigensystem modulo {self.ell} of degree {self.degree()} and multiplicity {self.count}"

    def _latex_(self) -> str:
        return str(latex(self.eigenvalues()))

    def __eq__(self, other: object) -> bool:
        """Whether they have the same values at the same primes, up to conjugacy, and one multiplicity."""
        return isinstance(other, ResidualEigensystem) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash((self.ell, len(self.system.modulus), self.count))

    def _key(self) -> tuple[object, ...]:
        return self.ell, self.places, self.system, self.count

    def degree(self) -> Integer:
        """The degree of the finite field that the eigenvalues generate.

        EXAMPLES::

            >>> [s.degree() for s in NewformSpace(QQ, 23).eigensystems_mod(2, [3, 5, 13, 2])]
            [2]
        """
        return ZZ(len(self.system.modulus) - 1)

    def multiplicity(self) -> Integer:
        """The dimension of the generalized eigenspace of this one system, over its own field.

        EXAMPLES::

            >>> [s.multiplicity() for s in NewformSpace(QQ, 37).eigensystems_mod(2, [3, 5])]
            [2]
        """
        return ZZ(self.count)

    @cached_property
    def _values_field(self) -> Field:
        if self.degree() == 1:
            return GF(self.ell)
        modulus = PolynomialRing(GF(self.ell), "x")(list(self.system.modulus))
        return GF((self.ell, self.degree()), "a", modulus=modulus, check_irreducible=False)

    def base_ring(self) -> Field:
        """The finite field that the eigenvalues generate.

        EXAMPLES::

            >>> NewformSpace(QQ, 23).eigensystems_mod(7, [2])[0].base_ring()
            Finite Field in a of size 7^2
        """
        return self._values_field

    def _value(self, prime: Prime) -> FieldElement:
        coefficients = self.system.values[self.places.index(prime)]
        if len(coefficients) == 1:
            return self._values_field(coefficients[0])
        return self._values_field(self._values_field.polynomial_ring()(list(coefficients)))

    def eigenvalue(self, q: IdealLike) -> FieldElement:
        """The eigenvalue of T_q, also written ``s[q]``, for one of the primes that define the system.

        EXAMPLES::

            >>> NewformSpace(QQ, 23).eigensystems_mod(7, [2, 3])[0].eigenvalue(2).minpoly()
            x^2 + x + 6
        """
        prime = checked_prime(self.field, q, "the index of an eigenvalue")
        if prime not in self.places:
            raise ValueError(f"the system is defined only at {list(self.places)}; give {q} to eigensystems_mod too")
        return self._value(prime)

    __getitem__ = eigenvalue
    # Python would otherwise iterate over s[0], s[1], ...
    __iter__ = None

    def eigenvalues(self) -> dict[Ideal, FieldElement]:
        """The dictionary {prime: eigenvalue}, by norm.

        EXAMPLES::

            >>> NewformSpace(QQ, 11).eigensystems_mod(5, [2, 3, 11])[0].eigenvalues()
            {2: 3, 3: 4, 11: 1}
        """
        return {prime.sage: self._value(prime) for prime in sorted(self.places, key=prime_order)}


def prime_order(prime: Prime) -> tuple[int, int]:
    return prime.norm, prime.position


def eigensystems_modulo(
    components: Sequence[Component], ell: int, primes: Sequence[Prime]
) -> list[ResidualEigensystem]:
    """By degree and then by values. One system may occur with several signs, and is then listed once."""
    counts: Counter[System] = Counter()
    level = components[0].level
    # The first operator does most of the splitting, so it should be sparse, and not a scalar.
    places = sorted(primes, key=lambda prime: (prime in level.exponents, prime_order(prime)))
    for component in components:
        if component.dimension and places:
            for system, count in rational_module(component, places).modulo(ell, residual_systems):
                counts[system] += count
        elif component.dimension:
            counts[System((0, 1), ())] += component.dimension
    systems = sorted(counts, key=lambda system: (len(system.modulus), system))
    return [ResidualEigensystem(level.field, ell, places, system, counts[system]) for system in systems]
