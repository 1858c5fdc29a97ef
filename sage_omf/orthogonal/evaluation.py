"""The value of a form at a lattice of its genus, as a linear functional on its function values."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from sage.libs.pari import pari
from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.integer_ring import ZZ
from sage.rings.power_series_ring import PowerSeriesRing

from ..arithmetic.inputs import checked_integer
from ..arithmetic.pari_tools import Gen, from_columns, integer_array, integers
from ..lattices.isometries import locate_in, marker_sign
from ..lattices.model import Model
from ..lattices.placed_lattice import over_same_field
from ..lattices.reading import read_matrix, read_vector
from ..lattices.ternary_lattice import TernaryLattice
from ..lattices.theta import representation_numbers
from ..linalg.sparse import from_array
from .ambient import AmbientForms, ScalarForms
from .harmonic_forms import HarmonicForms

# The value of a form on rational combinations (rows) of its coordinates from a given one on.
Functional = Callable[[int, Any], Any]


def _identification(forms: AmbientForms, first: TernaryLattice, lattice: TernaryLattice) -> tuple[int, Model, Gen, int]:
    """The class, the lattice's model, there the images of the class's basis, and the character."""
    found = locate_in(forms.classes, over_same_field(first, lattice))
    if found is None:
        raise ValueError("the lattice is not in the genus of the form")
    index, model, images = found
    if forms.character == 0 and forms.weight.is_trivial:
        return index, model, images, 1
    if lattice.placement[1] != first.placement[1]:
        raise ValueError(
            "with a weight or a character, the value depends on how the lattice lies in the space; "
            "get it from genus() or neighbors() of the form's own lattice"
        )
    classes = forms.classes
    to_first = read_matrix(classes.field, ~first.basis_matrix() * lattice.basis_matrix(), "the basis")
    rotation = to_first * classes.model.map_to(model, images * classes.basis(index) ** -1)
    if rotation.matdet() != 1:
        rotation, images = -rotation, -images
    sign = 1
    for prime in filter(forms.has_character_at, classes.sign_primes):
        # The classes all agree with the first lattice at the level, and so must this one.
        marker = classes.lattice.radical_marker(prime)
        if not classes.lattice.is_kept_by(rotation, prime):
            raise ValueError(f"the lattice differs from the form's own at {prime}, so its sign is undefined")
        sign *= marker_sign(classes.lattice, rotation * marker, marker, prime)
    return index, model, images, sign


def value_at(forms: AmbientForms, first: TernaryLattice, lattice: Any, functional: Functional) -> Any:
    """A number in weight 2. Otherwise a harmonic polynomial over QQ, and a function over other fields."""
    lattice = lattice if isinstance(lattice, TernaryLattice) else TernaryLattice(lattice, field=first.base_field())
    index, model, images, sign = _identification(forms, first, lattice)
    if isinstance(forms, ScalarForms):
        position = int(forms.positions[index])
        return functional(0, matrix(ZZ, 1, 0)) if position < 0 else functional(position, matrix([[sign]]))
    assert isinstance(forms, HarmonicForms)
    basis, degree, field = forms.bases[index], forms.weight.total_degree, lattice.pseudo.field

    def at_vector(*x: Any) -> Any:
        if basis.dimension == 0:
            return functional(0, matrix(ZZ, forms.weight.coefficients.degree, 0))
        point = images.matsolve(model.from_space(read_vector(field, *x)))
        denominator = point.denominator(1)
        rows = from_array(basis.pairings(integer_array([integers(point * denominator)]))) * basis.solver
        return functional(forms.offsets[index], rows * sign / ZZ(denominator) ** degree)

    return _interpolated(at_vector, degree) if field.is_rational else at_vector


def _interpolated(function: Callable[..., Any], degree: int) -> Any:
    """The homogeneous polynomial of this degree in x, y, z with the values of the function."""
    points = [(a, b, degree - a - b) for a in range(degree + 1) for b in range(degree + 1 - a)]
    monomials = matrix(ZZ, [[x**a * y**b * z**c for a, b, c in points] for x, y, z in points])
    values = vector([function(point) for point in points])
    return values.base_ring()["x", "y", "z"](dict(zip(points, ~monomials * values)))


def theta_series(forms: AmbientForms, functional: Functional, prec: Any) -> Any:
    """Σ f(L_i)·θ(L_i) / #SO(L_i)."""
    precision, classes = checked_integer(prec, "the precision", 0), forms.classes
    if not isinstance(forms, ScalarForms) or classes.field.degree != 1:
        raise NotImplementedError("theta series are implemented for weight 2 over QQ")
    if forms.character:
        raise ValueError("with a character, the value at a class has no sign of its own to weight its theta series")
    scale = 1 / classes.model.scale
    if scale.denominator() != 1:
        raise ValueError("a theta series needs a lattice with integer values")
    grams = classes.engine.describe(np.arange(len(classes)))[0]
    counts = [representation_numbers(from_columns(gram[0]) * pari(scale), precision) for gram in grams]
    rows = matrix(ZZ, len(classes), precision, counts).transpose() * forms.inverse_gram.to_sage(sparse=True)
    coefficients = [functional(0, rows[n, :]) for n in range(precision)]
    return PowerSeriesRing(functional(0, matrix(ZZ, 1, 0)).parent(), "q")(coefficients, precision)
