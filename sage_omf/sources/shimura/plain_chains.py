"""Chains in weight 2: sparse integer matrices with one coordinate for each edge."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from ...arithmetic.aliases import State
from ...arithmetic.pari_tools import Array
from ...linalg.sparse import SparseMatrix
from ...linalg.subspaces import Subspace, left_kernel
from .chains import ChainMap, Complex, Terms

LARGEST_DENSE_SUM = 2**15


def _matrix(shape: tuple[int, int], batches: Iterable[Terms]) -> SparseMatrix:
    if shape[0] * shape[1] <= LARGEST_DENSE_SUM:
        dense = np.zeros(shape[0] * shape[1])
        for terms in batches:
            dense += np.bincount(terms.owners * shape[1] + terms.cells, terms.signs, len(dense))
        return SparseMatrix.from_scipy(csr_array(dense.astype(np.int64).reshape(shape)))
    # Partial sums of like lengths are merged, as in a merge sort.
    sums = [csr_array(shape, dtype=np.int64)]
    for terms in batches:
        sums.append(csr_array((terms.signs.astype(np.int64), (terms.owners, terms.cells)), shape=shape))
        while len(sums) > 1 and 2 * sums[-1].nnz >= sums[-2].nnz:
            sums.append(sums.pop() + sums.pop())
    return SparseMatrix.from_scipy(sum(sums[1:], sums[0]).sorted_indices())


def _tree(boundary: SparseMatrix, roots: Array) -> SparseMatrix:
    """For each vertex but the roots, the edge that arrives there on a shortest path from its root."""
    edges, count = np.flatnonzero(np.diff(boundary.starts) == 2), boundary.columns
    first, second = (boundary.indices[boundary.starts[edges] + k].astype(np.int64) for k in (0, 1))
    # One more vertex joins the roots, so that a single search reaches all pieces.
    ends = np.concatenate([first, roots]).astype(np.int32), np.concatenate([second, 0 * roots + count]).astype(np.int32)
    graph = csr_array((np.ones(len(ends[0])), ends), shape=(count + 1, count + 1))
    parents = breadth_first_order(graph, count, directed=False)[1]
    leads_down = parents[second] == first
    usable = np.flatnonzero(leads_down | (parents[first] == second))
    vertices, firsts = np.unique(np.where(leads_down, second, first)[usable], return_index=True)
    chosen = usable[firsts]
    signs = boundary.data[boundary.starts[edges[chosen]] + leads_down[chosen]]
    return SparseMatrix.from_entries((count, boundary.rows), [(vertices, edges[chosen], signs, 1)])


class PlainChains:
    def __init__(self, cells: Complex) -> None:
        self.complex = cells

    def on(self, other: Complex) -> PlainChains:
        return PlainChains(other)

    def kernel(self, conditions: SparseMatrix) -> Subspace:
        return left_kernel(conditions, integral=True)

    def homology(self) -> tuple[SparseMatrix, SparseMatrix]:
        """A basis of the integer cycles modulo torsion. Paths in the tree close them, so that they are short."""
        cells = self.complex
        boundary = _matrix((cells.edge_count, cells.vertex_count), cells.boundary(np.arange(cells.edge_count)))
        tree = _tree(boundary, np.arange(0, cells.vertex_count, cells.count))
        others = SparseMatrix.unit_rows(np.setdiff1d(np.arange(cells.edge_count), tree.indices), cells.edge_count)
        count, batches = cells.faces()
        quotient = self.kernel(others @ _matrix((count, cells.edge_count), batches).transpose())
        generators = quotient.duals @ others
        while len((steps := (generators @ boundary) @ tree).data):
            generators = generators.plus(-1, steps)
        cycles = self.kernel(generators @ boundary)
        return cycles.basis @ generators, (cycles.duals @ quotient.basis @ others).transpose()

    def image(self, rows: SparseMatrix, chain_map: ChainMap, target: object) -> SparseMatrix:
        assert isinstance(target, PlainChains)
        used, places = np.unique(rows.indices, return_inverse=True)
        images = _matrix((len(used), target.complex.edge_count), chain_map(used.astype(np.int64)))
        return SparseMatrix(rows.starts, places, rows.data, len(used)) @ images

    def state(self) -> State:
        return None
