"""The traces of Frobenius that a family of elliptic curves can have."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from typing import Any

from sage.libs.pari import pari
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ..arithmetic.aliases import FieldElement, FieldLike, Ideal, IdealLike, Integer, Polynomial
from ..arithmetic.fields import BaseField
from ..arithmetic.ideals import described
from ..arithmetic.pari_tools import Gen, fixed_seed
from ..arithmetic.primes import Prime
from ..hecke.residual_eigensystem import checked_prime
from ..kernel.control import Progress
from ..text.arguments import read_field
from .congruences import checked_list

Terms = list[tuple[Gen, tuple[int, ...]]]  # coefficients and exponents


def _polynomials(field: BaseField, family: Any) -> list[Polynomial]:
    """The five coefficients of the equation."""
    if not callable(family):
        raise TypeError(f"the family must be a function such as lambda a, b: [0, a, 0, b, 0], not {described(family)}")
    parameters = inspect.signature(family).parameters.values()
    count = sum(x.default is x.empty and x.kind in (x.POSITIONAL_ONLY, x.POSITIONAL_OR_KEYWORD) for x in parameters)
    ring = PolynomialRing(field.sage, count, "t")
    curve = family(*ring.gens())
    coefficients = checked_list(curve.a_invariants() if hasattr(curve, "a_invariants") else curve, "the family's value")
    if len(coefficients) not in (2, 5):
        raise ValueError(f"the family must give [a4, a6] or [a1, a2, a3, a4, a6], not {len(coefficients)} coefficients")
    for c in coefficients:
        if not (isinstance(c, int) or (hasattr(c, "parent") and ring.fraction_field().has_coerce_map_from(c.parent()))):
            raise TypeError(f"the family's coefficients must be exact and lie over {field.sage}, unlike {described(c)}")
        if c not in ring:
            raise ValueError(f"the family's coefficients must be polynomials in its parameters, and {c} is not")
    return [ring(c) for c in [0] * (5 - len(coefficients)) + coefficients]


def _reduced(prime: Prime, polynomial: Polynomial) -> Terms:
    terms = []
    for exponents, c in polynomial.dict().items():
        element = prime.field.from_sage(c)
        if prime.valuation(element) < 0:
            raise ValueError(f"the family's coefficient {c} is not integral at {prime}")
        terms.append((prime.residue(element), tuple(exponents)))
    return terms


def _representatives(prime: Prime, are_rational: bool) -> Iterator[Gen]:
    field, places = prime.field, [0] if are_rational else prime.lifts
    for digits in product(range(prime.p), repeat=len(places)):
        coordinates = dict(zip(places, digits))
        yield field.element(pari([coordinates.get(i, 0) for i in range(field.degree)]).Col())


def _traces(
    prime: Prime, polynomials: Sequence[Polynomial], are_rational: bool, condition: Callable[..., object] | None
) -> list[Integer]:
    count, terms = polynomials[0].parent().ngens(), [_reduced(prime, polynomial) for polynomial in polynomials]
    lifts = list(_representatives(prime, are_rational))
    residues = [prime.residue(x) for x in lifts]
    values = [ZZ(i) if are_rational or prime.degree == 1 else prime.field.to_sage(x) for i, x in enumerate(lifts)]
    zero, traces = residues[0], set()
    with Progress("traces of the family") as progress:
        for done, choice in enumerate(product(range(len(lifts)), repeat=count)):
            progress.report(done / len(lifts) ** count)
            if condition is not None and not condition(prime.sage, *(values[i] for i in choice)):
                continue
            a1, a2, a3, _, _ = equation = [_value(own, [residues[i] for i in choice], zero) for own in terms]
            if len(curve := pari(equation).ellinit()):
                traces.add(int(curve.ellap()))
            elif (a1 * a1 + 4 * a2) ** 2 != 24 * (a1 * a3 + 2 * equation[3]):
                traces |= {prime.norm + 1, -prime.norm - 1}
            elif any(choice) or count < 2:
                raise ValueError(
                    f"modulo {prime}, the equation has a cusp for the parameters {[values[i] for i in choice]}, so "
                    "its trace is unknown; leave out this prime, or exclude those parameters by a condition"
                )
    return [ZZ(t) for t in sorted(traces)]


def _value(terms: Terms, point: Sequence[Gen], zero: Gen) -> Gen:
    total = zero
    for term, exponents in terms:
        for x, e in zip(point, exponents):
            term = term * x**e if e else term
        total += term
    return total


def allowed_traces(
    field: FieldLike,
    family: Callable[..., Sequence[FieldElement]],
    primes: Iterable[IdealLike],
    *,
    rational_parameters: bool = False,
    condition: Callable[..., object] | None = None,
) -> dict[Ideal, list[Integer]]:
    """The dictionary ``{q: [traces]}`` of a family of elliptic curves, as ``eliminate`` takes it.

    ``family`` is a function that gives [a1, a2, a3, a4, a6] or [a4, a6] as polynomials in its arguments. These
    run over all residues modulo q of the field's integers, or of ZZ with ``rational_parameters``. A smooth curve
    gives its a_q, and one with a node gives both of ±(Norm(q) + 1).

    A cusp raises ValueError, with one exception: two or more parameters are taken to be coprime, so they may give
    a cusp when all are 0. Residues where ``condition(q, *parameters)`` is false are left out.

    EXAMPLES::

        >>> allowed_traces(QQ, lambda a, b: [0, b - a, 0, -a*b, 0], [3, 5, 7])
        {3: [-4, 0, 4], 5: [-6, -2, 2, 6], 7: [-8, -4, 0, 4, 8]}
        >>> good = lambda q, a, b: a * b * (a + b) % q != 0
        >>> allowed_traces(QQ, lambda a, b: [0, b - a, 0, -a*b, 0], [5], condition=good)
        {5: [-2, 2]}
    """
    base = read_field(field)
    places = [checked_prime(base, q, "the index q") for q in checked_list(primes, "the primes")]
    if condition is not None and not callable(condition):
        raise TypeError(f"the condition must be a function of a prime and the parameters, not {described(condition)}")
    polynomials = _polynomials(base, family)
    with fixed_seed():
        return {prime.sage: _traces(prime, polynomials, bool(rational_parameters), condition) for prime in places}
