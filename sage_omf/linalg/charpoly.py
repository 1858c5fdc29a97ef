"""Characteristic polynomials of matrices whose eigenvalues are real algebraic integers.

Modulo a prime, Krylov sequences give a divisor of the polynomial. The few repeated roots that it
lacks follow from the traces of powers, by Newton's identities. So no result rests on chance.
"""

from __future__ import annotations

import math
from itertools import islice
from typing import Any

import numpy as np
from sage.rings.integer_ring import ZZ

from ..arithmetic.pari_tools import Array
from ..kernel.control import Progress
from ..kernel.linear import SEQUENCE_LANES, minimal_polynomials
from .family import balanced, combine, moduli, random_source
from .small_factors import polynomials_modulo
from .sparse import SparseMatrix

SMALLEST_SPARSE = 100
BLOCK_ENTRIES = 2**21
DENSE_STEPS_FOR_A_SPARSE_ONE = 5000


def _trace_of_square(matrix: SparseMatrix) -> int:
    # The transpose has no repeated places.
    rows, columns, data, denominator = matrix.transpose().entries()
    places = rows * matrix.rows + columns, columns * matrix.rows + rows
    _, own, mirrored = np.intersect1d(*places, assume_unique=True, return_indices=True)
    return sum(x * y for x, y in zip(data[own].tolist(), data[mirrored].tolist())) // denominator**2


def _power_sums(matrix: SparseMatrix, count: int) -> list[int]:
    """The traces of the powers 1, ..., count."""
    size, sums = matrix.rows, [0] * count
    width = max(BLOCK_ENTRIES // max(len(matrix.data), size), 1)
    with Progress("traces") as progress:
        for first in range(0, size if count else 0, width):
            progress.report(first / size)
            block = np.eye(size, min(width, size - first), -first, dtype=np.int64)
            for j in range(count):
                block = matrix.times(block)
                sums[j] += sum(block.diagonal(-first).tolist())
    return [total // matrix.denominator ** (j + 1) for j, total in enumerate(sums)]


def _completed(divisor: Array, size: int, sums: list[int], q: int) -> Array:
    """The monic multiple of this degree whose roots have these power sums, modulo q."""
    missing, ring = size + 1 - len(divisor), polynomials_modulo(q)
    # With its coefficients reversed, a polynomial is ∏(1 - λx).
    whole = [1]
    for j in range(1, missing + 1):
        whole.append(-sum(s * c for s, c in zip(sums, reversed(whole))) * pow(j, -1, q) % q)
    known = ring(divisor[::-1].tolist())
    cofactor = (ring(whole) * known.inverse_series_trunc(missing + 1)).truncate(missing + 1)
    return np.array([int(c) for c in (known * cofactor).padded_list(size + 1)][::-1])


def _divisors(matrix: SparseMatrix, primes: list[int]) -> list[Array]:
    size = matrix.rows
    vectors = (random_source(q).integers(q, size=(size, 2 * SEQUENCE_LANES)) for q in primes)
    return minimal_polynomials([(matrix.modulo(q), None, x, size) for q, x in zip(primes, vectors)])


def _by_sequences(matrix: SparseMatrix) -> list[int] | None:
    """None if so many roots repeat that their traces would cost more than a dense computation."""
    size, primes = matrix.rows, (q for q in moduli() if matrix.denominator % q)
    missing = size + 1 - len(_divisors(matrix, [next(primes)])[0])
    if DENSE_STEPS_FOR_A_SPARSE_ONE * missing * len(matrix.data) > size**3:
        return None
    sums = _power_sums(matrix, missing)
    # No coefficient exceeds ∏(1 + |λ|), and that is largest when all |λ| are equal.
    bits = int(size * math.log2(257 + math.isqrt(2**16 * _trace_of_square(matrix) // size))) - 8 * size + 3
    residues, modulus = np.zeros(size + 1, dtype=np.int64), 1
    with Progress("Hecke polynomial") as progress:
        while (wanted := bits - modulus.bit_length()) >= 0:
            progress.report(modulus.bit_length() / bits)
            batch = list(islice(primes, min(wanted // 23 + 1, 16)))
            for q, divisor in zip(batch, _divisors(matrix, batch)):
                if size + 1 - len(divisor) <= missing:
                    residues, modulus = combine(residues, modulus, _completed(divisor, size, sums, q), q), modulus * q
    return list(balanced(residues, modulus).tolist())


def rational_charpoly(matrix: SparseMatrix, ring: Any) -> Any:
    """In this ring of polynomials."""
    if matrix.rows >= SMALLEST_SPARSE and (coefficients := _by_sequences(matrix)):
        return ring(coefficients)
    # FLINT's algorithm is deterministic, where LinBox's may stop early.
    whole = (matrix.to_sage() * matrix.denominator).change_ring(ZZ).charpoly(algorithm="flint")
    return ring(whole)(ring.gen() * matrix.denominator) / matrix.denominator**matrix.rows
