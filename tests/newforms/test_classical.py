"""Spaces and forms over Q against modular symbols, PARI and Cremona's counts."""

import pytest
from sage.libs.pari import pari
from sage.modular.modform.constructor import Newforms
from sage.modular.modsym.modsym import ModularSymbols
from sage.schemes.elliptic_curves.constructor import EllipticCurve
from support import QQ, ZZ, good_primes
from symbol_maps import atkin_lehner_matrix, classical_polynomials, new_cusp_symbols

from sage_omf import NewformSpace


@pytest.mark.parametrize(("level", "weight"), [(36, 2), (90, 2), (12, 4), (9, 6), (4, 10), (1, 12)])
def test_symbol_maps(level, weight):
    ambient = ModularSymbols(level, weight, sign=1)
    assert new_cusp_symbols(ambient).row_space() == ambient.cuspidal_submodule().new_submodule().free_module()
    for q in (p**e for p, e in ZZ(level).factor()):
        assert atkin_lehner_matrix(ambient, q) * q ** (weight // 2 - 1) == ambient.atkin_lehner_operator(q).matrix()


def check_against_symbols(level, weight):
    indices = good_primes(QQ, ZZ(level), 2)
    wanted = classical_polynomials(level, weight, indices)
    spaces = NewformSpace(QQ, level, weight).sign_spaces()
    found = {signs: [S.hecke_polynomial(n) for n in indices] for signs, S in spaces.items()}
    assert found == wanted, level


@pytest.mark.parametrize("first", range(1, 301, 50))
def test_weight_two(first):
    for level in range(first, first + 50):
        if level <= 200 or ZZ(level).is_squarefree():
            check_against_symbols(level, 2)


@pytest.mark.parametrize("weight", [4, 6, 8, 10, 12])
def test_higher_weight(weight):
    for level in range(1, 51):
        check_against_symbols(level, weight)


@pytest.mark.parametrize(("level", "weight"), [(90, 2), (56, 4), (36, 4), (15, 6)])
def test_every_index(level, weight):
    indices = range(1, 28)
    wanted = classical_polynomials(level, weight, indices)
    for signs, S in NewformSpace(QQ, level, weight).sign_spaces().items():
        assert [S.hecke_polynomial(n) for n in indices] == wanted[signs]


@pytest.mark.parametrize(
    ("roots", "weight"),
    [(range(15, 37), 2), ((64, 77, 95, 105, 243), 2), (range(8, 16), 4), ((10, 12), 8), ((1, 2, 3), 40)],
)
def test_square_levels_against_the_trace_formula(roots, weight):
    for level in (root**2 for root in roots):
        S, form = NewformSpace(QQ, level, weight), pari.mftraceform([level, weight], 0)
        assert S.dimension() == pari.mfdim([level, weight], 0), level
        for n in (2, 4, 13, 23):
            trace = int(S.hecke_array(n).diagonal().sum()) if weight == 2 else S.hecke_matrix(n).trace()
            assert trace == pari.mfcoef(form, n), (level, n)


@pytest.mark.parametrize(("level", "weight"), [(225, 2), (324, 2), (400, 2), (441, 2), (100, 4), (144, 4)])
def test_signs_at_square_levels(level, weight):
    check_against_symbols(level, weight)


@pytest.mark.parametrize(("level", "weight", "p"), [(1, 12, 20011), (9, 4, 30011), (36, 2, 300007)])
def test_large_prime_at_a_square_level(level, weight, p):
    (f,) = NewformSpace(QQ, level, weight).newforms()
    assert f.eigenvalue(p) == pari.mfcoef(pari.mftraceform([level, weight], 0), p)


def test_arrays_are_the_matrices():
    for level in (1, 121, 330, 432, 1001):
        S = NewformSpace(QQ, level)
        for n in (1, 2, 7, 12, 49, -13):
            array = S.hecke_array(n)
            assert array.format == "csr" and array.dtype.kind == "i" and 0 not in array.data
            assert array.toarray().tolist() == [list(row) for row in S.hecke_matrix(n)]
            assert S.hecke_matrix(n, sparse=True) == S.hecke_matrix(n)


def test_array_overflow_is_reported():
    S = NewformSpace(QQ, 389)
    with pytest.raises(OverflowError, match="hecke_matrix"):
        S.hecke_array(2**200)
    assert S.hecke_matrix(2**200).trace() == sum(f.trace(2**200) for f in S.newforms())


def test_new_space_is_sparse_with_small_entries():
    array = NewformSpace(QQ, 8 * 27 * 101).hecke_array(5)
    assert abs(array.data).max() <= 40 and array.nnz <= 0.3 * array.shape[0] ** 2


@pytest.mark.parametrize(("level", "weight", "n"), [(5077, 2, 2), (5077, 2, 12), (3 * 2003, 2, 5), (1009, 4, 2)])
def test_hecke_polynomials_of_large_spaces(level, weight, n):
    S = NewformSpace(QQ, level, weight)
    assert S.hecke_polynomial(n) == S.hecke_matrix(n).charpoly()


def test_level_of_the_paper():
    S = NewformSpace(QQ, 1062347)
    assert S.dimension() == 63359 and S.hecke_matrix(2).is_sparse()
    assert len(S.rational_newforms()) == 5


def test_counts_of_cremona():
    squarefree = [N for N in range(7000, 7100) if ZZ(N).is_squarefree()]
    assert sum(len(NewformSpace(QQ, N).rational_newforms()) for N in squarefree) == 147


@pytest.mark.parametrize(
    ("level", "weight"),
    [(1, 24), (2, 26), (3, 60), (11, 8), (27, 4), (49, 2), (64, 4), (243, 2), (256, 2), (512, 2), (675, 2), (997, 2)],
)
def test_orbits_and_their_order_match_pari(level, weight):
    mf = pari.mfinit([level, weight], 0)
    expansions = [pari.mfcoefs(f, 40)[1:] for f in pari.mfeigenbasis(mf)]
    degrees = [int(polynomial.poldegree()) for polynomial in pari.mffields(mf)]
    wanted = sorted(
        [ZZ(a.trace() if a.type() == "t_POLMOD" else a * d) for a in series] for series, d in zip(expansions, degrees)
    )
    S = NewformSpace(QQ, level, weight)
    small = [[f.trace(n) for n in range(1, 41)] for f in S.newforms(max_degree=2)]
    assert small == [traces for traces in wanted if traces[0] <= 2]
    assert [[f.trace(n) for n in range(1, 41)] for f in S.newforms()] == wanted
    assert [f.eigenvalue(40).trace() for f in S.newforms()] == [traces[39] for traces in wanted]


@pytest.mark.parametrize(("level", "weight"), [(67, 2), (100, 2), (135, 2), (13, 4), (20, 6), (7, 10), (1, 12)])
def test_q_expansions_match_sage(level, weight):
    def description(series):
        a = series.padded_list(12)
        return [str(c.minpoly()) for c in (*a, a[2] + 3 * a[3] + 7 * a[5] + 19 * a[7])]

    ours = [description(f.q_expansion(12)) for f in NewformSpace(QQ, level, weight).newforms()]
    assert sorted(ours) == sorted(description(f.q_expansion(12)) for f in Newforms(level, weight, names="a"))


@pytest.mark.parametrize("invariants", [[0, -1, 1, -10, -20], [0, 0, 1, -7, 6], [0, 0, 0, -25, 0], [1, 0, 0, -1, 0]])
def test_eigenvalues_count_points(invariants):
    E = EllipticCurve(invariants)
    wanted = {p: E.ap(p) for p in map(ZZ, pari.primes([2, 400]))}
    (f,) = (f for f in NewformSpace(QQ, E.conductor()).rational_newforms() if f.eigenvalues(400) == wanted)
    assert f.eigenvalue(1000003) == E.ap(1000003)
    assert f.root_number() == E.root_number()
    assert f.signs() == {p: E.root_number(p) for p in E.conductor().prime_divisors()}


@pytest.mark.parametrize(("level", "weight"), [(389, 2), (225, 2), (289, 2), (30, 6), (25, 4), (432, 2)])
def test_simple_submodules(level, weight):
    S = NewformSpace(QQ, level, weight)
    parts = S.decomposition()
    assert sum(M.dimension() for M in parts) == S.dimension()
    for M, f in zip(parts, S.newforms()):
        basis = M.basis_matrix()
        assert M.hecke_polynomial(7) == f.eigenvalue(7).charpoly("x")
        assert basis * S.hecke_matrix(7) == M.hecke_matrix(7) * basis
        assert M.is_submodule(S) and M(S(M.gen(0))) == M.gen(0)
        if weight == 2:
            assert M.hecke_array(7).toarray().tolist() == [list(row) for row in M.hecke_matrix(7)]


def test_large_prime_in_higher_weight():
    p = 500009
    (f,) = NewformSpace(QQ, 5, 4).newforms()
    assert f.eigenvalue(p) == pari.mfcoef(pari.mftraceform([5, 4]), p)


def test_orbit_of_large_degree():
    S = NewformSpace(QQ, 3001)
    forms = S.newforms()
    assert max(f.degree() for f in forms) > 100
    assert sum(f.trace(6) for f in forms) == S.hecke_matrix(6).trace()
    f = forms[-1]
    assert f.eigenvalue(3).trace() == f.trace(3)


@pytest.mark.parametrize("level, weight", [(1, 2), (6, 2), (1155, 2), (2003, 2), (1225, 2), (211, 4), (165, 6)])
def test_sparse_and_dense_hecke_matrices_agree(level, weight):
    space = NewformSpace(QQ, level, weight)
    for n in (1, 2, 12, 35, 101, 2**70):
        sparse = space.hecke_matrix(n, sparse=True)
        assert sparse.is_sparse() and sparse.is_immutable() and sparse.base_ring() is QQ
        assert sparse.list() == space.hecke_matrix(n, sparse=False).list()
