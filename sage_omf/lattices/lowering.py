"""From each class of a genus to the classes of its superorders: the data of the degeneracy maps."""

from __future__ import annotations

import numpy as np
from sage.rings.rational_field import QQ

from ..arithmetic.ideals import FactoredIdeal
from ..arithmetic.pari_tools import Array, Gen
from ..arithmetic.primes import Prime
from ..kernel.classes import scaled_inverses
from .class_set import ClassSet, Engine, images_modulo
from .neighbour_table import Isometries
from .pseudo_lattice import PseudoLattice


def can_lower(lattice: PseudoLattice, prime: Prime) -> bool:
    return lattice.eichler_symbols[prime] == 1 or lattice.level.exponents[prime] > 1


def superorder_generators(lattice: PseudoLattice, prime: Prime) -> list[list[Gen]]:
    """For each minimal superorder at the prime, the vectors that enlarge the lattice to its own."""
    radical = lattice.splitting(prime)[2] * prime.pole
    return [[radical, x * prime.pole] for x in lattice.isotropic_vectors(prime)] or [[radical]]


class Lowering:
    """The genus of the superorders at one prime, and the inclusions of each class into its classes.

    An inert prime has one list of inclusions. An Eichler prime has two, which its Atkin-Lehner
    involution exchanges. In them, targets are the upper classes, sources the lower ones, and the
    sign bits follow the primes of the upper level.
    """

    def __init__(self, upper: ClassSet, prime: Prime) -> None:
        self.upper, self.prime = upper, prime
        lattice, field = upper.lattice, upper.field
        choices = superorder_generators(lattice, prime)
        # The basis has determinant 1, so both genera have the same orientation.
        basis, ideals = lattice.enlarged(choices[0], prime)
        self._to_lower = basis**-1
        lowered = lattice.on_basis(basis, ideals)
        drop = 2 // len(choices)
        lowered.level = FactoredIdeal(field, ((q, e - drop * (q == prime)) for q, e in upper.level))
        self.lower = ClassSet(lowered, upper.engine.name, upper.model.scale)
        self.inclusions = [self._inclusions(vectors, (-1) ** i) for i, vectors in enumerate(choices)]
        del self._to_lower

    def _inclusions(self, vectors: list[Gen], side: int) -> Isometries:
        upper, lower, prime, field = self.upper, self.lower, self.prime, self.upper.field
        spanning = [(x * field.basis[i], prime) for x in vectors for i in prime.lifts]
        generators, _ = upper.carry(spanning)
        everything = np.arange(len(upper))
        lattices = upper.engine.describe(everything)
        ratio = QQ(field.to_sage(lower.model.scale / upper.model.scale))
        scale = int(ratio.numerator()), int(ratio.denominator())

        def identify(engine: Engine) -> tuple[Array, Array]:
            found, matrices = engine.identify(lattices, generators, prime.p, scale)
            if found.min() < 0:
                raise OverflowError("a superorder was not recognized at this precision")
            return found, matrices

        found, matrices = lower.run(identify)
        inclusions = scaled_inverses(matrices, prime.p)
        return Isometries(found, everything, self._sign_bits(found, inclusions, side), inclusions)

    def _sign_bits(self, found: Array, inclusions: Array, side: int) -> Array:
        upper, lower = self.upper, self.lower
        # The lower radical is z/π, and the involution that exchanges the two sides negates z.
        markers = [(upper.lattice.radical_marker(q) * (q.pole if q == self.prime else 1), q) for q in lower.sign_primes]
        above, fine = upper.carry(markers)
        below, coarse = lower.carry([(self._to_lower * x, q) for x, q in markers])
        bits = np.zeros(len(upper), dtype=np.int64)
        for t, q in enumerate(lower.sign_primes):
            image = images_modulo(above[:, t], inclusions, fine[t])
            expected = below[found, t] * (fine[t] // coarse[t]) * (side if q == self.prime else 1)
            differs = (image != expected % fine[t]).any(axis=1)
            if (image[differs] != -expected[differs] % fine[t]).any():
                raise ArithmeticError("an inclusion of lattices moved the radical")
            bits |= differs.astype(np.int64) << upper.sign_primes.index(q)
        return bits

    def lower_characters(self, character: int) -> list[tuple[int, int]]:
        """The lower characters whose forms give old forms of this one.

        Each is given as a mask on the lower level's primes and as one on the upper level's.
        """
        places = self.upper.sign_primes
        own = 1 << places.index(self.prime)
        remains = self.prime in self.lower.level.exponents
        if len(self.inclusions) == 2:
            masks = [character & ~own, character | own] if remains else [character & ~own]
        else:
            masks = [character] if remains or not character & own else []
        positions = [places.index(q) for q in self.lower.sign_primes]
        return [(sum((mask >> i & 1) << t for t, i in enumerate(positions)), mask) for mask in masks]
