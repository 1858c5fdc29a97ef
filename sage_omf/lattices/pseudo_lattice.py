"""Lattices in a ternary quadratic space, in PARI's terms: pseudo-bases, duals and local structure.

Vectors are columns of three field elements.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cached_property
from itertools import combinations

from sage.libs.pari import pari

from ..arithmetic.aliases import State
from ..arithmetic.fields import BaseField
from ..arithmetic.ideals import FactoredIdeal
from ..arithmetic.pari_tools import Gen, from_columns
from ..arithmetic.primes import Prime
from .mass import proper_mass


class PseudoLattice:
    """The lattice ⊕ ideals[i]·e_i, with Gram matrix T(e_i, e_j) and Q taking values in `values`."""

    def __init__(self, field: BaseField, gram: Gen, ideals: list[Gen], values: Gen | None = None) -> None:
        self.field, self.gram, self.ideals = field, gram, ideals
        self.values = self.norm_ideal if values is None else values
        self._splittings: dict[Prime, list[Gen]] = {}

    def state(self) -> State:
        gram = self.field.state_of(x for column in self.gram for x in column)
        return {"gram": gram, "ideals": [self.field.state_of_ideal(x) for x in (*self.ideals, self.values)]}

    @classmethod
    def restored(cls, field: BaseField, state: State) -> PseudoLattice:
        *ideals, values = (field.ideal(*field.elements_of(ideal)) for ideal in state["ideals"])
        return cls(field, pari.matrix(3, 3, field.elements_of(state["gram"])), ideals, values)

    def pairing(self, x: Gen, y: Gen) -> Gen:
        return x.Vec() * self.gram * y

    def value(self, x: Gen) -> Gen:
        return self.pairing(x, x) / 2

    @cached_property
    def norm_ideal(self) -> Gen:
        """The ideal that the values of Q generate."""
        field, gram, ideals = self.field, self.gram, self.ideals
        pairs = [(i, j) for i in range(3) for j in range(i + 1) if gram[i, j] != 0]
        return field.ideal(*(field.product(ideals[i], ideals[j], gram[i, j] / (1 + (i == j))) for i, j in pairs))

    @cached_property
    def primitive(self) -> PseudoLattice:
        """The same lattice with the least possible value ideal."""
        if self.values == self.norm_ideal:
            return self
        return PseudoLattice(self.field, self.gram, self.ideals)

    @cached_property
    def discriminant(self) -> Gen:
        field = self.field
        cube = field.nf.idealpow(self.values, -3)
        return field.product(self.gram.matdet() / 2, *self.ideals, *self.ideals, cube)

    @cached_property
    def level(self) -> FactoredIdeal:
        return FactoredIdeal(self.field, self.field.factor(self.discriminant))

    def splitting(self, prime: Prime) -> list[Gen]:
        """A local basis in blocks of size one or two that are orthogonal, least valuation first."""
        if prime not in self._splittings:
            rest = [e * prime.generator(ideal) for e, ideal in zip(pari.matid(3), self.ideals)]
            done: list[Gen] = []
            while rest:
                blocks = [(i,) for i in range(len(rest))] + list(combinations(range(len(rest)), 2))
                chosen = min(blocks, key=lambda b: prime.valuation(self.pairing(rest[b[0]], rest[b[-1]])))
                block = from_columns([rest[i] for i in chosen])
                dual = block.mattranspose() * self.gram
                projection = block * (dual * block) ** -1 * dual
                done += [rest[i] for i in chosen]
                rest = [x - projection * x for i, x in enumerate(rest) if i not in chosen]
            self._splittings[prime] = done
        return self._splittings[prime]

    def _leading_block(self, prime: Prime) -> tuple[Gen, Gen, Gen]:
        """Q(s·x + y) as a quadratic in s, scaled to be integral, for the first two local vectors."""
        x, y, _ = self.splitting(prime)
        unit = 1 / prime.generator(self.values)
        return self.value(x) * unit, self.pairing(x, y) * unit, self.value(y) * unit

    def isotropic_vectors(self, prime: Prime) -> list[Gen]:
        """One vector on each isotropic line of the unimodular plane, modulo the prime."""
        x, y, _ = self.splitting(prime)
        a, b, c = self._leading_block(prime)
        return [s * x + y for s in prime.roots(a, b, c)] + ([x] if prime.valuation(a) > 0 else [])

    def is_cyclic_at(self, prime: Prime) -> bool:
        a, b, c = self._leading_block(prime)
        return prime.valuation(b * b - 4 * a * c) == 0

    def eichler_symbol(self, prime: Prime) -> int:
        if prime not in self.level.exponents:
            return 1
        if not self.is_cyclic_at(prime):
            return 0
        return 1 if self.isotropic_vectors(prime) else -1

    @cached_property
    def eichler_symbols(self) -> dict[Prime, int]:
        return {prime: self.eichler_symbol(prime) for prime in self.level.primes}

    @property
    def is_cyclic(self) -> bool:
        return all(self.eichler_symbols.values())

    @cached_property
    def signs_of_trivial_character(self) -> dict[Prime, int]:
        """The classical Atkin-Lehner eigenvalue is minus the quaternionic one where B ramifies."""
        return {prime: self.eichler_symbols[prime] ** e for prime, e in self.level}

    def proper_mass(self) -> Fraction | None:
        """Σ 1/|SO| over the genus, if the discriminant is cyclic."""
        return proper_mass(self.level, self.eichler_symbols) if self.is_cyclic else None

    def contains_at(self, x: Gen, prime: Prime) -> bool:
        return all(prime.valuation(c) >= prime.valuation(a) for c, a in zip(x, self.ideals))

    def is_kept_by(self, matrix: Gen, prime: Prime) -> bool:
        return all(self.contains_at(matrix * x, prime) for x in self.splitting(prime))

    def free_basis(self) -> Gen | None:
        """A basis over the ring of integers, if the Steinitz class is trivial."""
        field = self.field
        basis, ideals = pari.matid(3), self.ideals
        if any(field.generator(ideal) is None for ideal in ideals):
            basis, ideals = field.nf.rnfsteinitz([basis, ideals])[:2]
        generators = [field.generator(field.ideal(ideal)) for ideal in ideals]
        if any(generator is None for generator in generators):
            return None
        return from_columns([[field.element(x) * c for x in e] for e, c in zip(basis, generators)])

    def radical_marker(self, prime: Prime) -> Gen:
        """z/(2π) for the generator z of the radical. Modulo the lattice, isometries send it to ±itself."""
        return self.splitting(prime)[2] * prime.pole / 2

    def on_basis(self, basis: Gen, ideals: list[Gen], values: Gen = None) -> PseudoLattice:
        """Another lattice of the same space, in the coordinates of its own pseudo-basis."""
        return PseudoLattice(self.field, basis.mattranspose() * self.gram * basis, ideals, values)

    def enlarged(self, vectors: list[Gen], prime: Prime) -> tuple[Gen, list[Gen]]:
        """A pseudo-basis of the lattice with these vectors added at one prime only."""
        extra = [self.primary_part(x, prime) for x in vectors]
        ideals = self.ideals + [self.field.unit_ideal] * len(extra)
        return pseudo_basis(self.field, [*pari.matid(3), *extra], ideals)

    def primary_part(self, x: Gen, prime: Prime) -> Gen:
        """A multiple of x that is congruent to x at the prime, and lies in the lattice elsewhere."""
        denominator = pari(1)
        for entry, ideal in zip(x, self.ideals):
            denominator = denominator.lcm((ideal**-1 * self.field.coordinates(entry)).denominator(1))
        return x * prime.isolator(denominator)


def pseudo_basis(field: BaseField, vectors: list[Gen], ideals: list[Gen]) -> tuple[Gen, list[Gen]]:
    """The Hermite form of the sum of ideals[i]·vectors[i]: unipotent columns, and their ideals."""
    basis, coefficients = field.nf.nfhnf([from_columns(vectors), ideals])
    entries = [[field.element(x) for x in column] for column in basis]
    return from_columns(entries), [field.ideal(ideal) for ideal in coefficients]
