"""L-series against the functional equation and against elliptic curves."""

import pytest
from sage.libs.pari import pari
from support import CUBIC, GOLDEN, NARROW_TWO, QQ, field, name, x

from sage_omf import NewformSpace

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
