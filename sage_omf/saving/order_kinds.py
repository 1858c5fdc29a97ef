"""The saved forms of quaternion orders and their isomorphisms."""

from __future__ import annotations

from collections.abc import Iterable

from sage.algebras.quatalg.quaternion_algebra import QuaternionAlgebra
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field_ideal import NumberFieldIdeal
from sage.rings.rational_field import QQ
from sage.structure.element import parent

from ..arithmetic.aliases import FieldElement, Ideal, Order, Quaternion, State
from ..arithmetic.fields import base_field
from ..arithmetic.threads import require_pari
from ..clifford.functors import PARITIZED, paritized
from ..clifford.maps import OrderIsomorphism
from ..clifford.orders import ParityFactorization, PseudoBasisOrder
from .loader import ADVICE, register
from .plain import numbers_of, numbers_state


def _scalar_state(x: Ideal | FieldElement) -> State:
    is_ideal = isinstance(x, NumberFieldIdeal)
    if not is_ideal and parent(x) in (int, ZZ, QQ):
        return {"numbers": numbers_state([x]), "is integer": parent(x) is not QQ}
    require_pari(ADVICE)
    field = x.number_field() if is_ideal else parent(x).fraction_field()
    return {"numbers": numbers_state(x.gens() if is_ideal else [x]), "field": base_field(field), "is ideal": is_ideal}


def _scalar(state: State) -> Ideal | FieldElement:
    field = state["field"].sage if "field" in state else QQ
    numbers = numbers_of(field, state["numbers"])
    return field.ideal(numbers) if state.get("is ideal") else ZZ(numbers[0]) if state.get("is integer") else numbers[0]


def _quaternions_state(elements: Iterable[Quaternion]) -> State:
    return [numbers_state(x.coefficient_tuple()) for x in elements]


def _quaternions(algebra: QuaternionAlgebra, state: State) -> list[Quaternion]:
    return [algebra(numbers_of(algebra.base_ring(), x)) for x in state]


def _describe_parity(parity: ParityFactorization) -> State:
    return {"P": _scalar_state(parity.P), "volume": _scalar_state(parity.volume)}


def _parity(_: None, state: State) -> ParityFactorization:
    return ParityFactorization(_scalar(state["P"]), _scalar(state["volume"]))


def _describe_order(order: PseudoBasisOrder) -> State:
    algebra, (ideals, elements) = order.quaternion_algebra(), zip(*order.pseudo_basis())
    return {
        "field": base_field(algebra.base_ring()),
        "invariants": numbers_state(algebra.invariants()),
        "names": algebra.variable_names(),
        "elements": _quaternions_state(elements),
        "ideals": [_scalar_state(ideal) for ideal in ideals],
        "parity": _describe_parity(order.parity_factorization()),
    }


def _fill_order(order: PseudoBasisOrder, state: State) -> None:
    field = state["field"].sage
    algebra = QuaternionAlgebra(field, *numbers_of(field, state["invariants"]), names=state["names"])
    ideals = [_scalar(ideal) for ideal in state["ideals"]]
    PseudoBasisOrder.__init__(order, _quaternions(algebra, state["elements"]), ideals, _parity(None, state["parity"]))


def _end_state(order: Order) -> State:
    return {
        "order": paritized(order),
        "basis": None if order is paritized(order) else _quaternions_state(order.basis()),
    }


def _end(state: State) -> Order:
    if state["basis"] is None:
        return state["order"]
    algebra = state["order"].quaternion_algebra()
    order = algebra.quaternion_order(_quaternions(algebra, state["basis"]))
    setattr(order, PARITIZED, state["order"])
    return order


def _describe_isomorphism(phi: OrderIsomorphism) -> State:
    return {
        "domain": _end_state(phi.domain()),
        "codomain": _end_state(phi.codomain()),
        "images": _quaternions_state(map(phi, phi.domain().quaternion_algebra().basis())),
        "parity": None if phi.parity() is None else _scalar_state(phi.parity()),
    }


def define_isomorphism(
    phi: OrderIsomorphism, ends: Iterable[Order], images: list[Quaternion], parity: FieldElement
) -> None:
    def function(x: Quaternion) -> Quaternion:
        return sum(c * image for c, image in zip(x.coefficient_tuple(), images))

    domain, codomain = ends
    OrderIsomorphism.__init__(phi, domain, codomain, function, parity)


def _fill_isomorphism(phi: OrderIsomorphism, state: State) -> None:
    ends = _end(state["domain"]), _end(state["codomain"])
    images = _quaternions(ends[1].quaternion_algebra(), state["images"])
    define_isomorphism(phi, ends, images, state["parity"] and _scalar(state["parity"]))


register("parity factorization", ParityFactorization, _describe_parity, _parity)
register("order", PseudoBasisOrder, _describe_order, _fill_order, needs_pari=True)
register("isomorphism", OrderIsomorphism, _describe_isomorphism, _fill_isomorphism, needs_pari=True)
