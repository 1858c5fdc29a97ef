"""The Shimura curve of a field at level one: what all its levels and weights share.

The proper isometries of the ternary lattice of a maximal order are the conjugations that keep the order.
They act on the hyperbolic plane, some by reflections. The curve has one piece for each type of order. With
reflections it is the quotient by complex conjugation, so that its homology holds each form once.
Isometries are integer matrices on the rows of coordinates in the orders.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from itertools import count

import numpy as np
from sage.libs.pari import pari

from ...arithmetic.aliases import State
from ...arithmetic.caches import remembered
from ...arithmetic.class_groups import narrow_classes, zeta_at_minus_one
from ...arithmetic.digests import digest
from ...arithmetic.fields import BaseField
from ...arithmetic.pari_tools import Array, Gen, fixed_seed, integers
from ...arithmetic.primes import Prime
from .algebra import Algebra, Quaternion, conjugate, powers_of_generator, real_values, splitting_element
from .arrays import row_span, to_floats, to_integers, to_pari
from .domain import DomainSearch, Pair
from .norm_search import NormSearch, reach, short_basis
from .order import Order
from .polygon import Presentation

MOST_ATTEMPTS = 6
LEAST_BITS, BITS_FOR_AREA = 192, 16  # the second for each doubling of the area
_restored: dict[tuple[BaseField, str], Curve] = {}


def total_area(field: BaseField) -> Fraction:
    """Of all pieces, over 2π, by Shimizu's formula."""
    return zeta_at_minus_one(field) / 2 ** (field.degree - 1)


def _square_norms(field: BaseField) -> list[tuple[Gen, Gen]]:
    """Generators, modulo squares, of the norms of isometries.

    Each is an element that is positive at the definite places, with the ideal whose square it generates.
    """
    found = []
    pivots: dict[int, tuple[int, Gen, Gen]] = {}
    with fixed_seed():
        classes = zip(field.bnf.bnf_get_gen(), integers(field.bnf.bnf_get_cyc()))
        roots = [field.nf.idealpow(ideal, order // 2) for ideal, order in classes if order % 2 == 0]
    for root in roots:
        found.append((field.generator(field.product(root, root)), root))
    units = [(field.element(unit), field.unit_ideal) for unit in [pari(-1), *field.bnf.bnf_get_fu()]]
    candidates, found = units + found, []
    for norm, root in candidates:
        signs = sum(int(x < 0) << i for i, x in enumerate(real_values(field, norm)[1:]))
        while signs.bit_length() in pivots:
            other_signs, other_norm, other_root = pivots[signs.bit_length()]
            signs, norm, root = signs ^ other_signs, norm * other_norm, field.product(root, other_root)
        if signs:
            pivots[signs.bit_length()] = signs, norm, root
        else:
            found.append((norm, root))
    return found


def _fractions(matrix: Gen) -> State:
    denominator = matrix.denominator(1)
    return [to_integers(matrix * denominator), int(denominator)]


def _rows(state: State) -> Gen:
    return to_pari(state[0]) / state[1]


class Piece:
    """One maximal order, with a right ideal of the first order that leads to it, and its group."""

    def __init__(self, order: Order, ideal: Gen, norm: Gen, group: Presentation) -> None:
        self.order, self.ideal, self.norm, self.group = order, ideal, norm, group
        self.generators = [s for s, inverse in enumerate(group.inverses) if s <= inverse]
        self.is_generator = np.arange(len(group.sides)) <= group.inverses
        self.generator_of_side = np.searchsorted(
            self.generators, np.minimum(np.arange(len(group.sides)), group.inverses)
        )

    @cached_property
    def real(self) -> Array:
        return to_floats(self.order.real(128))

    @cached_property
    def walls(self) -> Array:
        """For each side pairing, the time of the image of a point, as a linear form."""
        real = self.order.real(128)
        lift = to_integers((real**-1).shift(128).round()).astype(object)[1:4]
        time = to_integers(real.shift(128).round()).astype(object)[:, 1]
        return np.array((self.group.sides.astype(object) @ time) @ lift.T / 2**256, dtype=float)


class Curve:
    def __init__(self, algebra: Algebra, pieces: Sequence[Piece]) -> None:
        self.algebra, self.pieces, self.field = algebra, pieces, algebra.field
        self._links: dict[tuple[int, int], Gen] = {}
        self.tables: dict[tuple[int, Prime, int], tuple[Array, ...]] = {}

    @cached_property
    def state(self) -> State:
        """The algebra, and for each piece its lattices, the norm of its ideal, and its presentation."""
        algebra, pieces = self.algebra, []
        for piece in self.pieces:
            norm = pari([algebra.coordinates(self.field.element(x)) for x in piece.norm]).Col().matconcat()
            sides, inverses, relators = piece.group
            matrices = [_fractions(matrix) for matrix in (piece.order.basis, piece.ideal, norm)]
            pieces.append([matrices, sides, inverses, [list(relator) for relator in relators]])
        return [_fractions(algebra.coordinates(algebra.b).Mat()), _fractions(pari(algebra.centre).Mat()), pieces]

    @cached_property
    def identity(self) -> str:
        return digest(self.state)

    def _link(self, i: int, j: int) -> Gen:
        """A lattice with left order i and right order j, whose norm is the product of theirs."""
        if (i, j) not in self._links:
            algebra, (first, second) = self.algebra, (self.pieces[k].ideal for k in (i, j))
            factors = (conjugate(algebra.quaternion(row)) for row in second.mattranspose())
            spans = first * 0
            for x in factors:
                spans = row_span(spans, first * algebra.right(x))
            self._links[i, j] = spans
        return self._links[i, j]

    def neighbour(self, i: int, prime: Prime, exponent: int) -> tuple[int, Gen]:
        """A piece j, and a rational isometry from order i onto one at this distance from order j in the tree."""
        field, algebra, classes = self.field, self.algebra, narrow_classes(self.field)
        source, power = self.pieces[i], prime.power(exponent)
        for j, target in enumerate(self.pieces):
            for twist in (field.element(pari(1)), -algebra.b):
                norms = field.product(power, source.norm, target.norm, twist)
                if classes.of(norms) == 0:
                    root, norm = classes.square_root(norms)
                    ideal = source.order.right_ideal(prime, exponent, self._link(i, j))
                    x = NormSearch(algebra, algebra.scaled(ideal, field.nf.idealinv(root)), norm / twist).first()
                    return j, source.order.basis * algebra.rotation(x) * target.order.inverse
        raise ArithmeticError("the Shimura curve lacks a piece")


def _group(order: Order, area: Fraction, bits: int) -> Presentation | None:
    algebra = order.algebra
    field = algebra.field

    def pair(x: Quaternion) -> Pair:
        return order.isometry(x), order.isometry(conjugate(x))

    searches = [NormSearch(algebra, algebra.scaled(order.basis, root), norm) for norm, root in _square_norms(field)]
    searches.append(NormSearch(algebra, order.basis, field.element(pari(1))))
    turns = count()

    def find(point: Sequence[float], expected: float) -> Iterator[Pair]:
        return map(pair, searches[next(turns) % len(searches)].near(point, expected))

    search = DomainSearch(order.real(2 * bits), bits, area, find)
    return search.run([pair(each.first()) for each in searches], 2 * reach(field, 4))


def _ideals(first: Order) -> list[tuple[Gen, Gen, Gen]]:
    """A right ideal with its norm and left order for each narrow class, modulo squares and the class of b."""
    algebra = first.algebra
    field, classes = algebra.field, narrow_classes(algebra.field)
    twist = classes.of(field.ideal(algebra.b))
    found, primes = {0: (first.basis, field.unit_ideal, first.basis)}, field.primes()
    while len(found) < 2 ** (classes.rank - (twist != 0)):
        prime = next(primes)
        own = classes.of(prime.ideal)
        if own not in found and own ^ twist not in found:
            ideal = first.right_ideal(prime, 1, first.basis)
            products = (ideal * algebra.right(conjugate(algebra.quaternion(row))) for row in ideal.mattranspose())
            found[own] = ideal, prime.ideal, algebra.scaled(row_span(*products), field.nf.idealinv(prime.ideal))
    return list(found.values())


@lru_cache(maxsize=4)
def curve_of(field: BaseField) -> Curve:
    """Each failure to certify a domain doubles the precision and moves the centre."""
    one, b = field.element(pari(1)), splitting_element(field)
    for attempt in range(MOST_ATTEMPTS):
        algebra = Algebra(field, b, [pari(1234 + 171 * attempt) / 10007, pari(771 - 113 * attempt) / 10009])
        ideals = _ideals(Order(algebra, short_basis(algebra, algebra.maximal_order(), one)[0]))
        area, pieces = total_area(field) / len(ideals), []
        bits = (LEAST_BITS + BITS_FOR_AREA * int(area).bit_length()) << attempt
        for ideal, norm, lattice in ideals:
            order = Order(algebra, short_basis(algebra, lattice, one)[0])
            if (group := _group(order, area, bits)) is None:
                break
            pieces.append(Piece(order, ideal, norm, group))
        else:
            return Curve(algebra, pieces)
    raise ArithmeticError(f"no fundamental domain could be certified for the Shimura curve of {field.sage}")


def forget_curves() -> None:
    curve_of.cache_clear()
    _restored.clear()


def restored_curve(field: BaseField, state: State) -> Curve:
    """Saved spaces of one curve share it, and so its neighbours."""

    def restore() -> Curve:
        b, centre = (_rows(rows).mattranspose()[0] for rows in state[:2])
        algebra, pieces = Algebra(field, b.Vec() * powers_of_generator(field), list(centre)), []
        for matrices, sides, inverses, relators in state[2]:
            basis, ideal, generators = map(_rows, matrices)
            norm = field.ideal(*map(algebra.element, generators.mattranspose()))
            pieces.append(Piece(Order(algebra, basis), ideal, norm, Presentation(sides, inverses, relators)))
        return Curve(algebra, pieces)

    return remembered(_restored, (field, digest(state)), restore, 4)
