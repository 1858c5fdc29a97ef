"""Characteristic polynomials of matrices whose eigenvalues are real algebraic integers.

Modulo a prime, Krylov sequences give a divisor of the polynomial. If it lacks few repeated roots,
they follow from the traces of powers, by Newton's identities. Otherwise whole Krylov chains are
eliminated against each other. So no result rests on chance.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from ..arithmetic.limits import require_memory
from ..arithmetic.pari_tools import Array
from ..kernel.control import Progress, thread_count
from ..kernel.linear import PRIME_LANES, SEQUENCE_LANES, characteristic_polynomials, minimal_polynomials
from .family import balanced, combine, moduli, random_source
from .small_factors import polynomials_modulo
from .sparse import SparseMatrix

# Takes at least one and about so many primes from a supply, and gives the polynomial modulo most of them.
Method = Callable[[Iterator[int], int], dict[int, Array]]

# Below this size a prime costs the chains less than the calls from Python that the sequences need.
SMALLEST_FOR_SEQUENCES = 200
# The traces of powers take blocks of columns, whose products have at most so many terms: 16 MB.
BLOCK_ENTRIES = 2**21
# Measured nanoseconds, which only choose the method. For each prime, the chains eliminate size³/3 entries
# in vector lanes, and the sequences take about size products with the matrix more than the chains do.
CHAIN_COST, SEQUENCE_COST = 0.04, 1.5
# The same for one term of a power of the matrix, in machine integers and in Python's.
SHORT_TERM_COST, LONG_TERM_COST = 8, 80
# More threads take chains only while all fit in this much, so that many cores cannot exhaust the memory.
BYTES_FOR_THREADS = 2**31
# Sequences modulo so many primes are handed to the threads together.
SEQUENCES_AT_ONCE = 16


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


def _by_sequences(matrix: SparseMatrix, sums: list[int], primes: Iterator[int], wanted: int) -> dict[int, Array]:
    batch, size = list(islice(primes, min(wanted, SEQUENCES_AT_ONCE))), matrix.rows
    found = zip(batch, _divisors(matrix, batch))
    return {q: _completed(divisor, size, sums, q) for q, divisor in found if size + 1 - len(divisor) <= len(sums)}


def _by_chains(matrix: SparseMatrix, primes: Iterator[int], wanted: int) -> dict[int, Array]:
    each = PRIME_LANES * (4 * matrix.rows**2 + 32 * len(matrix.data))
    groups = min(-(-wanted // PRIME_LANES), thread_count(), BYTES_FOR_THREADS // each + 1)
    require_memory(groups * each, f"a Hecke polynomial of degree {matrix.rows} with many repeated roots")
    batch = list(islice(primes, groups * PRIME_LANES))
    return characteristic_polynomials(matrix.starts, matrix.indices, [matrix.residues(q) % q for q in batch], batch)


def _quicker_method(matrix: SparseMatrix, q: int, primes: int) -> Method:
    size, terms = matrix.rows, matrix.rows * len(matrix.data)
    saved = primes * (CHAIN_COST * size**3 - SEQUENCE_COST * terms)
    if size >= SMALLEST_FOR_SEQUENCES and saved > 0:
        missing = size + 1 - len(_divisors(matrix, [q])[0])
        short = min(missing, 63 // (matrix.row_norm + 1).bit_length())
        if terms * (SHORT_TERM_COST * short + LONG_TERM_COST * (missing - short)) <= saved:
            return partial(_by_sequences, matrix, _power_sums(matrix, missing))
    return partial(_by_chains, matrix)


def _coefficient_bits(matrix: SparseMatrix) -> int:
    """No coefficient exceeds the largest value on the unit circle, whose square is ∏(1 + λ² - 2λ·cos t).
    That product is at most the power of the mean of its factors."""
    rows, columns, data, denominator = matrix.entries()
    trace = sum(data[rows == columns].tolist()) // denominator
    total = matrix.rows + _trace_of_square(matrix) + 2 * abs(trace)
    return int(matrix.rows * (math.log2(total) - math.log2(matrix.rows)) / 2) + 2


def rational_charpoly(matrix: SparseMatrix, ring: Any) -> Any:
    """In this ring of polynomials."""
    if matrix.rows == 0:
        return ring.one()
    primes = (q for q in moduli() if matrix.denominator % q)
    bits = _coefficient_bits(matrix) + 1
    method = _quicker_method(matrix, next(primes), bits // 24 + 1)
    residues, modulus = np.zeros(matrix.rows + 1, dtype=np.int64), 1
    with Progress("Hecke polynomial") as progress:
        while (wanted := bits - modulus.bit_length()) >= 0:
            progress.report(modulus.bit_length() / bits)
            for q, coefficients in method(primes, wanted // 24 + 1).items():
                residues, modulus = combine(residues, modulus, coefficients, q), modulus * q
    return ring(balanced(residues, modulus).tolist())
