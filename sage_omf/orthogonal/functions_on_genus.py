"""Orthogonal modular forms: elements of the spaces, and eigenforms."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from sage.misc.latex import latex
from sage.modules.free_module_element import vector
from sage.rings.rational_field import QQ

from ..arithmetic.aliases import IntegerLike, PowerSeries
from ..hecke.coordinates import SumOfComponents, ambient_rows
from ..hecke.eigenform import Eigenform
from ..hecke.elements import HeckeModuleElement
from ..hecke.vector_system import VectorSystem
from ..linalg.sparse import to_array
from .evaluation import theta_series, value_at


class FunctionOnGenus:
    """What elements and eigenforms share. Subclasses give the space and the functional."""

    module: Any

    def _functional(self, start: int, rows: Any) -> Any:
        raise NotImplementedError

    def __call__(self, lattice: Any) -> Any:
        return value_at(self.module.ambient_forms, self.module.lattice(), lattice, self._functional)

    def theta_series(self, prec: IntegerLike = 10) -> PowerSeries:
        """For weight 2 and trivial character over QQ, the weight 3/2 form Σ f(L_i)·θ(L_i) / #SO(L_i).

        EXAMPLES::

            >>> M = OrthogonalModularForms(TernaryLattice(TernaryQF([1, 1, 3, 0, 1, 0])))
            >>> M.cuspidal_subspace().eigenforms()[0].theta_series(6)
            -q + 2*q^2 - q^3 + 3*q^5 + O(q^6)
        """
        return theta_series(self.module.ambient_forms, self._functional, prec)


class OrthogonalForm(FunctionOnGenus, HeckeModuleElement):
    """An element f of a space of orthogonal modular forms. ``f(M)`` is its value at a lattice M.

    In higher weight the value is a harmonic polynomial in the coordinates of M. Over a number field
    it is given as a function of the vector.

    EXAMPLES::

        >>> L = lattice_of_level(QQ, 7); M = OrthogonalModularForms(L, 4, 7); f = M.gen(0)
        >>> f(L).degree()
        1
    """

    @property
    def module(self) -> Any:
        return self.parent()

    def _functional(self, start: int, rows: Any) -> Any:
        module = self.parent()
        (row,) = ambient_rows(module, self.element())
        function = module.ambient_forms.gram.to_sage(sparse=True) * vector(QQ, row)
        traces = rows * function[start : start + rows.ncols()]
        return module.ambient_forms.weight.coefficients.from_traces(traces.row().change_ring(QQ))[0, 0]


class OrthogonalEigenform(Eigenform, FunctionOnGenus):
    """An eigenform, with values in its field of eigenvalues. ``f(M)`` is its value at a lattice M.

    EXAMPLES::

        >>> L = lattice_of_level(QQ, 23)
        >>> f, = OrthogonalModularForms(L).cuspidal_subspace().eigenforms(); f
        Orthogonal eigenform of discriminant 23, weight 2 and degree 2 over Rational Field
        >>> sum(f(M) for M in L.neighbors(2)) == f.eigenvalue(2) * f(L)
        True
    """

    system: VectorSystem

    def __init__(self, module: SumOfComponents, system: VectorSystem) -> None:
        self.module, self.system = module, system

    def _repr_(self) -> str:
        return (
            f"Orthogonal eigenform of discriminant {self.system.level}, weight {self.system.weight} and "
            f"degree {self.degree()} over {self.base_field()}"
        )

    def _latex_(self) -> str:
        return rf"f \in {latex(self.module)}"

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, OrthogonalEigenform)
            and self.module == other.module
            and self.system.component.forms.identity == other.system.component.forms.identity
            and np.array_equal(self.system.orbit.seed, other.system.orbit.seed)
        )

    def __hash__(self) -> int:
        return hash((self.system.level, self.system.degree))

    @cached_property
    def _unit(self) -> Any:
        """A rational eigenform keeps coprime integer values, the first one positive."""
        if self.system.degree > 1:
            return 1
        first = self.system.orbit.seed[np.flatnonzero(self.system.orbit.seed)[0]]
        return int(self.system.orbit.seed[self.system.position]) * (1 if first > 0 else -1)

    def _functional(self, start: int, rows: Any) -> Any:
        numerators, denominator = to_array(rows[:1, :])
        part = self.system.orbit.vector[start : start + rows.ncols()].astype(object)
        value = numerators[0].astype(object).dot(part).tolist()
        return self.system.hecke_field.element((value, denominator)) * self._unit
