"""A lattice with cyclic discriminant for a given level.

The order is built around the ring of integers of K = F(√-δ), for a totally positive prime δ such
that each prime of the level splits or stays inert in K as its Eichler symbol says. The sum of the
norm form of K and one orthogonal line has discriminant δ times the level. By the product formula
the algebra splits at δ, so one step to a superorder removes that factor.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import count
from random import Random

from sage.libs.pari import pari

from ..arithmetic.class_groups import narrow_classes
from ..arithmetic.fields import BaseField
from ..arithmetic.ideals import FactoredIdeal
from ..arithmetic.pari_tools import Gen, from_columns
from ..arithmetic.primes import Prime
from ..lattices.lowering import superorder_generators
from ..lattices.model import Model
from ..lattices.pseudo_lattice import PseudoLattice


class _NormForms:
    """The forms x² + xy + my² with δ = 4m - 1 a totally positive prime, in a fixed order."""

    def __init__(self, field: BaseField) -> None:
        self._field = field
        self._found: list[tuple[Gen, Prime]] = []
        self._tried = 0

    def _candidate(self, index: int) -> Gen:
        field = self._field
        if field.degree == 1:
            return pari(index + 1)
        random, size = Random(index), int((index + 1) ** (1 / field.degree))
        m = sum(int(random.uniform(-size - 1, size + 1)) * omega for omega in field.basis[1:])
        least = min(field.nf.nfeltembed(m))
        # Rounding a little off the half-integers keeps ties away from floating point.
        return m + (0.2501 - least).ceil() + int(random.uniform(0, 2 * size))

    def __iter__(self) -> Iterator[tuple[Gen, Prime]]:
        field = self._field
        for index in count():
            while index == len(self._found):
                m = self._candidate(self._tried)
                if field.nf.nfeltnorm(4 * m - 1).isprime():
                    self._found.append((m, field.factor(4 * m - 1)[0][0]))
                self._tried += 1
            yield self._found[index]


_norm_forms = lru_cache(maxsize=16)(_NormForms)


def _splitting_type(m: Gen, prime: Prime) -> int:
    """Of the prime in the field of x² + x + m, and 0 where it ramifies."""
    if prime.p == 2:
        return 1 if prime.roots(1, 1, m) else -1
    if prime.field.degree == 1:
        return int((1 - 4 * m).kronecker(prime.p))
    discriminant = prime.residue(1 - 4 * m)
    return 0 if discriminant == 0 else 1 if discriminant.issquare() else -1


def _has_types(m: Gen, wanted: Iterable[tuple[Prime, int]]) -> bool:
    return all(_splitting_type(m, prime) == symbol for prime, symbol in wanted)


def _orthogonal_line(level: FactoredIdeal, m: Gen) -> tuple[Gen, Gen, Gen, Gen]:
    """The value ideal, a root of x² + x + m modulo it, and the ideal and the length of the line."""
    field = level.field
    values, root = field.unit_ideal, pari(0)
    if level.norm == 1:
        return values, root, field.unit_ideal, pari(1)
    # The value ideal makes up for a level that is not a square in the narrow class group.
    narrow = narrow_classes(field)
    if wanted := narrow.of(level.ideal):
        split = (q for q in field.primes() if q not in level.exponents and _splitting_type(m, q) == 1)
        prime = next(q for q in split if narrow.of(q.ideal) == wanted)
        values, root = prime.ideal, prime.roots(1, 1, m)[0]
    return values, root, *narrow.square_root(field.product(values, level.ideal))


def lattice_with_symbols(level: FactoredIdeal, symbols: dict[Prime, int]) -> PseudoLattice:
    field = level.field
    m, auxiliary = next(x for x in _norm_forms(field) if _has_types(x[0], symbols.items()))
    values, root, line, length = _orthogonal_line(level, m)
    mixed = 2 * root + 1
    gram = from_columns([[2, mixed, 0], [mixed, 2 * (root * root + root + m), 0], [0, 0, 2 * length]])
    rough = PseudoLattice(field, gram, [values, field.unit_ideal, line], values)
    basis, ideals = rough.enlarged(superorder_generators(rough, auxiliary)[0], auxiliary)
    lattice = PseudoLattice(field, basis.mattranspose() * gram * basis * (4 * m - 1), ideals)
    if lattice.discriminant != level.ideal or lattice.values != values:
        raise ArithmeticError(f"the lattice built for level {level} has another discriminant")
    lattice.level = level
    return lattice


def on_short_vectors(lattice: PseudoLattice) -> PseudoLattice:
    """The same lattice on a reduced pseudo-basis, for people to read."""
    model = Model(lattice)
    reduced = lattice.on_basis(*model.pseudo_basis(pari.matid(len(model.basis))))
    reduced.level = lattice.level
    return reduced
