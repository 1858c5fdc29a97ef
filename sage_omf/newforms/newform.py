"""Newforms."""

from __future__ import annotations

import math
from functools import cached_property, total_ordering
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ
from sage.rings.power_series_ring import PowerSeriesRing
from sage.rings.rational_field import QQ

from ..arithmetic.inputs import checked_integer
from ..arithmetic.labels import newform_label
from ..hecke.component import Component
from ..hecke.eigenform import Eigenform
from ..hecke.eigenform_lists import in_canonical_order
from ..linalg.orbits import Orbit
from ..linalg.sparse import from_array
from ..linalg.subspaces import row_span
from ..orthogonal.ambient import AmbientForms
from .lseries import LSeries, dirichlet_coefficients

if TYPE_CHECKING:
    from .level_cache import Level, Signs


@total_ordering
class Newform(Eigenform):
    """One newform from a Galois orbit. Get it from a ``NewformSpace``.

    EXAMPLES::

        >>> NewformSpace(QQ, 37).newforms()[0]
        Newform of level 37, weight 2, degree 1 and signs (1,) over Rational Field
    """

    def __init__(self, shared: Level, signs: Signs, orbit: Orbit) -> None:
        super().__init__(shared.component(signs), orbit)
        self._shared, self._signs = shared, signs

    def _repr_(self) -> str:
        return (
            f"Newform of level {self._level}, weight {self._weight}, degree {self.degree()} "
            f"and signs {self._signs} over {self.base_field()}"
        )

    def _latex_(self) -> str:
        space = rf"S_{{{self._weight}}}^{{\mathrm{{new}}}}({latex(self.level())})"
        return rf"f_{{{self._number_in_signs + 1}}} \in {space}^{{{self._signs}}}"

    @cached_property
    def _number_in_signs(self) -> int:
        return self._number_among([self._signs])

    def _number_among(self, sign_vectors: list[Signs]) -> int:
        forms = in_canonical_order(self._shared.newforms(sign_vectors, self._orbit.degree))
        return next(i for i, form in enumerate(forms) if form._orbit is self._orbit)

    def _description(self) -> tuple[Any, ...]:
        return self._level, self._weight.weights, self._signs, self._orbit.degree

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Newform) or self._description() != other._description():
            return False
        if self._shared is other._shared:
            return self._orbit is other._orbit
        return self._number_in_signs == other._number_in_signs

    def __lt__(self, other: object) -> bool:
        """By the norm and label of the level, by weight, and then as in ``newforms()``."""
        if not isinstance(other, Newform) or self._level.field is not other._level.field:
            return NotImplemented
        own, others = ((f._level.norm, f._level.index(), f._weight.weights) for f in (self, other))
        if own != others:
            return own < others
        return self != other and in_canonical_order([self, other])[0] is self

    def __hash__(self) -> int:
        return hash(self._description())

    def _span(self) -> Component:
        component, forms = self._component, self._component.forms
        if self._orbit.degree == component.subspace.dimension:
            return component
        if isinstance(forms, AmbientForms):
            rows = from_array(forms.inverse_gram.times(self._orbit.vector).T)
        else:
            others = (form for form in self._shared.newforms([self._signs], None) if form != self)
            rows = from_array(np.hstack([form._orbit.vector for form in others])).change_ring(QQ)
            rows = rows.left_kernel().basis_matrix()
        return component.within(row_span(rows, integral=self._weight.is_trivial))

    def label(self) -> str:
        """The label in the scheme of the LMFDB. It needs the forms of all signs up to this degree.

        EXAMPLES::

            >>> NewformSpace(QQ, 37, signs={37: -1}).newforms()[0].label()
            '37.2.a.b'
            >>> F = NumberField(x**2 - x - 1, "w")
            >>> NewformSpace(F, 5*F.gen() - 2).newforms()[0].label()
            '2.2.5.1-31.1-a'
        """
        index = self._number_among(list(product((1, -1), repeat=len(self._signs))))
        return newform_label(self._level, self._weight.weights, index)

    def signs(self) -> dict[Any, int]:
        """The Atkin-Lehner eigenvalue at each prime of the level.

        EXAMPLES::

            >>> NewformSpace(QQ, 14).newforms()[0].signs()
            {2: 1, 7: -1}
        """
        return {prime.sage: sign for prime, sign in self._component.signs.items()}

    def root_number(self) -> Any:
        """The sign of the functional equation.

        EXAMPLES::

            >>> [f.root_number() for f in NewformSpace(QQ, 37).newforms()]
            [-1, 1]
        """
        return ZZ((-1) ** (sum(self._weight.weights) // 2) * math.prod(self._signs))

    def q_expansion(self, prec: Any = 6) -> Any:
        """Over Q, the q-expansion up to O(q^prec).

        EXAMPLES::

            >>> NewformSpace(QQ, 11).newforms()[0].q_expansion(6)
            q - 2*q^2 - q^3 + 2*q^4 + q^5 + O(q^6)
        """
        if self._level.field.degree != 1:
            raise NotImplementedError("q_expansion is for forms over Q; use eigenvalues(bound)")
        precision = checked_integer(prec, "the precision", 0)
        coefficients = self.coefficients(max(precision - 1, 0))
        return PowerSeriesRing(self.hecke_eigenvalue_field(), "q")([0, *coefficients], precision)

    qexp = q_expansion

    def coefficients(self, count: Any) -> list[Any]:
        """Of the L-series, from 1 to the count. Over Q they are also those of the q-expansion.

        EXAMPLES::

            >>> NewformSpace(QQ, 11).newforms()[0].coefficients(5)
            [1, -2, -1, 2, 1]
            >>> NewformSpace(QuadraticField(5), 6).newforms()[0].coefficients(5)
            [1, 0, 0, -1, -4]
        """
        return dirichlet_coefficients(self, checked_integer(count, "the count", 0), self.hecke_eigenvalue_field())

    def lseries(self, embedding: Any = 0, prec: Any = 53) -> LSeries:
        """The L-series, for one real embedding of the eigenvalues and with ``prec`` bits.

        ``embedding`` is a map to a real or complex field, or an index into the real embeddings in
        increasing order. In non-parallel weight the index counts only those that extend the
        embedding of the space's base ring.

        EXAMPLES::

            >>> L = NewformSpace(QQ, 11).newforms()[0].lseries()
            >>> L(1)
            0.253841860855911
        """
        return LSeries(self, embedding, checked_integer(prec, "the precision", 2))
