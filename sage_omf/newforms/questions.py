"""What users ask of any newform, whether it was computed or read from a table."""

from __future__ import annotations

from abc import abstractmethod

from sage.rings.integer_ring import ZZ
from sage.rings.power_series_ring import PowerSeriesRing

from ..arithmetic.aliases import FieldElement, Ideal, Integer, IntegerLike, Morphism, PowerSeries
from ..arithmetic.inputs import checked_integer
from ..hecke.eigenform import Eigenform
from .lseries import LSeries, dirichlet_coefficients


class AbstractNewform(Eigenform):
    """What computed and stored newforms share.

    EXAMPLES::

        >>> stored.coefficients(5) == NewformSpace(QQ, 11).newforms()[0].coefficients(5)
        True
    """

    @abstractmethod
    def label(self) -> str: ...

    def signs(self) -> dict[Ideal, int]:
        """The Atkin-Lehner eigenvalue at each prime of the level.

        EXAMPLES::

            >>> NewformSpace(QQ, 14).newforms()[0].signs()
            {2: 1, 7: -1}
        """
        return {prime.sage: sign for prime, sign in self.system.signs.items()}

    def root_number(self) -> Integer:
        """The sign of the functional equation.

        EXAMPLES::

            >>> [f.root_number() for f in NewformSpace(QQ, 37).newforms()]
            [-1, 1]
        """
        return ZZ(self.system.root_number())

    def q_expansion(self, prec: IntegerLike = 6) -> PowerSeries:
        """Over Q, the q-expansion up to O(q^prec).

        EXAMPLES::

            >>> NewformSpace(QQ, 11).newforms()[0].q_expansion(6)
            q - 2*q^2 - q^3 + 2*q^4 + q^5 + O(q^6)
        """
        if self.system.level.field.degree != 1:
            raise NotImplementedError("q_expansion is for forms over Q; use eigenvalues(bound)")
        precision = checked_integer(prec, "the precision", 0)
        coefficients = self.coefficients(max(precision - 1, 0))
        return PowerSeriesRing(self.hecke_eigenvalue_field(), "q")([0, *coefficients], precision)

    qexp = q_expansion

    def coefficients(self, count: IntegerLike) -> list[FieldElement]:
        """Of the L-series, from 1 to the count. Over Q they are also those of the q-expansion.

        EXAMPLES::

            >>> NewformSpace(QQ, 11).newforms()[0].coefficients(5)
            [1, -2, -1, 2, 1]
            >>> NewformSpace(QuadraticField(5), 6).newforms()[0].coefficients(5)
            [1, 0, 0, -1, -4]
        """
        return dirichlet_coefficients(
            self.system, checked_integer(count, "the count", 0), self.hecke_eigenvalue_field()
        )

    def lseries(self, embedding: IntegerLike | Morphism = 0, prec: IntegerLike = 53) -> LSeries:
        """The L-series, for one real embedding of the eigenvalues and with ``prec`` bits.

        ``embedding`` is a map to a real or complex field, or an index into the real embeddings in
        increasing order. In non-parallel weight the index counts only those that extend the
        embedding of the space's base ring.

        EXAMPLES::

            >>> L = NewformSpace(QQ, 11).newforms()[0].lseries()
            >>> L(1)
            0.253841860855911
        """
        return LSeries(self, embedding, checked_integer(prec, "the precision", 2))
