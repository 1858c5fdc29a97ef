"""Products of matrices over the group ring, evaluated exactly in a representation by the Chinese remainder theorem."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arithmetic.caches import remembered
from ...arithmetic.integer_arrays import exact_product, largest
from ...arithmetic.limits import require_memory
from ...arithmetic.pari_tools import Array, integer_array
from ...kernel.control import Progress
from ...kernel.shimura import block_sums
from ...linalg.family import balanced
from ...linalg.sparse import SparseMatrix
from .arrays import spread
from .field_blocks import from_traces
from .group_ring import GroupMatrix
from .representation import Place, Representation, times_modulo

REMEMBERED_BYTES = 2**25


class Factor:
    """A matrix over the group ring, with what does not change from one product to the next."""

    def __init__(self, representation: Representation, terms: GroupMatrix) -> None:
        self.representation, self.terms = representation, terms
        self.order = np.argsort(terms.rows, kind="stable")
        self.count = sum(len(stack.matrices) for stack in terms.stacks)
        self.denominator = max((stack.denominator for stack in terms.stacks), default=1)
        self._stacks = [(stack, representation.rotations(stack)) for stack in terms.stacks]
        self._matrices: dict[tuple[int, int], tuple[Array]] = {}

    @cached_property
    def log_norms(self) -> Array:
        return np.concatenate([self.representation.log_norms(*pair) for pair in self._stacks])

    def matrices(self, q: int, place: Place, keep: bool) -> Array:
        def compute() -> tuple[Array]:
            return (np.concatenate([self.representation.matrices(q, place, *pair) for pair in self._stacks]),)

        return (remembered(self._matrices, (q, place.generator), compute, 64, REMEMBERED_BYTES) if keep else compute())[
            0
        ]


class _Step(NamedTuple):
    """The arguments of block_sums that multiply the blocks so far by one more factor."""

    starts: Array
    blocks: Array
    labels: Array
    factors: Array


def _plan(rows: Array, factors: Sequence[Factor]) -> tuple[Array, Array, list[_Step]]:
    """The rows and columns of the blocks of the product, and the steps to them from one block in each column."""
    columns, steps = np.arange(len(rows)), []
    for factor in factors:
        terms = factor.terms
        starts = np.searchsorted(terms.rows[factor.order], np.arange(columns.max(initial=0) + 2))
        require_memory(64 * int(np.diff(starts)[columns].sum()), "an operator in this weight")
        blocks, chosen = spread(starts, columns)
        chosen, width = factor.order[chosen], terms.columns.max(initial=0) + 1
        places = rows[blocks] * width + terms.columns[chosen]
        order = np.argsort(places, kind="stable")
        distinct, firsts = np.unique(places[order], return_index=True)
        chosen = chosen[order]
        steps.append(_Step(np.append(firsts, len(order)), blocks[order], terms.labels[chosen], terms.factors[chosen]))
        rows, columns = np.divmod(distinct, width)
    return rows, columns, steps


def _log_bound(factors: Sequence[Factor], steps: Sequence[_Step], count: int) -> float:
    """Of the row sums of the product in the symmetric basis, under every real embedding."""
    logarithms = np.zeros(count)
    for step, factor in zip(steps, factors):
        terms = logarithms[step.blocks] + factor.log_norms[step.labels] + np.log2(abs(step.factors))
        logarithms = np.logaddexp2.reduceat(terms, step.starts[:-1])
    return float(logarithms.max()) + factors[0].representation.log_condition


def evaluated(shape: tuple[int, int], factors: Sequence[Factor], vectors: Array | None = None) -> SparseMatrix:
    """The first rows of the product, which has this shape in blocks; or else some integer rows times the product."""
    representation = factors[0].representation
    weight, coefficients = representation.weight, representation.weight.coefficients
    d, g, radius = weight.dimension, coefficients.degree, coefficients.generator_bound ** (coefficients.degree - 1)
    height, row_count = (d, shape[0]) if vectors is None else (len(vectors), 1)
    rows, columns, steps = _plan(np.arange(shape[0]) * (vectors is None), factors)
    if len(rows) == 0:
        return SparseMatrix.from_entries((row_count * height, shape[1] * d * g), [])
    size = 24 * d * sum(factor.count for factor in factors) + 16 * height * max(len(step.starts) for step in steps)
    require_memory(d * (size + 200 * g * g * height * row_count * shape[1]), "an operator in this weight")
    # Each term of the product is one isometry, so that the frames bring their denominator once.
    denominator = representation.denominator * max(factor.denominator for factor in factors) ** weight.total_degree
    bound = denominator * g * radius << max(math.ceil(_log_bound(factors, steps, shape[0])) + 2, 0)
    if vectors is None:
        steps[0].blocks[:] = 0
    else:
        bound *= largest(vectors) * d * g * radius
    moduli = representation.moduli(bound)

    def residues(q: int, place: Place) -> Array:
        blocks = place.basis
        if vectors is not None:
            powers = np.array([[[pow(place.generator, k, q)] for k in range(g)]])
            entries = times_modulo(q, (vectors % q).reshape(1, -1, g), powers).reshape(height, shape[0], d)
            blocks = times_modulo(q, entries.swapaxes(0, 1), blocks)
        for step, factor in zip(steps, factors):
            blocks = block_sums(q, blocks, factor.matrices(q, place, factor is factors[-1]), *step)
        return times_modulo(q, blocks, place.inverse).ravel()

    modulus, traces = math.prod(q for q, _ in moduli), np.zeros((len(rows) * height * d, g), dtype=object)
    with Progress("weights") as progress:
        for done, (q, places) in enumerate(moduli):
            progress.report(done / len(moduli))
            conjugates, unit = np.stack([residues(q, place) for place in places], axis=1), pow(modulus // q, -1, q)
            powers = [[denominator * unit * pow(place.generator, k, q) % q for k in range(g)] for place in places]
            traces += times_modulo(q, conjugates[None], np.array([powers]))[0].astype(object) * (modulus // q)
    traces, (change, scale) = balanced(traces, modulus), from_traces(coefficients)
    common = math.gcd(denominator, *traces.ravel().tolist())
    entries = exact_product(integer_array(traces // common), change).reshape(len(rows), height, d * g)
    dense = np.zeros((row_count, height, shape[1], d * g), dtype=entries.dtype)
    dense[rows, :, columns] = entries
    return SparseMatrix.from_dense(dense.reshape(row_count * height, -1), denominator // common * scale)
