"""From the forms, matrices and ideals that users give to lattices in PARI's terms, and back."""

from __future__ import annotations

from typing import Any

from sage.libs.pari import pari
from sage.matrix.constructor import matrix
from sage.quadratic_forms.quadratic_form import QuadraticForm
from sage.quadratic_forms.ternary_qf import TernaryQF
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.number_field.number_field_ideal import NumberFieldIdeal
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.rational_field import QQ
from sage.structure.element import Element, Matrix

from ..arithmetic.fields import BaseField, base_field
from ..arithmetic.ideals import field_element, fractional_ideal
from ..arithmetic.pari_tools import Gen, from_columns
from .pseudo_lattice import PseudoLattice


def _rows(value: Any, name: str) -> list[list[Any]]:
    try:
        rows = [list(row) for row in value]
    except TypeError:
        raise TypeError(f"{name} must be a 3 × 3 matrix, not {value!r}") from None
    if [len(row) for row in rows] != [3, 3, 3]:
        raise ValueError(f"{name} must be a 3 × 3 matrix")
    return rows


def read_matrix(field: BaseField, value: Any, name: str) -> Gen:
    # Elements of matrix groups are not matrices themselves.
    is_wrapped = hasattr(value, "matrix") and not isinstance(value, Matrix)
    rows = _rows(value.matrix() if is_wrapped else value, name)
    entries = [[field_element(field, x, f"each entry of {name}") for x in row] for row in rows]
    return from_columns(entries).mattranspose()


def read_vector(field: BaseField, *given: Any) -> Gen:
    """From one vector, or from its coordinates."""
    value = given[0] if len(given) == 1 else given
    entries = [field_element(field, x, "each coordinate") for x in value]
    if len(entries) != 3:
        raise ValueError(f"a vector needs 3 coordinates, not {len(entries)}")
    return pari(entries).Col()


def sage_matrix(field: BaseField, entries: Gen) -> Any:
    result = matrix(field.sage, [[field.to_sage(x) for x in column] for column in entries]).transpose()
    result.set_immutable()
    return result


def _field_of(objects: list[Any]) -> Any:
    for x in objects:
        if isinstance(x, NumberFieldIdeal):
            return x.number_field()
        if isinstance(x, Element) and x.parent() not in (ZZ, QQ):
            ring = x.parent()
            if isinstance(ring, NumberField) or hasattr(ring, "number_field"):
                return ring.fraction_field()
    return QQ


def _require_definite(field: BaseField, gram: Gen) -> None:
    if gram != gram.mattranspose():
        raise ValueError("the Gram matrix must be symmetric")
    if gram.matdet() == 0:
        raise ValueError("the form is degenerate: its Gram matrix has determinant 0")
    minors = gram[0, 0], gram[0, 0] * gram[1, 1] - gram[0, 1] ** 2, gram.matdet()
    for first, second, third in zip(*(field.nf.nfeltsign(minor) for minor in minors)):
        if (first, second, third) == (-1, 1, -1):
            raise ValueError("the form is negative definite at a real place; scale it to be totally positive definite")
        if (first, second, third) != (1, 1, 1):
            raise ValueError("the form is indefinite; it must be totally positive definite")


def _gram_of(form: Any) -> Any:
    if isinstance(form, QuadraticForm) and form.dim() != 3:
        raise ValueError(f"the form must be ternary, and it has {form.dim()} variables")
    if isinstance(form, (TernaryQF, QuadraticForm)):
        return form.matrix()
    if isinstance(form, MPolynomial):
        variables = form.parent().gens()
        if len(variables) != 3 or any(sum(powers) != 2 for powers in form.exponents()):
            raise ValueError(f"the polynomial must be homogeneous of degree 2 in a ring of 3 variables, not {form}")
        return [[form.monomial_coefficient(x * y) * (1 + (x == y)) for y in variables] for x in variables]
    # For Sage's modules, such as IntegralLattice, matrix() is the basis and not the form.
    return form.gram_matrix() if hasattr(form, "gram_matrix") else form


def read_lattice(form: Any, ideals: Any, value_ideal: Any, sage_field: Any) -> PseudoLattice:
    rows = _rows(_gram_of(form), "the form")
    ideals = [1, 1, 1] if ideals is None else list(ideals)
    if len(ideals) != 3:
        raise ValueError(f"a ternary lattice needs 3 coefficient ideals, not {len(ideals)}")
    field = base_field(_field_of([*sum(rows, []), *ideals, value_ideal]) if sage_field is None else sage_field)
    gram = read_matrix(field, rows, "the Gram matrix")
    _require_definite(field, gram)
    lattice = PseudoLattice(field, gram, [fractional_ideal(field, a, "a coefficient ideal") for a in ideals])
    if value_ideal is None:
        values = field.unit_ideal if lattice.norm_ideal.denominator(1) == 1 else lattice.norm_ideal
    else:
        values = fractional_ideal(field, value_ideal, "the value ideal")
        if field.ideal(values, lattice.norm_ideal) != values:
            raise ValueError(f"the form takes values outside the value ideal {value_ideal}")
    return PseudoLattice(field, gram, lattice.ideals, values)
