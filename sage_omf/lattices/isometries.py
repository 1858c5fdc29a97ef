"""Isometries and similarities between lattices, and the characters of an isometry.

Here a map is a 3 × 3 matrix over the field that acts on columns.
"""

from __future__ import annotations

import math

import numpy as np
from sage.libs.pari import pari

from ..arithmetic.pari_tools import Gen, from_columns
from ..arithmetic.primes import Prime
from .class_set import ClassSet, Engine
from .model import Model
from .native_engine import NativeEngine
from .pari_engine import PariEngine
from .pseudo_lattice import PseudoLattice


def _engine_for(model: Model) -> tuple[Engine, Model]:
    """PARI lists all vectors as long as a basis vector, so very skew lattices go to the kernel."""
    form = model.integer_lattice.trace_form
    rank = len(form)
    longest = max(int(form[i, i]) for i in range(rank))
    if rank * math.log(longest) - math.log(int(form.matdet())) > 2 * math.log(1e4):
        try:
            engine = NativeEngine(model)
            return engine, model.on(from_columns(engine.tree()[2][0]))
        except OverflowError:
            pass
    return PariEngine(model), model


def locate(engine: Engine, model: Model, other: PseudoLattice) -> tuple[int, Model, Gen] | None:
    """The class of another lattice, its model, and there the images of the class's basis.

    `model` is that of the engine's first class. The isometry may have either determinant.
    """
    own = model.lattice
    if own.norm_ideal != other.norm_ideal or own.primitive.discriminant != other.primitive.discriminant:
        return None
    source = Model(other, model.scale)
    arrays = [array[None] for array in source.arrays()]
    nothing = np.zeros((1, 1, len(source.basis)), dtype=np.int64)
    (index,), (images,) = engine.identify(arrays, nothing, 1, (1, 1))
    return None if index < 0 else (int(index), source, from_columns(images))


def locate_in(classes: ClassSet, other: PseudoLattice) -> tuple[int, Model, Gen] | None:
    return classes.run(lambda engine: locate(engine, classes.model, other))


def isometry(lattice: PseudoLattice, other: PseudoLattice) -> Gen | None:
    engine, model = _engine_for(Model(lattice))
    found = locate(engine, model, other)
    if found is None:
        return None
    matrix = model.map_to(*found[1:])
    return -matrix if matrix.matdet() == -1 else matrix


def proper_automorphisms(lattice: PseudoLattice) -> list[Gen]:
    engine, model = _engine_for(Model(lattice))
    return [pari.matid(3), *(model.map_to(model, from_columns(g)) for g in engine.automorphisms()[1])]


def twisted_similarity(lattice: PseudoLattice, other: PseudoLattice) -> tuple[Gen, Gen] | None:
    """A similarity of the spaces, and the ideal that carries its image onto the other lattice."""
    field = lattice.field
    # In odd rank the determinants fix the similitude factor up to squares.
    factor = other.gram.matdet() / lattice.gram.matdet()
    square = field.nf.idealdiv(other.norm_ideal, field.product(lattice.norm_ideal, factor))
    factors = field.factor(square)
    if any(e % 2 for _, e in factors):
        return None
    twist = field.product(*(prime.power(e // 2) for prime, e in factors))
    twisted = PseudoLattice(field, lattice.gram * factor, [field.product(a, twist) for a in lattice.ideals])
    matrix = isometry(twisted, other)
    return None if matrix is None else (matrix, twist)


def similarity(lattice: PseudoLattice, other: PseudoLattice) -> Gen | None:
    found = twisted_similarity(lattice, other)
    if found is None:
        return None
    generator = lattice.field.generator(found[1])
    return None if generator is None else found[0] * generator


def rotation(lattice: PseudoLattice, matrix: Gen) -> Gen:
    """The one of ±matrix with determinant 1, after checking that it keeps the form."""
    if matrix.mattranspose() * lattice.gram * matrix != lattice.gram:
        raise ValueError("the matrix is not an isometry: its columns do not have the lattice's Gram matrix")
    return matrix * matrix.matdet()


def spinor_norm(lattice: PseudoLattice, matrix: Gen) -> Gen:
    matrix = rotation(lattice, matrix)
    if _trace(matrix) != -1:
        return _trace(matrix) + 1
    axis = next(column for column in matrix + pari.matid(3) if column != 0)
    return lattice.value(axis) * lattice.gram.matdet() / 2


def _trace(matrix: Gen) -> Gen:
    return matrix[0, 0] + matrix[1, 1] + matrix[2, 2]


def marker_sign(lattice: PseudoLattice, image: Gen, marker: Gen, prime: Prime) -> int:
    """The sign with image = ±marker modulo the lattice at the prime."""
    for sign in (1, -1):
        if lattice.contains_at(image - sign * marker, prime):
            return sign
    raise ArithmeticError("an isometry moved the radical")


def radical_character(lattice: PseudoLattice, matrix: Gen, prime: Prime) -> int:
    matrix = rotation(lattice, matrix)
    if not lattice.is_kept_by(matrix, prime):
        raise ValueError(f"the radical character at {prime} is defined only for isometries that keep the lattice there")
    marker = lattice.radical_marker(prime)
    return marker_sign(lattice, matrix * marker, marker, prime)
