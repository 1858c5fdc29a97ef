"""Linear maps between Hecke modules."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from sage.matrix.special import block_diagonal_matrix
from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ
from sage.structure.element import RingElement
from sage.structure.sage_object import SageObject

from ..arithmetic.aliases import Factorization, FieldElement, Integer, Matrix, Polynomial, VectorLike
from ..arithmetic.ideals import FactoredIdeal
from ..arithmetic.limits import require_dense
from .coordinates import DifferentBases, SumOfComponents, change_of_basis, have_one_basis
from .elements import HeckeModuleElement
from .stable_subspaces import kernel_rows


class LinearMap(SageObject):
    """A Hecke operator, an Atkin-Lehner operator or a degeneracy map. Its matrix acts on rows.

    EXAMPLES::

        >>> S = NewformSpace(QQ, 23)
        >>> S.T(2)
        Hecke operator T_2 on Newform space of level 23 and weight 2 over Rational Field
        >>> S.T(2) * S.T(3) == S.T(6), S.T(2)**2 - 2 == S.T(4)
        (True, True)
    """

    name: str
    index: FactoredIdeal | None
    given_matrix: Matrix  # None for T_n, whose matrix the module keeps
    ends: tuple[SumOfComponents, SumOfComponents]

    def __init__(
        self,
        domain: SumOfComponents,
        codomain: SumOfComponents,
        name: str,
        matrix: Matrix = None,
        index: FactoredIdeal | None = None,
    ) -> None:
        self._domain, self._codomain = self.ends = domain, codomain
        self.name = name
        self.given_matrix, self.index = matrix, index
        if matrix is not None:
            matrix.set_immutable()

    def domain(self) -> SumOfComponents:
        """The module that the map starts from.

        EXAMPLES::

            >>> NewformSpace(QQ, 11).T(2).domain().level()
            11
        """
        return self._domain

    def codomain(self) -> SumOfComponents:
        """The module that the map goes to.

        EXAMPLES::

            >>> NewformSpace(QQ, 11).T(2).codomain().level()
            11
        """
        return self._codomain

    def matrix(self) -> Matrix:
        """The immutable matrix, whose rows are the images of the basis.

        EXAMPLES::

            >>> NewformSpace(QQ, 11).T(2).matrix()
            [-2]
        """
        return self._domain.hecke_matrix(self.index) if self.given_matrix is None else self.given_matrix

    def _matrix_(self, ring: Any = None) -> Any:
        return self.matrix() if ring is None else self.matrix().change_ring(ring)

    def charpoly(self, var: str = "x") -> Polynomial:
        """The characteristic polynomial.

        EXAMPLES::

            >>> NewformSpace(QQ, 37).atkin_lehner_operator(37).charpoly()
            x^2 - 1
        """
        if self.index is None:
            return self.matrix().charpoly(var)
        return self._domain.hecke_polynomial(self.index, var)

    def minpoly(self, var: str = "x") -> Polynomial:
        """The minimal polynomial.

        EXAMPLES::

            >>> NewformSpace(QQ, 23).atkin_lehner_operator(23).minpoly()
            x + 1
        """
        return self.matrix().minpoly(var)

    def det(self) -> FieldElement:
        """The determinant.

        EXAMPLES::

            >>> NewformSpace(QQ, 23).T(2).det()
            -1
        """
        return self.matrix().det()

    def fcp(self, var: str = "x") -> Factorization:
        """The factored characteristic polynomial.

        EXAMPLES::

            >>> NewformSpace(QQ, 37).T(2).fcp()
            x * (x + 2)
        """
        return self.charpoly(var).factor()

    def trace(self) -> FieldElement:
        """The trace.

        EXAMPLES::

            >>> NewformSpace(QQ, 37).T(2).trace()
            -2
        """
        return self.matrix().trace()

    def _dense_matrix(self) -> Matrix:
        require_dense(self._domain.dimension(), self._codomain.dimension())
        return self.matrix().dense_matrix()

    def kernel(self) -> SumOfComponents:
        """The Hecke submodule of the domain that the map kills.

        EXAMPLES::

            >>> S = NewformSpace(QQ, 389)
            >>> (S.T(2)**2 - 2).kernel().hecke_polynomial(3)
            x^2 + 4*x + 2
        """
        whole, start, blocks = self._dense_matrix(), 0, []
        # The map keeps the signs, so the components have no columns in common.
        for component in self._domain.components:
            rows = whole.submatrix(start, 0, component.dimension, whole.ncols())
            used = [j for j, column in enumerate(rows.columns(copy=False)) if column]
            blocks.append(kernel_rows(rows.matrix_from_columns(used)))
            start += component.dimension
        return self._domain.submodule(block_diagonal_matrix(blocks, subdivide=False, sparse=False), check=False)

    def image(self) -> SumOfComponents:
        """The Hecke submodule of the codomain that the map reaches.

        EXAMPLES::

            >>> M = OrthogonalModularForms(lattice_of_level(QQ, 22, ramified=11))
            >>> M.degeneracy_map(2).image() == M.old_subspace()
            True
        """
        return self._codomain.submodule(self._dense_matrix(), check=False)

    def rank(self) -> Integer:
        """The dimension of the image.

        EXAMPLES::

            >>> NewformSpace(QQ, 37).T(2).rank()
            1
        """
        return ZZ(self._dense_matrix().rank())

    def __call__(self, x: VectorLike) -> HeckeModuleElement:
        return self._codomain(self._domain(x).element() * self.matrix())

    def _with(self, matrix: Any) -> LinearMap:
        return LinearMap(self._domain, self._codomain, "Linear map", matrix)

    def _operand(self, other: Any) -> Any:
        if not isinstance(other, LinearMap):
            return self._scalar(other)
        if (self._domain, self._codomain) != (other.domain(), other.codomain()):
            raise TypeError("the maps are between different modules")
        return _matrix_between(other, self._domain, self._codomain)

    def _scalar(self, other: Any) -> Any:
        if hasattr(other, "element"):
            raise TypeError("a map is applied to an element by calling it, as in T(f)")
        return self._domain.base_ring().coerce(other)

    def __add__(self, other: Any) -> LinearMap:
        return self._with(self.matrix() + self._operand(other))

    __radd__ = __add__

    def __neg__(self) -> LinearMap:
        return self._with(-self.matrix())

    def __sub__(self, other: Any) -> LinearMap:
        return self + -other

    def __rsub__(self, other: Any) -> LinearMap:
        return -self + other

    def __mul__(self, other: Any) -> LinearMap:
        if not isinstance(other, LinearMap):
            return self._with(self.matrix() * self._scalar(other))
        if other.codomain() != self._domain:
            raise TypeError("the second map must end where the first one starts")
        return LinearMap(
            other.domain(),
            self._codomain,
            "Linear map",
            _matrix_between(other, other.domain(), self._domain) * self.matrix(),
        )

    def __rmul__(self, scalar: Any) -> LinearMap:
        return self * scalar

    def __truediv__(self, scalar: Any) -> LinearMap:
        return self * ~self._scalar(scalar)

    def __invert__(self) -> LinearMap:
        return LinearMap(self._codomain, self._domain, "Linear map", ~self.matrix())

    def __pow__(self, exponent: int) -> LinearMap:
        return self._with(self.matrix() ** exponent)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, (int, RingElement)):
            return bool(self.matrix() == other)
        if isinstance(other, LinearMap) and (self._domain, self._codomain) == (other.domain(), other.codomain()):
            for first, second in ((self, other), (other, self)):
                with suppress(DifferentBases):
                    return bool(first.matrix() == _matrix_between(second, first.domain(), first.codomain()))
        return False

    def __hash__(self) -> int:
        return hash((self._domain, self._codomain))

    def _repr_(self) -> str:
        if self._domain == self._codomain:
            return f"{self.name} on {self._domain}"
        return f"{self.name} from {self._domain} to {self._codomain}"

    def _latex_(self) -> str:
        return str(latex(self.matrix())) if self.index is None else f"T_{{{latex(self.index.sage)}}}"


def _matrix_between(linear: LinearMap, domain: SumOfComponents, codomain: SumOfComponents) -> Matrix:
    """On the bases of modules that are equal to the map's own."""
    source, target = linear.domain(), linear.codomain()
    if have_one_basis(source, domain) and have_one_basis(target, codomain):
        return linear.matrix()
    if linear.index is not None and have_one_basis(domain, codomain):
        return domain.hecke_matrix(linear.index)
    return change_of_basis(source, domain) * linear.matrix() * change_of_basis(codomain, target)
