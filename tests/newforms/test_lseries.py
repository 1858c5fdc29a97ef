"""L-series against the functional equation and against elliptic curves."""

from itertools import product

import pytest
from sage.libs.pari import pari
from support import CUBIC, GOLDEN, NARROW_TWO, QQ, field, name, x

from sage_omf import NewformSpace, clear_caches
from sage_omf.newforms import lseries

CASES = [
    (QQ, 23, 2),
    (QQ, 72, 4),
    (QQ, 49, 2),
    (GOLDEN, 5 * GOLDEN.gen() - 2, 2),
    (GOLDEN, 8, 2),
    (NARROW_TWO, NARROW_TWO.gen(), 6),
    (field(x**2 - 2), 3, [2, 4]),
    (GOLDEN, 3, [6, 2]),
    (CUBIC, 3, 2),
]


@pytest.mark.parametrize(("F", "level", "weight"), CASES, ids=name)
def test_functional_equation(F, level, weight):
    forms = NewformSpace(F, level, weight).newforms()
    assert forms
    for f in forms:
        assert f.lseries(prec=24).check_functional_equation() < 1e-6


def test_a_wrong_root_number_is_noticed(monkeypatch):
    (f,) = NewformSpace(QQ, 11).newforms()
    monkeypatch.setattr(f, "root_number", lambda: -1)
    assert f.lseries().check_functional_equation() > 1e-3


def test_values_zeros_and_rank_of_a_curve():
    (f,) = NewformSpace(QQ, 5077).rational_newforms()
    L, curve = f.lseries(prec=100), pari.ellinit([0, 0, 1, -7, 6])
    for s in (2, pari("I") + 1):
        assert abs(pari(L(s)) - pari.lfun(curve, s, precision=100)) < 1e-28
    assert L.analytic_rank() == 3 and pari.lfuncheckfeq(L) < -50
    assert list(map(float, L.zeros(4))) == pytest.approx([float(z) for z in pari.lfunzeros(curve, 4)])


def test_each_embedding():
    (f,) = NewformSpace(QQ, 23).newforms()
    values = [f.lseries(i)(3) for i in range(2)]
    for value, embedding in zip(values, f.hecke_eigenvalue_field().real_embeddings()):
        assert f.lseries(embedding)(3) == value
        assert float(value) == pytest.approx(sum(embedding(f.eigenvalue(n)) / n**3 for n in range(1, 300)), abs=1e-4)
    with pytest.raises(ValueError, match="0 to 1"):
        f.lseries(2)


def test_forced_zeros_need_no_eigenvalues(monkeypatch):
    (odd,) = (f for f in NewformSpace(CUBIC, 8).newforms() if f.root_number() == -1)
    mixed = NewformSpace(GOLDEN, 3, [6, 2]).newforms()[0]
    monkeypatch.setattr(lseries, "dirichlet_coefficients", None)
    assert odd.lseries()(1) == odd.lseries()(1.0) == odd.lseries().derivative(0, 2) == mixed.lseries()(2) == 0


@pytest.mark.parametrize(("F", "level", "weight"), [(QQ, 37, 2), (QQ, 5, 6), (GOLDEN, 3, [6, 2])], ids=name)
def test_shortcuts_agree_with_pari(F, level, weight):
    for f in NewformSpace(F, level, weight).newforms():
        L = f.lseries(prec=40)
        for s, order in [*product(range(-1, 4), range(3)), (14, 0), (15 + 2j, 0), (60, 0)]:
            wanted = complex(pari.lfun(L, s, order, precision=64))
            assert complex(L.derivative(s, order)) == pytest.approx(wanted, rel=1e-11, abs=1e-11)


def test_central_value_over_a_cubic_field():
    """The base change of the curve 11a has the product of three L-values over Q."""
    curve, characters = pari.ellinit([0, -1, 1, 0, 0]), pari.znstar(7, 1)
    twisted = pari.lfun(pari.lfuntwist(curve, [characters, 2]), 1, precision=64)
    wanted = pari.lfun(curve, 1, precision=64) * twisted.norm()
    forms = NewformSpace(CUBIC, 11).rational_newforms()
    (f,) = (f for f in forms if f.eigenvalue(2) == 4 and f.eigenvalue(3) == 8)
    assert float(f.lseries(prec=20)(1)) == pytest.approx(float(wanted), rel=1e-5)


def test_zeros_at_height_zero():
    curves = {11: 0, 37: 1, 389: 2}
    for level, rank in curves.items():
        L = NewformSpace(QQ, level).rational_newforms()[0].lseries(prec=30)
        assert L.zeros(0) == L.zeros(1e-30) == [0] * rank


@pytest.mark.parametrize(
    ("question", "error", "message"),
    [
        (lambda L: L.zeros(-1), ValueError, "at least 0"),
        (lambda L: L.zeros(3j), ValueError, "real number"),
        (lambda L: L.zeros(10**30), ValueError, "height is too large"),
        (lambda L: L.zeros(None), TypeError, "number"),
        (lambda L: L(None), TypeError, "number"),
        (lambda L: L(float("nan")), ValueError, "finite"),
        (lambda L: L(1 + 1e30j), ValueError, "point is too large"),
        (lambda L: L.derivative(1, 10**30), ValueError, "order is too large"),
    ],
)
def test_bad_questions_are_refused(question, error, message):
    with pytest.raises(error, match=message):
        question(NewformSpace(QQ, 11).newforms()[0].lseries())


def test_pari_may_be_the_first_to_ask_for_eigenvalues():
    for F, level in [(GOLDEN, 7), (field(x**2 - x - 3), 3), (CUBIC, 3)]:
        clear_caches()
        f = NewformSpace(F, level).newforms()[0]
        value = pari.lfun(f.lseries(), 2, precision=30 + lseries.GUARD_BITS)
        assert float(value) == pytest.approx(float(f.lseries(prec=30)(2)), rel=1e-7)
