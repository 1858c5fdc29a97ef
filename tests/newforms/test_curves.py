"""Curves and their newforms, against point counts."""

import pytest
from sage.libs.pari import pari
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.schemes.elliptic_curves.constructor import EllipticCurve
from support import CLASS_NUMBER_TWO, CUBIC, GOLDEN, NARROW_TWO, QQ, QUARTIC, field, name, primes_of, x

from sage_omf import NewformSpace, compute_table, newform_of_curve
from sage_omf.arithmetic import modularity
from sage_omf.newforms import curves


def assert_matches(f, E):
    F = f.base_field()
    if F is QQ:
        assert E.conductor() == f.level() and all(E.ap(p) == a for p, a in f.eigenvalues(200).items())
        return
    curve = pari.ellinit([pari(a) for a in E.ainvs()], F.pari_nf())
    assert F.ideal(curve.ellglobalred()[0]) == f.level()
    assert all(curve.ellap(p.pari_prime()) == f.eigenvalue(p) for p in primes_of(F, 200))


def test_each_rational_form_gives_its_curve():
    """Squares, high powers, rank 2, and a curve with large coefficients."""
    for level in [*range(11, 40), 81, 100, 121, 144, 225, 256, 389, 400, 858]:
        for f in NewformSpace(QQ, level).rational_newforms():
            E = f.elliptic_curve()
            assert_matches(f, E)
            assert E.is_minimal() and newform_of_curve(E) == f


def test_rank_three():
    E = EllipticCurve([0, 0, 1, -7, 6])
    assert newform_of_curve(E).elliptic_curve() == E


def test_the_curve_of_another_form_is_refused(monkeypatch):
    first, second = NewformSpace(QQ, 37).newforms()
    wrong, right = (f.elliptic_curve() for f in (first, second))
    guesses = [(1, 1), (10**40 + 1, 7), (16, -152), wrong.c_invariants()]
    monkeypatch.setattr(curves, "guessed_invariants", lambda _: [(int(a), int(b)) for a, b in guesses])
    with pytest.raises(ArithmeticError, match="cannot decide"):
        second.elliptic_curve()
    guesses.append(right.c_invariants())
    assert second.elliptic_curve() == right


def test_a_stored_form_with_few_eigenvalues(tmp_path):
    for f in compute_table(tmp_path / "few.db", QQ, [57, 121], bound=2):
        assert newform_of_curve(f.elliptic_curve()).label() == f.label()


@pytest.mark.parametrize("F", [GOLDEN, NARROW_TWO, CLASS_NUMBER_TWO, CUBIC, QUARTIC, field(2 * x**2 - 1)], ids=name)
def test_curves_in_models_that_are_not_integral(F):
    """These have a point of order 5, and a small conductor."""
    t = F.gen() + 1
    E = EllipticCurve(F, [1 - t, -t, -t, 0, 0])
    assert_matches(newform_of_curve(E.change_weierstrass_model(6, 1, 0, F.gen())), E)


def test_a_field_of_degree_one():
    F = field(x - 3)
    f = newform_of_curve(EllipticCurve(F, [0, 0, 1, -1, 0]))
    assert f.base_field() is F and f.elliptic_curve() == EllipticCurve(F, [0, 0, 1, -1, 0])


def test_a_curve_that_is_not_known_to_be_modular(monkeypatch):
    monkeypatch.setattr(modularity, "SEARCHED", 0)
    with pytest.raises(NotImplementedError, match="cannot decide"):
        newform_of_curve(EllipticCurve(QUARTIC, [1, 0, QUARTIC.gen(), 0, 0]))


def test_what_has_no_curve_or_no_form():
    with pytest.raises(ValueError, match="degree 2"):
        NewformSpace(QQ, 23).newforms()[0].elliptic_curve()
    with pytest.raises(ValueError, match="weight 4"):
        NewformSpace(QQ, 5, 4).newforms()[0].elliptic_curve()
    with pytest.raises(NotImplementedError, match="elliptic_curve is for forms over QQ"):
        NewformSpace(GOLDEN, 6).newforms()[0].elliptic_curve()
    with pytest.raises(ValueError, match="totally real"):
        newform_of_curve(EllipticCurve(field(x**2 + 1), [1, 0]))
    for wrong in ([0, 0, 1, -1, 0], "37a", EllipticCurve(GF(5), [1, 0])):
        with pytest.raises(TypeError):
            newform_of_curve(wrong)
