"""CM, twists, conjugates and base change, against PARI, Sage, curves and counts of dimensions."""

from collections import Counter
from random import Random

import pytest
from sage.libs.pari import pari
from sage.modular.dirichlet import kronecker_character
from sage.modular.modform.constructor import Newforms
from sage.schemes.elliptic_curves.constructor import EllipticCurve
from support import CUBIC, GOLDEN, NARROW_TWO, NON_GALOIS_CUBIC, QQ, QUARTIC, field, good_primes, name, primes_of, x

from sage_omf import LimitError, NewformSpace, compute_table, newform_of_curve
from sage_omf.arithmetic.fields import base_field
from sage_omf.hecke.embeddings import maximal_subfields
from sage_omf.newforms import base_change, recognition

WILD_CUBIC = field(x**3 - 6 * x - 2)  # totally ramified at 2 and 3


def cm_of(f):
    return f.cm_discriminant() if f.has_cm() else 0


@pytest.mark.parametrize(
    ("level", "weight"), [(9, 4), (27, 6), (32, 4), (49, 4), (63, 2), (81, 4), (108, 2), (144, 2), (256, 2), (121, 2)]
)
def test_cm_against_pari(level, weight):
    space = pari([level, weight]).mfinit(0)
    wanted = [(g.poldegree(), space_form.mfisCM()) for g, space_form in zip(space.mffields(), space.mfeigenbasis())]
    found = [(f.degree(), cm_of(f)) for f in NewformSpace(QQ, level, weight).newforms()]
    assert sorted(found) == sorted((int(degree), int(D)) for degree, D in wanted)


def test_an_inner_twist_is_not_cm():
    f = NewformSpace(QQ, 63).newforms()[1]
    assert f.twist(-3) == f and not f.has_cm()
    with pytest.raises(ValueError, match="no complex multiplication"):
        f.cm_discriminant()


@pytest.mark.parametrize(("level", "weight", "d"), [(23, 2, -3), (5, 4, -4), (16, 4, -4), (45, 2, -3), (50, 2, 5)])
def test_twists_against_sage(level, weight, d):
    def summary(g, coefficient):
        return g.level(), tuple(coefficient(p).trace() for p in primes_of(QQ, 30))

    found = [f.twist(d) for f in NewformSpace(QQ, level, weight).newforms()]
    # Sage has to be told the level where it may drop. It then checks that level.
    (lower,) = {g.level() for g in found}
    wanted = [g.twist(kronecker_character(d), level=lower) for g in Newforms(level, weight, names="a")]
    assert Counter(summary(g, g.eigenvalue) for g in found) == Counter(summary(g, g.__getitem__) for g in wanted)


def test_twists_against_curves():
    random = Random(2)
    for level in (11, 14, 24, 32, 36, 48, 50, 64, 75):
        for f in NewformSpace(QQ, level).rational_newforms():
            d = random.choice([-1, 2, -2, -3, 5, 6])
            assert f.twist(QQ(d) / 9) == newform_of_curve(f.elliptic_curve().quadratic_twist(d))
            assert f.twist(4) is f
    w = GOLDEN.gen()
    E = EllipticCurve([1, w + 1, w, w, 0])
    for d in (-1, w, -3, w + 2):
        assert newform_of_curve(E).twist(d) == newform_of_curve(E.quadratic_twist(d))


def test_twists_in_mixed_weight():
    w = NARROW_TWO.gen()
    for f in NewformSpace(NARROW_TWO, w, [2, 6]).newforms() + NewformSpace(NARROW_TWO, 2, [4, 2]).newforms():
        for d in (-1, 2 + w):
            g = f.twist(d)
            for p in good_primes(NARROW_TWO, NARROW_TWO.ideal(6), 8):
                assert g.trace(p) == (1 if p.residue_field()(d).is_square() else -1) * f.trace(p)
            assert g.twist(d) == f


def test_cm_over_a_field():
    assert cm_of(newform_of_curve(EllipticCurve(GOLDEN, [0, 0, 1, 0, 0]))) == -3
    # The Hecke characters of Q(ζ₅) give forms whose CM field is not defined over Q.
    found = [f.cm_discriminant() for f in NewformSpace(GOLDEN, 5, [2, 4]).newforms() if f.has_cm()]
    assert found and all((-delta * (GOLDEN.gen() + 2)).is_square() for delta in found)


@pytest.mark.parametrize(("F", "weight"), [(GOLDEN, [2, 4]), (CUBIC, [2, 2, 4]), (CUBIC, 2), (QUARTIC, 2)])
def test_conjugates(F, weight):
    level = next(p for p in primes_of(F, 100) if p.norm() > 40)
    forms = NewformSpace(F, level, weight).newforms()
    assert forms
    for sigma in F.automorphisms():
        for f in forms:
            g = f.galois_conjugate(sigma)
            assert g.level() == sigma(level) and g == f.galois_conjugate(sigma(F.gen()))
            assert all(g.eigenvalue(sigma(p)).minpoly() == f.eigenvalue(p).minpoly() for p in primes_of(F, 60))


def test_base_change_of_a_form_with_a_character():
    """At level 1 over Q(√D), the base changes are those of level 1, and half of those of character D."""
    for D, weight in [(5, 10), (13, 6), (13, 12), (29, 2), (29, 4)]:
        forms = NewformSpace(field(x**2 - D), 1, weight).newforms()
        wanted = pari([1, weight]).mfdim(0) + pari([D, weight, D]).mfdim(0) / 2
        assert sum(f.degree() for f in forms if f.is_base_change()) == wanted


def test_a_form_conjugate_to_its_galois_conjugate_need_not_descend():
    forms = NewformSpace(GOLDEN, 18).newforms()
    sigma = GOLDEN.automorphisms()[1]
    moved = [f for f in forms if any(f[p] != f[sigma(p)] for p in primes_of(GOLDEN, 50))]
    assert any(f.galois_conjugate(sigma) == f for f in moved)
    assert [f for f in forms if not f.is_base_change()] == moved


@pytest.mark.parametrize(("level", "weight"), [(23, 2), (5, 4), (11, 2)])
def test_base_change_to_a_cubic_field_that_is_not_galois(level, weight):
    F = NON_GALOIS_CUBIC
    primes = [p for p in primes_of(F, 100) if p.norm().is_prime() and p.norm() != level]
    below = [[g.trace(p.norm()) for p in primes] for g in NewformSpace(QQ, level, weight).newforms()]
    forms = NewformSpace(F, level, weight).newforms(max_degree=2)
    assert sorted([f.trace(p) for p in primes] for f in forms if f.is_base_change()) == sorted(below)


def test_base_change_where_the_level_ramifies():
    for coefficients in ([0, 1, 0, -1, 0], [0, -1, 0, 1, 0], [1, 0, 1, -1, 0]):
        f = newform_of_curve(EllipticCurve(WILD_CUBIC, coefficients))
        assert f.is_base_change() and not f.twist(WILD_CUBIC.units()[0]).is_base_change()


@pytest.mark.parametrize("F", [WILD_CUBIC, NON_GALOIS_CUBIC, field(x**3 - 3 * x - 1), field(x**2 - 2)], ids=name)
def test_lifted_exponents_against_tates_algorithm(F):
    (embedding,), random = maximal_subfields(base_field(F)), Random(4)
    for _ in range(60):
        E = pari.ellinit([random.randrange(-4, 5) * random.choice([1, 2, 3, 6, 229]) for _ in range(5)])
        for P in embedding.ramified if len(E) else ():
            for prime in embedding.above(P):
                exponent = pari.ellinit(E[:5], embedding.large.nf).elllocalred(prime.pari)[0]
                assert exponent in base_change.lifted_exponents(embedding, prime, int(E.elllocalred(P.p)[0]))


@pytest.mark.parametrize("bound", [2, 12, 100])
def test_stored_forms_answer_like_computed_ones(tmp_path, bound):
    for F, level in [(QQ, 63), (QQ, 108), (GOLDEN, 18)]:
        stored = list(compute_table(tmp_path / f"{level}.db", F, [level], bound=bound))
        computed = NewformSpace(F, level).newforms()
        assert [f.label() for f in stored] == [f.label() for f in computed]
        for f, g in zip(stored, computed):
            assert (cm_of(f), f.is_base_change(), f.twist(-3)) == (cm_of(g), g.is_base_change(), g.twist(-3))
            assert f.galois_conjugate(f.base_field().gen()) == g


def test_a_proof_that_does_not_fit_is_no_answer(tmp_path, monkeypatch):
    def refuse(*_):
        raise LimitError("a genus needs too much")

    table = compute_table(tmp_path / "cm.db", QQ, [27, 99])
    monkeypatch.setattr(recognition, "choose_source", refuse)
    assert not table["99.2.a.a"].has_cm()
    with pytest.raises(LimitError, match="cannot decide whether the form has CM"):
        table["27.2.a.a"].has_cm()


def test_agreement_at_many_primes_is_no_answer(monkeypatch):
    f = newform_of_curve(EllipticCurve(NON_GALOIS_CUBIC, [0, -1, 1, 0, 0]))
    monkeypatch.setattr(base_change, "lift_exists", lambda _: False)
    with pytest.raises(NotImplementedError, match="cannot decide"):
        f.is_base_change()
    assert not NewformSpace(NON_GALOIS_CUBIC, 11).newforms(max_degree=2)[-1].is_base_change()


def test_bad_arguments():
    (f,) = NewformSpace(GOLDEN, 6).newforms()
    for method, argument in [(f.twist, 0), (f.galois_conjugate, 2), (f.galois_conjugate, CUBIC.automorphisms()[1])]:
        with pytest.raises(ValueError):
            method(argument)
    for method, argument in [(f.twist, 2.0), (f.twist, GOLDEN.ideal(3)), (f.galois_conjugate, None)]:
        with pytest.raises(TypeError):
            method(argument)
