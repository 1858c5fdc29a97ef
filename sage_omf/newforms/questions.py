"""What users ask of any newform, whether it was computed or read from a table."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sage.rings.integer_ring import ZZ
from sage.rings.power_series_ring import PowerSeriesRing
from sage.rings.rational_field import QQ
from sage.schemes.elliptic_curves.constructor import EllipticCurve
from sage.schemes.elliptic_curves.ell_generic import EllipticCurve_generic

from ..arithmetic.aliases import FieldElement, Ideal, Integer, IntegerLike, Morphism, NumberLike, PowerSeries
from ..arithmetic.ideals import field_element
from ..arithmetic.inputs import checked_integer
from ..arithmetic.limits import LimitError
from ..arithmetic.quadratic import QuadraticExtension
from ..hecke.eigenform import Eigenform
from ..hecke.embeddings import automorphism
from ..hecke.vector_system import VectorSystem
from .base_change import is_base_change, portrait_of_lift
from .curves import curve_of
from .level_cache import SharedLevel
from .lseries import LSeries, dirichlet_coefficients
from .recognition import Found, Subject, recognize
from .twists import cm_radicand, portrait_of_twist


class Results:
    """Makes the newforms that questions return. Their class builds on this file, so it is handed in."""

    newform_of: Callable[[SharedLevel, VectorSystem], AbstractNewform]


def _newform(found: Found) -> AbstractNewform:
    return Results.newform_of(*found)


@contextmanager
def _deciding(question: str) -> Iterator[None]:
    try:
        yield
    except LimitError as error:
        raise LimitError(f"cannot decide whether the form {question}: for the proof, {error}") from None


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

    def _subject(self) -> Subject:
        def by_label(candidates: list[Found]) -> Found:
            return next(found for found in candidates if _newform(found).label() == self.label())

        return Subject(self.system, getattr(self, "shared", None), by_label)

    def elliptic_curve(self) -> EllipticCurve_generic:
        """For a rational form of weight 2 over QQ, a minimal model of a curve in its isogeny class.

        The curve comes from the periods. Its conductor and traces prove that it belongs to this form.

        EXAMPLES::

            >>> NewformSpace(QQ, 37).newforms()[0].elliptic_curve()
            Elliptic Curve defined by y^2 + y = x^3 - x over Rational Field
        """
        field = self.system.level.field
        if not self.system.weight.is_trivial or self.system.degree != 1:
            raise ValueError(
                "elliptic_curve needs a form of weight 2 with rational eigenvalues, and this one has "
                f"weight {self.system.weight} and degree {self.system.degree}"
            )
        if field.degree != 1:
            raise NotImplementedError(f"elliptic_curve is for forms over QQ, and this one is over {field.sage}")
        return EllipticCurve(field.sage, [QQ(a) for a in curve_of(self._subject())])

    def _cm_radicand(self) -> FieldElement | None:
        with _deciding("has CM"):
            found = cm_radicand(self._subject())
        return None if found is None else self.system.level.field.to_sage(found)

    def has_cm(self) -> bool:
        """Whether the form is its own twist by a quadratic extension. Either answer is proved.

        EXAMPLES::

            >>> [f.has_cm() for f in NewformSpace(QQ, 121).newforms()]
            [False, True, False, False]
        """
        return self._cm_radicand() is not None

    def cm_discriminant(self) -> FieldElement:
        """A δ for which the form has CM by F(√δ). It is a fundamental discriminant if one serves, as over QQ.

        EXAMPLES::

            >>> NewformSpace(QQ, 32).newforms()[0].cm_discriminant()
            -4
        """
        found = self._cm_radicand()
        if found is None:
            raise ValueError("this form has no complex multiplication")
        return ZZ(found) if self.system.level.field.is_rational else found

    def is_base_change(self) -> bool:
        """Whether the form is the base change of one over a proper subfield, with any character.

        Either answer is proved. Over some fields of degree 8 or more it may raise
        ``NotImplementedError`` because it cannot decide; see :doc:`properties`.

        EXAMPLES::

            >>> [f.is_base_change() for f in NewformSpace(QuadraticField(5), 6).newforms()]
            [True]
        """
        with _deciding("is a base change"):
            return is_base_change(self._subject())

    def twist(self, d: NumberLike) -> AbstractNewform:
        """The newform of the twist by the character of F(√d), for a non-zero element d of the base field.

        As always it stands for a Galois orbit, and has its own field of eigenvalues.

        EXAMPLES::

            >>> g = NewformSpace(QQ, 11).newforms()[0].twist(-1)
            >>> g.label(), g.twist(-1).label()
            ('176.2.a.b', '11.2.a.a')
        """
        field, subject = self.system.level.field, self._subject()
        radicand = field_element(field, d, "d")
        if radicand == 0:
            raise ValueError("d must not be zero")
        return _newform(recognize(portrait_of_twist(subject, QuadraticExtension(field, radicand)), subject))

    def galois_conjugate(self, sigma: Morphism | FieldElement) -> AbstractNewform:
        """The newform whose eigenvalue at σ(p) is the one of this form at p. Level and weight move with it.

        ``sigma`` is an automorphism of the base field, or the image of its generator.

        EXAMPLES::

            >>> F = NumberField(x**2 - x - 1, "w"); w = F.gen()
            >>> f, = NewformSpace(F, 5*w - 2).newforms()
            >>> f.label(), f.galois_conjugate(F.hom([1 - w])).label()
            ('2.2.5.1-31.1-a', '2.2.5.1-31.2-a')
        """
        subject = self._subject()
        return _newform(recognize(portrait_of_lift(subject, automorphism(subject.level.field, sigma)), subject))
