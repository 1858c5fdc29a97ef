"""The functions on a genus that factor through the spinor norm: Eisenstein series and spinor genera."""

from __future__ import annotations

import numpy as np

from ..arithmetic.pari_tools import Array
from .class_set import ClassSet
from .neighbour_table import signs


def _square_classes_along_tree(classes: ClassSet) -> Array:
    labels = np.zeros(len(classes), dtype=np.int64)
    start = 1
    for prime, end in classes.stages:
        labels[start:end] = classes.square_classes.of(prime.ideal)
        start = end
    ancestors = classes.parents
    while ancestors.any():
        labels, ancestors = labels ^ labels[ancestors], ancestors[ancestors]
    return labels


def _is_eigenfunction(classes: ClassSet, values: Array, quadratic: int) -> bool:
    for prime, _ in classes.stages:
        table = classes.table([prime])
        rows, positions = table.entries()
        sign = (-1) ** (classes.square_classes.of(prime.ideal) & quadratic).bit_count()
        if (values[table.targets[positions]] != sign * values[rows]).any():
            return False
    return True


def eisenstein_series(classes: ClassSet) -> list[tuple[int, Array]]:
    """The radical character, as a mask, and the values ±1 of each Eisenstein series.

    They come from quadratic ray class characters χ, and T_p acts by χ(p)(Norm(p) + 1). With a
    cyclic discriminant every narrow class character occurs, with sign χ(q) at each exact divisor q.
    """
    group = classes.square_classes
    if group.rank == 0:
        return [(0, np.ones(len(classes), dtype=np.int64))]
    labels = _square_classes_along_tree(classes)
    divisors = [group.of(prime.power(classes.level.exponents[prime])) for prime in classes.sign_primes]
    series = []
    for quadratic in range(2**group.rank):
        values = signs(labels, quadratic)
        if classes.is_cyclic or _is_eigenfunction(classes, values, quadratic):
            mask = sum((q & quadratic).bit_count() % 2 << t for t, q in enumerate(divisors))
            series.append((mask, values))
    return series


def spinor_genera(classes: ClassSet) -> list[list[int]]:
    """The indices of the classes in each spinor genus."""
    invariants = zip(*(values.tolist() for mask, values in eisenstein_series(classes) if mask == 0))
    parts: dict[tuple[int, ...], list[int]] = {}
    for index, invariant in enumerate(invariants):
        parts.setdefault(invariant, []).append(index)
    return list(parts.values())
