"""Spaces and forms over number fields against published values, base change and point counts."""

import pytest
from sage.libs.pari import pari
from sage.rings.number_field.number_field import QuadraticField
from sage.rings.real_mpfr import RR
from support import CUBIC, GOLDEN, NARROW_TWO, NON_GALOIS_CUBIC, QQ, field, name, primes_of, x

from sage_omf import NewformSpace, OrthogonalModularForms, lattice_of_level


def test_mixed_weight_of_the_magma_handbook():
    F = field(x**2 - 2)
    S = NewformSpace(F, 3, [2, 4])
    (f,) = S.newforms()
    assert S.dimension() == 1 and S.base_ring().degree() == 2 and f.eigenvalue(F.gen()) == 2
    assert S.rational_newforms() == []


def test_parallel_weight_six():
    (f,) = NewformSpace(GOLDEN, 1, 6).newforms()
    assert (f.hecke_eigenvalue_field(), f.eigenvalue(2), f.eigenvalue(3)) == (QQ, 20, 90)


def test_level_of_billerey():
    S = NewformSpace(field(x**2 - x - 3), 104)
    assert S.dimension() == 581 and len(S.newforms()) == 94


def test_small_orbits_are_those_of_the_full_decomposition():
    F = field(x**2 - x - 3)

    def description(forms):
        return [(f.degree(), f.signs(), [f.trace(p) for p in primes_of(F, 30)]) for f in forms]

    small = description(NewformSpace(F, 52).newforms(max_degree=3))
    NewformSpace(QQ, 11), NewformSpace(QQ, 14)  # These push the level out of the cache.
    assert small == description(f for f in NewformSpace(F, 52).newforms() if f.degree() <= 3)


def test_quartic_level_where_magma_fails():
    F = field(x**4 - 14 * x**2 + 9)
    (two,), three = F.primes_above(2), F.ideal(3, F.gen())
    level = two * three**2
    L = lattice_of_level(F, level, ramified=[], inert=[])
    spaces = [OrthogonalModularForms(L, 2, M).cuspidal_subspace() for M in (1, two, three, two * three)]
    assert level.norm() == 324 and sum(S.dimension() for S in spaces) == 28
    for p in F.primes_above(31):
        roots = NewformSpace(F, level).hecke_polynomial(p).roots(RR, multiplicities=False)
        assert p.norm() == 31 and roots and all(a * a <= 4 * 31 for a in roots)


@pytest.mark.parametrize(
    ("F", "level", "weight"), [(GOLDEN, 11, 2), (NARROW_TWO, 7, 4), (CUBIC, 5, 4), (GOLDEN, 1, 12)], ids=name
)
def test_base_change(F, level, weight):
    (f,) = NewformSpace(QQ, level, weight).rational_newforms()

    def lifted(prime):
        p, degree = prime.smallest_integer(), prime.residue_class_degree()
        return f.eigenvalue(p**degree) - (p ** (weight - 1) * f.eigenvalue(p ** (degree - 2)) if degree > 1 else 0)

    wanted = {p: lifted(p) for p in primes_of(F, 50) if p.is_coprime(level)}
    forms = NewformSpace(F, level, weight).rational_newforms()
    assert sum(all(g.eigenvalue(p) == a for p, a in wanted.items()) for g in forms) == 1


def test_eigenvalues_count_points():
    w = GOLDEN.gen()
    (f,) = NewformSpace(GOLDEN, 5 * w - 2).rational_newforms()
    curve = pari.ellinit([pari(GOLDEN(c)) for c in (1, w + 1, w, w, 0)], GOLDEN.pari_nf())
    primes = [*primes_of(GOLDEN, 200), GOLDEN.primes_above(1000039)[0], GOLDEN.ideal(307)]
    assert [f.eigenvalue(p) for p in primes] == [curve.ellap(p.pari_prime()) for p in primes]


@pytest.mark.parametrize(
    ("F", "weight", "degree"),
    [(GOLDEN, [2, 6], 2), (NON_GALOIS_CUBIC, [2, 2, 6], 3), (NON_GALOIS_CUBIC, [2, 4, 6], 6)],
    ids=name,
)
def test_forms_of_mixed_weight(F, weight, degree):
    S = NewformSpace(F, F.primes_above(5 if F is GOLDEN else 2)[-1], weight)
    p = F.primes_above(11 if F is GOLDEN else 7)[0]
    assert S.base_ring().degree() == degree and S.dimension() > 0
    assert sum(f.degree() for f in S.newforms()) == degree * S.dimension()
    for M, f in zip(S.decomposition(), S.newforms()):
        polynomial = M.hecke_polynomial(p)
        assert polynomial.map_coefficients(f.base_ring_embedding())(f.eigenvalue(p)) == 0
        assert M.basis_matrix() * S.hecke_matrix(p) == M.hecke_matrix(p) * M.basis_matrix()


def test_any_presentation_of_a_field():
    def description(F):
        spaces = (NewformSpace(F, level, weight) for level, weight in ((6, 2), (7, 4)))
        return [(S.dimension(), S.hecke_polynomial(11), [f.label() for f in S.newforms()]) for S in spaces]

    others = (QuadraticField(5), field(4 * x**2 - 2 * x - 1), field(x**2 - QQ((5, 9))), field(x**2 - 500))
    assert all(description(F) == description(GOLDEN) for F in others)


def test_weights_follow_the_real_embeddings():
    def traces(F, root):
        S, p = NewformSpace(F, 7, [2, 6]), F.ideal(4 + root)
        return RR(S.hecke_matrix(p).trace())

    F, G = field(x**2 - 5), field(-3 * x**2 + 2 * x + QQ((4, 3)))
    assert (3 * G.gen() - 1) ** 2 == 5
    assert traces(G, 3 * G.gen() - 1) == pytest.approx(traces(F, F.gen()))
    assert traces(F, -F.gen()) != pytest.approx(traces(F, F.gen()))


def test_a_field_of_degree_one_is_q():
    F = field(2 * x - 3)
    for level, weight in ((37, 2), (49, 2), (10, 6)):
        ours, plain = NewformSpace(F, F.ideal(level), weight), NewformSpace(QQ, level, weight)
        assert ours.hecke_matrix(F.ideal(3)) == plain.hecke_matrix(3)
        assert [f.q_expansion(9) for f in ours.newforms()] == [f.q_expansion(9) for f in plain.newforms()]
