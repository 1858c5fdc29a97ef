"""From elliptic curves to newforms, and over Q back again. Curves are lists of five coefficients of PARI."""

from __future__ import annotations

from collections.abc import Sequence

from sage.libs.pari import pari

from ..arithmetic.fields import BaseField
from ..arithmetic.modularity import is_known_modular
from ..arithmetic.pari_tools import Gen, fixed_seed
from ..arithmetic.primes import Prime
from .periods import guessed_invariants
from .recognition import Found, Portrait, Subject, recognize


def _curve(field: BaseField, coefficients: Sequence[Gen]) -> Gen:
    return pari(coefficients).ellinit() if field.degree == 1 else pari(coefficients).ellinit(field.nf)


def conductor_exponents(field: BaseField, coefficients: Sequence[Gen]) -> dict[Prime, int]:
    with fixed_seed():
        return dict(field.factor(_curve(field, coefficients).ellglobalred()[0]))


def form_of(field: BaseField, coefficients: Sequence[Gen], near: Subject | None = None) -> Found:
    curve, conductor = _curve(field, coefficients), conductor_exponents(field, coefficients)
    if not is_known_modular(field, curve, conductor):
        raise NotImplementedError(
            "cannot decide which newform belongs to this curve, as no theorem that the package can apply shows "
            "it to be modular; compare its traces with rational_newforms() at its conductor"
        )

    def trace(prime: Prime) -> int:
        return int(curve.ellap(prime.p if field.degree == 1 else prime.pari))

    if field.degree == 1:
        signs = {prime: int(curve.ellrootno(prime.p)) for prime in conductor}
    else:
        signs = {prime: -trace(prime) for prime, e in conductor.items() if e == 1}
    exponents = {prime: [e] for prime, e in conductor.items()}
    return recognize(Portrait(field, (2,) * field.degree, 1, exponents, signs, trace), near)


def _is_smooth(n: int, support: int) -> bool:
    return n != 0 and pow(support, n.bit_length(), abs(n)) == 0


def curve_of(subject: Subject) -> list[Gen]:
    """A minimal model for a rational form of weight 2 over Q."""
    level, system = subject.level, subject.home.system
    for c4, c6 in guessed_invariants(system):
        # A wrong guess could take for ever to factor.
        if _is_smooth(c4**3 - c6**2, 6 * level.norm):
            coefficients = list(pari([-27 * c4, -54 * c6]).ellinit().ellminimalmodel()[0][:5])
            has_level = conductor_exponents(level.field, coefficients) == level.exponents
            if has_level and form_of(level.field, coefficients, subject).system is system:
                return coefficients
    raise ArithmeticError(f"cannot decide: the periods of this form of level {level} gave no curve that belongs to it")
