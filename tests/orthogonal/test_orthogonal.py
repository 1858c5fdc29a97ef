"""Orthogonal modular forms: the statements of the paper, one by one."""

import math
from itertools import product
from random import Random

import pytest
from sage.matrix.special import diagonal_matrix
from sage.modular.quatalg.brandt import BrandtModule
from sage.modules.free_module_element import vector
from sage.quadratic_forms.ternary_qf import TernaryQF
from support import CLASS_NUMBER_TWO, GOLDEN, NARROW_TWO, QQ, ZZ, good_primes, name, norm, random_level, x
from symbol_maps import classical_polynomials

from sage_omf import NewformSpace, OrthogonalModularForms, TernaryLattice, lattice_of_level


def characters(level):
    primes = [p for p, _ in level.factor()]
    return [math.prod(p**e for p, e in zip(primes, mask)) for mask in product((0, 1), repeat=len(primes))]


@pytest.mark.parametrize(("p", "M"), [(11, 1), (37, 1), (2, 15), (5, 12), (3, 16), (7, 9)])
def test_sum_over_characters_is_the_brandt_module(p, M):
    L = lattice_of_level(QQ, p * M, ramified=[p], inert=[])
    for q in good_primes(QQ, ZZ(p * M), 2):
        ours = math.prod(OrthogonalModularForms(L, 2, c).hecke_polynomial(q) for c in characters(ZZ(p * M)))
        assert ours == BrandtModule(p, M).hecke_polynomial(q)


@pytest.mark.parametrize(("N", "weight"), [(360, 2), (288, 2), (243, 2), (200, 2), (72, 4), (32, 6)])
def test_multiplicities_for_every_choice(N, weight):
    factors = list(ZZ(N).factor())
    primes = [p for p, _ in factors]
    classical = {M: classical_polynomials(M, weight, [7]) for M in ZZ(N).divisors()}
    for symbols in product((1, -1), repeat=len(factors)):
        ramified = [p for (p, e), s in zip(factors, symbols) if s**e == -1]
        if len(ramified) % 2 == 0:
            continue
        L = lattice_of_level(QQ, N, ramified, [p for p, s in zip(primes, symbols) if s == -1])
        assert tuple(map(L.eichler_symbol, primes)) == symbols
        for character in characters(ZZ(N)):
            signs = tuple((-1) ** (character % p == 0) * (-1) ** (p in ramified) for p in primes)
            cusp, wanted = OrthogonalModularForms(L, weight, character).cuspidal_subspace(), 1
            for M, spaces in classical.items():
                for own, (polynomial,) in spaces.items():
                    wanted *= polynomial ** cusp.multiplicity(M, dict(zip(M.prime_divisors(), own)))
            new, old = (cusp.new_subspace().hecke_polynomial(7), cusp.old_subspace().hecke_polynomial(7))
            assert cusp.hecke_polynomial(7) == wanted == new * old
            assert new == classical[N][signs][0]


@pytest.mark.parametrize(
    ("F", "weight", "largest"),
    [
        (QQ, 2, 400),
        (QQ, 6, 60),
        (CLASS_NUMBER_TWO, 2, 40),
        (NARROW_TWO, 2, 80),
        (NARROW_TWO, 4, 12),
        (GOLDEN, [2, 4], 40),
    ],
    ids=name,
)
def test_operators_commute_and_are_self_adjoint(F, weight, largest):
    random, maps = Random(9), 0
    for _ in range(3):
        level = random_level(F, random, largest) * (4 if F is QQ else 1)
        L = lattice_of_level(F, level, inert=[])
        p, q = good_primes(F, level, 2)
        for character in characters(level):
            M = OrthogonalModularForms(L, weight, character)
            A, B, G = M.hecke_matrix(p), M.hecke_matrix(q), M.inner_product_matrix()
            assert A * B == B * A and G * A.transpose() == A * G and G.is_symmetric() and G.det() != 0
            new, old = M.new_subspace(), M.old_subspace()
            assert new.dimension() + old.dimension() == M.dimension()
            assert new.basis_matrix() * G * old.basis_matrix().transpose() == 0
            for prime, e in level.factor():
                if L.eichler_symbol(prime) == -1 and e < 3:
                    continue
                up, down = M.degeneracy_map(prime), M.trace_map(prime)
                lower = up.domain()
                assert up * lower.T(p) == M.T(p) * up and down * M.T(p) == lower.T(p) * down
                assert up.matrix() * G == lower.inner_product_matrix() * down.matrix().transpose()
                assert all(old(up(f)) == up(f) for f in lower.basis()[:2])
                maps += 1
    assert maps > 0


@pytest.mark.parametrize("F", [CLASS_NUMBER_TWO, NARROW_TWO], ids=name)
def test_eisenstein_series_and_all_choices_of_order(F):
    two, three = F.primes_above(2)[0], F.primes_above(3)[0]
    level = two**3 * three
    (p,) = good_primes(F, F.ideal(30), 1)
    for ramified in ([], [two, three]):
        spaces = [OrthogonalModularForms(lattice_of_level(F, level, ramified), 2, c) for c in characters(level)]
        eisenstein = math.prod(M.eisenstein_subspace().hecke_polynomial(p) for M in spaces)
        assert eisenstein.degree() == 2 and (x**2 - (norm(p) + 1) ** 2) ** 2 % eisenstein == 0
        new = math.prod(M.cuspidal_subspace().new_subspace().hecke_polynomial(p) for M in spaces)
        assert new == NewformSpace(F, level).hecke_polynomial(p)


@pytest.mark.parametrize(
    ("F", "level", "weight"), [(QQ, 90, 2), (QQ, 14, 6), (NARROW_TWO, 5, 2), (GOLDEN, 6, [2, 4])], ids=name
)
def test_hecke_operators_sum_values_over_neighbours(F, level, weight):
    L = lattice_of_level(F, level)
    (p,) = good_primes(F, L.discriminant(), 1)
    start, point, checked = L.genus()[-1], vector(F, [1, 2, -5]), 0
    factor = norm(p) ** (max([weight] if weight in ZZ else weight) // 2 - 1)

    def value(f, M):
        return f(M) if weight == 2 else f(M)(*(~M.basis_matrix() * point))

    for character in characters(L.discriminant()):
        space = OrthogonalModularForms(L, weight, character)
        f = space(list(range(1, space.dimension() + 1)))
        assert value(space.T(p)(f), start) == factor * sum(value(f, M) for M in start.neighbors(p))
        for g in space.eigenforms()[:2]:
            assert g.eigenvalue(p) * value(g, start) == factor * sum(value(g, M) for M in start.neighbors(p))
            checked += value(g, start) != 0
        assert sum(g.degree() for g in space.eigenforms()) == space.dimension() * space.base_ring().degree()
    assert checked


def test_theta_series_obey_shimura():
    (f,) = OrthogonalModularForms(lattice_of_level(QQ, 43)).cuspidal_subspace().eigenforms()
    c = f.theta_series(200).padded_list(200)
    assert any(c) and c[0] == 0
    for n in range(1, 22):
        image = c[9 * n] + ZZ(-43 * n).kronecker(3) * c[n] + (3 * c[n // 9] if n % 9 == 0 else 0)
        assert image == f.eigenvalue(3) * c[n]


def test_lattices_without_cyclic_discriminant():
    L = TernaryLattice(TernaryQF([1, 1, 16, 0, 0, 0]))
    M = OrthogonalModularForms(L)
    assert M.hecke_matrix(3) == L.genus().neighbor_matrix(3)
    assert M.eisenstein_subspace().hecke_polynomial(3) == x**2 - 16
    higher = OrthogonalModularForms(diagonal_matrix([2, 6, 18]), 6)
    assert higher.T(5) * higher.T(7) == higher.T(7) * higher.T(5) and higher.dimension() > 1
    for call in (M.new_subspace, M.old_subspace, lambda: M.degeneracy_map(2), lambda: OrthogonalModularForms(L, 2, 2)):
        with pytest.raises(ValueError, match="cyclic"):
            call()
