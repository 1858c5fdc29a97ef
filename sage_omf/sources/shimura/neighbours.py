"""The neighbours of the orders of a curve at a prime, and the words that Hecke operators need of them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arithmetic.caches import remembered
from ...arithmetic.limits import require_memory, require_small_norm
from ...arithmetic.pari_tools import Array
from ...arithmetic.primes import Prime
from ...kernel.shimura import neighbour_words
from .arrays import to_integers
from .curve import Curve

MOST_TABLES, MOST_BYTES = 4096, 2**26
MOST_PROBES = 12


class Neighbours(NamedTuple):
    """Isometries π from one piece into the piece `target`, times `denominator`, and a word for each π and generator.

    Word a·(number of generators) + g is h, in the sides of the target, with π_a·h = g·π_b for some b.
    """

    target: int
    denominator: int
    isometries: Array
    starts: Array
    letters: Array


def neighbour_count(prime: Prime, exponent: int) -> int:
    return (prime.norm + 1) * prime.norm ** (exponent - 1)


def _search(curve: Curve, i: int, prime: Prime, exponent: int) -> tuple[Array, ...]:
    source, count = curve.pieces[i], neighbour_count(prime, exponent)
    require_small_norm(count - 1)
    each = 16 * curve.algebra.size**2 + 150 * len(source.generators)
    require_memory(count * each, f"the neighbours on a Shimura curve at norm {prime.norm}")
    j, isometry = curve.neighbour(i, prime, exponent)
    target, denominator = curve.pieces[j], int(prime.power(exponent)[0, 0])
    inverses = source.group.sides[[source.group.inverses[s] for s in source.generators]]
    time, space = np.linalg.inv(source.real)[1:3]
    for attempt in range(MOST_PROBES):
        # Another probe helps if an image of this one lies on a side.
        scale = (37 << attempt) * np.abs(source.real).max()
        probes = np.rint([scale * time, scale * space]).astype(np.int64)
        seed = to_integers(isometry * denominator)
        found = neighbour_words(count, seed, probes, inverses, target.group.sides, target.real[:, 1:4], target.walls)
        if found:
            return np.array([j, denominator]), *found
    raise ArithmeticError(f"the neighbours at {prime} on the Shimura curve could not be told apart")


def neighbours(curve: Curve, i: int, prime: Prime, exponent: int = 1) -> Neighbours:
    """Of piece i, at this distance in the tree of the prime."""
    key = i, prime, exponent
    (j, denominator), *arrays = remembered(curve.tables, key, lambda: _search(curve, *key), MOST_TABLES, MOST_BYTES)
    return Neighbours(int(j), int(denominator), *arrays)
