"""Newforms from Shimura curves, against the genus, the trace formula and point counts."""

import itertools
import json
import math
import random
from pathlib import Path

import pytest
from support import CUBIC, GOLDEN, NON_GALOIS_CUBIC, QQ, QUINTIC, field, good_primes, name, random_level, x

from sage.misc.persist import dumps, load, loads  # isort: skip
from sage.rings.real_mpfr import RR  # isort: skip
from sage.schemes.elliptic_curves.constructor import EllipticCurve  # isort: skip

from sage_omf import LimitError, NewformSpace, clear_caches, newform_dimension
from sage_omf.sources.shimura import shimura_source

DATA = Path(__file__).parents[1] / "data"
TWO_PIECES = field(x**3 - x**2 - 9 * x + 10)  # class number 2, narrow class number 4
CLASS_NUMBER_THREE = field(x**3 - 21 * x - 35)
TWO_SPLITS = field(x**3 - x**2 - 10 * x + 8)
NOT_MONIC = field(8 * x**3 - 4 * x**2 - 4 * x + 1)


def is_quick(case):
    dimension = sum(space["dimension"] for space in case["spaces"])
    return max(case["weight"]) == 2 or dimension <= (120 if len(set(case["weight"])) == 1 else 30)


CASES = list(filter(is_quick, map(json.loads, (DATA / "shimura_traces.jsonl").read_text().splitlines())))


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['field']}-{case['weight']}".replace(" ", ""))
def test_traces_at_square_levels(case):
    F = field(QQ["x"](case["field"]))

    def ideal(generators):
        return F.ideal([F(g) for g in generators])

    primes = [ideal(generators) for generators, _ in case["level"]]
    level = math.prod((p**e for p, (_, e) in zip(primes, case["level"])), start=F.ideal(1))
    for wanted in case["spaces"]:
        space = NewformSpace(F, level, case["weight"], dict(zip(primes, wanted["signs"])))
        assert space.dimension() == wanted["dimension"]
        traces = [space.hecke_matrix(ideal(n)).trace() for n in case["operators"][:2]]
        if len(set(case["weight"])) > 1:
            assert [float(RR(t)) for t in traces] == pytest.approx(wanted["traces"][:2], rel=1e-9, abs=1e-7)
        else:
            assert traces == wanted["traces"][:2]


def compared_with_the_genus(F, level, weight):
    """The dimension, once each sign space has the same Hecke polynomials in both sources."""
    primes, dimension = [p for p, _ in level.factor()], 0
    for signs in itertools.product([1, -1], repeat=len(primes)):
        chosen = dict(zip(primes, signs))
        curve, genus = (NewformSpace(F, level, weight, signs=chosen, source=key) for key in ("shimura", "genus"))
        assert curve.dimension() == genus.dimension()
        for p in good_primes(F, level, 2):
            assert curve.hecke_polynomial(p) == genus.hecke_polynomial(p)
        dimension += curve.dimension()
    return dimension


@pytest.mark.parametrize(
    "F, largest, weight",
    [
        (CUBIC, 700, 2),
        (NON_GALOIS_CUBIC, 200, 2),
        (TWO_SPLITS, 40, 2),
        (TWO_PIECES, 40, 2),
        (CLASS_NUMBER_THREE, 25, 2),
        (QUINTIC, 200, 2),
        (NOT_MONIC, 60, 4),
        (NON_GALOIS_CUBIC, 16, (2, 6, 2)),
        (TWO_PIECES, 5, (4, 2, 2)),
    ],
    ids=name,
)
def test_other_levels_agree_with_the_genus(F, largest, weight):
    source = random.Random(largest)
    assert sum(compared_with_the_genus(F, random_level(F, source, largest), weight) for _ in range(3)) > 0


def test_primes_of_the_level_above_one_rational_prime():
    p, q, r = TWO_SPLITS.primes_above(2)
    assert compared_with_the_genus(TWO_SPLITS, p**3 * q**2, 2) > 0
    assert compared_with_the_genus(TWO_SPLITS, p * q * r**2, 2) > 0


def test_a_form_with_hecke_field_of_root_three():
    w = CUBIC.gen()
    space = NewformSpace(CUBIC, CUBIC.ideal(169, -(w**2) + w + 7))
    assert space.algorithm() == "Shimura curve"
    assert 12 in [f.hecke_eigenvalue_field().discriminant() for f in space.newforms() if f.degree() == 2]


@pytest.mark.parametrize("coefficients", [[1, -1, 0, -2, -1], [0, 0, 0, 0, 1]], ids=str)
def test_a_base_changed_curve_of_square_conductor(coefficients):
    F, curve = CUBIC, EllipticCurve(CUBIC, coefficients)
    level = curve.conductor()
    assert all(e == 2 for _, e in level.factor())
    primes = good_primes(F, level, 12)
    wanted = [p.norm() + 1 - curve.reduction(p).cardinality() for p in primes]
    assert wanted in [[f[p] for p in primes] for f in NewformSpace(F, level).rational_newforms()]


@pytest.mark.parametrize("weight", [2, 4, (2, 4, 2)])
def test_single_eigenvalues_are_roots_of_the_hecke_polynomials(weight):
    space = NewformSpace(CUBIC, CUBIC.primes_above(13)[0] ** 2, weight)
    for p in good_primes(CUBIC, space.level(), 6)[-2:]:
        polynomial = space.hecke_polynomial(p)
        for f in space.newforms():
            assert polynomial.map_coefficients(f.base_ring_embedding())(f[p]) == 0


def test_the_functional_equation():
    (f,) = NewformSpace(CUBIC, CUBIC.primes_above(7)[0] ** 2).newforms()
    assert abs(f.lseries(prec=10).check_functional_equation()) < 1e-2


@pytest.mark.parametrize(
    "polynomial",
    [x**3 - x**2 - 17 * x - 16, x**7 - x**6 - 6 * x**5 + 4 * x**4 + 10 * x**3 - 4 * x**2 - 4 * x + 1],
    ids=str,
)
def test_dimensions_over_larger_fields(polynomial):
    F = field(polynomial)
    level = good_primes(F, F.ideal(1), 1)[0] ** 2
    assert NewformSpace(F, level).dimension() == newform_dimension(F, level) > 0


@pytest.mark.parametrize("weight", [2, (2, 4, 2)])
def test_a_saved_space_keeps_its_basis_without_a_search(weight, monkeypatch):
    space = NewformSpace(TWO_PIECES, min(TWO_PIECES.primes_above(2), key=lambda p: p.norm()) ** 2, weight)
    assert space.dimension() > 0
    saved, p = dumps(space), good_primes(TWO_PIECES, space.level(), 3)[-1]
    wanted = space.hecke_matrix(p)
    clear_caches()
    assert NewformSpace(TWO_PIECES, space.level(), weight).hecke_matrix(p) == wanted
    clear_caches()
    monkeypatch.setattr(shimura_source, "curve_of", None)
    monkeypatch.setattr(shimura_source, "seeds_at", None)
    assert loads(saved).hecke_matrix(p) == wanted


def test_stored_spaces_keep_their_bases():
    """The file holds triples of a space, a prime and its matrix there. It is never regenerated."""
    clear_caches()
    for space, p, matrix in load(str(DATA / "shimura_spaces.sobj")):
        # Another version of Sage makes fields of its own for the prime and the matrix.
        F = space.base_field()
        found = space.hecke_matrix(F.ideal([F(generator.list()) for generator in p.gens()]))
        assert space.source() == "shimura" and matrix != 0
        assert [entry.list() for entry in found.list()] == [entry.list() for entry in matrix.list()]


def test_refusals():
    for F in (QQ, GOLDEN):
        with pytest.raises(NotImplementedError, match="odd degree"):
            NewformSpace(F, 11, source="shimura")
    with pytest.raises(NotImplementedError, match="odd exponent"):
        NewformSpace(CUBIC, 101, source="shimura")
    for level, weight in [(101**4, 2), (1, 200)]:
        with pytest.raises(LimitError, match="Shimura curve"):
            NewformSpace(CUBIC, level, weight).dimension()
