"""Guesses for the invariants c₄ and c₆ of a rational newform of weight 2 over Q, from its periods.

Put F(z) = Σ a_n/n·e(nz). If g = gcd(m, N) is prime to Q = N/g, the involution W_Q gives

    F(a/m) = F(a/m + iy) - ε_Q·F(-d/m + iy),  where y = 1/(m√Q) and Q·a·d = 1 modulo m.

These values are the Fourier transform of the central L-values of all twists of modulus m, and so
serve at square levels too, where half of the quadratic twists vanish. Each F(a/m) - F(1/g) is a
period. Nothing here is a proof: the caller checks the curve.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from sage.libs.pari import pari
from sage.rings.complex_mpfr import ComplexField
from sage.rings.integer_ring import ZZ

from ..arithmetic.aliases import Real
from ..hecke.eigensystem import Eigensystem
from .lseries import dirichlet_coefficients

ROUNDS = 16


class _Period(NamedTuple):
    """F(a/m) - F(1/g). Its series gains a factor e for every `cost` terms."""

    cost: float
    a: int
    m: int
    value: complex


def _common_measure(values: list[float], error: float) -> float | None:
    """The largest number of which all are multiples, by Euclid's algorithm with the errors tracked."""
    unit = unit_error = 0.0
    for value in sorted(abs(v) for v in values if abs(v) > error):
        a, a_error, b, b_error = value, error, unit, unit_error
        while b > b_error:
            quotient = round(a / b)
            a, a_error, b, b_error = b, b_error, abs(a - quotient * b), a_error + quotient * b_error
        if a < 20 * b_error:
            return None
        multiple = round(value / a)
        unit, unit_error = value / multiple, error / multiple
    return unit or None


class _Symbols:
    def __init__(self, system: Eigensystem) -> None:
        self._system, self._level = system, system.level.norm
        self._known: list[int] = []

    def _coefficients(self, length: int) -> list[int]:
        if length > len(self._known):
            self._known = dirichlet_coefficients(self._system, length, int)
        return self._known[:length]

    def _involution(self, m: int) -> tuple[int, int, float]:
        """Q, ε_Q, and the cost."""
        Q = self._level // math.gcd(m, self._level)
        sign = math.prod(sign for prime, sign in self._system.signs.items() if Q % prime.p == 0)
        return Q, sign, m * math.sqrt(Q) / (2 * math.pi)

    def rough_periods(self, reach: float, error: float) -> list[_Period]:
        """All for which m√Q is at most `reach` times √N, in doubles."""
        most = reach * math.sqrt(self._level) / (2 * math.pi)
        coefficients = np.array(self._coefficients(math.ceil(most * math.log(8 / error))), dtype=float)
        n = np.arange(1, len(coefficients) + 1)
        periods = []
        first: dict[int, complex] = {}
        for m in range(1, int(reach**2) + 1):
            Q, sign, cost = self._involution(m)
            if math.gcd(m, Q) == 1 and cost <= most:
                sums = np.fft.ifft(np.bincount(n % m, coefficients / n * np.exp(-n / cost), m)) * m
                for a in (a for a in range(1, m + 1) if math.gcd(a, m) == 1):
                    value = complex(sums[a % m] - sign * sums[-pow(Q * a, -1, m) % m])
                    periods.append(_Period(cost, a, m, value - first.setdefault(Q, value)))
        return periods

    def _at_cusp(self, a: int, m: int, accuracy: float) -> Real:
        """F(a/m), with an error of about e^-accuracy."""
        Q, sign, cost = self._involution(m)
        bits = 64 + int(2 * accuracy)
        C = ComplexField(bits)
        step = int(((-2 * C.pi().real() / (m * C(Q).real().sqrt())).exp() * 2**bits).round())
        sums, power = [0] * m, 1 << bits
        for n, coefficient in enumerate(self._coefficients(math.ceil(cost * accuracy)), 1):
            power = power * step >> bits
            sums[n % m] += coefficient * power // n
        zeta, d = (2 * C.pi() * C.gen() / m).exp(), pow(Q * a, -1, m)
        return (
            sum(total * (zeta ** (r * a % m) - sign * zeta ** (-r * d % m)) for r, total in enumerate(sums)) / 2**bits
        )

    def precise(self, period: _Period, error: float) -> Real:
        accuracy = max(math.log(8 / error), 5)
        return self._at_cusp(period.a, period.m, accuracy) - self._at_cusp(1, math.gcd(period.m, self._level), accuracy)


def _invariants(symbols: _Symbols, periods: list[_Period], error: float, margin: float) -> tuple[int, int] | None:
    """Of the lattice that these periods span. It is stable under complex conjugation."""
    parts = [p.value.real for p in periods], [p.value.imag for p in periods]
    x, y = (_common_measure(values, error) for values in parts)
    if x is None or y is None:
        return None
    across, up = ([round(v / unit) for v in values] for values, unit in zip(parts, (x, y)))
    is_centred = all((i - j) % 2 == 0 for i, j in zip(across, up))
    shortest = min(2 * x, 2 * y, math.hypot(x, y)) if is_centred else min(x, y)
    # c₆ is about (2π/shortest)⁶, and has to be right to the last digit.
    relative = 1 / (margin * (2 * math.pi / shortest) ** 6 + margin)

    def side(multiples: list[int], unit: float) -> Real:
        _, _, k, period = min((p.cost, -abs(k), k, p[:3]) for p, k in zip(periods, multiples) if k)
        return symbols.precise(_Period(*period, 0j), relative * abs(k) * unit) / k

    C = ComplexField(64 - 2 * int(math.log(relative)))
    width, height = C(side(across, x).real()), C(0, side(up, y).imag())
    basis = pari([width + height, 2 * width] if is_centred else [height, width])
    c4, minus_c6 = (int(ZZ(basis.elleisnum(k, precision=C.prec()).real().round())) for k in (4, 6))
    return c4, -minus_c6


def guessed_invariants(system: Eigensystem) -> Iterator[tuple[int, int]]:
    """From ever more periods, ever more precisely. Few periods may span only a sublattice."""
    symbols = _Symbols(system)
    for done in range(ROUNDS):
        error = max(1e-6 / 10**done, 1e-12)
        if found := _invariants(symbols, symbols.rough_periods(4.01 * 1.3**done, error), error, 20.0 * 4**done):
            yield found
