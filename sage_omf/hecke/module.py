"""Hecke modules in Sage's sense, with ideals as levels and as indices of operators."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NoReturn

from sage.categories.hecke_modules import HeckeModules
from sage.matrix.special import diagonal_matrix
from sage.modules.free_module import VectorSpace
from sage.rings.infinity import infinity
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.structure.parent import Parent

from ..arithmetic.aliases import Field, Ideal, IdealLike, Integer, Matrix, Polynomial, SparseArray, Weights
from ..arithmetic.caches import remembered
from ..arithmetic.ideals import FactoredIdeal, atkin_lehner_primes
from ..arithmetic.limits import LARGEST_DENSE, SPARSE_BYTES, require_dense, require_memory, require_small_norm
from ..linalg.blocks import block_array, block_matrix
from ..linalg.sparse import SparseMatrix
from ..text.arguments import read_ideal
from .coordinates import DifferentBases, SumOfComponents, change_of_basis, coordinates_in, lies_in
from .eigenform import Eigenform
from .elements import HeckeModuleElement
from .linear_maps import LinearMap
from .weight import Weight

CACHED_MATRICES = 16
ARRAY_BYTES = 8  # for each non-zero entry


class HeckeModule(SumOfComponents):
    """What all spaces of this package share. Matrices act on row vectors, on one fixed basis.

    EXAMPLES::

        >>> S = NewformSpace(QQ, 37)
        >>> S.category()
        Category of Hecke modules over Rational Field
    """

    Element = HeckeModuleElement

    def __init__(self, level: FactoredIdeal, weight: Weight) -> None:
        self._level, self._weight, self._field = level, weight, level.field
        self._matrices: dict[tuple[FactoredIdeal, bool], Any] = {}
        ring = weight.coefficients.sage
        Parent.__init__(self, base=ring, category=HeckeModules(ring))

    @property
    def ambient_key(self) -> object:
        return self._key()[0]

    @abstractmethod
    def _key(self) -> tuple[Any, ...]:
        """Modules are equal when these are. The first member stands for the ambient module."""

    def __eq__(self, other: Any) -> bool:
        return isinstance(other, HeckeModule) and self._key() == other._key()

    def __ne__(self, other: Any) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((self._level, self._weight.weights))

    def base_field(self) -> Field:
        """The totally real field.

        EXAMPLES::

            >>> NewformSpace(QuadraticField(5), 6).base_field().discriminant()
            5
        """
        return self._field.sage

    def level(self) -> Ideal:
        """An integer over QQ, and an ideal otherwise.

        EXAMPLES::

            >>> NewformSpace(QuadraticField(5), 6).level()
            Fractional ideal (6)
        """
        return self._level.sage

    def weight(self) -> Weights:
        """An integer over QQ, and otherwise a tuple in the order of the real embeddings.

        EXAMPLES::

            >>> NewformSpace(QQ, 11).weight(), NewformSpace(QuadraticField(5), 6).weight()
            (2, (2, 2))
        """
        return self._weight.for_users()

    def dimension(self) -> Integer:
        """The dimension over the base ring.

        EXAMPLES::

            >>> NewformSpace(QQ, 389).dimension()
            32
        """
        return ZZ(sum(component.dimension for component in self.components))

    rank = ngens = dimension

    def cardinality(self) -> Integer:
        """Infinite, but for the zero space.

        EXAMPLES::

            >>> NewformSpace(QQ, 10).cardinality()
            1
        """
        return infinity if self.dimension() else ZZ(1)

    def is_zero(self) -> bool:
        """Whether the dimension is 0.

        EXAMPLES::

            >>> NewformSpace(QQ, 10).is_zero(), NewformSpace(QQ, 11).is_zero()
            (True, False)
        """
        return self.dimension() == 0

    def _is_large(self) -> bool:
        return self.dimension() > LARGEST_DENSE

    @property
    def _least_dimensions(self) -> Sequence[int]:
        """Of the components, for refusing work. A subclass may know them roughly without computing them."""
        return [component.dimension for component in self.components]

    def _require_room(self, index: FactoredIdeal, bytes_each: int, advice: str = "") -> None:
        """For the non-zero entries of T_n. Small spaces are left to the exact checks, which then come soon."""
        sizes, level = self._least_dimensions, self._level.exponents
        if sum(sizes) <= LARGEST_DENSE or any(level.get(prime, 0) > 1 for prime in index.primes):
            return
        good = {prime: e for prime, e in index if prime not in level}
        require_small_norm(max((prime.norm for prime in good), default=0))
        row = math.prod((prime.norm**e for prime, e in good.items()), start=self._weight.dimension if good else 1)
        # Signs make some of the entries cancel.
        entries = sum(size * min(size, row) for size in sizes) // 2
        require_memory(bytes_each * entries, f"an operator with more than {entries:.2g} non-zero entries", advice)

    def _index(self, n: Any) -> FactoredIdeal:
        return read_ideal(self._field, n, "the index of a Hecke operator")

    def hecke_matrix(self, n: IdealLike, sparse: bool | None = None) -> Matrix:
        """The immutable matrix of T_n, for an integer, element or ideal n.

        By default it is a sparse matrix when the dimension is above 1000.

        EXAMPLES::

            >>> NewformSpace(QQ, 37).hecke_matrix(2)
            [-2  0]
            [ 0  0]
        """
        index = self._index(n)
        if not any(index == known for known, _ in self._matrices):
            if sparse or sparse is None:
                self._require_room(index, SPARSE_BYTES, "use hecke_array, or ")
            else:
                require_dense(sum(self._least_dimensions), sum(self._least_dimensions))
        is_sparse = self._is_large() if sparse is None else bool(sparse)

        def compute() -> Any:
            if not is_sparse:
                require_dense(self.dimension(), self.dimension())
            return block_matrix(self.base_ring(), self._blocks(index, is_sparse), is_sparse)

        return remembered(self._matrices, (index, is_sparse), compute, 2 if self._is_large() else CACHED_MATRICES)

    def _blocks(self, index: FactoredIdeal, sparse: bool) -> list[Any]:
        if sparse and self._weight.is_trivial and self.dimension():
            # Sage is slow to multiply and to assemble sparse matrices, so convert once, at the end.
            with suppress(OverflowError):
                return [SparseMatrix.from_scipy(self._array(index)).to_sage(sparse=True)]
        return [component.matrix(index, sparse) for component in self.components]

    def _array(self, index: FactoredIdeal) -> Any:
        return block_array([component.array(index) for component in self.components])

    def hecke_array(self, n: IdealLike) -> SparseArray:
        """In weight 2, the matrix of T_n as a new ``scipy.sparse.csr_array``.

        Its integers have 32 bits if they fit, and 64 otherwise. scipy does not check its own products
        for overflow, so convert with ``astype("int64")`` before taking high powers.

        EXAMPLES::

            >>> NewformSpace(QQ, 37).hecke_array(3).toarray().tolist()
            [[-3, 0], [0, 1]]
        """
        if not self._weight.is_trivial:
            raise ValueError("hecke_array needs weight 2; use hecke_matrix in higher weight")
        index = self._index(n)
        self._require_room(index, ARRAY_BYTES)
        return self._array(index)

    def hecke_polynomial(self, n: IdealLike, var: str = "x") -> Polynomial:
        """The characteristic polynomial of T_n.

        EXAMPLES::

            >>> NewformSpace(QQ, 23).hecke_polynomial(2)
            x^2 + x - 1
        """
        index, ring = self._index(n), PolynomialRing(self.base_ring(), var)
        for size in self._least_dimensions:
            require_dense(size, size, 64)
        self._require_room(index, ARRAY_BYTES)
        return math.prod((component.charpoly(index, ring) for component in self.components), start=ring.one())

    def T(self, n: IdealLike) -> LinearMap:
        """The Hecke operator T_n.

        EXAMPLES::

            >>> S = NewformSpace(QQ, 11)
            >>> S.T(2)(S.gen(0)), S.T(2).charpoly()
            ((-2), x + 2)
        """
        index = self._index(n)
        return LinearMap(self, self, f"Hecke operator T_{index}", index=index)

    hecke_operator = T

    def atkin_lehner_operator(self, p: IdealLike = None) -> LinearMap:
        """The classical Atkin-Lehner involution at a prime of the level, or the product of all.

        EXAMPLES::

            >>> NewformSpace(QQ, 37).atkin_lehner_operator(37).matrix()
            [ 1  0]
            [ 0 -1]
        """
        primes = atkin_lehner_primes(
            self._level, None if p is None else read_ideal(self._field, p, "the index of an Atkin-Lehner operator")
        )
        if any(q not in component.signs for q in primes for component in self.components):
            raise ValueError("Atkin-Lehner operators need a lattice with cyclic discriminant")
        entries = [
            sign
            for component in self.components
            for sign in [math.prod(component.signs[q] for q in primes)] * component.dimension
        ]
        sparse = self._is_large()
        name = "Atkin-Lehner operator W_" + "*".join(map(str, primes) if primes else "1")
        return LinearMap(self, self, name, diagonal_matrix(self.base_ring(), len(entries), entries, sparse=sparse))

    def free_module(self) -> VectorSpace:
        """The vector space of coordinates.

        EXAMPLES::

            >>> NewformSpace(QQ, 37).free_module()
            Vector space of dimension 2 over Rational Field
        """
        return VectorSpace(self.base_ring(), self.dimension())

    def submodule(self, *arguments: Any, **options: Any) -> NoReturn:
        """Arbitrary submodules, quotients and tensor products are left to ``free_module()``.

        EXAMPLES::

            >>> S = NewformSpace(QQ, 37)
            >>> S.free_module().submodule([S.gen(0).element()]).dimension()
            1
            >>> S.submodule([S.gen(0)])
            Traceback (most recent call last):
            ...
            NotImplementedError: do this in free_module(), with element() or basis_matrix() for coordinates
        """
        raise NotImplementedError("do this in free_module(), with element() or basis_matrix() for coordinates")

    # The category's own versions fail deep inside Sage, as they need a basis indexed by a family.
    intersection = quotient = quotient_module = tensor = submodule

    def gen(self, i: int = 0) -> HeckeModuleElement:
        """The i-th member of the basis.

        EXAMPLES::

            >>> NewformSpace(QQ, 37).gen(1)
            (0, 1)
        """
        if not 0 <= i < self.dimension():
            raise IndexError(f"a space of dimension {self.dimension()} has no generator {i}")
        return self.element_class(self, self.free_module().gen(i))

    def basis(self) -> tuple[HeckeModuleElement, ...]:
        """The basis that all matrices refer to.

        EXAMPLES::

            >>> NewformSpace(QQ, 37).basis()
            ((1, 0), (0, 1))
        """
        require_dense(sum(self._least_dimensions), sum(self._least_dimensions))
        return tuple(self.gen(i) for i in range(self.dimension()))

    gens = basis

    def random_element(self, *arguments: Any, **options: Any) -> HeckeModuleElement:
        """With coordinates from ``free_module().random_element``, which takes the arguments.

        EXAMPLES::

            >>> S = NewformSpace(QQ, 37)
            >>> S.random_element() in S
            True
        """
        return self.element_class(self, self.free_module().random_element(*arguments, **options))

    def _an_element_(self) -> HeckeModuleElement:
        return self.gen(0) if self.dimension() else self(0)

    def _element_constructor_(self, x: Any) -> HeckeModuleElement:
        if isinstance(x, HeckeModuleElement):
            return self.element_class(self, coordinates_in(self, x.parent(), x.element()))
        if isinstance(x, Eigenform):
            raise TypeError("an eigenform has its own field of coefficients; decomposition() gives its span")
        if isinstance(x, str) or (isinstance(x, (list, tuple)) and any(isinstance(c, str) for c in x)):
            raise TypeError("coordinates must be numbers, not text")
        return self.element_class(self, self.free_module()(x))

    def _coerce_map_from_(self, other: Any) -> bool:
        with suppress(DifferentBases):
            return isinstance(other, HeckeModule) and other.is_submodule(self)
        return False

    def is_submodule(self, other: object) -> bool:
        """Whether this module lies in the other, as ``<=`` also tells.

        EXAMPLES::

            >>> S = NewformSpace(QQ, 37)
            >>> NewformSpace(QQ, 37, signs={37: 1}).is_submodule(S), S.is_submodule(S.decomposition()[0])
            (True, False)
        """
        return isinstance(other, HeckeModule) and lies_in(self, other)

    def __le__(self, other: Any) -> Any:
        return self.is_submodule(other) if isinstance(other, HeckeModule) else NotImplemented

    def __lt__(self, other: Any) -> Any:
        if not isinstance(other, HeckeModule):
            return NotImplemented
        return self.dimension() < other.dimension() and self.is_submodule(other)

    def basis_matrix(self, ambient: HeckeModule | None = None) -> Matrix:
        """The basis as rows, in the coordinates of ``ambient_module()`` or of another larger module.

        EXAMPLES::

            >>> NewformSpace(QQ, 37, signs={37: -1}).basis_matrix()
            [0 1]
        """
        larger = self.ambient_module() if ambient is None else ambient
        require_dense(self.dimension(), larger.dimension())
        return change_of_basis(larger, self)

    @abstractmethod
    def ambient_module(self) -> HeckeModule:
        """The largest module of this kind that holds this one."""
