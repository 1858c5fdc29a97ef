"""Ternary lattices and their genera against Sage's quadratic forms and the paper."""

import math
from random import Random

import pytest
from sage.matrix.constructor import matrix
from sage.matrix.special import diagonal_matrix, identity_matrix
from sage.modules.free_module_element import vector
from sage.modules.free_quadratic_module_integer_symmetric import IntegralLattice
from sage.quadratic_forms.ternary_qf import TernaryQF
from support import CLASS_NUMBER_TWO, GOLDEN, NARROW_TWO, QQ, ZZ, good_primes, name, norm, random_level

from sage_omf import TernaryLattice, lattice_of_level

FIELDS = pytest.mark.parametrize("F", [QQ, CLASS_NUMBER_TWO, NARROW_TWO], ids=name)


def random_form(random):
    while True:
        form = TernaryQF([random.randint(1, 9) for _ in range(3)] + [random.randint(-4, 4) for _ in range(3)])
        if form.is_positive_definite():
            return form


def random_vector(F, random):
    return vector(F, [sum(random.randint(-4, 4) * F.gen() ** i for i in range(F.degree())) for _ in range(3)])


def reflection(L, v):
    return 1 - v.column() * (v * L.gram_matrix()).row() / L(v)


def conway_mass(form):
    """Sage's own conway_mass() needs Maxima to simplify this product."""
    form = form.scale_by_factor(2)
    primes = (2 * form.det()).prime_divisors()
    local = (float(form.conway_p_mass(p)) / float(form.conway_standard_p_mass(p)) for p in primes)
    return float(form.conway_standard_mass()) * math.prod(local)


def test_matrices_of_the_paper():
    for engine in ("native", "pari"):
        G = TernaryLattice(TernaryQF([1, 1, 3, 0, 1, 0])).genus(engine)
        assert [G.neighbor_matrix(p).list() for p in (2, 3, 5)] == [[1, 2, 3, 0], [2, 2, 3, 1], [4, 2, 3, 3]]
    assert len(TernaryLattice(TernaryQF([1, 187, 1467, -187, 0, 0])).genus()) == 2016


def test_any_form_against_sage():
    random = Random(1)
    special = [
        TernaryQF([a, b, c, 0, 0, 0]) for a, b, c in ((1, 1, 16), (1, 16, 64), (1, 9, 81), (2, 2, 4), (1, 48, 144))
    ]
    for form in special + [random_form(random) for _ in range(60)]:
        L, quadratic = TernaryLattice(form), form.quadratic_form()
        G = L.genus()
        assert L.discriminant() == form.disc() and L.ternary_qf() == form and L.quadratic_form() == quadratic
        assert L.mass() == G.mass() and float(G.mass()) == pytest.approx(conway_mass(quadratic), rel=1e-12)
        assert G.mass() == sum(1 / M.automorphism_group().order() for M in G)
        assert L.automorphism_group().order() == 2 * form.number_of_automorphisms()
        assert L.theta_series(12) == quadratic.theta_series(12)
        for M in G[1:]:
            assert M.ternary_qf().is_eisenstein_reduced()
            assert M.quadratic_form().is_locally_equivalent_to(quadratic)


def test_every_way_to_give_a_form():
    X, Y, Z = ZZ["X, Y, Z"].gens()
    roots = TernaryLattice(TernaryQF([1, 1, 1, -1, 0, -1]))
    gram = roots.gram_matrix().change_ring(ZZ)
    for form in (IntegralLattice(gram), X**2 + Y**2 + Z**2 - X * Y - Y * Z, [list(row) for row in gram]):
        assert TernaryLattice(form) == roots
    assert roots(1, 2, 4) == roots([1, 2, 4]) == 11
    for F in (GOLDEN, GOLDEN.change_names("z")):
        L = lattice_of_level(F, 6)
        assert TernaryLattice(L.polynomial()) == L and F.variable_name() not in L.polynomial().parent().variable_names()
    with pytest.raises(ValueError, match="homogeneous"):
        TernaryLattice(X**2 + Y**2 + Z**2 + 1)


def test_spinor_genera():
    assert len(TernaryLattice(TernaryQF([1, 1, 16, 0, 0, 0])).genus().spinor_genera()) == 2
    assert len(TernaryLattice(TernaryQF([1, 48, 144, 0, 0, 0])).genus().spinor_genera()) == 2
    assert len(lattice_of_level(NARROW_TWO, 11).genus().spinor_genera()) == 1
    G = TernaryLattice(TernaryQF([1, 24, 576, 0, 0, 0])).genus()
    assert len(G) == 4
    for genus in (G, lattice_of_level(NARROW_TWO, 5).genus()):
        masses = [sum(1 / genus[i].automorphism_group().order() for i in part) for part in genus.spinor_genera()]
        assert masses == [genus.mass() / 2] * 2
    # Neighbours at one prime stay in their spinor genus, or all cross to the other.
    first = G.spinor_genera()[0]
    kept = {p: [sum(G.neighbor_matrix(p)[i, j] for j in first) for i in first] for p in (5, 7, 11, 13, 73)}
    assert all(counts in ([0, 0], [p + 1, p + 1]) for p, counts in kept.items()) and [0, 0] in kept.values()


@FIELDS
def test_neighbours_and_isometries(F):
    random = Random(2)
    for _ in range(3):
        L = lattice_of_level(F, random_level(F, random, 80))
        G = L.genus()
        assert G[0] is L and [G.index(M) for M in G] == list(range(len(G)))
        for p in good_primes(F, L.discriminant(), 2):
            neighbours = L.neighbors(p)
            indices = [G.index(M) for M in neighbours]
            assert len(neighbours) == norm(p) + 1
            assert [indices.count(i) for i in range(len(G))] == list(G.neighbor_matrix(p)[0])
            for M, i in zip(neighbours, indices):
                g = M.isometry(G[i])
                assert M.discriminant() == L.discriminant() and M.is_isometric(L) == (i == 0)
                assert g.transpose() * G[i].gram_matrix() * g == M.gram_matrix()
                for ideal, column in zip(M.coefficient_ideals(), g.columns()):
                    assert all(c * column in G[i] for c in ([ideal] if F is QQ else ideal.gens()))


def test_non_cyclic_genus_over_a_field():
    L = TernaryLattice(diagonal_matrix(GOLDEN, [2, 2, 18]))
    native, slow = L.genus(), L.genus("pari")
    assert not L.has_cyclic_discriminant() and native.mass() == slow.mass() and native == slow
    assert native.neighbor_matrix(GOLDEN.ideal(7)).charpoly() == slow.neighbor_matrix(GOLDEN.ideal(7)).charpoly()


@FIELDS
def test_characters(F):
    random = Random(3)
    for _ in range(4):
        L = lattice_of_level(F, random_level(F, random, 200))
        vectors = [v for v in (random_vector(F, random) for _ in range(40)) if v]
        for u, v in zip(vectors[:6], vectors[6:]):
            g, h = -reflection(L, u), reflection(L, v) * reflection(L, u + 2 * v)
            assert F(L.spinor_norm(g) * L(u) * L.gram_matrix().det() * 2).is_square()
            assert F(L.spinor_norm(g) * L.spinor_norm(h) * L.spinor_norm(g * h)).is_square()
        for p, e in L.discriminant().factor():
            B = L.local_splitting(p)
            scale = min(L(B * v).valuation(p) for v in vectors)
            rotations = [-reflection(L, B * v) for v in vectors if L(B * v).valuation(p) == scale]
            rotations += [-reflection(L, L.radical(p))]
            values = [L.radical_character(g, p) for g in rotations]
            assert set(values) == {1, -1}
            assert L.radical_character(rotations[0] * rotations[-1], p) == values[0] * values[-1]
            assert [L.spinor_character(g, p) for g in rotations] == (values if e % 2 else [1] * len(values))


@FIELDS
def test_duals_twists_and_similarities(F):
    random = Random(4)
    L = lattice_of_level(F, random_level(F, random, 60))
    p, c = good_primes(F, ZZ(1), 1)[0], 7 + F.gen()
    dual = L.dual()
    assert dual.basis_matrix().transpose() * L.gram_matrix() == 1
    assert [a * b for a, b in zip(L.coefficient_ideals(), dual.coefficient_ideals())] == [L.value_ideal()] * 3
    assert L.twist(p).discriminant() == L.scale(c).discriminant() == L.discriminant()
    assert L.is_twisted_similar(L.twist(p).scale(c)) and not L.is_isometric(L.twist(p))
    assert L.is_similar(L.twist(p)) == (F is QQ or p.is_principal())
    g = L.similarity(L.scale(c).twist(3))
    image = g.transpose() * c * L.gram_matrix() * g
    assert image == image[0, 0] / L.gram_matrix()[0, 0] * L.gram_matrix()
    assert not any(L.is_twisted_similar(M) for M in L.genus()[1:4])


def test_skew_and_huge_forms():
    change = matrix([[1, 10**12, 7], [0, 1, 10**15], [0, 0, 1]])
    for gram in (diagonal_matrix([2, 2, 2 * 10**12]), 10**40 * lattice_of_level(QQ, 389).gram_matrix()):
        L, M = TernaryLattice(gram), TernaryLattice(change.transpose() * gram * change)
        assert L.is_isometric(M) and L.automorphism_group().order() == M.automorphism_group().order()
    assert len(M.genus()) == 22
    small = lattice_of_level(GOLDEN, 7)
    big = small.scale((10**12 + GOLDEN.gen()) * GOLDEN.gen() ** 60)
    assert big.genus().neighbor_matrix(2).charpoly() == small.genus().neighbor_matrix(2).charpoly()


def test_neighbour_graph():
    G = lattice_of_level(QQ, 389).genus()
    assert G.neighbor_graph(3).adjacency_matrix() == G.neighbor_matrix(3)


@pytest.mark.parametrize(
    ("form", "error", "words"),
    [
        (matrix([[2, 0, -187], [0, 374, 0], [-187, 0, 2934]]), ValueError, "indefinite"),
        (diagonal_matrix(GOLDEN, [2, 2, GOLDEN.gen()]), ValueError, "indefinite"),
        (-2 * identity_matrix(3), ValueError, "negative definite"),
        (diagonal_matrix([2, 2, 0]), ValueError, "degenerate"),
        (matrix([[2, 1, 0], [0, 2, 0], [0, 0, 2]]), ValueError, "symmetric"),
        (identity_matrix(2), ValueError, "3 × 3"),
        (2.0 * identity_matrix(3), TypeError, "exact"),
        (7, TypeError, "3 × 3"),
    ],
)
def test_bad_forms(form, error, words):
    with pytest.raises(error, match=words):
        TernaryLattice(form)


def test_bad_arguments():
    L = lattice_of_level(QQ, 11)
    for call, words in (
        (lambda: L.neighbors(11), "divides"),
        (lambda: L.genus().neighbor_matrix(4), "prime"),
        (lambda: L.genus("magma"), "engine"),
        (lambda: L.spinor_norm(2 * identity_matrix(3)), "not an isometry"),
        (lambda: L.genus().index(lattice_of_level(QQ, 13)), "not in this genus"),
        (lambda: TernaryLattice(2 * identity_matrix(3)).radical(2), "cyclic"),
    ):
        with pytest.raises(ValueError, match=words):
            call()
