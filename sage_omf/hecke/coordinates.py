"""Moving vectors between modules.

Equal modules need not have one basis: it depends on the source, and a saved module keeps its own.
Coordinates pass through the rows of the operators, and only where those have one identity. Between
other bases no map is canonical, since every unit of the Hecke algebra gives another.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.parent import Parent

from ..arithmetic.aliases import Matrix, Rational, Vector
from ..linalg.sparse import SparseMatrix
from .component import Component


class SumOfComponents(Parent):
    """A Hecke module as its vectors and maps see it."""

    @property
    @abstractmethod
    def components(self) -> Sequence[Component]:
        # The module is their direct sum, with their bases one after the other. No two have the same signs.
        ...

    @property
    @abstractmethod
    def ambient_key(self) -> object: ...


class DifferentBases(TypeError):
    pass


def _signs(component: Component) -> frozenset[object]:
    return frozenset(component.signs.items())


def _combination(coefficients: Sequence[Any], rows: SparseMatrix) -> list[Any]:
    """Σ coefficients[i]·rows[i], for rational coefficients."""
    if len(coefficients) == 0:
        return [ZZ(0)] * rows.columns
    rational = vector(QQ, coefficients)
    denominator = rational.denominator()
    whole = np.array([int(c * denominator) for c in rational], dtype=object)
    return [x / (denominator * rows.denominator) for x in rows.transpose().times(whole).tolist()]


def ambient_rows(module: SumOfComponents, coordinates: Vector) -> list[list[Rational]]:
    """For each component, the row vector of an element in the coordinates of its operators."""
    rows, start = [], 0
    for component in module.components:
        own = component.weight.coefficients.to_blocks(coordinates[start : start + component.dimension])
        rows.append(_combination(own, component.subspace.basis))
        start += component.dimension
    return rows


def _share_coordinates(first: Component, second: Component) -> bool:
    return first.forms is second.forms or first.forms.identity == second.forms.identity


def have_one_basis(first: SumOfComponents, second: SumOfComponents) -> bool:
    if first is second:
        return True
    if first.ambient_key != second.ambient_key:
        return False
    own, others = ([x for x in module.components if x.dimension] for module in (first, second))
    return len(own) == len(others) and all(x is y or x.identity == y.identity for x, y in zip(own, others))


def coordinates_in(target: SumOfComponents, source: SumOfComponents, coordinates: Vector) -> Vector:
    """Raises ValueError if the vector lies outside the target, and TypeError if it cannot be moved."""
    if have_one_basis(source, target):
        return coordinates
    if source.ambient_key != target.ambient_key:
        raise TypeError(f"{source} and {target} lie in different spaces")
    parts = {_signs(x): (x, row) for x, row in zip(source.components, ambient_rows(source, coordinates)) if any(row)}
    moved = []
    for component in target.components:
        origin, row = parts.pop(_signs(component), (component, [0] * component.forms.size))
        if not _share_coordinates(origin, component):
            raise DifferentBases(
                f"the vector is on another basis than that of {target}, from another source or version, and no "
                "map between the two is canonical; use the vector's own parent(), or ask for the same source"
            )
        blocks = _combination(row, component.subspace.duals.transpose())
        if _combination(blocks, component.subspace.basis) != row:
            raise ValueError(f"the element does not lie in {target}")
        moved += component.weight.coefficients.from_blocks(matrix(QQ, 1, len(blocks), blocks)).list()
    if parts:
        raise ValueError(f"the element does not lie in {target}")
    return vector(target.base_ring(), len(moved), moved)


def change_of_basis(target: SumOfComponents, source: SumOfComponents) -> Matrix:
    """The basis of the source as rows, in the coordinates of the target."""
    rows = [coordinates_in(target, source, x) for x in source.free_module().basis()]
    return matrix(source.base_ring(), len(rows), target.dimension(), rows)


def lies_in(module: SumOfComponents, other: SumOfComponents) -> bool:
    if module.ambient_key != other.ambient_key:
        return False
    if module == other:
        return True
    whole = {_signs(x) for x in other.components if x.is_whole}
    if all(x.dimension == 0 or (x.is_new and _signs(x) in whole) for x in module.components):
        return True
    if module.dimension() > other.dimension():
        return False
    try:
        for x in module.free_module().basis():
            coordinates_in(other, module, x)
    except ValueError:
        return False
    return True
