"""Chains in a weight above 2."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...arithmetic.aliases import State
from ...arithmetic.limits import require_memory
from ...linalg.sparse import SparseMatrix
from ...linalg.subspaces import Subspace
from .chains import ChainMap, Complex
from .evaluation import Factor, evaluated
from .field_blocks import block_kernel, completed, modulo, numerators, times
from .group_ring import Chain, GroupMatrix, SmallComplex
from .representation import Representation


class WeightedChains:
    """One block of coordinates for each basis tensor at each edge of the small complex."""

    def __init__(self, cells: Complex, representation: Representation) -> None:
        self.complex, self._representation, self.small = cells, representation, SmallComplex(cells)
        self._weight = representation.weight
        self._width = self._weight.dimension * self._weight.coefficients.degree
        self.projection = Factor(representation, self.small.projection)

    def on(self, other: Complex) -> WeightedChains:
        return WeightedChains(other, self._representation)

    def _first_rows(self, chains: Sequence[Chain], cell_count: int) -> SparseMatrix:
        return evaluated((len(chains), cell_count), [Factor(self._representation, self.small.ring.matrix(chains))])

    def kernel(self, conditions: SparseMatrix) -> Subspace:
        return block_kernel(conditions)

    def homology(self) -> tuple[SparseMatrix, SparseMatrix]:
        """The faces that touch a single edge go first, since their systems are small and apart."""
        coefficients, count = self._weight.coefficients, len(self.small.edges)
        require_memory(300 * (count * self._width) ** 2, f"a space of {count * self._weight.dimension} chains")
        boundary = self._first_rows(self.small.boundaries, len(self.complex.curve.pieces))
        cycles = block_kernel(completed(coefficients, boundary))
        basis, coordinates = cycles.basis, cycles.duals.transpose()
        for on_one_edge in (True, False):
            faces = [face for face in self.small.faces if (min(face)[0] == max(face)[0]) == on_one_edge]
            basis, coordinates = modulo(coefficients, basis, coordinates, self._first_rows(faces, count), block_kernel)
        return basis, coordinates

    def image(self, rows: SparseMatrix, chain_map: ChainMap, target: object) -> SparseMatrix:
        assert isinstance(target, WeightedChains)
        used, places = np.unique(rows.indices // self._width, return_inverse=True)
        indices = places * self._width + rows.indices % self._width
        rows = SparseMatrix(rows.starts, indices, rows.data, len(used) * self._width, rows.denominator)
        lifts = self.small.ring.matrix([self.small.lifts[k] for k in used])
        edges, columns = np.unique(lifts.columns, return_inverse=True)
        matrices = lifts._replace(columns=columns), GroupMatrix.from_terms(chain_map(edges))
        factors = [*(Factor(self._representation, terms) for terms in matrices), target.projection]
        shape = len(used), len(target.small.edges)
        if 0 < rows.rows <= self._weight.dimension:
            image = evaluated(shape, factors, numerators(rows))
            return SparseMatrix.from_dense(numerators(image), image.denominator * rows.denominator)
        return times(rows, completed(self._weight.coefficients, evaluated(shape, factors)))

    def state(self) -> State:
        return [frame.axes for frame in self._representation.frames]
