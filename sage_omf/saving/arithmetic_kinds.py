"""The saved forms of fields and weights."""

from __future__ import annotations

import pickle

from sage.rings.number_field.number_field import NumberField, QuadraticField
from sage.rings.qqbar import AA
from sage.rings.rational_field import QQ
from sage.version import version as SAGE_VERSION

from ..arithmetic.aliases import Field, State
from ..arithmetic.fields import BaseField, base_field
from ..hecke.weight import Weight, weight_of
from .loader import register


def _describe_field(field: BaseField) -> State:
    """Sage's fields are equal only if all arguments of their constructor were."""
    if field.is_rational:
        return {}
    _, polynomial, (name,), embedding, latex_name, *options = field.sage.__reduce_ex__(2)[1][2]
    state = {"polynomial": polynomial, "name": name, "latex": str(latex_name)}
    if embedding is not None or any(options):
        # These may be any objects of Sage, which only Sage can write.
        state["sage"] = [SAGE_VERSION, pickle.dumps(field.sage, protocol=2)]
    if embedding is not None:
        state["root"] = repr(complex(field.sage.gen_embedding()).real)
    return state


def _sage_field(state: State) -> Field:
    polynomial, name = state["polynomial"], state["name"]
    # Another version of Sage might misread its pickle. There the field is made anew, with the same real root.
    if "sage" in state and state["sage"][0] == SAGE_VERSION:
        return pickle.loads(state["sage"][1])
    if "root" not in state:
        return NumberField(polynomial, name, latex_name=state["latex"])
    root = min(polynomial.roots(AA, False), key=lambda root: abs(float(root) - float(state["root"])))
    if polynomial.list()[1:] == [0, 1] and root > 0:
        return QuadraticField(-polynomial[0], name)
    return NumberField(polynomial, name, embedding=root, latex_name=state["latex"])


def _field(_: BaseField, state: State) -> BaseField:
    return base_field(_sage_field(state) if state else QQ)


def _describe_weight(weight: Weight) -> State:
    return {"field": weight.field, "weights": weight.weights, "coefficients": weight.coefficients.state}


def _weight(_: Weight, state: State) -> Weight:
    usual = weight_of(state["field"], state["weights"])
    is_usual = usual.coefficients.state == state["coefficients"]
    return usual if is_usual else Weight(state["field"], state["weights"], state["coefficients"])


register("field", BaseField, _describe_field, _field, is_public=False)
register("weight", Weight, _describe_weight, _weight, is_public=False)
