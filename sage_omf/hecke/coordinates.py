"""Moving vectors between modules.

Equal modules need not have one basis: it depends on the source, and a saved module keeps its own.
Coordinates pass through the rows of the operators, and only where those have one identity. Between
other bases no map is canonical, since every unit of the Hecke algebra gives another.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from sage.matrix.constructor import matrix
from sage.modules.free_module import FreeModule_generic
from sage.modules.free_module_element import vector
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.element import Matrix as SageMatrix
from sage.structure.element import ModuleElement, RingElement
from sage.structure.parent import Parent

from ..arithmetic.aliases import Matrix, Rational, Vector
from ..linalg.sparse import SparseMatrix
from .component import Component
from .stable_subspaces import coordinates_of, zero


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


def _different_bases(what: str, target: SumOfComponents) -> DifferentBases:
    own = "parent" if what == "vector" else "ambient_module"
    return DifferentBases(
        f"the {what} is on another basis than that of {target}, from another source or version, and no "
        f"map between the two is canonical; use the {what}'s own {own}(), or ask for the same source"
    )


def _require_one_ambient(target: SumOfComponents, source: SumOfComponents) -> None:
    if source.ambient_key != target.ambient_key:
        raise TypeError(f"{source} and {target} lie in different spaces")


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
    _require_one_ambient(target, source)
    parts = {_signs(x): (x, row) for x, row in zip(source.components, ambient_rows(source, coordinates)) if any(row)}
    moved = []
    for component in target.components:
        origin, row = parts.pop(_signs(component), (component, [0] * component.forms.size))
        if not _share_coordinates(origin, component):
            raise _different_bases("vector", target)
        blocks = _combination(row, component.subspace.duals.transpose())
        if _combination(blocks, component.subspace.basis) != row:
            raise ValueError(f"the element does not lie in {target}")
        moved += component.weight.coefficients.from_blocks(matrix(QQ, 1, len(blocks), blocks)).list()
    if parts:
        raise ValueError(f"the element does not lie in {target}")
    return vector(target.base_ring(), len(moved), moved)


def parts_along(target: SumOfComponents, source: SumOfComponents, may_exceed: bool = False) -> list[Component]:
    """The source's part with the signs of each component of the target, as a subspace in the same coordinates."""
    _require_one_ambient(target, source)
    parts, found = {_signs(x): x for x in source.components if x.dimension}, []
    for component in target.components:
        part = parts.pop(_signs(component), None)
        if part is not None and part.is_whole and (component.is_whole or (may_exceed and component.is_new)):
            # All newforms of some signs are one subspace on every basis.
            part = component
        elif part is not None and not _share_coordinates(part, component):
            raise _different_bases("module", target)
        found.append(zero(component) if part is None else part)
    if parts and not may_exceed:
        raise ValueError(f"{source} does not lie in {target}")
    return found


def change_of_basis(target: SumOfComponents, source: SumOfComponents) -> Matrix:
    """The basis of the source as rows, in the coordinates of the target."""
    _require_one_ambient(target, source)
    starts = accumulate((x.dimension for x in target.components), initial=0)
    places = {_signs(x): (x, start) for x, start in zip(target.components, starts)}
    result, row = matrix(source.base_ring(), source.dimension(), target.dimension()), 0
    for part in (x for x in source.components if x.dimension):
        component, column = places.get(_signs(part), (zero(part), 0))
        if not _share_coordinates(part, component):
            raise _different_bases("module", target)
        if (block := coordinates_of(part, component)) is None:
            raise ValueError(f"{source} does not lie in {target}")
        coefficients = part.weight.coefficients
        result.set_block(row, column, coefficients.from_blocks(block.to_sage()[:: coefficients.degree]))
        row += part.dimension
    return result


def lies_in(module: SumOfComponents, other: SumOfComponents) -> bool:
    if module.ambient_key != other.ambient_key:
        return False
    larger = {_signs(x): x for x in other.components}
    for part in (x for x in module.components if x.dimension):
        component = larger.get(_signs(part), zero(part))
        if part.is_new and component.is_whole:
            continue
        if part.dimension <= component.dimension and not _share_coordinates(part, component):
            raise _different_bases("module", other)
        if coordinates_of(part, component) is None:
            return False
    return True


def coordinate_rows(module: SumOfComponents, generators: Any) -> Matrix:
    """Of a list of elements or vectors, one element, a matrix, or a subspace of the coordinates."""
    ring, size = module.base_ring(), module.dimension()
    if isinstance(generators, FreeModule_generic):
        generators = generators.basis_matrix()
    if isinstance(generators, SageMatrix):
        if generators.ncols() != size or not ring.has_coerce_map_from(generators.base_ring()):
            raise TypeError(
                f"the coordinates must be {size} exact numbers in {ring}, not rows of {generators.parent()}"
            )
        return generators.change_ring(ring).dense_matrix()
    if isinstance(generators, ModuleElement) and not isinstance(generators, RingElement):
        generators = [generators]
    if isinstance(generators, (str, RingElement)) or not isinstance(generators, Iterable):
        raise TypeError(f"the generators must be a list of elements, not {generators!r}")
    rows = [module(x).element() for x in generators]
    return matrix(ring, len(rows), size, rows)
