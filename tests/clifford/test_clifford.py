"""Orders of a level, and the two functors on objects and on maps."""

from random import Random

import pytest
from sage.algebras.quatalg.quaternion_algebra import QuaternionAlgebra
from sage.matrix.constructor import matrix
from sage.modular.quatalg.brandt import BrandtModule
from support import CLASS_NUMBER_TWO, CUBIC, GOLDEN, NARROW_TWO, QQ, ZZ, good_primes, name, primes_of, random_level

from sage_omf import (
    OrderIsomorphism,
    PseudoBasisOrder,
    TernaryLattice,
    even_clifford_map,
    even_clifford_order,
    exterior_form,
    exterior_map,
    lattice_of_level,
    order_of_level,
    type_set,
)

FIELDS = pytest.mark.parametrize("F", [QQ, CLASS_NUMBER_TWO, NARROW_TWO, CUBIC], ids=name)


def random_lattice(F, random):
    basis = matrix(F, 3, 3, lambda i, j: random.randint(-3, 3) + random.randint(-1, 1) * F.gen())
    ideals = [random.choice(primes_of(F, 14)) ** random.randint(-1, 1) for _ in range(3)]
    return TernaryLattice(basis.transpose() * basis + 2, ideals)


@FIELDS
def test_functors_are_inverse_on_objects(F):
    random = Random(6)
    lattices = [random_lattice(F, random) for _ in range(5)]
    for L in lattices + [lattice_of_level(F, random_level(F, random, 300)) for _ in range(4)]:
        O = even_clifford_order(L)
        assert O.discriminant() == L.discriminant() and exterior_form(O) == L
        if F is QQ:
            forgotten = O.quaternion_algebra().quaternion_order(list(O.free_module().echelonized_basis()))
        else:
            ideals, elements = zip(*reversed(O.pseudo_basis()))
            forgotten = PseudoBasisOrder(elements, ideals)
            assert forgotten == O
        M = exterior_form(forgotten)
        assert M.discriminant() == L.discriminant() and M.is_twisted_similar(L)


@FIELDS
def test_functors_on_maps(F):
    random = Random(7)
    L = lattice_of_level(F, random_level(F, random, 60))
    (p,) = good_primes(F, L.discriminant(), 1)
    for M in L.neighbors(p)[:3]:
        N = L.genus()[L.genus().index(M)]
        for sign in (1, -1):
            g, h = sign * M.isometry(N), random.choice(list(N.automorphism_group()))
            first, second = even_clifford_map(g, M, N), even_clifford_map(h, N)
            assert exterior_map(first) == g and exterior_map(second * first) == h * g
            assert second * first == even_clifford_map(h * g, M, N)
            assert exterior_map(OrderIsomorphism(first.domain(), first.codomain(), first)) in (g, -g)


@FIELDS
def test_ramification_of_the_algebra(F):
    random = Random(8)
    for _ in range(4):
        level = random_level(F, random, 500)
        L, O = lattice_of_level(F, level), order_of_level(F, level)
        assert O.discriminant() == L.discriminant() == level and L.has_cyclic_discriminant()
        ramified = [p for p, e in level.factor() if L.eichler_symbol(p) ** e == -1]
        assert sorted(p for p, _ in O.quaternion_algebra().discriminant().factor()) == sorted(ramified)


def test_type_set_against_left_orders():
    def invariant(order):
        return exterior_form(order).ternary_qf().reduced_form_eisenstein(matrix=False).coefficients()

    module = BrandtModule(67)
    found = type_set(module.maximal_order())
    assert all(O.quaternion_algebra() == module.quaternion_algebra() for O in found)
    assert sorted(map(invariant, found)) == sorted({invariant(I.left_order()) for I in module.right_ideals()})


def test_type_set_over_a_field():
    O = order_of_level(CLASS_NUMBER_TWO, CLASS_NUMBER_TWO.primes_above(3)[0])
    genus = exterior_form(O).genus()
    assert [genus.index(exterior_form(other)) for other in type_set(O)] == list(range(len(genus)))
    assert {other.quaternion_algebra() for other in type_set(O)} == {O.quaternion_algebra()}


def test_an_order_that_is_not_gorenstein():
    B = QuaternionAlgebra(QQ, -1, -1)
    O = B.quaternion_order([B.one(), *(3 * e for e in B.gens())])
    assert exterior_form(O).discriminant() == O.discriminant() == 108


@pytest.mark.parametrize(
    ("choice", "words"),
    [
        ({"ramified": [3]}, "odd exponent"),
        ({"ramified": [2, 5]}, "parity"),
        ({"ramified": []}, "parity"),
        ({"ramified": [7]}, "does not divide"),
        ({"ramified": [2], "inert": [5]}, "is ramified, and 5 is not"),
    ],
)
def test_impossible_choices(choice, words):
    with pytest.raises(ValueError, match=words):
        lattice_of_level(QQ, 360, **choice)


def test_refusals():
    with pytest.raises(NotImplementedError, match="square"):
        lattice_of_level(QQ, ZZ(36))
    with pytest.raises(ValueError, match="indefinite"):
        exterior_form(PseudoBasisOrder(QuaternionAlgebra(GOLDEN, -1, GOLDEN.gen()).basis()))
    one, i, j, k = QuaternionAlgebra(GOLDEN, -1, -1).basis()
    with pytest.raises(ValueError, match="not closed"):
        PseudoBasisOrder([one, i, j, 2 * k])
