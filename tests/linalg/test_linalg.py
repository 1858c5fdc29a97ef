"""The sparse linear algebra on random matrices with a planted answer."""

import math
from random import Random

import numpy as np
import pytest
from sage.matrix.constructor import matrix
from sage.matrix.special import block_diagonal_matrix, companion_matrix, identity_matrix
from sage.rings.finite_rings.finite_field_constructor import GF
from support import QQ, ZZ, x

from sage_omf.arithmetic.sage_matrices import filled_matrix
from sage_omf.kernel.linear import (
    BLOCK_LANES,
    SEQUENCE_LANES,
    apply_polynomials,
    echelon,
    integer_kernel,
    minimal_polynomials,
)
from sage_omf.linalg import charpoly
from sage_omf.linalg.family import moduli
from sage_omf.linalg.orbits import orbits
from sage_omf.linalg.sparse import SparseMatrix, from_array
from sage_omf.linalg.subspaces import left_kernel

Q = next(moduli())


def random_sparse(random, rows, columns, each, size):
    entries = {(i, random.randrange(columns)): random.randint(-size, size) for i in range(rows) for _ in range(each)}
    return matrix(ZZ, rows, columns, entries, sparse=False)


@pytest.mark.parametrize("lanes", "248")
@pytest.mark.parametrize(("size", "each"), [(1, 1), (9, 1), (60, 3), (60, 12), (150, 400)])
def test_krylov_against_dense_matrices(monkeypatch, lanes, size, each):
    monkeypatch.setenv("SAGE_OMF_LANES", lanes)
    A = random_sparse(Random(size), size, size, each, 2 if each < 10 else Q)
    vectors = np.random.default_rng(size).integers(Q, size=(size, 2 * SEQUENCE_LANES))
    diagonal = np.arange(size) % 3 + 1
    for B, weights in ((A, None), ((A + A.transpose()) * matrix.diagonal(diagonal.tolist()), diagonal)):
        operator, dense = SparseMatrix.from_sage(B).modulo(Q), B.change_ring(GF(Q))
        (found,) = minimal_polynomials([(operator, weights, vectors, size)])
        start = from_array(vectors[:, :BLOCK_LANES]).change_ring(GF(Q))
        polynomial = GF(Q)["x"](found.tolist())
        assert polynomial == GF(Q)["x"](dense.__pari__().minpoly().lift().Vecrev().sage())
        (images,) = apply_polynomials([(operator, [5, 0, Q - 1, 1], vectors[:, :BLOCK_LANES])])
        assert from_array(images) == dense * (dense * (dense * start - start)) + 5 * start


def test_echelon_form():
    random = Random(1)
    for q in (5, Q, 2**61 - 1):
        A = random_sparse(random, 9, 4, 3, 10**6) * random_sparse(random, 4, 12, 9, 10**6)
        rows, pivots = echelon(np.array(A.rows(), dtype=np.int64), q)
        wanted = A.change_ring(GF(q)).echelon_form()
        assert tuple(pivots) == wanted.pivots() and from_array(rows) == wanted[: len(pivots)]


@pytest.mark.parametrize("seed", range(12))
def test_integer_kernel_is_saturated(seed):
    random = Random(seed)
    A = random_sparse(random, 25, random.randint(1, 9), 2, random.choice([1, 6])) * random.choice([1, 2])
    kernel = left_kernel(SparseMatrix.from_sage(A), integral=True)
    basis = kernel.basis.to_sage().change_ring(ZZ)
    assert basis.row_module() == A.left_kernel() and basis * kernel.duals.to_sage().transpose() == 1


def test_elimination_reports_overflow():
    A = SparseMatrix.from_sage(random_sparse(Random(0), 30, 20, 20, 10**9))
    with pytest.raises(OverflowError):
        integer_kernel(A.starts, A.indices, A.data, A.columns)


@pytest.mark.parametrize(("rows", "columns", "size", "factor"), [(30, 20, 10**9, 1), (60, 30, 3, 1), (9, 4, 10**5, Q)])
def test_integer_kernel_beyond_elimination(rows, columns, size, factor):
    A = random_sparse(Random(0), rows, columns, 20, size) * factor
    A = A.augment(A[:, :3] + A[:, 1:4])
    kernel = left_kernel(SparseMatrix.from_sage(A), integral=True)
    basis = kernel.basis.to_sage().change_ring(ZZ)
    assert basis.row_module() == A.left_kernel() and basis * kernel.duals.to_sage().transpose() == 1
    assert basis.height() <= 2**10 * A.left_kernel().basis_matrix().LLL().height()


class Planted:
    """Block i has the eigenvalue polynomials[i][j](α) under operator j, in a scrambled basis."""

    conditions, diagonal = (), None

    def __init__(self, fields, values, change):
        self.blocks, self.values, self.change = ([companion_matrix(f.list()) for f in fields], values, change)
        self.size = self.dimension = change.nrows()

    def matrix(self, index):
        parts = [QQ["x"](own[min(index, len(own) - 1)])(block) for block, own in zip(self.blocks, self.values)]
        return self.change * block_diagonal_matrix(parts, subdivide=False) * ~self.change

    def operator(self, index):
        return SparseMatrix.from_sage(self.matrix(index))

    def rows(self, index, positions):
        return SparseMatrix.from_sage(self.matrix(index).matrix_from_rows(list(positions)))

    def bound(self, index):
        return 1 + 3 * max(int(QQ["x"](v).norm(1)) for own in self.values for v in own)

    def wanted_vector(self, coordinates):
        return coordinates


def scrambler(size, height, random):
    change = identity_matrix(QQ, size)
    for _ in range(3 * size):
        i, j = random.sample(range(size), 2)
        change.add_multiple_of_row(i, j, random.randint(-height, height))
    return change


@pytest.mark.parametrize("height", [1, 1000])
@pytest.mark.parametrize("degree", [1, 2, None])
def test_orbits_that_share_their_first_eigenvalues(height, degree):
    fields = [x] * 12 + [x**2 - 2, x**2 - x - 1, x**3 - 3 * x - 1]
    values = [[0, i % 2, 0, i] for i in range(12)] + [[0, 0, 0, x], [x], [x]]
    family = Planted(fields, values, scrambler(19, height, Random(height)))
    (found,) = orbits([family], degree)
    assert sorted(orbit.degree for orbit in found) == [f.degree() for f in fields if f.degree() <= (degree or 3)]
    for orbit in found:
        span = from_array(orbit.vector).change_ring(QQ)
        assert span.rank() == span.augment(family.matrix(3) * span).rank() == orbit.degree


def test_unlucky_moduli():
    # Two orbits are congruent modulo the first prime, which then also divides a denominator.
    values = [[1, 2], [1 + Q, 2], [10**20, 0], [1, 3], [x]]
    for scale in (1, Q):
        change = scrambler(6, 3, Random(7))
        change[0, 1] += QQ((1, Q)) if scale > 1 else 0
        family = Planted([x, x, x, x, x**2 - 2], values, change)
        (found,) = orbits([family], 1)
        vectors = [from_array(orbit.vector).column(0) for orbit in found]
        eigenvalues = [[(family.matrix(j) * v) * v / (v * v) for j in (0, 1)] for v in vectors]
        assert sorted(eigenvalues) == sorted(values[:4])


@pytest.fixture(params=["sequences", "2", "4", "8"])
def charpoly_method(request, monkeypatch):
    """Sequences, or chains on so many lanes."""
    if request.param == "sequences":
        monkeypatch.setattr(charpoly, "SMALLEST_FOR_SEQUENCES", 0)
        monkeypatch.setattr(charpoly, "CHAIN_COST", math.inf)
    else:
        monkeypatch.setattr(charpoly, "SMALLEST_FOR_SEQUENCES", math.inf)
        monkeypatch.setenv("SAGE_OMF_LANES", request.param)


@pytest.mark.parametrize(
    ("repeated", "height", "denominator"),
    [([], 1, 1), ([0, 0, 0, 5, 5], 1, 1), ([-1, -1, 2, 2 + Q], 3, 6), ([10**20, 10**20], 1, Q)],
)
def test_charpoly_with_planted_roots(monkeypatch, charpoly_method, repeated, height, denominator):
    monkeypatch.setattr(charpoly, "BLOCK_ENTRIES", 10**4)
    random = Random(height)
    A = random_sparse(random, 40, 40, 3, 9)
    blocks = [A + A.transpose(), *(matrix([[root]]) for root in repeated)]
    change = scrambler(40 + len(repeated), height, random)
    change.rescale_row(0, denominator)
    planted = change * block_diagonal_matrix(blocks, subdivide=False) * ~change
    wanted = blocks[0].__pari__().charpoly() * math.prod(x - root for root in repeated)
    assert charpoly.rational_charpoly(SparseMatrix.from_sage(planted), QQ["x"]).__pari__() == wanted


def test_charpoly_with_the_largest_coefficients(charpoly_method):
    for root in (0, 1, -7, 2**40):
        scalar = SparseMatrix.diagonal(np.full(100, root))
        assert charpoly.rational_charpoly(scalar, QQ["x"]) == (x - root) ** 100


@pytest.mark.parametrize("ring, denominator", [(ZZ, 1), (QQ, 1), (QQ, 6)])
@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize("lengths", [[], [0, 3, 1], [0, 1, 63, 64, 65, 200, 17]])
def test_filled_matrices_with_short_and_long_rows(ring, denominator, sparse, lengths):
    random = Random(len(lengths))
    places = [(i, j) for i, length in enumerate(lengths) for j in random.sample(range(200), length)]
    random.shuffle(places)
    data = np.array([random.choice([0, 1, -3, 6, 10**30]) for _ in places], dtype=object)
    rows, columns = np.array(places, dtype=int).reshape(-1, 2).T
    wanted = matrix(QQ, len(lengths), 200, dict(zip(places, data))) / denominator
    filled = filled_matrix(ring, wanted.dimensions(), rows, columns, data, sparse, denominator)
    assert (filled.base_ring(), filled.is_sparse()) == (ring, sparse)
    assert filled.list() == wanted.list()
    assert sorted(filled.nonzero_positions()) == sorted(wanted.nonzero_positions())
