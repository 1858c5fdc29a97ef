"""Weights as products of zonal harmonics.

In weight k, each real place v contributes the harmonic polynomials of degree l = k_v/2 - 1. For a
vector x, let Z_x be the product over v of the zonal harmonic with axis v(x). These span the
representation, an isometry g sends Z_x to Z_gx, and <Z_x, Z_y> = Z_x(y) is a product of Legendre
polynomials in T(x, y) and Q(x)Q(y). So no matrix of the representation is ever formed.

Values lie in the coefficient field K. They are handled over Q, through the traces of their products
with the powers of its generator.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ..arithmetic.limits import as_float, require_memory
from ..arithmetic.pari_tools import Array, Gen
from ..hecke.coefficient_field import real_roots
from ..hecke.weight import Weight
from ..kernel.harmonics import Place, zonal_sums
from ..linalg.family import balanced


class Block(NamedTuple):
    """The sums Σ ±Z_x(g·γ·y) for all x and y; ZonalBlock in kernel/harmonics/zonal.hpp has the layout."""

    forms: Array
    left: Array
    right: Array
    orbit_signs: Array
    isometries: Array
    signs: Array


def legendre_coefficients(degree: int) -> list[int]:
    """Of t^l, t^(l-2)·u, ... in the zonal harmonic at t = T(x, y) and u = Q(x)Q(y)."""
    whole = [(-4) ** j * math.comb(degree, j) * math.comb(2 * degree - 2 * j, degree) for j in range(degree // 2 + 1)]
    return [c // math.gcd(*whole) for c in whole]


def require_room_for_weight(weights: Sequence[int], classes: float) -> None:
    """Each class needs a few blocks as wide as the representation, with entries that grow with k."""
    width = math.prod(k - 1 for k in weights)
    if width > 1:
        size = 2 * math.log(width) + math.log(max(classes, 1) * 4) + math.log(60 + sum(weights))
        dimension = as_float(math.log(width) + math.log(classes))
        require_memory(as_float(size), f"a space of dimension about {dimension:.2g} in this weight")


class Harmonics:
    """The representation of one weight. Get it from ``harmonics_of``."""

    def __init__(self, weight: Weight) -> None:
        self.field, self.coefficients, self.dimension = weight.field, weight.coefficients, weight.dimension
        self.degrees, self.total_degree = weight.degrees, weight.total_degree
        self._places: list[tuple[int, list[tuple[Place, int]]]] = []

    def _basis_at(self, root: Gen) -> list[Gen]:
        return [root**0 * omega.subst("y", root) for omega in self.field.nf.nf_get_zk()]

    def _moduli(self, count: int) -> list[tuple[int, list[tuple[Place, int]]]]:
        """Split primes, each with a place and the image of β for every map from K."""
        while len(self._places) < count:
            below = self._places[-1][0] if self._places else 2**61
            q, roots, conjugates = next(self.coefficients.split_primes(below))
            images = [[int(x.lift()) for x in self._basis_at(root)] for root in roots]
            places = []
            for arrangement, beta in conjugates:
                degrees, own = zip(*((d, image) for d, image in zip(arrangement, images) if d))
                legendre = [[c % q for c in self._legendre[d]] for d in degrees]
                places.append((Place(q, degrees, own, legendre), beta))
            self._places.append((q, places))
        return self._places[:count]

    @cached_property
    def _legendre(self) -> dict[int, list[int]]:
        return {degree: legendre_coefficients(degree) for degree in set(self.degrees)}

    def residues(self, block: Block, index: int) -> tuple[Array, int]:
        """The block's matrix under one map from K to the field of the index-th split prime."""
        q, places = self._moduli(index + 1)[-1]
        sums = zonal_sums(self.field.degree, [places[0][0]], [block])
        return sums.reshape(len(block.left), len(block.right)), q

    def size(self, forms: Array, points: Array) -> int:
        """The largest trace of Q at these points."""
        trace_form = np.tensordot(np.array(self.field.traces, dtype=object), forms.astype(object), 1)
        return int((points.astype(object).dot(trace_form) * points).sum(axis=1).max(initial=0)) // 2

    def sums(self, blocks: Sequence[Block], size: int) -> list[Array]:
        """The exact matrices of the blocks over Q. `size` bounds Tr Q(x) · Tr Q(g·y) in all of them.

        Entry ((x, a), (y, b)) is the trace of β^(a + b) times the sum for x and y.
        """
        if not blocks:
            return []
        g, terms = self.coefficients.degree, max(len(b.signs) * len(b.orbit_signs) for b in blocks)
        # By Cauchy-Schwarz at each place; a Legendre polynomial is largest at the end of its range.
        peak = math.prod(sum(c << d - 2 * j for j, c in enumerate(self._legendre[d])) for d in self.degrees)
        bound = terms * peak * (math.isqrt(size) + 1) ** self.total_degree
        # A trace adds g conjugates, each times a power of β up to 2g - 2.
        bound *= g * self.coefficients.generator_bound ** (2 * g - 2)
        # Each modulus exceeds 2^60, and the sums have either sign.
        moduli = self._moduli((2 * bound).bit_length() // 60 + 1)
        modulus = math.prod(q for q, _ in moduli)
        entries = sum(len(b.left) * len(b.right) for b in blocks)
        require_memory(entries * g * (48 * len(moduli) + 60 * g), "an operator in this weight")
        places = [place for _, own in moduli for place, _ in own]
        traces = zonal_sums(self.field.degree, places, blocks)
        if len(places) > 1:
            # One product does two sums: over the conjugates of β modulo each q, which gives the traces of its
            # powers times the value, and over the q with their idempotents, which is the Chinese remainder theorem.
            units = [(modulus // q * pow(modulus // q, -1, q), q, own) for q, own in moduli]
            factors = [[unit * pow(beta, j, q) for j in range(2 * g - 1)] for unit, q, own in units for _, beta in own]
            traces = traces.astype(object).dot(np.array(factors, dtype=object))
        traces = balanced(traces, modulus)
        # The entry at (a, b) depends only on a + b, so 2g - 1 traces fill a block of g × g.
        hankel = np.add.outer(np.arange(g), np.arange(g))
        matrices, start = [], 0
        for block in blocks:
            rows, columns = len(block.left), len(block.right)
            own_traces = traces[start : start + rows * columns].reshape(rows, columns, 2 * g - 1)
            matrices.append(own_traces[:, :, hankel].transpose(0, 2, 1, 3).reshape(rows * g, columns * g))
            start += rows * columns
        return matrices

    @cached_property
    def _embeddings(self) -> Array:
        return np.array([[float(x) for x in self._basis_at(r)] for r in real_roots(self.field, 256)])

    def invariant_dimension(self, forms: Array, automorphisms: Array, signs: Array) -> int:
        """Of the vectors on which a finite group acts by these signs, by the character formula."""
        if len(signs) == 1:
            return self.dimension
        real_forms = np.tensordot(self._embeddings, forms.astype(float), 1)
        projections = real_forms @ np.linalg.inv(real_forms.sum(axis=0))
        total = signs.astype(float)
        for projection, degree in zip(projections, self.degrees):
            twice_cosine = np.einsum("gij,ji->g", automorphisms.astype(float), projection) - 1
            previous, character = -np.ones(len(signs)), np.ones(len(signs))
            for _ in range(degree):
                previous, character = character, twice_cosine * character - previous
            total *= character
        mean = float(total.mean())
        if abs(mean - round(mean)) > 1e-4:
            raise ArithmeticError("the character formula needs more precision for this lattice")
        return round(mean)


@lru_cache(maxsize=16)
def harmonics_of(weight: Weight) -> Harmonics:
    return Harmonics(weight)
