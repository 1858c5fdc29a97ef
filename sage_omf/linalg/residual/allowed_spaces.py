"""The dimension of the space modulo ℓ where each operator has only allowed eigenvalues.

It is the intersection G of sums of generalized eigenspaces. Random vectors are multiplied by
polynomials that vanish at no allowed value, until a check shows that they lie in G. Such polynomials
are invertible on G, so the rank of the results is that of the vectors' components in G, however the
polynomials were guessed. So the rank never exceeds the dimension. And n uniform vectors in a space of
dimension above s have rank at most s with probability below 2·ℓ^(s - n).
"""

from __future__ import annotations

from collections.abc import Collection, Mapping

from ...arithmetic.pari_tools import Array
from .modules import ResidualModule
from .prime_field import Polynomial

Conditions = Mapping[int, Collection[int]]  # the allowed eigenvalues for some indices of operators

# One block of vectors falls short with probability below 2^-80.
SPARE_BITS = 81


def without_roots(polynomial: Polynomial, roots: Collection[int]) -> Polynomial:
    x = polynomial.parent().gen()
    for root in roots:
        while polynomial(root) == 0:
            polynomial //= x - root
    return polynomial


class _Projection:
    """For one operator. `_others` sends all vectors seen so far into the kernel of `_allowed`."""

    def __init__(self, module: ResidualModule, index: int, roots: Collection[int]) -> None:
        self._module, self._index, self._roots = module, index, {root % module.field.ell for root in roots}
        self._others = self._allowed = module.field.polynomials.one()

    def __call__(self, vectors: Array) -> Array:
        operator = self._module.operator(self._index)
        vectors = operator.evaluate(self._others, vectors)
        rest = operator.evaluate(self._allowed, vectors)
        while rest.any():
            guess = operator.guessed_annihilator(rest, self._module.dimension)
            others = without_roots(guess, self._roots)
            vectors = operator.evaluate(others, vectors)
            rest = vectors if self._allowed == 1 else operator.evaluate(others, rest)
            rest = operator.evaluate(guess // others, rest)
            self._others, self._allowed = self._others * others, self._allowed * (guess // others)
        return vectors


class AllowedSpace:
    """The operators come in the order of the conditions, and the later ones only if they are needed."""

    def __init__(self, module: ResidualModule, conditions: Conditions) -> None:
        self._module, self._spare = module, module.field.draws(SPARE_BITS)
        self._projections = [_Projection(module, index, roots) for index, roots in conditions.items()]

    def _rank(self, expected: int, floor: int) -> int:
        """Of a block with room to spare. The work stops at any rank up to the floor."""
        module, number = self._module, expected + self._spare
        vectors = module.basis() if number >= module.dimension else module.random_vectors(number)
        for projection in self._projections:
            vectors = module.field.echelon(projection(vectors))[0]
            if len(vectors) <= floor:
                break
        return len(vectors)

    def exceeds(self, dimension: int) -> bool:
        """True is proved."""
        if dimension >= self._module.dimension:
            return False
        return not self._projections or self._rank(dimension, dimension) > dimension

    def dimension(self) -> int:
        """A proved lower bound, which is exact but for the small chance."""
        expected = 0
        while self._projections:
            rank = self._rank(expected, 0)
            if rank <= expected or expected + self._spare >= self._module.dimension:
                return rank
            expected = 2 * rank + self._spare
        return self._module.dimension
