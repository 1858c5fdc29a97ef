"""The two functors on maps: isometries of lattices, and isomorphisms of paritized orders."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sage.structure.sage_object import SageObject

from ..arithmetic.aliases import FieldElement, Matrix, MatrixLike, Order, Quaternion
from ..lattices.reading import read_matrix, sage_matrix
from ..lattices.ternary_lattice import TernaryLattice
from .functors import cofactors, even_clifford_order, paritized
from .orders import coordinates, element_latex, good_basis, holds


def _elements(order: Any) -> list[Any]:
    return [x for _, x in paritized(order).pseudo_basis()]


class OrderIsomorphism(SageObject):
    """An isomorphism of orders, with the map h from P to P' of their parity factorizations.

    ``function`` is the map on the algebra. The scalar ``parity`` is h; it is determined up to sign,
    and is None if the parity factorizations do not correspond. Composition is ``*``.

    EXAMPLES::

        >>> B = QuaternionAlgebra(2); O = B.maximal_order(); u = 1 + B.gen(0)
        >>> phi = OrderIsomorphism(O, O, lambda x: u * x / u)
        >>> phi(B.gen(1)), exterior_map(phi)**4 == 1
        (k, True)
    """

    def __init__(
        self, domain: Order, codomain: Order, function: Callable[[Quaternion], Quaternion], parity: FieldElement = None
    ) -> None:
        self._domain, self._codomain = domain, codomain
        source, target = paritized(domain), paritized(codomain)
        basis = source.quaternion_algebra().basis()
        self._images = [target.quaternion_algebra()(function(x)) for x in basis]
        if self._images[0] != 1 or any(self(x * y) != self(x) * self(y) for x in basis for y in basis):
            raise ValueError("the function is not a homomorphism of algebras")
        is_inside = all(holds(target, ideal, self(x)) for ideal, x in source.pseudo_basis())
        if not is_inside or source.discriminant() != target.discriminant():
            raise ValueError("the function does not map the first order onto the second")
        self._parity = self._checked_parity(parity)

    def _checked_parity(self, parity: Any) -> Any:
        first, second = (paritized(x).parity_factorization() for x in (self._domain, self._codomain))
        square = coordinates(self._images).det() * first.volume / second.volume
        root = square.sqrt() if parity is None and square.is_square() else parity
        if root is not None and root**2 == square and (second.P in (root * first.P, -root * first.P)):
            return root
        if parity is not None:
            raise ValueError(f"{parity} does not carry one parity factorization to the other")
        return None

    def __call__(self, x: Any) -> Any:
        x = paritized(self._domain).quaternion_algebra().coerce(x)
        return sum(c * image for c, image in zip(x.coefficient_tuple(), self._images))

    def __mul__(self, other: OrderIsomorphism) -> OrderIsomorphism:
        if paritized(other._codomain) != paritized(self._domain):
            raise TypeError("the second map must end where the first one starts")
        parity = None if None in (self._parity, other._parity) else self._parity * other._parity
        return OrderIsomorphism(other._domain, self._codomain, lambda x: self(other(x)), parity)

    def _key(self) -> tuple[Any, ...]:
        return paritized(self._domain), paritized(self._codomain), tuple(self._images), self._parity

    def __eq__(self, other: object) -> bool:
        return isinstance(other, OrderIsomorphism) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _repr_(self) -> str:
        return f"Isomorphism of orders with (i, j) ↦ {tuple(self._images[1:3])} and parity {self._parity}"

    def _latex_(self) -> str:
        return r"i \mapsto {}, \quad j \mapsto {}".format(*map(element_latex, self._images[1:3]))

    def domain(self) -> Order:
        """The first order.

        EXAMPLES::

            >>> even_clifford_map(identity_matrix(3), lattice_of_level(QQ, 11)).domain().discriminant()
            11
        """
        return self._domain

    def codomain(self) -> Order:
        """The second order.

        EXAMPLES::

            >>> even_clifford_map(identity_matrix(3), lattice_of_level(QQ, 11)).codomain().discriminant()
            11
        """
        return self._codomain

    def parity(self) -> FieldElement:
        """The scalar h. It tells apart the isometries g and -g, which act alike on the order.

        EXAMPLES::

            >>> even_clifford_map(-identity_matrix(3), lattice_of_level(QQ, 11)).parity()
            -1
        """
        return self._parity


def even_clifford_map(
    isometry: MatrixLike, lattice: TernaryLattice, other: TernaryLattice | None = None
) -> OrderIsomorphism:
    """The isomorphism of even Clifford orders from an isometry onto ``other``, or onto the lattice.

    EXAMPLES::

        >>> L = lattice_of_level(QQ, 2); g, h = L.automorphism_group()[3:5]
        >>> even_clifford_map(g * h, L) == even_clifford_map(g, L) * even_clifford_map(h, L)
        True
    """
    other = lattice if other is None else other
    g = sage_matrix(lattice.pseudo.field, read_matrix(lattice.pseudo.field, isometry, "the isometry"))
    if g.transpose() * other.gram_matrix() * g != lattice.gram_matrix():
        raise ValueError("the matrix is not an isometry between the spaces of the two lattices")
    domain, codomain = even_clifford_order(lattice), even_clifford_order(other)
    one, *x = _elements(codomain)
    images = good_basis([sum(c * y for c, y in zip(column, x)) for column in cofactors(g).columns()])
    linear = ~coordinates(_elements(domain)) * coordinates([one, *images])
    return OrderIsomorphism(domain, codomain, lambda y: list((coordinates([y]) * linear)[0]), g.det())


def exterior_map(isomorphism: OrderIsomorphism) -> Matrix:
    """The isometry between the exterior forms of the two orders.

    Where the parity factorizations do not correspond, it is only a similarity up to a twist.

    EXAMPLES::

        >>> L = lattice_of_level(QQ, 2)
        >>> all(exterior_map(even_clifford_map(g, L)) == g for g in L.automorphism_group())
        True
    """
    images = coordinates([isomorphism(x) for x in _elements(isomorphism.domain())])
    on_quotient = (images * ~coordinates(_elements(isomorphism.codomain())))[1:, 1:].transpose()
    return cofactors(on_quotient) / (isomorphism.parity() or 1)
