"""Hecke modules in Sage's sense, and the submodules and quotients that they give rise to."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NoReturn

from sage.misc.latex import latex
from sage.modules.free_module import FreeModule_generic

from ..arithmetic.aliases import IntegerLike, Matrix, VectorLike
from ..arithmetic.ideals import FactoredIdeal
from ..arithmetic.inputs import checked_integer
from ..arithmetic.limits import require_dense
from ..arithmetic.primes import Prime
from . import stable_subspaces
from .component import Component
from .coordinates import DifferentBases, change_of_basis, coordinate_rows, lies_in, parts_along
from .eigenform import Eigenform
from .elements import HeckeModuleElement
from .linear_maps import LinearMap
from .operator_matrices import SpaceWithOperators


class HeckeModule(SpaceWithOperators):
    """What all spaces of this package share. Matrices act on row vectors, on one fixed basis.

    EXAMPLES::

        >>> S = NewformSpace(QQ, 37)
        >>> S.category()
        Category of Hecke modules over Rational Field
    """

    @property
    def ambient_key(self) -> object:
        return self._key()[0]

    @abstractmethod
    def _key(self) -> tuple[Any, ...]:
        """Modules are equal when these are. The first member stands for the ambient module."""

    @abstractmethod
    def ambient_module(self) -> HeckeModule:
        """The largest module of this kind that holds this one."""

    def __eq__(self, other: Any) -> bool:
        if isinstance(self, Submodule) or isinstance(other, Submodule):
            return isinstance(other, HeckeModule) and _are_one_subspace(self, other)
        return isinstance(other, HeckeModule) and self._key() == other._key()

    def __ne__(self, other: Any) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((self._level, self._weight.weights))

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
        return isinstance(other, HeckeModule) and (self == other or lies_in(self, other))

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

    def submodule(self, generators: HeckeModule | Sequence[VectorLike] | Matrix, check: bool = True) -> Submodule:
        """The least submodule that holds some elements, or the rows of a matrix of coordinates.

        It also takes a submodule, or a subspace of ``free_module()``, which must then be stable. With
        ``check=False``, the generators are trusted to span a stable subspace.

        EXAMPLES::

            >>> S = NewformSpace(QQ, 67)
            >>> S.submodule([S.gen(0)])
            Submodule of dimension 2 of Newform space of level 67 and weight 2 over Rational Field
        """
        if isinstance(generators, HeckeModule):
            return _within(self, _parts_in(self, generators))
        rows, start, parts = coordinate_rows(self, generators), 0, []
        span = stable_subspaces.generated if check else stable_subspaces.spanned
        for component in self.components:
            own = rows.submatrix(0, start, rows.nrows(), component.dimension)
            parts.append(span(component, stable_subspaces.expanded(component, own)))
            start += component.dimension
        found = _within(self, parts)
        if isinstance(generators, FreeModule_generic) and found.dimension() > generators.rank():
            raise ValueError("the subspace is not stable under the Hecke operators; its basis() generates a submodule")
        return found

    def intersection(self, other: HeckeModule) -> Submodule:
        """With another module of the same ambient module.

        EXAMPLES::

            >>> S = NewformSpace(QQ, 67)
            >>> (S.T(2) - 2).image().intersection(NewformSpace(QQ, 67, signs={67: -1})).hecke_polynomial(2)
            x^2 + x - 1
        """
        others = parts_along(self, _checked_module(other), may_exceed=True)
        return _within(self, list(map(stable_subspaces.intersection, self.components, others)))

    def __add__(self, other: Any) -> Any:
        if not isinstance(other, HeckeModule):
            return NotImplemented
        whole = _container(self) if _container(self) == _container(other) else self.ambient_module()
        summands = (parts_along(whole, module) for module in (self, other))
        return _within(whole, list(map(stable_subspaces.total, whole.components, *summands)))

    def __radd__(self, other: Any) -> Any:
        # Python's sum starts from 0.
        return self if isinstance(other, int) and other == 0 else NotImplemented

    def complement(self, ambient: HeckeModule | None = None) -> Submodule:
        """The orthogonal complement in ``ambient_module()``, or in another larger module.

        Among newforms it is the only stable complement.

        EXAMPLES::

            >>> S = NewformSpace(QQ, 67); M = S.decomposition()[0]
            >>> M.complement().dimension(), M + M.complement() == S
            (4, True)
        """
        whole = self.ambient_module() if ambient is None else _checked_module(ambient)
        return _within(whole, list(map(stable_subspaces.complement, whole.components, _parts_in(whole, self))))

    def quotient(self, submodule: HeckeModule | Sequence[VectorLike] | Matrix) -> QuotientModule:
        """By anything that ``submodule`` takes. It is also written ``S / M``.

        EXAMPLES::

            >>> S = NewformSpace(QQ, 67)
            >>> S.quotient((S.T(2) - 2).kernel()).T(2).fcp()
            (x^2 + x - 1) * (x^2 + 3*x + 1)
        """
        relations = self.submodule(submodule)
        return QuotientModule(self, relations, relations.complement(self))

    quotient_module = __truediv__ = quotient

    def decomposition(self) -> Sequence[HeckeModule]:
        """Simple submodules whose direct sum is the module, by dimension.

        Where oldforms repeat their eigenvalues, this is one choice among many.

        EXAMPLES::

            >>> M = OrthogonalModularForms(lattice_of_level(QQ, 44, ramified=11, inert=[]))
            >>> [V.hecke_polynomial(3) for V in M.cuspidal_subspace().decomposition()]
            [x + 1, x + 1]
        """
        if hasattr(self, "newform"):
            return [self]
        zeros = list(map(stable_subspaces.zero, self.components))
        found = [
            _within(self, [*zeros[:i], part, *zeros[i + 1 :]])
            for i, component in enumerate(self.components)
            for part in stable_subspaces.simple_parts(component)
        ]
        return sorted(found, key=Submodule.dimension)

    def tensor(self, *arguments: Any, **options: Any) -> NoReturn:
        """A tensor product is no Hecke module of this package.

        EXAMPLES::

            >>> S = NewformSpace(QQ, 37)
            >>> S.tensor(S)
            Traceback (most recent call last):
            ...
            NotImplementedError: do this in free_module(), with element() or basis_matrix() for coordinates
        """
        # The category's own version fails deep inside Sage.
        raise NotImplementedError("do this in free_module(), with element() or basis_matrix() for coordinates")


class Submodule(HeckeModule):
    """A kernel, image, sum, intersection, complement or span. It equals every module with the same elements.

    EXAMPLES::

        >>> S = NewformSpace(QQ, 37)
        >>> S.T(2).kernel() == S.decomposition()[1] == S.T(3).kernel().complement().intersection(S.T(2).kernel())
        True
    """

    container: HeckeModule

    def __init__(self, container: HeckeModule, parts: Sequence[Component]) -> None:
        # There is one part in each component of the container, which is no Submodule.
        self.container, self._parts = container, parts
        self._checked_primes: set[Prime] = set()
        HeckeModule.__init__(self, parts[0].level, parts[0].weight)

    @property
    def components(self) -> Sequence[Component]:
        return self._parts

    def _key(self) -> tuple[Any, ...]:
        return (self.container.ambient_key,)

    def _repr_(self) -> str:
        return f"Submodule of dimension {self.dimension()} of {self.container}"

    def _latex_(self) -> str:
        return rf"V_{{{self.dimension()}}} \subseteq {latex(self.container)}"

    def _index(self, n: Any) -> FactoredIdeal:
        index = super()._index(n)
        for prime in set(index.primes) - set(self._level.primes) - self._checked_primes:
            for part in self._parts:
                stable_subspaces.require_stable(part, prime)
            self._checked_primes.add(prime)
        return index

    def ambient_module(self) -> HeckeModule:
        """That of the module that it came from.

        EXAMPLES::

            >>> NewformSpace(QQ, 37, signs={37: -1}).T(2).kernel().ambient_module()
            Newform space of level 37 and weight 2 over Rational Field
        """
        return self.container.ambient_module()

    def _holds(self, form: Any) -> bool:
        (part,) = (part for part in self._parts if part.signs == form.system.signs)
        return bool(part.subspace.basis.times(form.system.orbit.seed).any())

    def newforms(self, max_degree: IntegerLike = None) -> list[Eigenform]:
        """In a space of newforms, those that lie in the submodule, as in ``NewformSpace.newforms``.

        EXAMPLES::

            >>> [f.label() for f in NewformSpace(QQ, 37).T(2).kernel().newforms()]
            ['37.2.a.b']
        """
        if not hasattr(self.container, "newforms"):
            raise TypeError("newforms() is for submodules and quotients of a NewformSpace; use decomposition()")
        degree = max(part.subspace.dimension for part in self._parts)
        if max_degree is not None:
            degree = min(degree, checked_integer(max_degree, "max_degree", 0))
        return list(filter(self._holds, self.container.newforms(degree)))

    def decomposition(self) -> Sequence[HeckeModule]:
        """Simple submodules whose direct sum is this one. In a space of newforms they follow ``newforms()``.

        EXAMPLES::

            >>> [M.newform().label() for M in (NewformSpace(QQ, 67).T(2) - 2).image().decomposition()]
            ['67.2.a.b', '67.2.a.c']
        """
        if isinstance(self.container, QuotientModule) or not hasattr(self.container, "newforms"):
            return super().decomposition()
        return [simple for simple in self.container.decomposition() if self._holds(simple.newform())]


class QuotientModule(HeckeModule):
    """M / N, on the images of the basis of ``N.complement(M)``. Calling it on an element of M gives its class.

    EXAMPLES::

        >>> S = NewformSpace(QQ, 37); Q = S / S.T(2).kernel(); Q
        Quotient of dimension 1 of Newform space of level 37 and weight 2 over Rational Field
        >>> Q(S([5, 7])), Q.hecke_matrix(2)
        ((5), [-2])
    """

    section: Submodule

    def __init__(self, cover: HeckeModule, relations: Submodule, section: Submodule) -> None:
        self._cover, self._relations, self.section = cover, relations, section
        HeckeModule.__init__(self, section.components[0].level, section.components[0].weight)

    @property
    def components(self) -> Sequence[Component]:
        return self.section.components

    def _key(self) -> tuple[Any, ...]:
        return (("quotient", self._cover, self._relations),)

    def _repr_(self) -> str:
        return f"Quotient of dimension {self.dimension()} of {self._cover}"

    def _latex_(self) -> str:
        return rf"\left({latex(self._cover)}\right) / V_{{{self._relations.dimension()}}}"

    def _index(self, n: Any) -> FactoredIdeal:
        # This also checks that the operator keeps the relations, as it is self-adjoint.
        index = self.section.T(n).index
        assert index is not None
        return index

    @cached_property
    def _projection(self) -> Matrix:
        bases = self.section.basis_matrix(self._cover).stack(self._relations.basis_matrix(self._cover))
        return (~bases).matrix_from_columns(range(self.dimension()))

    def _element_constructor_(self, x: Any) -> HeckeModuleElement:
        if isinstance(x, HeckeModuleElement) and x.parent().ambient_key == self._cover.ambient_key:
            x = self._cover(x).element() * self._projection
        return super()._element_constructor_(x)

    def ambient_module(self) -> QuotientModule:
        """The quotient itself.

        EXAMPLES::

            >>> Q = NewformSpace(QQ, 37).quotient([])
            >>> Q.ambient_module() is Q
            True
        """
        return self

    def cover(self) -> HeckeModule:
        """The module M.

        EXAMPLES::

            >>> NewformSpace(QQ, 37).quotient([[1, 0]]).cover().dimension()
            2
        """
        return self._cover

    def relations(self) -> Submodule:
        """The submodule N.

        EXAMPLES::

            >>> NewformSpace(QQ, 37).quotient([[1, 0]]).relations().basis_matrix()
            [1 0]
        """
        return self._relations

    def quotient_map(self) -> LinearMap:
        """The map from M.

        EXAMPLES::

            >>> Q = NewformSpace(QQ, 37).quotient([[1, 0]])
            >>> Q.quotient_map().kernel() == Q.relations()
            True
        """
        return LinearMap(self._cover, self, "Quotient map", self._projection)

    def lift_map(self) -> LinearMap:
        """The map into M whose image is the complement of N. It commutes with the operators.

        EXAMPLES::

            >>> Q = NewformSpace(QQ, 37).quotient([[1, 0]])
            >>> Q.quotient_map() * Q.lift_map() == 1
            True
        """
        return LinearMap(self, self._cover, "Lifting map", self.section.basis_matrix(self._cover))

    def lift(self, x: VectorLike) -> HeckeModuleElement:
        """The image of an element under ``lift_map()``.

        EXAMPLES::

            >>> NewformSpace(QQ, 37).quotient([[1, 0]]).lift([3])
            (0, 3)
        """
        return self._cover(self.section(self(x).element()))

    def newforms(self, max_degree: IntegerLike = None) -> list[Eigenform]:
        """In a space of newforms, those of M that are not in N.

        EXAMPLES::

            >>> [f.label() for f in NewformSpace(QQ, 37).quotient([[1, 0]]).newforms()]
            ['37.2.a.b']
        """
        return self.section.newforms(max_degree)


def _checked_module(value: Any) -> HeckeModule:
    if not isinstance(value, HeckeModule):
        raise TypeError(f"a Hecke module is needed, not {value!r}; submodule() makes one from elements")
    return value


def _container(module: HeckeModule) -> HeckeModule:
    return module.container if isinstance(module, Submodule) else module


def _within(module: HeckeModule, parts: Sequence[Component]) -> Submodule:
    return Submodule(_container(module), parts)


def _parts_in(whole: HeckeModule, module: HeckeModule) -> list[Component]:
    parts = parts_along(whole, module)
    if not lies_in(module, whole):
        raise ValueError(f"{module} does not lie in {whole}")
    return parts


def _are_one_subspace(first: HeckeModule, second: HeckeModule) -> bool:
    if first.ambient_key != second.ambient_key or first.dimension() != second.dimension():
        return False
    try:
        return first is second or lies_in(first, second)
    except DifferentBases:
        is_new = all(hasattr(_container(module), "newforms") for module in (first, second))
        return is_new and first.newforms() == second.newforms()
