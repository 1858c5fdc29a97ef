"""Rows of neighbour tables at many primes at once, as coefficients of quaternary theta series.

Up to norm X this costs about X^(3/2), where the neighbours one by one cost X². But it is paid for
each class of the genus, so it serves small levels. kernel/theta/jacobi.hpp has the counting.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from ..arithmetic.class_groups import narrow_classes
from ..arithmetic.generators import units_of
from ..arithmetic.pari_tools import Array, Gen
from ..arithmetic.primes import Prime
from .model import Model
from .neighbour_table import NeighbourTable
from .quaternary import ConnectingIdeals
from .representations import LARGEST_SPREAD, prime_representations


class Classes(Protocol):
    """What is needed of a ClassSet."""

    model: Model
    orders: Array
    sign_primes: list[Prime]

    def basis(self, index: int) -> Gen: ...

    def automorphisms(self, index: int) -> tuple[Array, Array]: ...


def theta_series_pay(classes: Classes, primes: Sequence[Prime], sources: Sequence[int] | Array) -> bool:
    """Whether theta_table applies, and by rough counts of nanoseconds beats the neighbours."""
    if len(primes) < 20:
        return False
    lattice, field = classes.model.lattice, classes.model.field
    n, norms = field.degree, np.array([prime.norm for prime in primes], dtype=float)
    each = 30 if n == 1 else 500 * n**3 / classes.orders[sources] + 60
    neighbours = norms.sum() * np.mean(each)
    ideals = len(classes.orders) << len(classes.sign_primes)
    if neighbours < ideals * 8e5 * n * n or not lattice.is_cyclic or field.bnf.bnf_get_no() != 1:
        return False
    spread = units_of(field).spread
    level, discriminant = float(lattice.level.norm), float(field.discriminant)
    # About the least prime norm of a value of a connecting ideal.
    least = max(1.0, 3 * discriminant * math.sqrt(level) / 4.4**n)
    # The volume of an ellipsoid in the ternary lattice, and of a box of integers t for each prime.
    ball = (math.pi * n) ** (1.5 * n) / math.gamma(1.5 * n + 1)
    vectors = ball * 8**n * math.sqrt(least) * (norms.max() / discriminant) ** 1.5 / level
    looks = 4**n * np.sqrt(least * norms / discriminant).sum() / 2
    series = ideals * ((8e5 * n * n + 1.5 * vectors) * (1 + spread / 3) + 9 * looks)
    # Each ideal represents only the primes of one narrow class, and the least of those is larger.
    series *= 3 ** narrow_classes(field).rank
    return bool(spread < LARGEST_SPREAD and series + 3e4 * (n - 1) * len(primes) / len(sources) < neighbours)


def theta_table(classes: Classes, primes: Sequence[Prime], sources: Sequence[int] | Array) -> NeighbourTable:
    """As ClassSet.table. Sign bits are the least that the target's automorphisms allow."""
    ideals = ConnectingIdeals(classes.model)
    parts = [ideals.clifford_parts(classes.basis(j)) for j in range(len(classes.orders))]
    targets: list[int] = []
    bits: list[int] = []
    repeats, flips = [], []
    for j in range(len(parts)):
        own = classes.automorphisms(j)[1]
        masks = [mask for mask in range(1 << len(classes.sign_primes)) if (mask ^ own).min() == mask]
        flips.append([[q for t, q in enumerate(classes.sign_primes) if mask >> t & 1] for mask in masks])
        targets += [j] * len(masks)
        bits += masks
        # So many isometries with the same bits lead to each neighbour.
        repeats += [np.count_nonzero(own == 0)] * len(masks)
    grams = [gram for i in sources for pair in zip(parts, flips) for gram in ideals.grams(parts[i][0], *pair)]
    found = prime_representations(classes.model.field, grams, primes)
    counts, rest = np.divmod(found.T.reshape(len(primes), len(sources), len(targets)), repeats)
    if rest.any() or (counts.sum(axis=2) != [[prime.norm + 1] for prime in primes]).any():
        raise OverflowError("the vectors of a theta series were not all found at this precision")
    counts = counts.reshape(-1, len(targets))
    rows, columns = np.nonzero(counts)
    limits = np.searchsorted(rows, np.arange(len(counts) + 1))
    entries = np.array(targets, dtype=np.int32)[columns], np.array(bits, dtype=np.uint32)[columns]
    return NeighbourTable(limits[:-1].copy(), limits[1:].copy(), *entries, counts[rows, columns].astype(np.int32))
