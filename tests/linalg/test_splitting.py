"""Splitting by one operator after another, and the exact arithmetic under it."""

import math
from random import Random

import numpy as np
import pytest
from sage.libs.pari import pari
from sage.matrix.constructor import matrix
from sage.matrix.special import block_diagonal_matrix, companion_matrix
from sage.modules.free_module_element import vector
from support import CUBIC, GOLDEN, QQ, ZZ, field, good_primes, x
from test_linalg import Planted, Q, random_sparse, scrambler

from sage_omf import NewformSpace, clear_caches
from sage_omf.arithmetic.fields import base_field
from sage_omf.arithmetic.ideals import all_ideals
from sage_omf.hecke.hecke_field import HeckeField
from sage_omf.linalg import charpoly, pieces, quotients
from sage_omf.linalg import orbits as orbits_module
from sage_omf.linalg.horner import applied, horner_steps
from sage_omf.linalg.orbits import orbits
from sage_omf.linalg.quotients import Divider
from sage_omf.linalg.sparse import SparseMatrix, from_array


@pytest.fixture(autouse=True)
def _empty_caches():
    clear_caches()


@pytest.mark.parametrize("entry", [1, 2**57, 2**70])
@pytest.mark.parametrize("seed", range(4))
def test_horner_on_long_integers(entry, seed):
    random = Random(seed)

    def number():
        # Powers of two and their neighbours are where digits carry.
        bits = random.choice([0, 1, 54, 55, 56, 57, 111, 112, 167, 400])
        return random.choice([-1, 1]) * random.choice([2**bits, 2**bits - 1, random.getrandbits(bits)])

    A, start = random_sparse(random, 9, 9, 3, entry), [number() for _ in range(9)]
    polynomials = [[*(number() for _ in range(degree)), 1] for degree in (3, 0, 1, 2)]
    operator, column = SparseMatrix.from_sage(A), np.array(start, dtype=object)
    product = math.prod(map(ZZ["x"], polynomials))
    assert applied(operator, polynomials, column).tolist() == list(product(A) * vector(start))
    steps = [list(ZZ["x"](polynomials[0][k:])(A) * vector(start)) for k in (3, 2, 1, 0)]
    assert horner_steps(operator, polynomials[0], column).tolist() == steps
    assert not applied(operator, polynomials, column * 0).any()


def eigenvalue_polynomials(family, orbit, count):
    """Of the first operators on the orbit's span, which they must keep."""
    span = from_array(orbit.vector).change_ring(QQ)
    return [span.solve_right(family.matrix(j) * span).charpoly() for j in range(count)]


def planted_polynomials(fields, values, count):
    def on(f, value):
        return QQ["x"](value)(companion_matrix(f.list())).charpoly()

    return sorted([on(f, own[min(j, len(own) - 1)]) for j in range(count)] for f, own in zip(fields, values))


# With a² = 2 and b² = 3 in the field of a + b, which neither generates alone.
BIQUADRATIC, A_ROOT, B_ROOT = x**4 - 10 * x**2 + 1, (x**3 - 9 * x) / 2, (11 * x - x**3) / 2
FIELDS = [BIQUADRATIC] * 2 + [x**2 - 2] * 4 + [x**3 - 3 * x - 1] * 2 + [x] * 3
VALUES = [
    [A_ROOT, B_ROOT, 1],
    [A_ROOT, B_ROOT, -1],
    # The sum of the first two operators vanishes on one, and their difference on the next.
    [x, -x, 0],
    [x, x, 0],
    [x, x, 0, 0, 0, 1],
    [0, 0, 0, 0, x],
    [x, x**2 - 2],
    [x, 2 - x - x**2],
    [0, 0, 0, 0, 0, 0],
    [0, 0, 0, 0, 0, 1],
    [0, Q],
]


class Counting(Planted):
    most_whole = 0

    def operator(self, index):
        self.most_whole = max(self.most_whole, index)
        return super().operator(index)

    def bound(self, index):
        return Q + 1


@pytest.mark.parametrize("by_rows", [False, True])
@pytest.mark.parametrize("poor_start", [False, True])
@pytest.mark.parametrize("height", [0, 2])
def test_planted_twists_and_conjugates(monkeypatch, by_rows, poor_start, height):
    monkeypatch.setattr(pieces, "LEAST_SIZE_FOR_ROWS", 25 if by_rows else 100)
    monkeypatch.setattr(pieces, "SIZE_FOR_A_MISSING_ONE", 1)
    monkeypatch.setattr(pieces, "PATIENCE", 1 if poor_start else 6)
    family, starts = Counting(FIELDS, VALUES, scrambler(25, height, Random(3))), []

    def wanted_vector(coordinates):
        starts.append(coordinates)
        is_poor = poor_start and len(starts) == 1
        return coordinates * (np.arange(25) % 5 > 1) * (np.arange(25) < 20) if is_poor else coordinates

    family.wanted_vector = wanted_vector
    (found,) = orbits([family])
    assert sorted(eigenvalue_polynomials(family, orbit, 6) for orbit in found) == planted_polynomials(FIELDS, VALUES, 6)
    if not poor_start:
        assert family.most_whole == (0 if by_rows else 5)


def test_a_start_that_misses_whole_eigenvalues(monkeypatch):
    monkeypatch.setattr(pieces, "LEAST_SIZE_FOR_ROWS", 4)
    monkeypatch.setattr(pieces, "SIZE_FOR_A_MISSING_ONE", 1)
    monkeypatch.setattr(pieces, "PATIENCE", 2)
    fields, values = [x] * 4, [[0, 0], [1, 1], [2, 0], [2, 1]]
    family, masks = Planted(fields, values, scrambler(4, 0, Random(0))), iter([np.array([1, 1, 0, 0])])
    family.wanted_vector = lambda coordinates: coordinates * next(masks, 1)
    (found,) = orbits([family])
    assert sorted(eigenvalue_polynomials(family, orbit, 2) for orbit in found) == planted_polynomials(fields, values, 2)


def description(forms, primes):
    return [(f.hecke_eigenvalue_field().defining_polynomial(), [f[q].list() for q in primes]) for f in forms]


@pytest.mark.parametrize(("F", "level"), [(GOLDEN, 88), (CUBIC, 20), (field(x**2 - x - 3), 52)], ids=str)
def test_fields_and_generators_depend_only_on_the_form(monkeypatch, F, level):
    primes, found = good_primes(F, F.ideal(level), 6), []
    for source, least_size, threads, degree in [("conic", 10**9, 1, None), ("genus", 20, 2, None), ("conic", 20, 1, 3)]:
        clear_caches()
        monkeypatch.setattr(pieces, "LEAST_SIZE_FOR_ROWS", least_size)
        monkeypatch.setenv("SAGE_OMF_THREADS", str(threads))
        found.append(description(NewformSpace(F, level, source=source).newforms(degree), primes))
    assert found[0] == found[1] and found[2] == [form for form in found[0] if form[0].degree() <= 3]


@pytest.mark.parametrize(("level", "weight"), [(864, 2), (1250, 2), (250, 4)])
def test_orbits_and_their_order_against_pari(level, weight):
    space = pari.mfinit([level, weight], 0)
    wanted = []
    for form, polynomial in zip(space.mfeigenbasis(), space.mffields()):
        one = pari.Mod(1, polynomial)
        wanted.append([ZZ((a * one).trace()) for a in list(form.mfcoefs(60))[1:]])
    forms = NewformSpace(QQ, level, weight).newforms()
    assert [[f.trace(n) for n in range(1, 61)] for f in forms] == sorted(wanted)


def test_many_twists_account_for_the_hecke_polynomials():
    F = field(x**2 - x - 3)
    S = NewformSpace(F, 104)
    forms = S.newforms()
    for q in good_primes(F, F.ideal(104), 4)[1:3]:
        assert math.prod(QQ["x"](f[q].charpoly()) for f in forms) == S.hecke_polynomial(q)
    ideals = [ideal.sage for _, ideal in zip(range(12), all_ideals(base_field(F)))]
    traces = [[f.trace(n) for n in ideals] for f in forms]
    assert len(forms) == 94 and traces == sorted(traces)


@pytest.mark.parametrize("weight", [2, 4])
def test_tiny_spaces_agree_with_the_search(monkeypatch, weight):
    found = []
    for largest in (0, 40):
        monkeypatch.setattr(orbits_module, "LARGEST_TINY", largest)
        spaces = (NewformSpace(QQ, level, weight) for level in range(30, 80))
        found.append([[(f.signs(), f.coefficients(8)) for f in S.rational_newforms()] for S in spaces])
    assert found[0] == found[1] and sum(map(len, found[0])) > 40


@pytest.mark.parametrize("lanes", "248")
def test_chains_longer_than_a_run_of_products(monkeypatch, lanes):
    monkeypatch.setenv("SAGE_OMF_LANES", lanes)
    monkeypatch.setattr(charpoly, "SMALLEST_FOR_SEQUENCES", math.inf)
    sparse, dense = random_sparse(Random(1), 30, 30, 2, 1), random_sparse(Random(2), 130, 130, 500, 2)
    blocks = [block + block.transpose() for block in (sparse, dense, sparse)] + [matrix([[Q]]), matrix([[0]])]
    change = scrambler(192, 1, Random(3)).change_ring(ZZ)
    planted = change * block_diagonal_matrix(blocks, subdivide=False) * change.inverse_of_unit()
    wanted = math.prod(QQ["x"](block.__pari__().charpoly()) for block in blocks)
    assert charpoly.rational_charpoly(SparseMatrix.from_sage(planted), QQ["x"]) == wanted


@pytest.mark.parametrize(("degree", "lanes"), [(1, "8"), (2, "8"), (7, "2"), (7, "4"), (30, "8")])
@pytest.mark.parametrize("small_primes", [1, quotients.SMALL_PRIMES], ids=["bare", "padded"])
def test_quotients_against_pari(monkeypatch, degree, lanes, small_primes):
    monkeypatch.setenv("SAGE_OMF_LANES", lanes)
    # Without the small primes, the first denominators are often wrong, and the proof has to refuse them.
    monkeypatch.setattr(quotients, "SMALL_PRIMES", small_primes)
    random = Random(degree)

    def coefficients(bits):
        return [random.randint(-(2**bits), 2**bits) for _ in range(degree)]

    # By Eisenstein's criterion this is irreducible, and the divisor is no unit modulo the first prime.
    f = [2, *(2 * c for c in coefficients(20)[1:]), 1]
    divisor = [6 * Q * c for c in coefficients(60)]
    divider, modulus = Divider(f, divisor), pari.Polrev(f)
    for dividend in (divisor, [], coefficients(5), [1], coefficients(900), [*coefficients(3), 5, 7]):
        numerator, denominator = divider.quotient(dividend)
        assert pari(numerator) / denominator == (pari.Mod(pari.Polrev(dividend), modulus) / pari.Polrev(divisor)).lift()
    with pytest.raises(ZeroDivisionError):
        Divider(f, f)


def test_quotients_whose_remainders_skip_degrees():
    f, divisor = x**12 - 2, x**8 + Q * x**7 + 3
    numerator, denominator = Divider(f.list(), divisor.list()).quotient([0, 1])
    assert QQ["x"](numerator) * divisor % f == denominator * x


def test_exact_eigenvalues_in_large_degree():
    S = NewformSpace(QQ, 1201, signs={1201: -1})
    f = S.newforms()[-1]
    assert f.degree() > 40
    for p in (3, 5):
        assert S.hecke_polynomial(p)(f[p]) == 0
    assert f[6] == f[2] * f[3] and f[3].trace() == f.trace(3)
    polynomial = f.hecke_eigenvalue_field().polynomial()
    assert HeckeField(polynomial, [0, 2]).element(([0, 0, 3], 5)).list()[:3] == [0, QQ((3, 10)), 0]
