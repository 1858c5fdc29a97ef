"""Hecke polynomials of each sign space from Sage's modular symbols, for the tests to compare with.

Sage's own Atkin-Lehner and degeneracy maps take minutes in higher weight; test_symbol_maps compares these with them.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Any

from sage.matrix.constructor import matrix
from sage.modular.modsym.modsym import ModularSymbols
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

Matrix2 = tuple[int, int, int, int]


def _product(g: Matrix2, h: Matrix2) -> Matrix2:
    return (g[0] * h[0] + g[1] * h[2], g[0] * h[1] + g[1] * h[3], g[2] * h[0] + g[3] * h[2], g[2] * h[1] + g[3] * h[3])


def _path_from_infinity(numerator: int, denominator: int) -> Iterator[Matrix2]:
    """Matrices g of determinant 1 whose paths g{0, ∞} add up to the one from ∞ to the fraction."""
    p, last_p, q, last_q, sign = 1, 0, 0, 1, -1
    while denominator:
        whole, numerator, denominator = (numerator // denominator, denominator, numerator % denominator)
        p, last_p, q, last_q = whole * p + last_p, p, whole * q + last_q, q
        yield p, sign * last_p, q, sign * last_q
        sign = -sign


def action_matrix(source: Any, target: Any, g: Matrix2) -> Any:
    """The map that an integer matrix induces between two ambient spaces of one weight."""
    generators, symbols = source.manin_generators(), target.manin_symbols()
    x, degree = ZZ["x"].gen(), source.weight() - 2
    entries: Counter[tuple[int, int]] = Counter()
    for row, position in enumerate(source.manin_basis()):
        symbol = generators[position]
        h = _product(g, tuple(map(int, symbol.lift_to_sl2z(source.level()))))
        for sign, end in ((1, (h[0], h[2])), (-1, (h[1], h[3]))):
            for step in _path_from_infinity(*end):
                a, b, c, d = _product((step[3], -step[1], -step[2], step[0]), h)
                polynomial = (d * x - b) ** symbol.i * (a - c * x) ** (degree - symbol.i)
                for i, coefficient in enumerate(polynomial.list()):
                    entries[row, symbols.index((i, step[2], step[3]))] += sign * coefficient
    combinations = matrix(QQ, source.dimension(), len(symbols), dict(entries), sparse=False)
    return combinations * target.manin_gens_to_basis().dense_matrix()


def atkin_lehner_matrix(ambient: Any, q: int) -> Any:
    """The involution at an exact divisor of the level."""
    level = ambient.level()
    _, u, v = ZZ(q).xgcd(level // q)
    return action_matrix(ambient, ambient, (q * u, -v, level, q)) / q ** (ambient.weight() // 2 - 1)


def _killed(basis: Any, images: Any) -> Any:
    """The combinations of the rows whose images vanish, in echelon form."""
    both = images.augment(basis).echelon_form()
    return both[sum(j < images.ncols() for j in both.pivots()) :, images.ncols() :]


def new_cusp_symbols(ambient: Any) -> Any:
    """A basis, as rows, of the cuspidal symbols that all degeneracy maps kill."""
    basis = ambient.cuspidal_submodule().free_module().basis_matrix().dense_matrix()
    for p in ambient.level().prime_divisors():
        lower = ambient.modular_symbols_of_level(ambient.level() // p)
        for t in (1, p) if lower.dimension() else ():
            basis = _killed(basis, basis * action_matrix(ambient, lower, (t, 0, 0, 1)))
    return basis


def classical_polynomials(level: int, weight: int, indices: Any) -> dict[tuple[int, ...], list[Any]]:
    """For each sign vector, the polynomials of the T_n on the new cusp symbols."""
    ambient = ModularSymbols(level, weight, sign=1)
    spaces = {(): new_cusp_symbols(ambient)}
    for p, e in ZZ(level).factor():
        w = atkin_lehner_matrix(ambient, p**e)
        spaces = {(*signs, s): _killed(B, B * w - s * B) for signs, B in spaces.items() for s in (1, -1)}
    operators = [ambient.hecke_matrix(n).dense_matrix() for n in indices]
    return {
        signs: [(B * T).matrix_from_columns(B.pivots()).charpoly() if B.nrows() else 1 for T in operators]
        for signs, B in spaces.items()
    }
