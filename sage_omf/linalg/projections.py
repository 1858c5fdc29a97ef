"""Random vectors of a subspace, and their exact images in the kernels of polynomials."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate

import numpy as np

from ..arithmetic.pari_tools import Array
from .horner import applied, primitive
from .sparse import SparseMatrix

Polynomial = list[int]  # monic, constant term first


class Vectors:
    """An endless list of primitive or zero vectors, each computed when it is first asked for."""

    def __init__(self, make: Callable[[int], Array]) -> None:
        self._make = make
        self._known: dict[int, Array] = {}

    def __getitem__(self, index: int) -> Array:
        if index not in self._known:
            self._known[index] = primitive(self._make(index))
        return self._known[index]

    def images(self, operator: SparseMatrix, factors: Sequence[Polynomial]) -> Vectors:
        return Vectors(lambda index: applied(operator, factors, self[index]))

    def killed_by(self, operator: SparseMatrix, factor: Polynomial) -> Vectors:
        """With zero in place of the others. The caller answers for the first vector."""

        def make(index: int) -> Array:
            fails = index > 0 and applied(operator, [factor], self[index]).any()
            return np.zeros_like(self[index]) if fails else self[index]

        return Vectors(make)

    def projections(self, operator: SparseMatrix, factors: Sequence[Polynomial]) -> Iterator[Vectors]:
        """For each factor, the images under all the others. The product of all must kill the first vector."""
        if len(factors) == 1:
            yield self.killed_by(operator, factors[0])
            return
        degrees = list(accumulate(len(factor) - 1 for factor in factors))
        cut = min(max(int(np.searchsorted(degrees, degrees[-1] // 2)), 1), len(factors) - 1)
        for own, others in ((factors[:cut], factors[cut:]), (factors[cut:], factors[:cut])):
            yield from self.images(operator, others).projections(operator, own)
