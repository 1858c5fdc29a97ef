"""Newforms from Shimura curves, against the genus, the trace formula and point counts."""

import itertools
import random

import pytest
from support import CUBIC, NON_GALOIS_CUBIC, QUINTIC, field, good_primes, name, random_level, x

from sage_omf import NewformSpace

CLASS_NUMBER_TWO = field(x**3 - x**2 - 9 * x + 10)  # the narrow class number is 4, and the curve has two pieces
CLASS_NUMBER_THREE = field(x**3 - 21 * x - 35)
TWO_SPLITS = field(x**3 - x**2 - 10 * x + 8)


def sign_vectors(level):
    primes = [p for p, _ in level.factor()]
    return [dict(zip(primes, signs)) for signs in itertools.product([1, -1], repeat=len(primes))]


def assert_agrees_with_the_genus(F, level, weight):
    dimension = 0
    for signs in sign_vectors(level):
        curve, genus = (NewformSpace(F, level, weight, signs=signs, source=key) for key in ("shimura", "genus"))
        assert curve.dimension() == genus.dimension()
        for p in good_primes(F, level, 2):
            assert curve.hecke_polynomial(p) == genus.hecke_polynomial(p)
        dimension += curve.dimension()
    return dimension


@pytest.mark.parametrize(
    "F, largest",
    [
        (CUBIC, 700),
        (NON_GALOIS_CUBIC, 200),
        (TWO_SPLITS, 40),
        (CLASS_NUMBER_TWO, 40),
        (CLASS_NUMBER_THREE, 25),
        (QUINTIC, 200),
    ],
    ids=name,
)
def test_weight_two_agrees_with_the_genus(F, largest):
    source = random.Random(largest)
    assert sum(assert_agrees_with_the_genus(F, random_level(F, source, largest), 2) for _ in range(4)) > 0


def test_a_form_with_hecke_field_of_root_three():
    w = CUBIC.gen()
    space = NewformSpace(CUBIC, CUBIC.ideal(169, -(w**2) + w + 7))
    assert space.algorithm() == "Shimura curve"
    assert 12 in [f.hecke_eigenvalue_field().discriminant() for f in space.newforms() if f.degree() == 2]
