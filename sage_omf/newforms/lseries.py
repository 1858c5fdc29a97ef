"""L-series of newforms, through PARI's lfun."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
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
from ..arithmetic.pari_tools import Gen, callback
from ..hecke.eigenform import Eigenform
from ..hecke.eigensystem import Eigensystem
from ..kernel.control import Progress

# PARI loses a few bits in higher degree.
GUARD_BITS = 12
# PARI's working precision grows with its arguments, and far beyond this it crashes.
LARGEST_ARGUMENT = 10**5


def dirichlet_coefficients(system: Eigensystem, count: int, convert: Callable[[Any], Any]) -> list[Any]:
    """For n = 1, ..., count, the sum of the converted eigenvalues at the ideals of norm n."""
    primes = system.primes_below(count + 1)
    series = [convert(0), convert(1)] + [convert(0)] * (count - 1)
    values = system.values(primes)
    done, total = 0, sum(count // prime.norm + 1 for prime in primes)
    with Progress(f"{count} coefficients") as progress:
        for prime, value in zip(primes, map(convert, values)):
            progress.report(done / total)
            q = prime.norm
            second = 0 if prime in system.level.exponents else q ** (system.weight.largest - 1)
            # Division by 1 - value·X + second·X², in place.
            for n in range(1, count // q + 1):
                series[n * q] += value * series[n] - (0 if n % q else second * series[n // q])
            done += count // q + 1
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
        return self._lfun(callback(lambda count: self._extended(int(count))))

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

    def _by_pari(self, s: Gen, order: int) -> Gen:
        _require_moderate(s, "the point")
        _require_moderate(order, "the order")
        bits = self.bits + GUARD_BITS
        # Asking beforehand spares a long run on zeros, which would show no progress.
        cost = pari.lfuncost(self._lfun(pari([1])), [s.real(), 0, abs(s.imag())], order, precision=bits)
        self._extended(int(cost[0]))
        return self._ask(lambda L: pari.lfun(L, s, order, precision=bits))

    def _forced_order(self, s: Gen) -> int:
        """The order of vanishing that the root number or the poles of the gamma factors force."""
        weights = self.form.system.weight.weights
        if s.type() != "t_INT":
            return 0
        if 2 * s == max(weights):
            return int(self.form.root_number() == -1)
        return sum(bool(2 * s <= max(weights) - k) for k in weights)

    def _by_few_terms(self, s: Gen) -> Gen | None:
        """The value far to the right, where the series itself converges fast and PARI is slow."""
        system, bits = self.form.system, self.bits + GUARD_BITS
        # By Ramanujan's bound, term m is at most m^(-1 - excess).
        excess = s.real() - pari(system.weight.largest + 1) / 2 - (2 * system.level.field.degree).bit_length()
        if 8 * excess < bits:
            return None
        terms = self._extended(int(2 ** float((bits + 8) / excess)))
        return sum((a * (-s * pari(m).log(precision=2 * bits)).exp() for m, a in enumerate(terms[1:], 2)), pari(1))

    def derivative(self, s: NumberLike, order: IntegerLike = 1) -> Real:
        """A derivative at a complex number. It is real where s is.

        A zero that the root number or the gamma factors force needs no eigenvalues.

        EXAMPLES::

            >>> NewformSpace(QQ, 389).rational_newforms()[0].lseries(prec=30).derivative(1, 2)
            1.5186330
        """
        order, point = checked_integer(order, "the order", 0), _number(s, self.bits)
        value = pari(0) if order < self._forced_order(point) else None if order else self._by_few_terms(point)
        if value is None:
            value = self._by_pari(point, order)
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
            >>> NewformSpace(QQ, 389).rational_newforms()[0].lseries(prec=30).zeros(0)
            [0.00000000, 0.00000000]
        """
        limit = _number(height, self.bits)
        if limit.imag() != 0 or limit < 0:
            raise ValueError(f"the height must be a real number that is at least 0, not {height!r}")
        _require_moderate(limit, "the height")
        # PARI refuses an empty interval, and warns about a tiny one.
        searched = max(limit, pari(1) / 8)
        found = self._ask(lambda L: pari.lfunzeros(L, searched, precision=self.bits + GUARD_BITS))
        return [RealField(self.bits)(zero) for zero in found if limit == searched or zero <= limit]

    def check_functional_equation(self) -> Real:
        """The relative error of the functional equation at a test point: 2 to the ``lfuncheckfeq``.

        EXAMPLES::

            >>> NewformSpace(QQ, 5, 4).newforms()[0].lseries().check_functional_equation() < 1e-14
            True
        """
        bits = self._ask(lambda L: pari.lfuncheckfeq(L, precision=self.bits + GUARD_BITS))
        return RealField(self.bits)(2) ** int(bits)


def _require_moderate(value: Gen, name: str) -> None:
    if abs(value) > LARGEST_ARGUMENT:
        raise ValueError(f"{name} is too large: PARI's L-functions are out of reach beyond {LARGEST_ARGUMENT}")


def _number(s: Any, precision: int) -> Gen:
    if isinstance(s, str):
        raise TypeError(f"expected a number, not the text {s!r}")
    if isinstance(s, Integral):
        return pari(int(s))
    if isinstance(s, Fraction):
        return pari(s.numerator) / s.denominator
    try:
        z = None if s is None else ComplexField(max(precision, 53))(s)
    except (TypeError, ValueError):
        z = None
    if z is None:
        raise TypeError(f"expected a real or complex number, not {s!r}")
    if any(part.is_NaN() or part.is_infinity() for part in z):
        raise ValueError(f"expected a finite number, not {s!r}")
    return (pari(z.real().exact_rational()) + pari("I") * pari(z.imag().exact_rational())).simplify()
