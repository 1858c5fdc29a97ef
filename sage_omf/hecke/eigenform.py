"""What users ask of any eigenform."""

from __future__ import annotations

import math

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.sage_object import SageObject

from ..arithmetic.aliases import Field, FieldElement, Ideal, IdealLike, Integer, IntegerLike, Morphism, Weights
from ..arithmetic.ideals import FactoredIdeal, atkin_lehner_primes
from ..arithmetic.threads import in_any_thread
from ..kernel.control import meanwhile
from ..text.arguments import read_ideal
from .eigensystem import Eigensystem


class Eigenform(SageObject):
    """One form from a Galois orbit of simultaneous eigenforms, with coefficients in its own field.

    EXAMPLES::

        >>> f, = NewformSpace(QQ, 23).newforms()
        >>> f.eigenvalue(2).minpoly()
        x^2 + x - 1
    """

    system: Eigensystem

    def _ideal(self, n: IdealLike, name: str) -> FactoredIdeal:
        return read_ideal(self.system.level.field, n, name)

    def eigenvalue(self, n: IdealLike) -> FieldElement:
        """The eigenvalue of T_n, also written ``f[n]``, for an integer, element or ideal n.

        EXAMPLES::

            >>> f, = NewformSpace(QQ, 11).newforms()
            >>> [f.eigenvalue(n) for n in (2, 4, 11, 10007)]
            [-2, 2, 1, 18]
        """
        return self.system.value(self._ideal(n, "the index of an eigenvalue"))

    __getitem__ = eigenvalue
    # Python would otherwise iterate over f[0], f[1], ...
    __iter__ = None

    def eigenvalues(self, bound: IntegerLike) -> dict[Ideal, FieldElement]:
        """The dictionary {prime: eigenvalue} for the primes of norm below the bound, by norm.

        Newforms include the primes of the level.

        EXAMPLES::

            >>> NewformSpace(QQ, 11).newforms()[0].eigenvalues(13)
            {2: -2, 3: -1, 5: 1, 7: -2, 11: 1}
        """
        primes = self.system.primes_below(bound)
        with meanwhile(hash(prime.sage) for prime in primes):
            values = self.system.values(primes)
        return {prime.sage: value for prime, value in zip(primes, values)}

    def trace(self, n: IdealLike) -> Integer:
        """The trace to Q of the eigenvalue of T_n. In large degree it is far cheaper than the value.

        EXAMPLES::

            >>> [f.trace(2) for f in NewformSpace(QQ, 389).newforms()]
            [-2, 0, 0, -3, 3]
        """
        return self.system.trace(self._ideal(n, "the index of an eigenvalue"))

    def hecke_eigenvalue_field(self) -> Field:
        """The field that the eigenvalues generate, as an absolute field.

        EXAMPLES::

            >>> NewformSpace(QQ, 23).newforms()[0].hecke_eigenvalue_field()
            Number Field in a with defining polynomial x^2 - x - 1
        """
        return self.system.value_field

    base_ring = hecke_eigenvalue_field

    def base_ring_embedding(self) -> Morphism:
        """The map from the base ring of the space to the field of eigenvalues.

        EXAMPLES::

            >>> f, = NewformSpace(QuadraticField(2), 3, [2, 4]).newforms()
            >>> embedding = f.base_ring_embedding()
            >>> embedding(embedding.domain().gen())**2
            2
        """
        ring, field = self.system.weight.coefficients.sage, self.system.value_field
        return QQ.hom(field) if ring is QQ else ring.hom([self.system.weight_field_generator()], field)

    @in_any_thread
    def degree(self) -> Integer:
        """The degree of the field of eigenvalues over Q.

        EXAMPLES::

            >>> [f.degree() for f in NewformSpace(QQ, 389).newforms()]
            [1, 2, 3, 6, 20]
        """
        return ZZ(self.system.degree)

    def atkin_lehner_eigenvalue(self, p: IdealLike = None) -> Integer:
        """The classical sign (the local root number) at a prime of the level, or the product of all.

        EXAMPLES::

            >>> f, = NewformSpace(QQ, 14).newforms()
            >>> f.atkin_lehner_eigenvalue(2), f.atkin_lehner_eigenvalue(7)
            (1, -1)
        """
        divisor = None if p is None else self._ideal(p, "the index of an Atkin-Lehner operator")
        primes, signs = atkin_lehner_primes(self.system.level, divisor), self.system.signs
        if any(prime not in signs for prime in primes):
            raise ValueError("Atkin-Lehner eigenvalues need a lattice with cyclic discriminant")
        return ZZ(math.prod(signs[prime] for prime in primes))

    def level(self) -> Ideal:
        """An integer over QQ, and an ideal otherwise.

        EXAMPLES::

            >>> NewformSpace(QQ, 11).newforms()[0].level()
            11
        """
        return self.system.level.sage

    def weight(self) -> Weights:
        """As for the space.

        EXAMPLES::

            >>> NewformSpace(QQ, 5, 4).newforms()[0].weight()
            4
        """
        return self.system.weight.for_users()

    def base_field(self) -> Field:
        """The totally real field.

        EXAMPLES::

            >>> NewformSpace(QQ, 11).newforms()[0].base_field()
            Rational Field
        """
        return self.system.level.field.sage
