"""The even Clifford order and the canonical exterior form, which are inverse to each other."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sage.algebras.quatalg.quaternion_algebra import QuaternionAlgebra, QuaternionOrder
from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from ..arithmetic.aliases import LatticeLike, Order
from ..arithmetic.fields import base_field
from ..lattices.ternary_lattice import TernaryLattice
from .orders import ParityFactorization, PseudoBasisOrder, coordinates, good_basis

CYCLIC_PAIRS = ((1, 2), (2, 0), (0, 1))
# The attribute in which one of Sage's orders keeps ours. Saved files hold this name.
PARITIZED = "_paritized"


def paritized(order: Any) -> PseudoBasisOrder:
    """A Sage order that came from a lattice remembers its parity factorization."""
    if isinstance(order, PseudoBasisOrder):
        return order
    if isinstance(order, QuaternionOrder):
        return getattr(order, PARITIZED, None) or PseudoBasisOrder(order.basis())
    raise TypeError(f"expected an order in a quaternion algebra, not {order!r}")


def _for_users(order: PseudoBasisOrder) -> Any:
    algebra = order.quaternion_algebra()
    if algebra.base_ring() is not QQ:
        return order
    result = algebra.quaternion_order([ideal * x for ideal, x in order.pseudo_basis()])
    setattr(result, PARITIZED, order)
    return result


def _small_square_class(x: Any) -> tuple[Any, Any]:
    """An integer y and a scalar c with y = c²·x."""
    if x.parent() is QQ and x.height() < 10**30:
        return QQ(x.squarefree_part()), (x.squarefree_part() / x).sqrt()
    return x * x.denominator() ** 2, x.denominator()


def _clifford_product(gram: Any) -> Callable[[Any, Any], Any]:
    """The product of two vectors, in a quaternion algebra built on an orthogonal basis."""
    orthogonal: list[Any] = []
    for x in gram.parent().one().columns():
        orthogonal.append(x - sum((x * gram * f / (f * gram * f) * f for f in orthogonal), 0 * x))
    to_orthogonal = ~matrix(orthogonal)
    q = [f * gram * f / 2 for f in orthogonal]
    (a, first), (b, second) = (_small_square_class(-q[0] * q[n]) for n in (1, 2))
    i, j, _ = QuaternionAlgebra(gram.base_ring(), a, b).gens()
    planes = {(0, 1): i / first, (0, 2): j / second, (1, 2): -i * j / (first * second * q[0])}

    def product(x: Any, y: Any) -> Any:
        u, v = x * to_orthogonal, y * to_orthogonal
        return x * gram * y / 2 + sum((u[m] * v[n] - u[n] * v[m]) * e for (m, n), e in planes.items())

    return product


def _order_on(lattice: TernaryLattice, elements: list[Any]) -> PseudoBasisOrder:
    """The even Clifford order, given the products e₂e₃, e₃e₁, e₁e₂ in some algebra."""
    a, values = lattice.coefficient_ideals(), lattice.value_ideal()
    basis = [elements[0].parent().one(), *elements]
    parity = ParityFactorization(a[0] * a[1] * a[2] / values**2, -coordinates(basis).det())
    return PseudoBasisOrder(basis, [1, *(a[m] * a[n] / values for m, n in CYCLIC_PAIRS)], parity)


def even_clifford_order(lattice: LatticeLike) -> Order:
    """The even Clifford order of a lattice or form: Sage's order over QQ, else a ``PseudoBasisOrder``.

    Its basis is 1, e₂e₃, e₃e₁, e₁e₂, and it keeps the lattice's parity factorization.

    EXAMPLES::

        >>> O = even_clifford_order(TernaryQF([1, 1, 3, 0, 1, 0]))
        >>> O.discriminant(), O.quaternion_algebra().discriminant()
        (11, 11)
    """
    lattice = lattice if isinstance(lattice, TernaryLattice) else TernaryLattice(lattice)
    gram = lattice.gram_matrix()
    product, e = _clifford_product(gram), gram.parent().one().columns()
    return _for_users(_order_on(lattice, [product(e[m], e[n]) for m, n in CYCLIC_PAIRS]))


def exterior_form(order: Order, parity: ParityFactorization | None = None) -> TernaryLattice:
    """The canonical exterior form x∧y ↦ 1∧x∧y∧xy of a definite order, as a ``TernaryLattice``.

    It is twisted by the order's parity factorization, or by the ``ParityFactorization`` given.

    EXAMPLES::

        >>> exterior_form(QuaternionAlgebra(11).maximal_order()).discriminant()
        11
        >>> L = lattice_of_level(QuadraticField(10), 3)
        >>> exterior_form(even_clifford_order(L)) == L
        True
    """
    own = paritized(order)
    twist, volume = own.parity_factorization() if parity is None else parity
    ideals, (one, *x) = zip(*own.pseudo_basis())
    field = base_field(own.quaternion_algebra().base_ring())
    signs = (field.nf.nfeltsign(field.from_sage(c)) for c in own.quaternion_algebra().invariants())
    if any(sign > 0 for places in signs for sign in places):
        raise ValueError("the algebra is indefinite, and only definite orders give definite lattices")

    def value(u: Any, v: Any) -> Any:
        return coordinates([one, u, v, u * v]).det() / volume

    gram = matrix.diagonal([2 * value(x[m], x[n]) for m, n in CYCLIC_PAIRS]).dense_matrix()
    for last, (m, n) in enumerate(CYCLIC_PAIRS):
        # e_m + e_n is the wedge product of x[last] with x[m] - x[n].
        gram[m, n] = gram[n, m] = value(x[last], x[m] - x[n]) - (gram[m, m] + gram[n, n]) / 2
    a = ideals[1:]
    values = a[0] * a[1] * a[2] * (coordinates([one, *x]).det() / volume) / twist**2
    return TernaryLattice(gram, [a[m] * a[n] / twist for m, n in CYCLIC_PAIRS], values)


def cofactors(g: Any) -> Any:
    """The second exterior power of a 3 × 3 matrix, on the basis e₂∧e₃, e₃∧e₁, e₁∧e₂."""
    return g.det() * (~g).transpose()


def type_set(order: Order) -> list[Order]:
    """One order from each isomorphism class in the genus of a definite order, in the same algebra.

    EXAMPLES::

        >>> [O.discriminant() for O in type_set(QuaternionAlgebra(11).maximal_order())]
        [11, 11]
    """
    own = paritized(order)
    one, *x = (element for _, element in own.pseudo_basis())
    scale = -coordinates([one, *x]).det() / own.parity_factorization().volume
    found = [order]
    for lattice in exterior_form(own).genus()[1:]:
        columns = (scale * cofactors(lattice.basis_matrix())).columns()
        elements = good_basis([sum(c * y for c, y in zip(column, x)) for column in columns])
        found.append(_for_users(_order_on(lattice, elements)))
    return found
