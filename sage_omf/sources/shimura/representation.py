"""The representation of a weight, as matrices modulo primes that split completely in the field.

Three axes in each order are a basis over the field of the quaternions of trace zero. At a place of degree l
the isometries act on the polynomials of degree l in the axes, modulo the invariant quadric. The tensor
product over the places has a basis over the weight's field: tensors whose entry at some indices is a
symmetric function of the roots of θ at the places that share an index.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property, partial, reduce
from itertools import combinations, combinations_with_replacement
from itertools import product as all_tuples
from typing import Any, NamedTuple

import numpy as np
from sage.libs.pari import pari

from ...arithmetic.integer_arrays import exact_product
from ...arithmetic.pari_tools import Array, Gen
from ...hecke.weight import Weight
from ...kernel.shimura import LARGEST_MODULUS, block_sums
from .algebra import real_values
from .arrays import to_integers, to_pari
from .chains import Isometries
from .curve import Curve
from .order import Order

Multiply = Callable[[Array, Array], Array]


def times_modulo(q: int, left: Array, right: Array) -> Array:
    """Of two stacks of matrices, of which one may have a single member."""
    places = np.arange(max(len(left), len(right)) + 1)
    ones = np.ones(len(places) - 1, dtype=np.int64)
    return block_sums(q, left, right, places, places[:-1] % len(left), places[:-1] % len(right), ones)


def _monomials(degree: int) -> list[tuple[int, ...]]:
    """The sorted axes of each; the last axis occurs once at most."""
    return [x for x in combinations_with_replacement(range(3), degree) if x.count(2) < 2]


def _harmonics(rotations: Array, degree: int, square: dict[tuple[int, ...], Any], multiply: Multiply) -> list[Array]:
    """The matrices in degrees 1 to `degree`. `square` writes the square of the last axis in other monomials."""
    found, count = [rotations], len(rotations)
    for l in range(2, degree + 1):
        lower, upper = _monomials(l - 1), _monomials(l)
        table = np.zeros((3, len(lower), len(upper)), dtype=rotations.dtype)
        for axis, (row, monomial) in all_tuples(range(3), enumerate(lower)):
            is_square = axis == monomial[-1] == 2
            for factors, c in square.items() if is_square else [((monomial[-1], axis), 1)]:
                table[axis, row, upper.index(tuple(sorted(monomial[:-1] + factors)))] = c
        steps = multiply(rotations, table.reshape(1, 3, -1)).reshape(count, 3, len(lower), len(upper))
        images = multiply(found[-1], steps.transpose(0, 2, 1, 3).reshape(count, len(lower), -1)).reshape(
            count, -1, 3, len(upper)
        )
        found.append(images[:, [lower.index(x[:-1]) for x in upper], [x[-1] for x in upper]])
    return found


def _symmetric_basis(width: int, roots: Sequence[Gen]) -> list[tuple[list[int], Gen]]:
    """For each multiset of indices: the places of its arrangements in a tensor, and basis tensors there as rows.

    The functions are those that span the cohomology of a flag variety over Z. So the inverse matrix has no
    denominator but the product of the differences of the roots.
    """
    arrangements = defaultdict(list)
    for place, indices in enumerate(all_tuples(range(width), repeat=len(roots))):
        arrangements[tuple(sorted(indices))].append((place, indices))
    blocks, x = [], pari("x")
    for multiset, members in arrangements.items():
        columns = []
        for _, indices in members:
            values, left = [pari(1)], len(roots)
            for index in sorted(set(multiset)):
                elementary = list(pari([x + root for root, i in zip(roots, indices) if i == index]).vecprod().Vec())
                left -= len(elementary) - 1
                monomials = [math.prod(factors) for factors in combinations_with_replacement(elementary, left)]
                values = [value * monomial for value in values for monomial in monomials]
            columns.append(pari(values).Col())
        blocks.append(([place for place, _ in members], pari.matconcat(columns)))
    return blocks


class Frame:
    """Coordinates over the field, on three axes given as rows in an order."""

    def __init__(self, order: Order, axes: Array) -> None:
        algebra, self.axes = order.algebra, axes
        n, vectors = (
            algebra.field.degree,
            [algebra.quaternion(row) for row in (to_pari(axes) * order.basis).mattranspose()],
        )
        rows = [algebra.row([a * power for a in x]) for x in [[1, 0, 0, 0], *vectors] for power in algebra.powers]
        inverse = order.basis * pari.matconcat(pari(rows).Col()) ** -1
        self.scale = int(inverse.denominator(1))
        self.coordinates = to_integers(inverse * self.scale)[:, n:]
        entries = [2 * (x[1] * y[1] - algebra.b * (x[2] * y[2] + x[3] * y[3])) for x in vectors for y in vectors]
        gram = pari.matrix(3, 3, entries)
        quadric = gram.matadjoint()
        self.square = {x: -quadric[x] * len(set(x)) / quadric[2, 2] for x in _monomials(2)}
        # The quaternions of trace zero in a maximal order have determinant 2.
        self.index, self.pivot = abs((gram.matdet() / 2).norm()), abs(quadric[2, 2].norm())


class Place(NamedTuple):
    """A map from the weight's field to the integers modulo a prime."""

    roots: list[tuple[int, Gen]]  # of PARI's polynomial, each with its degree, if that is positive
    generator: int
    basis: Array
    inverse: Array


class Representation:
    def __init__(self, curve: Curve, weight: Weight, axes: Sequence[Array]) -> None:
        self.field, self.weight, self._theta = curve.field, weight, curve.algebra.powers[1]
        self.frames = [Frame(piece.order, own) for piece, own in zip(curve.pieces, axes)]
        self._counts = {l: weight.degrees.count(l) for l in sorted(set(weight.degrees) - {0})}
        top = max(self._counts)
        self.denominator = math.lcm(*(int(f.index.sqrtint() ** top * f.pivot ** (top - 1)) for f in self.frames))
        if max(self._counts.values()) > 1:
            self.denominator *= abs(int(curve.algebra.polynomial.poldisc()))
        self._moduli: list[tuple[int, list[Place]]] = []

    def _place(self, q: int, roots: list[Gen], degrees: Sequence[int], generator: int) -> Place:
        bases, inverses = [], []
        for l, count in self._counts.items():
            values = [self._theta.lift().subst("y", root) for root, degree in zip(roots, degrees) if degree == l]
            basis, inverse = np.zeros((2, (2 * l + 1) ** count, (2 * l + 1) ** count), dtype=np.int64)
            for places, block in _symmetric_basis(2 * l + 1, values):
                basis[np.ix_(places, places)] = to_integers(block.lift() % q)
                inverse[np.ix_(places, places)] = to_integers((block**-1).lift() % q)
            bases.append(basis[None])
            inverses.append(inverse[None])
        used = sorted(((degree, root) for degree, root in zip(degrees, roots) if degree), key=lambda pair: pair[0])
        return Place(used, generator, _tensor(q, bases), _tensor(q, inverses))

    def moduli(self, bound: int) -> list[tuple[int, list[Place]]]:
        """Split primes whose product exceeds the bound, each with all maps from the weight's field."""
        count = bound.bit_length() // (LARGEST_MODULUS.bit_length() - 2) + 1
        while len(self._moduli) < count:
            below = self._moduli[-1][0] if self._moduli else LARGEST_MODULUS
            q, roots, conjugates = next(self.weight.coefficients.split_primes(below))
            self._moduli.append((q, [self._place(q, roots, *conjugate) for conjugate in conjugates]))
        return self._moduli[:count]

    def rotations(self, stack: Isometries) -> Array:
        """The numerators of the 3 × 3 matrices over the field, with the powers of θ on the last axis."""
        images = exact_product(self.frames[stack.source].axes, stack.matrices)
        return exact_product(images, self.frames[stack.target].coordinates).reshape(-1, 3, 3, self.field.degree)

    def matrices(self, q: int, place: Place, stack: Isometries, rotations: Array) -> Array:
        """On the plain basis of the tensor product."""
        frame, factors, multiply = self.frames[stack.target], [], partial(times_modulo, q)
        residues, scale = (rotations % q).reshape(len(rotations), 9, -1), pow(frame.scale * stack.denominator, -1, q)
        for degree, root in place.roots:
            theta = _residue(self._theta, root)
            powers = np.array([[[scale * pow(theta, k, q) % q] for k in range(self.field.degree)]])
            square = {monomial: _residue(c, root) for monomial, c in frame.square.items()} if degree > 1 else {}
            factors.append(_harmonics(multiply(residues, powers).reshape(-1, 3, 3), degree, square, multiply)[-1])
        return _tensor(q, factors)

    @cached_property
    def _real_roots(self) -> list[Gen]:
        return real_values(self.field, self._theta, 256)

    def log_norms(self, stack: Isometries, rotations: Array) -> Array:
        """Of bounds on the row sums of `matrices`, under any real embedding of the weight's field."""
        frame, sizes = self.frames[stack.target], []
        squares = {monomial: real_values(self.field, c) for monomial, c in frame.square.items()}
        entries = rotations.astype(float) / (frame.scale * stack.denominator)
        for k, root in enumerate(self._real_roots):
            powers = float(root) ** np.arange(self.field.degree)
            # The second term covers the rounding errors in the first.
            real = abs(entries @ powers) + 1e-13 * (abs(entries) @ abs(powers))
            square = {monomial: abs(float(values[k])) for monomial, values in squares.items()}
            growth = math.log2(max(1.0, sum(square.values())))
            sizes.append([l * np.log2(real.sum(axis=2).max(axis=1)) + (l - 1) * growth for l in self._counts])
        ranked = np.sort(np.array(sizes), axis=0)
        return np.concatenate([ranked[-count:, k] for k, count in enumerate(self._counts.values())]).sum(axis=0)

    @cached_property
    def log_condition(self) -> float:
        """Of a bound on the factor by which the change to the symmetric basis lengthens a row."""
        total = 0.0
        for l, count in self._counts.items():
            choices = combinations(self._real_roots, count)
            blocks = [block for roots in choices for _, block in _symmetric_basis(min(2 * l + 1, count), roots)]
            total += max(int(block.exponent()) for block in blocks) + 1
            total += max(int((block**-1).exponent()) for block in blocks) + 1 + 2 * math.log2(max(map(len, blocks)))
        return total


def _residue(x: Gen, root: Gen) -> int:
    return int((x.lift().subst("y", root) * root**0).lift())


def _tensor(q: int, stacks: Sequence[Array]) -> Array:
    def kronecker(left: Array, right: Array) -> Array:
        count, a, b = len(left), left.shape[1], right.shape[1]
        outer = times_modulo(q, left.reshape(count, -1, 1), right.reshape(count, 1, -1))
        return outer.reshape(count, a, a, b, b).transpose(0, 1, 3, 2, 4).reshape(count, a * b, a * b)

    return reduce(kronecker, stacks)
