"""Chains in a weight above 2: exact matrices of maps between small complexes, by the Chinese remainder theorem."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arithmetic.aliases import State
from ...arithmetic.limits import require_memory
from ...arithmetic.pari_tools import Array, integer_array
from ...kernel.control import Progress
from ...kernel.shimura import block_sums
from ...linalg.family import balanced
from ...linalg.sparse import SparseMatrix
from .arrays import product, spread
from .chains import ChainMap, Complex
from .field_blocks import completed, from_traces, times
from .group_ring import GroupMatrix, SmallComplex
from .representation import Representation, times_modulo


class _Step(NamedTuple):
    """The arguments of block_sums that multiply the blocks so far by the terms of one more matrix."""

    starts: Array
    blocks: Array
    labels: Array
    factors: Array


def _plan(row_count: int, matrices: Sequence[GroupMatrix]) -> tuple[Array, Array, list[_Step]]:
    """The rows and columns of the blocks of the product, and the steps that lead there from the identity."""
    rows = columns = np.arange(row_count)
    steps = []
    for factor in matrices:
        order = np.argsort(factor.rows, kind="stable")
        starts = np.searchsorted(factor.rows[order], np.arange(columns.max(initial=0) + 2))
        blocks, terms = spread(starts, columns)
        terms, width = order[terms], factor.columns.max(initial=0) + 1
        places = rows[blocks] * width + factor.columns[terms]
        order = np.argsort(places, kind="stable")
        distinct, firsts = np.unique(places[order], return_index=True)
        terms = terms[order]
        steps.append(_Step(np.append(firsts, len(order)), blocks[order], factor.labels[terms], factor.factors[terms]))
        rows, columns = np.divmod(distinct, width)
    if steps:
        steps[0].blocks[:] = 0
    return rows, columns, steps


def evaluated(representation: Representation, shape: tuple[int, int], matrices: Sequence[GroupMatrix]) -> SparseMatrix:
    """The first rows of the product in the representation."""
    weight, coefficients = representation.weight, representation.weight.coefficients
    d, g = weight.dimension, coefficients.degree
    size = shape[0] * d, shape[1] * d * g
    rows, columns, steps = _plan(shape[0], matrices)
    if len(rows) == 0:
        return SparseMatrix.from_entries(size, [])
    stacks = [[(stack, representation.rotations(stack)) for stack in factor.stacks] for factor in matrices]
    held = sum(len(rotations) for own in stacks for _, rotations in own) + sum(len(step.starts) for step in steps)
    require_memory(d * d * (24 * held + 200 * g * g * len(rows)), "an operator in this weight")

    logarithms = np.zeros(1)
    for step, own in zip(steps, stacks):
        norms = np.concatenate([representation.log_norms(*pair) for pair in own])
        terms = logarithms[step.blocks] + norms[step.labels] + np.log2(abs(step.factors))
        logarithms = np.logaddexp2.reduceat(terms, step.starts[:-1])
    # Each term of the product is one isometry, so that the frames bring their denominator once.
    denominator = (
        representation.denominator * max(s.denominator for own in stacks for s, _ in own) ** weight.total_degree
    )
    bound = 2 ** max(math.ceil(logarithms.max() + representation.log_condition) + 2, 0) * denominator
    moduli = representation.moduli(bound * g * coefficients.generator_bound ** (g - 1))

    modulus, traces = math.prod(q for q, _ in moduli), np.zeros((len(rows) * d * d, g), dtype=object)
    with Progress("weights") as progress:
        for done, (q, places) in enumerate(moduli):
            progress.report(done / len(moduli))
            conjugates = []
            for place in places:
                blocks = place.basis
                for step, own in zip(steps, stacks):
                    right = np.concatenate([representation.matrices(q, place, *pair) for pair in own])
                    blocks = block_sums(q, blocks, right, *step)
                conjugates.append(times_modulo(q, blocks, place.inverse).ravel())
            unit = denominator * pow(modulus // q, -1, q)
            powers = np.array([[[unit * pow(place.generator, k, q) % q for k in range(g)] for place in places]])
            traces += times_modulo(q, np.stack(conjugates, axis=1)[None], powers)[0].astype(object) * (modulus // q)
    change, scale = from_traces(coefficients)
    traces = balanced(traces, modulus)
    common = math.gcd(denominator, *traces.ravel().tolist())
    entries = product(integer_array(traces // common), change).reshape(len(rows), d, d * g)
    dense = np.zeros((shape[0], d, shape[1], d * g), dtype=entries.dtype)
    dense[rows, :, columns] = entries
    return SparseMatrix.from_dense(dense.reshape(size), denominator // common * scale)


class WeightedChains:
    """One block of coordinates for each basis tensor at each edge of the small complex."""

    def __init__(self, cells: Complex, representation: Representation) -> None:
        self.complex, self._representation, self.small = cells, representation, SmallComplex(cells)
        self._width = representation.weight.dimension * representation.weight.coefficients.degree

    def on(self, other: Complex) -> WeightedChains:
        return WeightedChains(other, self._representation)

    def boundary(self) -> SparseMatrix:
        shape = len(self.small.edges), len(self.complex.curve.pieces)
        rows = evaluated(self._representation, shape, [self.small.ring.matrix(self.small.boundaries)])
        return completed(self._representation.weight.coefficients, rows)

    def faces(self, on_one_edge: bool) -> SparseMatrix:
        """First rows, of the faces that touch a single edge or of the others."""
        faces = [face for face in self.small.faces if (min(face)[0] == max(face)[0]) == on_one_edge]
        return evaluated(self._representation, (len(faces), len(self.small.edges)), [self.small.ring.matrix(faces)])

    def image(self, rows: SparseMatrix, chain_map: ChainMap, target: object) -> SparseMatrix:
        assert isinstance(target, WeightedChains)
        used, places = np.unique(rows.indices // self._width, return_inverse=True)
        lifts = self.small.ring.matrix([self.small.lifts[k] for k in used])
        edges, columns = np.unique(lifts.columns, return_inverse=True)
        factors = lifts._replace(columns=columns), GroupMatrix.from_terms(chain_map(edges)), target.small.projection
        images = evaluated(self._representation, (len(used), len(target.small.edges)), factors)
        images = completed(self._representation.weight.coefficients, images)
        indices = places * self._width + rows.indices % self._width
        return times(SparseMatrix(rows.starts, indices, rows.data, images.rows, rows.denominator), images)

    def state(self) -> State:
        return [frame.axes for frame in self._representation.frames]
