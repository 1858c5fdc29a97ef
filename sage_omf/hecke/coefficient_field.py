"""The smallest field over which a weight is defined, and its primes that split completely.

A weight assigns a number to each root of the field's polynomial. The sum α of these numbers times
h(root) separates all rearrangements for a suitable polynomial h. Then α generates the fixed field
of the weight's stabilizer, and no Galois group or Galois closure is needed.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import count
from typing import Any

from sage.libs.pari import pari
from sage.matrix.constructor import matrix
from sage.rings.number_field.number_field import NumberField
from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RealField

from ..arithmetic.aliases import State
from ..arithmetic.fields import BaseField
from ..arithmetic.limits import require_memory
from ..arithmetic.pari_tools import Gen

Arrangement = tuple[int, ...]


def real_roots(field: BaseField, bits: int) -> list[Gen]:
    """Of PARI's polynomial, in the order of Sage's real_embeddings()."""
    roots = list(field.polynomial.polrootsreal(precision=bits))
    if field.degree == 1:
        return roots
    generator = pari(field.sage.gen()).lift()
    return sorted(roots, key=lambda root: generator.subst("y", root))


def _arrangements(numbers: Arrangement) -> list[Arrangement]:
    found: list[Arrangement] = [()]
    for _ in numbers:
        values = sorted(set(numbers))
        found = [(*x, c) for x in found for c in values if x.count(c) < numbers.count(c)]
    return found


class CoefficientField:
    """The field K of one arrangement of numbers, with an integral generator β."""

    def __init__(self, field: BaseField, numbers: Arrangement, state: State = None) -> None:
        self._field, self._numbers = field, numbers
        # The generator depends on PARI, and coordinates depend on the generator.
        self.state: State = None
        repeats = math.prod(math.factorial(numbers.count(c)) for c in set(numbers))
        total = math.factorial(len(numbers)) // repeats
        require_memory(8 * total**2, f"the field of a weight with {total} rearrangements")
        self._arrangements = _arrangements(numbers)
        if total == 1:
            self.sage, self.degree, self.generator_bound = QQ, 1, 1
            return
        self._alpha_polynomial, alpha = self._find_alpha()
        self.degree = int(self._alpha_polynomial.poldegree())
        if state is None:
            polynomial, name, choices = self._presentation()
            self._beta = max(choices, key=lambda beta: beta.subst("x", alpha))
        else:
            polynomial, name, self._beta = pari(state[0]), state[1], pari(state[2])
        self.state = [QQ["x"](polynomial), name, QQ["x"](self._beta)]
        embedding = RealField(128)(self._beta.subst("x", alpha))
        self.sage = NumberField(QQ["x"](polynomial), name, embedding=embedding)
        self.generator_bound = int(max(abs(root) for root in polynomial.polrootsreal()).ceil())

    def _alpha(self, arrangement: Arrangement, values: list[Gen]) -> Gen:
        return sum(c * value for c, value in zip(arrangement, values))

    def _find_alpha(self) -> tuple[Gen, Gen]:
        field, x = self._field, pari("x")
        for base in count():
            self._h = pari.Polrev([0] + [base**i for i in range(field.degree - 1)], "y")
            size = max(abs(self._h.subst("y", root)) for root in real_roots(field, 64))
            bits = 256 + len(self._arrangements) * int(2 + size * sum(self._numbers)).bit_length()
            values = [self._h.subst("y", root) for root in real_roots(field, 2 * bits)]
            resolvent = pari([x - self._alpha(a, values) for a in self._arrangements]).vecprod().round()
            if resolvent.issquarefree():
                break
        alpha = self._alpha(self._numbers, values)
        return min(resolvent.factor()[0], key=lambda factor: abs(factor.subst("x", alpha))), alpha

    def _presentation(self) -> tuple[Gen, str, list[Gen]]:
        """A polynomial for K, the name of its root, and the choices for that root in terms of α."""
        field, minimal = self._field, self._alpha_polynomial
        own = field.polynomial.subst("y", pari("x"))
        if self.degree == field.degree and (roots := own.nfisisom(minimal)) != 0:
            is_users = own == pari(field.sage.polynomial().change_variable_name("x"))
            return own, field.sage.variable_name() if is_users else "b", list(roots)
        reduced, alpha = minimal.polredbest(1)
        return reduced, "b", [alpha.modreverse().lift()]

    def conjugates(self, q: int, roots: list[Gen]) -> list[tuple[Arrangement, int]] | None:
        """For each map from K to F_q, its arrangement on the roots modulo q and the image of β."""
        if self.degree == 1:
            return [(self._numbers, 1)]
        if self._beta.denominator(1) % q == 0:
            return None
        values = [self._h.subst("y", root) for root in roots]
        images = ((a, self._alpha(a, values)) for a in self._arrangements)
        found = [
            (a, int(self._beta.subst("x", alpha).lift()))
            for a, alpha in images
            if self._alpha_polynomial.subst("x", alpha) == 0
        ]
        return found if len(found) == len({beta for _, beta in found}) == self.degree else None

    def split_primes(self, below: int) -> Iterator[tuple[int, list[Gen], Any]]:
        """Primes that split completely, downwards, with the roots of F and the conjugates there."""
        q = pari(below)
        while True:
            q = (q - 1).precprime()
            roots = list(self._field.polynomial.polrootsmod(q))
            if len(roots) == self._field.degree and (conjugates := self.conjugates(int(q), roots)):
                yield int(q), roots, conjugates

    @cached_property
    def _trace_form(self) -> Any:
        """Tr(β^(i + j)), as a Sage matrix."""
        powers = self.sage.gen().powers(self.degree)
        return matrix(QQ, [[(x * y).trace() for x in powers] for y in powers])

    def from_blocks(self, rows: Any) -> Any:
        """The matrix over K whose entries have these coordinates in powers of β."""
        if self.degree == 1:
            return rows
        g, K, entries = self.degree, self.sage, rows.dense_matrix().list()
        zero, blocks = K.zero(), (entries[i : i + g] for i in range(0, len(entries), g))
        # Through a polynomial it is five times faster than from the list.
        ring = K.polynomial_ring()
        elements = [K(ring(block)) if any(block) else zero for block in blocks]
        return matrix(K, rows.nrows(), rows.ncols() // g, elements, sparse=rows.is_sparse())

    def from_traces(self, rows: Any) -> Any:
        """The matrix over K whose entries x have these traces of x, βx, β²x, ..."""
        if self.degree == 1 or rows.ncols() == 0:
            return self.from_blocks(rows)
        blocks = matrix(QQ, rows.nrows() * rows.ncols() // self.degree, self.degree, rows.list())
        return self.from_blocks(matrix(QQ, rows.nrows(), rows.ncols(), (blocks * ~self._trace_form).list()))

    def to_blocks(self, elements: Any) -> list[Any]:
        return [c for x in elements for c in self.sage(x).list()]
