"""Splitting a small invariant subspace in which systems of eigenvalues may repeat."""

from __future__ import annotations

from typing import Any

from .family import POLYNOMIALS, Family, random_source
from .orbits import Orbit
from .sparse import to_array

OPERATORS = 16


def repeated_orbits(family: Family, rows: Any) -> list[Orbit]:
    """Orbits whose sum is the span of the rows of a Sage matrix, for a combination of the first
    operators. Nothing proves that the later operators keep them apart."""
    if rows.nrows() == 0:
        return []
    random, operator = random_source(rows.nrows()), family.operator(0)
    for index in range(1, OPERATORS):
        operator = operator.plus(int(random.integers(1, 2**12)), family.operator(index))
    basis = rows.echelon_form()
    restricted = (basis * operator.transpose().to_sage()).matrix_from_columns(basis.pivots())
    found = []
    for factor, _ in restricted.charpoly().factor():
        reached = restricted[:0].row_space()
        for start in factor(restricted).left_kernel().basis():
            if start not in reached:
                reached += restricted.iterates(start, factor.degree()).row_space()
                found.append(Orbit(to_array((start * basis).row())[0][0], POLYNOMIALS(factor), operator))
    return found
