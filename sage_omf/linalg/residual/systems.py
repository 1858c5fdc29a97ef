"""The systems of eigenvalues of commuting operators modulo a prime. Nothing here rests on chance.

A primary part of an operator X holds just one Galois orbit of systems, with the field of X's
eigenvalue, exactly if each operator differs there from a polynomial in X by a nilpotent one. A part
that fails this test is split again, by another element of the algebra.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import count
from typing import NamedTuple

import numpy as np
from sage.libs.pari import pari

from ...arithmetic.pari_tools import Array, Gen, fixed_seed, integers
from ..sparse import SparseMatrix
from .matrices import ResidueMatrix
from .modules import ResidualModule, sparse_columns
from .primary_parts import PrimaryPart, primary_parts
from .prime_field import Polynomial, PrimeField

# In a small field the linear combinations may be too few, and products then join them.
LINEAR_TRIES = 6


class System(NamedTuple):
    """Eigenvalues as polynomials in a root of `modulus`, constant terms first. Conjugate systems are equal."""

    modulus: tuple[int, ...]
    values: tuple[tuple[int, ...], ...]


def _coefficients(polynomial: Polynomial, length: int) -> tuple[int, ...]:
    return tuple(int(c) for c in polynomial.padded_list(length))


def _generator(field: PrimeField, values: Sequence[Gen], degree: int) -> Gen:
    """The first in a fixed list of polynomials in the values that generates their field."""
    fixed, element = PrimeField(field.ell), values[0]
    while element.minpoly().poldegree() < degree:
        factor, term = (
            sum(c * x for c, x in zip(row, [1, *values])) for row in fixed.random(2, len(values) + 1).tolist()
        )
        element = element * factor + term
    return element


def _system(field: PrimeField, modulus: Polynomial, values: Sequence[Polynomial]) -> System:
    degree, ring = int(modulus.degree()), field.polynomials
    if degree == 1:
        modulus = ring.gen()
    elif values[0] != ring.gen():
        with fixed_seed():
            root = pari(modulus).ffgen()
            elements = [pari(value).lift().subst("x", root) * root**0 for value in values]
            generator = _generator(field, elements, degree)
            minimal = generator.minpoly()
            change = pari([minimal.ffgen(), generator]).ffinvmap()
            lift = pari("element -> Vecrev(element.pol)")
            values = [ring(integers(lift(change.ffmap(x)))) for x in elements]
        modulus = ring(integers(minimal.lift().Vecrev()))
    return System(_coefficients(modulus, degree + 1), tuple(_coefficients(value, degree) for value in values))


def _as_polynomials(operator: ResidueMatrix, factor: Polynomial, vector: Array, images: Array) -> list[Polynomial]:
    """The h with h(operator)·vector = image, if there are any, for a non-zero vector that the factor kills."""
    field, degree = operator.field, int(factor.degree())
    left = field.reduced((np.arange(len(vector)) == np.flatnonzero(vector)[0]).astype(np.int64))
    terms = operator.terms(left, np.vstack([vector, images]), degree)
    first, *others = ((factor * field.polynomials(row[::-1].tolist())).shift(-degree) for row in terms)
    gcd, inverse, _ = first.xgcd(factor)
    inverse *= ~gcd[0]
    return [numerator * inverse % factor for numerator in others]


def _last_image(operator: ResidueMatrix, factor: Polynomial, vectors: Array) -> Array:
    """Under the powers of a factor, one of which kills the vectors."""
    while (images := operator.evaluate(factor, vectors)).any():
        vectors = images
    return vectors


def _agree(first: ResidueMatrix, second: ResidueMatrix, polynomial: Polynomial, part: PrimaryPart) -> bool:
    """Whether first - polynomial(second) is nilpotent on the part."""
    vectors = part.generators
    for _ in range(part.dimension // part.degree):
        vectors = first.field.reduced(first.apply(vectors) - second.evaluate(polynomial, vectors))
        if not vectors.any():
            return True
    return False


def _values(module: ResidualModule, operator: ResidueMatrix, part: PrimaryPart) -> list[Polynomial] | int:
    """Of the part's one system, in terms of this operator's eigenvalue; or the index of an operator that objects."""
    vector, is_simple = part.generators[:1], part.dimension == part.degree
    operators = [module.operator(i) for i in range(module.count)]
    degrees = []
    if not is_simple:
        vector = _last_image(operator, part.factor, vector)
        for index, other in enumerate(operators):
            factors = module.field.factor(other.annihilator(part.generators, part.dimension))
            if len(factors) > 1:
                return index
            vector = _last_image(other, factors[0][0], vector)
            degrees.append(factors[0][0].degree())
    values = _as_polynomials(operator, part.factor, vector[0], np.vstack([x.apply(vector) for x in operators]))
    for index, degree in enumerate(degrees):
        # An operator with a single eigenvalue shows it on every vector of its kernel.
        if degree > 1 and not _agree(operators[index], operator, values[index], part):
            return index
    return values


def _combination(module: ResidualModule) -> ResidueMatrix:
    terms = zip(module.field.random(module.count).tolist(), range(module.count))
    zero = SparseMatrix.from_entries((module.size, module.size), [])
    total = reduce(lambda total, term: total.plus(term[0], module.operator(term[1]).entries), terms, zero)
    return ResidueMatrix(total, module.field)


def _element(module: ResidualModule, depth: int) -> ResidueMatrix:
    """A random polynomial in the operators, of a module on its own basis."""
    images = identity = module.basis()
    for _ in range(depth):
        term, factor = _combination(module), _combination(module)
        images = module.field.reduced(factor.apply(images) + term.apply(identity))
    return ResidueMatrix(sparse_columns(images, module.size), module.field)


def _split(module: ResidualModule, index: int) -> Iterator[tuple[System, int]]:
    """By the operator of this index, and by others for as long as that achieves nothing."""
    operator = module.operator(index)
    for tries in count():
        for part in primary_parts(module, operator):
            values = _values(module, operator, part)
            if not isinstance(values, int):
                yield _system(module.field, part.factor, values), part.dimension // part.degree
                if part.dimension == module.dimension:
                    return
            elif part.dimension < module.dimension:
                piece = module.submodule(part.basis)
                is_small = piece.dimension**2 < max(len(module.operator(i).entries.data) for i in range(module.count))
                yield from _split(piece.on_own_basis() if is_small else piece, values)
        if part.dimension < module.dimension:
            return
        if tries == LINEAR_TRIES:
            module = module.on_own_basis()
        if tries == 0:
            operator = module.operator(values) if isinstance(values, int) else operator
        else:
            operator = _combination(module) if tries < LINEAR_TRIES else _element(module, tries - LINEAR_TRIES + 2)


def residual_systems(module: ResidualModule) -> list[tuple[System, int]]:
    """One from each Galois orbit, with the dimension of its generalized eigenspace."""
    return list(_split(module, 0))
