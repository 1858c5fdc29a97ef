"""An order modulo a power of a prime, in the coordinates of a Smith form."""

from __future__ import annotations

from functools import cached_property
from itertools import product as all_tuples

import numpy as np
from sage.libs.pari import pari

from ...arithmetic.integer_arrays import exact_product
from ...arithmetic.pari_tools import Array, Gen
from ...arithmetic.primes import Prime
from .arrays import to_integers
from .order import Order

LARGEST_RING = 55108  # the fourth power of its size fits in 63 bits


def look_up(sorted_keys: Array, keys: Array) -> tuple[Array, Array]:
    """Places among the sorted keys, and whether each key is there."""
    places = np.minimum(np.searchsorted(sorted_keys, keys), len(sorted_keys) - 1)
    return places, sorted_keys[places] == keys


class Residues:
    def __init__(self, order: Order, prime: Prime, exponent: int) -> None:
        self.order, self._prime, self._exponent = order, prime, exponent
        self.ideal = prime.power(exponent)
        self._integer = int(self.ideal[0, 0])
        _, change, diagonal = (order.algebra.scaled(order.basis, self.ideal) * order.inverse).matsnf(1)
        moduli = to_integers(diagonal).diagonal()
        kept = moduli > 1
        self.moduli = moduli[kept]
        self._reduction = to_integers(change % self._integer)[:, kept]
        self._lift = to_integers(change**-1 % self._integer)[kept]
        self._radices = np.cumprod(self.moduli) // self.moduli

    def reduce(self, rows: Array) -> Array:
        """From coordinates in the order."""
        return self.apply((rows % self._integer).astype(np.int64), self._reduction)

    def lift(self, rows: Array) -> Array:
        return rows @ self._lift

    def apply(self, rows: Array, matrices: Array) -> Array:
        """For matrices whose rows are residues here."""
        return exact_product(rows, matrices) % self.moduli

    def keys(self, rows: Array) -> Array:
        return rows @ self._radices

    def action(self, target: Residues, matrices: Array) -> Array:
        """Of integer matrices from this order to another, on the residues."""
        return target.reduce(exact_product(self._lift, matrices))

    def quotient_action(self, target: Residues, matrices: Array, denominator: int, poles: Gen) -> Array:
        """Of the matrices over the denominator, which the ideal `poles`, prime to ours, makes integral."""
        if denominator % self._prime.p:
            return self.action(target, matrices) * pow(denominator, -1, self._integer) % target.moduli
        field = self._prime.field
        scalar = self.order.scalar(field.element(field.nf.idealaddtoone(poles, self.ideal)[0]))
        return target.reduce(exact_product(exact_product(self._lift, scalar), matrices) // denominator)

    def endomorphism(self, matrix: Gen) -> Array:
        """From a matrix on the coordinates of the algebra."""
        return self.action(self, to_integers(self.order.basis * matrix * self.order.inverse))

    @cached_property
    def _pairings(self) -> list[Array]:
        """The maps v ↦ trd(v·x) for x in the basis."""
        algebra = self.order.algebra
        elements = map(algebra.quaternion, self.order.basis.mattranspose())
        return [self.endomorphism(algebra.right(x) * (1 + algebra.conjugation)) for x in elements]

    @cached_property
    def _inverses(self) -> tuple[Array, Array]:
        """The sorted keys of the scalars that are units, and the matrices of their inverses."""
        field, q = self._prime.field, self._prime.norm
        basis = np.array([self.action(self, self.order.scalar(omega)) for omega in field.basis])
        digits = np.array(list(all_tuples(*(range(int(self.ideal[k, k])) for k in range(field.degree)))))
        scalars = np.tensordot(digits, basis, 1) % self.moduli
        inverses = np.broadcast_to(np.eye(len(self.moduli), dtype=np.int64), scalars.shape)
        for bit in f"{(q - 1) * q ** (self._exponent - 1) * 2 - 1:b}":
            inverses = self.apply(inverses, inverses)
            if bit == "1":
                inverses = self.apply(inverses, scalars)
        one = self.reduce(self.order.coordinates([pari(1), pari(0), pari(0), pari(0)]))
        elements = self.apply(one, scalars)
        units = (self.apply(elements[:, None], inverses)[:, 0] == one).all(axis=1)
        keys = self.keys(elements[units])
        order = np.argsort(keys)
        return keys[order], inverses[units][order]

    def on_lines(self, rows: Array) -> Array:
        """One multiple by a unit for all rows on a line; zero for those that the prime divides."""
        if self._exponent == 0:
            return rows
        keys, inverses = self._inverses
        flat = rows.reshape(-1, rows.shape[-1])
        result, waiting = np.zeros_like(flat), np.arange(len(flat))
        for pairing in self._pairings:
            places, found = look_up(keys, self.keys(self.apply(flat[waiting], pairing)))
            result[waiting[found]] = self.apply(flat[waiting[found], None], inverses[places[found]])[:, 0]
            if not len(waiting := waiting[~found]):
                break
        return result.reshape(rows.shape)
