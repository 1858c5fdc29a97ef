"""The dimension formula against Sage, PARI, the table of traces and the genus."""

import json
import math
from itertools import product
from pathlib import Path
from random import Random

import pytest
from sage.libs.pari import pari
from sage.modular.arithgroup.congroup_gamma0 import Gamma0_constructor as Gamma0
from support import CLASS_NUMBER_TWO, CUBIC, GOLDEN, NARROW_FOUR, NARROW_TWO, QQ, ZZ, field, name, random_level, x

from sage_omf import NewformSpace
from sage_omf.arithmetic.cm_extensions import CMExtension
from sage_omf.arithmetic.fields import base_field
from sage_omf.arithmetic.ideals import integral_ideal
from sage_omf.arithmetic.quadratic import QuadraticExtension
from sage_omf.hecke.dimension_check import DimensionCheck
from sage_omf.hecke.trace_formula import dimensions_by_signs
from sage_omf.newforms.dimensions import cusp_dimension, newform_dimension

CASES = [json.loads(line) for line in (Path(__file__).parents[1] / "data/traces.jsonl").read_text().splitlines()]


def factored(F, level):
    return integral_ideal(base_field(F), level, "the level")


def test_the_table_of_traces():
    for case in CASES:
        F = QQ if case["field"] == [0, 1] else field(QQ["x"](case["field"]))
        primes = [ZZ(gens[0]) if F is QQ else F.ideal([F(g) for g in gens]) for gens, _ in case["level"]]
        level = math.prod(p**e for p, (_, e) in zip(primes, case["level"]))
        for space in case["spaces"]:
            assert newform_dimension(F, level, case["weight"], dict(zip(primes, space["signs"]))) == space["dimension"]


@pytest.mark.parametrize("weight", [2, 4, 6, 12, 14])
def test_totals_over_q(weight):
    for level in [*range(1, 150), 2**9, 3**5 * 4, 7**4, 10**18 + 3, 10**18]:
        assert cusp_dimension(QQ, level, weight) == Gamma0(level).dimension_cusp_forms(weight)
        assert newform_dimension(QQ, level, weight) == Gamma0(level).dimension_new_cusp_forms(weight)


@pytest.mark.parametrize("level", [4, 8, 9, 12, 16, 25, 27, 32, 36, 48, 64, 72, 81, 100, 128])
def test_one_sign_over_q(level):
    for weight, (p, e) in product((2, 4), ZZ(level).factor()):
        space = pari([level, weight]).mfinit(0)
        size = int(space.mfdim())
        trace = space.mfatkininit(p**e)[1].trace() if size else 0
        assert newform_dimension(QQ, level, weight, {p: -1}) == (size - trace) / 2


@pytest.mark.parametrize("F", [GOLDEN, NARROW_TWO, CLASS_NUMBER_TWO, NARROW_FOUR, field(x**2 - 2), CUBIC], ids=name)
def test_sign_spaces_of_random_levels(F):
    random = Random(5)
    for _ in range(4):
        level = random_level(F, random, 150)
        weights = tuple(random.choice([2, 2, 4]) for _ in range(F.degree()))
        found = {signs: S.dimension() for signs, S in NewformSpace(F, level, weights).sign_spaces().items()}
        assert dimensions_by_signs(factored(F, level), weights) == found


@pytest.mark.parametrize("F", [GOLDEN, NARROW_TWO, CUBIC], ids=name)
def test_oldforms_come_from_the_divisors(F):
    primes, exponents = zip(*F.ideal(2**3 * 3 * 7).factor())
    total = 0
    for lower in product(*(range(e + 1) for e in exponents)):
        copies = math.prod(e - c + 1 for e, c in zip(exponents, lower))
        total += copies * newform_dimension(F, math.prod(p**c for p, c in zip(primes, lower)))
    assert cusp_dimension(F, 2**3 * 3 * 7) == total


def test_the_weight_follows_sages_embeddings():
    F = field(1 - x - 3 * x**2 + x**3 + x**4)
    G = field(F.polynomial()(-x / 3))
    assert F.real_embeddings()[0](F.gen()) * -3 == pytest.approx(G.real_embeddings()[-1](G.gen()))
    for weights in [(2, 4, 2, 6), (4, 4, 6, 2), (2, 8, 4, 6)]:
        assert newform_dimension(F, 2, weights) == newform_dimension(G, 2, weights[::-1])


def test_a_class_number_that_needs_precision():
    """PARI's default precision fails here. Dirichlet's formula is a slowly converging check."""
    base = base_field(GOLDEN)
    K = CMExtension(base, base.from_sage(-13522457 - 787351 * GOLDEN.gen()))
    at_one = math.prod(1 / (1 - K.symbol(prime) / prime.norm) for prime in base.primes_below(5000))
    conductor = 5 * math.prod(prime.norm**e for prime, e in K.conductor.items())
    assert float(K.mass(False)) == pytest.approx(at_one * math.sqrt(conductor) / math.pi**2 / 2, rel=0.03)


@pytest.mark.parametrize("F", [GOLDEN, NARROW_TWO, field(x**2 - 17), field(x**4 - 4 * x**2 + 2)], ids=name)
def test_discriminants_of_quadratic_extensions(F):
    base, random = base_field(F), Random(1)
    for _ in range(25):
        d = base.from_sage(F([random.randrange(-20, 20) for _ in range(F.degree())]) or -1)
        if not base.to_sage(d).is_square():
            wanted = base.factor(base.ideal(base.nf.rnfdisc(pari("x") ** 2 - d)[0]))
            assert QuadraticExtension(base, d).conductor == dict(wanted)


def test_a_lost_form_is_noticed_in_its_sign_space():
    check = DimensionCheck(factored(QQ, 389), (2,))
    check.record((1,), 11, 10.0)
    with pytest.raises(ArithmeticError, match=r"signs \(-1,\).* 20, and the trace formula gives 21"):
        check.record((-1,), 20, 0.0)


def test_a_lost_form_is_noticed_in_the_total_of_a_quick_level():
    DimensionCheck(factored(GOLDEN, 1), (2, 2)).record((), 0, 10.0)
    check = DimensionCheck(factored(GOLDEN, 5 * GOLDEN.gen() - 2), (2, 2))
    check.record((1,), 0, 0.002)
    with pytest.raises(ArithmeticError, match="dimension 0, and the trace formula gives 1"):
        check.record((-1,), 0, 0.002)


def test_bad_input():
    for arguments in [(QQ, 0), (QQ, 11, 3), (QQ, 11, 2, {5: 1}), (QQ, 11, 2, {11: 0}), (field(x**2 + 1), 3)]:
        with pytest.raises(ValueError):
            newform_dimension(*arguments)
    with pytest.raises(TypeError):
        cusp_dimension(QQ, 11.0)
