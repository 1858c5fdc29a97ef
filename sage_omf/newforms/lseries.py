"""L-series of newforms, through PARI's lfun."""

from __future__ import annotations

from collections.abc import Callable
from numbers import Integral
from typing import Any

from sage.libs.pari import pari
from sage.misc.latex import latex
from sage.rings.complex_mpfr import ComplexField
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RealField
from sage.structure.sage_object import SageObject

from ..arithmetic.aliases import Integer, IntegerLike, Morphism, NumberLike, Real
from ..arithmetic.inputs import checked_integer
from ..arithmetic.pari_tools import Gen
from ..hecke.eigenform import Eigenform
from ..hecke.eigensystem import Eigensystem

# PARI loses a few bits in higher degree.
GUARD_BITS = 12


def dirichlet_coefficients(system: Eigensystem, count: int, convert: Callable[[Any], Any]) -> list[Any]:
    """For n = 1, ..., count, the sum of the converted eigenvalues at the ideals of norm n."""
    primes = system.primes_below(count + 1)
    series = [convert(0), convert(1)] + [convert(0)] * (count - 1)
    for prime, value in zip(primes, map(convert, system.values(primes))):
        q = prime.norm
        second = 0 if prime in system.level.exponents else q ** (system.weight.largest - 1)
        # Division by 1 - value·X + second·X², in place.
        for n in range(1, count // q + 1):
            series[n * q] += value * series[n] - (0 if n % q else second * series[n // q])
    return series[1 : count + 1]


class LSeries(SageObject):
    """The L-series of a newform. Its functional equation sends s to k - s, for the largest weight k.

    Eigenvalues are computed as far as each question needs them. ``pari(L)`` is the object for
    PARI's own ``lfun`` functions.

    EXAMPLES::

        >>> L = NewformSpace(QQ, 37).newforms()[0].lseries()
        >>> L.analytic_rank(), L.derivative(1)
        (1, 0.305999773834052)
    """

    form: Eigenform
    bits: int
    root: int

    def __init__(self, form: Eigenform, embedding: IntegerLike | Morphism, precision: int) -> None:
        if not (isinstance(embedding, Integral) or callable(embedding)):
            raise TypeError(f"the embedding must be an index or a map to a real field, not {embedding!r}")
        self.form, self.bits = form, precision
        self._coefficients = pari([])
        self.root = self._root_index(embedding)

    def _root_index(self, embedding: Any) -> int:
        """The index, among all its real roots, of the image of the Hecke field's generator."""
        field = self.form.hecke_eigenvalue_field()
        indices = [0]
        if field is not QQ:
            roots = self._real_roots(128)
            if not isinstance(embedding, Integral):
                # A map from a file of another Sage starts at a copy of the field.
                domain = embedding.domain() if hasattr(embedding, "domain") else field
                is_copy = hasattr(domain, "polynomial") and domain.polynomial() == field.polynomial()
                image = pari(embedding((domain if is_copy else field).gen()).real())
                return min(range(len(roots)), key=lambda i: abs(roots[i] - image))
            indices = [i for i in range(len(roots)) if self._extends_base_ring(i)]
        if isinstance(embedding, Integral) and not 0 <= int(embedding) < len(indices):
            raise ValueError(f"the embedding must be a number from 0 to {len(indices) - 1}")
        return indices[int(embedding)] if field is not QQ else 0

    def _real_roots(self, bits: int) -> Gen:
        return pari(self.form.hecke_eigenvalue_field().polynomial()).polrootsreal(precision=bits)

    def _real_values(self, root: int) -> Callable[[Any], Gen]:
        """The map to real numbers, with enough spare bits for the cancellation in large degree."""
        field, roots = self.form.hecke_eigenvalue_field(), {}

        def convert(x: Any) -> Gen:
            if x in QQ:
                return pari(QQ(x))
            polynomial = pari(x.polynomial())
            spare = int(polynomial.sizebyte()) * 8 // max(field.degree() // 2, 1) + 16 * field.degree()
            bits = 1 << int(2 * self.bits + 128 + spare).bit_length()
            if bits not in roots:
                roots[bits] = self._real_roots(bits)[root]
            return polynomial.subst("x", roots[bits]).bitprecision(2 * self.bits + 128)

        return convert

    def _extends_base_ring(self, root: int) -> bool:
        ring = self.form.system.weight.coefficients.sage
        if ring is QQ:
            return True
        image = self._real_values(root)(self.form.base_ring_embedding()(ring.gen()))
        return bool(abs(image - pari(RealField(128)(ring.gen()))) < 1e-20)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LSeries) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[Any, ...]:
        return self.form, self.root, self.bits

    def _repr_(self) -> str:
        return f"L-series of {self.form}"

    def _latex_(self) -> str:
        return f"L({latex(self.form)}, s)"

    def conductor(self) -> Integer:
        """The norm of the level times the square of the field's discriminant.

        EXAMPLES::

            >>> NewformSpace(QuadraticField(5), 6).newforms()[0].lseries().conductor()
            900
        """
        level = self.form.system.level
        return ZZ(level.norm * level.field.discriminant**2)

    def _extended(self, count: int) -> Gen:
        if count > len(self._coefficients):
            values = dirichlet_coefficients(self.form.system, count, self._real_values(self.root))
            self._coefficients = pari(values)
        return self._coefficients[:count]

    def _lfun(self, coefficients: Callable[[Gen], Gen]) -> Gen:
        weights = self.form.system.weight.weights
        shifts = [(k - max(weights)) // 2 + i for k in weights for i in (0, 1)]
        data = [coefficients, 0, sorted(shifts), max(weights), self.conductor(), self.form.root_number()]
        return pari(data).lfuncreate()

    def __pari__(self) -> Gen:
        return self._lfun(lambda count: self._extended(int(count)))

    def _ask(self, question: Callable[[Gen], Gen]) -> Gen:
        """PARI holds Ctrl-C back while it calls Python, so eigenvalues are computed between calls.

        A run that wants more of them gets zeros, and is repeated.
        """
        wanted = [0]

        def padded(count: Gen) -> Gen:
            wanted.append(int(count))
            return self._coefficients.Vec(int(count))

        while True:
            self._extended(max(*wanted, 1))
            answer = question(self._lfun(padded))
            if max(wanted) <= len(self._coefficients):
                return answer

    def derivative(self, s: NumberLike, order: IntegerLike = 1) -> Real:
        """A derivative at a complex number. It is real where s is.

        EXAMPLES::

            >>> NewformSpace(QQ, 389).rational_newforms()[0].lseries(prec=30).derivative(1, 2)
            1.5186330
        """
        order, point = checked_integer(order, "the order", 0), _number(s, self.bits)
        value = self._ask(lambda L: pari.lfun(L, point, order, precision=self.bits + GUARD_BITS))
        parts = [RealField(self.bits)(part) for part in (value.real(), value.imag())]
        return parts[0] if point.imag() == 0 else ComplexField(self.bits)(*parts)

    def __call__(self, s: Any) -> Any:
        return self.derivative(s, 0)

    def analytic_rank(self) -> Integer:
        """The apparent order of vanishing at the centre, at this precision.

        EXAMPLES::

            >>> NewformSpace(QQ, 389).rational_newforms()[0].lseries().analytic_rank()
            2
        """
        return ZZ(self._ask(lambda L: pari.lfunorderzero(L, precision=self.bits + GUARD_BITS)))

    def zeros(self, height: NumberLike) -> list[Real]:
        """The imaginary parts, from 0 to the height, of the zeros found on the critical line.

        EXAMPLES::

            >>> NewformSpace(QQ, 11).newforms()[0].lseries(prec=30).zeros(9)
            [6.3626139, 8.6035396]
        """
        limit = _number(height, self.bits).real()
        found = self._ask(lambda L: pari.lfunzeros(L, limit, precision=self.bits + GUARD_BITS))
        return [RealField(self.bits)(zero) for zero in found]

    def check_functional_equation(self) -> Real:
        """The relative error of the functional equation at a test point: 2 to the ``lfuncheckfeq``.

        EXAMPLES::

            >>> NewformSpace(QQ, 5, 4).newforms()[0].lseries().check_functional_equation() < 1e-14
            True
        """
        bits = self._ask(lambda L: pari.lfuncheckfeq(L, precision=self.bits + GUARD_BITS))
        return RealField(self.bits)(2) ** int(bits)


def _number(s: Any, precision: int) -> Gen:
    if isinstance(s, str):
        raise TypeError(f"expected a number, not the text {s!r}")
    if isinstance(s, Integral):
        return pari(int(s))
    z = ComplexField(max(precision, 53))(s)
    return pari(z.real().exact_rational()) + pari("I") * pari(z.imag().exact_rational())
