"""The kernel against PARI's isometry tests, and its paths against each other."""

from random import Random

import numpy as np
import pytest
from sage.libs.pari import pari
from support import CUBIC, GOLDEN, NARROW_FOUR, QQ, QUARTIC, QUINTIC, SEXTIC, field, good_primes, name, random_level, x

from sage_omf import NewformSpace, clear_caches, lattice_of_level
from sage_omf.arithmetic.fields import base_field
from sage_omf.arithmetic.ideals import integral_ideal, prime_ideal
from sage_omf.clifford.construction import lattice_with_symbols
from sage_omf.clifford.ramification import eichler_symbols
from sage_omf.kernel.classes import Classes, KernelPrime
from sage_omf.lattices.model import Model
from sage_omf.lattices.native_engine import NativeEngine
from sage_omf.lattices.neighbour_table import NeighbourTable


def signed_rows(classes, table, character):
    support = classes.support(character)
    columns = np.full(len(classes), -1, dtype=np.int32)
    columns[support] = np.arange(len(support))
    return [array.tolist() for array in NeighbourTable(*table).signed(support, columns, character)]


@pytest.mark.parametrize(
    ("F", "largest", "repeats"),
    [
        (QQ, 900, 8),
        (GOLDEN, 400, 4),
        (NARROW_FOUR, 30, 3),
        (CUBIC, 200, 2),
        (QUARTIC, 130, 2),
        (QUINTIC, 45, 1),
        (SEXTIC, 45, 1),
    ],
    ids=name,
)
def test_engines_agree(F, largest, repeats):
    random = Random(5)
    for _ in range(repeats):
        L = lattice_of_level(F, random_level(F, random, largest))
        native, slow = L.genus(), L.genus("pari")
        assert (native.engine(), slow.engine()) == ("native", "pari")
        assert native.mass() == slow.mass() == L.mass()
        order = [native.index(M) for M in slow]
        classes = native.classes
        for p in good_primes(F, L.discriminant(), 2 if F.degree() < 5 else 1):
            assert native.neighbor_matrix(p)[order, order] == slow.neighbor_matrix(p)
            prime, everything = prime_ideal(classes.field, p, "p"), np.arange(len(classes))
            tables = [engine.table([prime], everything) for engine in (classes.engine, classes._spare_engine)]
            for character in range(2 ** len(classes.sign_primes)):
                assert signed_rows(classes, tables[0], character) == signed_rows(classes, tables[1], character)


def results(F, level, primes):
    clear_caches()
    S = NewformSpace(F, level)
    arrays = [S.hecke_array(p) for p in primes]
    eigenvalues = [f.eigenvalues(300) for f in S.rational_newforms()]
    return [(a.indptr.tolist(), a.indices.tolist(), a.data.tolist()) for a in arrays], eigenvalues


@pytest.mark.parametrize(("variable", "values"), [("SAGE_OMF_LANES", "1248"), ("SAGE_OMF_THREADS", "1237")])
def test_no_result_depends_on_lanes_or_threads(monkeypatch, variable, values):
    found = []
    for value in values:
        monkeypatch.setenv(variable, value)
        found.append(
            [results(QQ, 30030, [17, 211, 997]), results(QQ, 8 * 9 * 53, [11, 10007]), results(GOLDEN, 70, [3, 11])]
        )
    assert found[0][0][1] and all(other == found[0] for other in found)


def rational_classes(a, b, c):
    gram = np.diag([2 * a, 2 * b, 2 * c])[None]
    return Classes(gram, np.eye(3)[None], np.eye(3), [1], 2**27 + 29, False)


@pytest.mark.parametrize("p", [1000003, 30000001, 2**31 - 19])
def test_isometries_at_primes_that_need_wide_integers(p):
    classes = lattice_of_level(QQ, 100003).genus().classes
    prime = prime_ideal(classes.field, p, "p")
    grams = classes.engine.describe(np.arange(len(classes)))[0][:, 0].astype(object)
    source = int(grams[:, 2, 2].argmax())
    assert p < 2**20 or grams[source, 2, 2] * p * p > 2**63
    targets, _, matrices = classes.engine.isometries(prime, [source], p - 200, p + 1)
    for target, g in zip(targets, matrices.astype(object)):
        assert (g.dot(grams[source]).dot(g.T) == p * p * grams[target]).all()


def test_eigenvalue_at_a_prime_beyond_doubles():
    p = 12000017
    (f,) = NewformSpace(QQ, 5077).rational_newforms()
    assert f.eigenvalue(p) == pari.ellinit([0, 0, 1, -7, 6]).ellap(p)


def test_kernel_reports_overflow():
    with pytest.raises(OverflowError):
        rational_classes(2**20, 2**20, 2**20)
    with pytest.raises(OverflowError):
        rational_classes(1, 1, 1).isometries(KernelPrime(2**31 + 11, 2**31 + 11), [0], 0, 1)
    classes = lattice_of_level(GOLDEN, 1).genus().classes
    with pytest.raises(OverflowError):
        classes.engine.isometries(prime_ideal(classes.field, GOLDEN.primes_above(2**25 + 35)[0], "p"), [0], 0, 1)


def test_kernel_isometries_at_its_largest_primes():
    classes = lattice_of_level(CUBIC, 29).genus().classes
    prime = next(q for p in pari.primes([2**24 - 2000, 2**24]) for q in classes.field.primes_above(p) if q.degree == 1)
    forms = classes.engine.describe(np.arange(len(classes)))[0].astype(object)
    targets, _, matrices = classes.engine.isometries(prime, [1], 10**7, 10**7 + 100)
    for target, g in zip(targets, matrices.astype(object)):
        assert all((g.dot(a).dot(g.T) == prime.p**2 * b).all() for a, b in zip(forms[1], forms[target]))


@pytest.mark.parametrize(
    ("coefficients", "p"),
    [
        ([1, -4, -4, 10, 4, -6, -1, 1], 7),
        ([1, -4, -10, 10, 15, -6, -7, 1, 1], 1),
        ([1, 12, 20, -22, -48, 14, 37, -3, -11, 0, 1], 1),
    ],
)
def test_kernel_reaches_the_mass_in_large_degree(coefficients, p):
    F = field(x.parent()(coefficients))
    L = lattice_of_level(F, F.primes_above(p)[0] if p > 1 else 1)
    assert L.genus().engine() == "native" and L.genus().mass() == L.mass()


def test_pari_takes_over_a_whole_genus(monkeypatch):
    def overflow(*arguments):
        raise OverflowError

    monkeypatch.setattr(NativeEngine, "explore", overflow)
    L = lattice_of_level(CUBIC, 29)
    assert L.genus().engine() == "pari" and L.genus().mass() == L.mass()


def test_pari_takes_over_for_one_prime(monkeypatch):
    def overflow(*arguments):
        raise OverflowError

    wanted = [NewformSpace(GOLDEN, 10, k).hecke_matrix(3) for k in (2, 4)]
    clear_caches()
    monkeypatch.setattr(NativeEngine, "table", overflow)
    monkeypatch.setattr(NativeEngine, "orbits", overflow)
    assert [NewformSpace(GOLDEN, 10, k).hecke_matrix(3) for k in (2, 4)] == wanted
    clear_caches()


@pytest.mark.parametrize("F", [CUBIC, QUARTIC, QUINTIC, SEXTIC], ids=name)
def test_numpy_gives_the_arrays_of_pari(F):
    random = Random(int(F.degree()))
    for level in (random_level(F, random, 300), F.primes_above(10**9 + 7)[0]):
        model = Model(lattice_with_symbols(ideal := integral_ideal(base_field(F), level, "N"), eichler_symbols(ideal)))
        assert [x.tolist() for x in model.arrays()] == [x.tolist() for x in model.integer_lattice.arrays()]
