"""Spaces and forms behave as Sage's do, and take their arguments in every usual way."""

from copy import copy
from fractions import Fraction

import numpy as np
import pytest
from sage.modules.free_module_element import vector
from support import CUBIC, GOLDEN, QQ, ZZ, field, x

from sage_omf import LimitError, NewformSpace


def test_forms_behave_like_those_of_sage():
    forms = [f for level in (37, 57, 67, 225) for f in NewformSpace(QQ, level).newforms()]
    assert sorted(forms[1::2] + forms[::2]) == forms and forms[0] <= copy(forms[0]) < forms[1]
    assert [copy(f).label() for f in forms] == [f.label() for f in forms]
    for f in forms:
        assert f.coefficients(12) == [f[n] for n in range(1, 13)] == f.qexp(13).padded_list(13)[1:]
    with pytest.raises(TypeError):
        list(forms[0])
    with pytest.raises(TypeError, match="embedding"):
        forms[0].lseries("first")
    with pytest.raises(LimitError):
        forms[0].q_expansion(10**12)


def test_spaces_behave_like_those_of_sage():
    S = NewformSpace(QQ, 67)
    v, T, part = S.random_element(), S.T(2), S.decomposition()[1]
    assert S(list(v)) == v and len(list(v)) == 5
    assert (~T)(T(v)) == v and (T / 2)(v) == T(v) / 2 and T.minpoly()(T.matrix()) == 0
    assert part < S and part <= S and S <= S and not S < S and not part >= S
    assert part.newforms(max_degree=1) == [] and part.newforms(max_degree=2) == [part.newform()]
    for mistake, words in ((lambda: T * v, "calling it"), (lambda: S(part.newform()), "decomposition")):
        with pytest.raises(TypeError, match=words):
            mistake()


def test_every_way_to_give_a_level():
    wanted = NewformSpace(QQ, 90)
    for level in (ZZ(90), -90, QQ(90), Fraction(90), np.int64(90), ZZ(90).factor(), ZZ.ideal(90)):
        assert NewformSpace(QQ, level, ZZ(2)) == NewformSpace(QQ, level, ZZ(4) / 2) == wanted
    assert NewformSpace(GOLDEN, 3, vector([2, 4])) == NewformSpace(GOLDEN, 3, [2, 4])
    for level in (
        GOLDEN(22),
        GOLDEN.ideal(22),
        GOLDEN.ideal(22).factor(),
        ZZ(22).factor(),
        GOLDEN.ring_of_integers()(22),
    ):
        S = NewformSpace(GOLDEN, level, [2, 2])
        assert NewformSpace(GOLDEN, 22) == S and S.level() == 22
    primes = [p for p, _ in S.level().factor()]
    assert all(part.signs() == dict(zip(primes, signs)) for signs, part in S.sign_spaces().items())


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ((field(x**2 + 1), 5), ValueError, "totally real"),
        ((ZZ, 5), TypeError, "base field"),
        ((QQ, 0), ValueError, "zero"),
        ((GOLDEN, GOLDEN.ideal(0)), ValueError, "zero"),
        ((QQ, QQ((11, 2))), ValueError, "fractional"),
        ((GOLDEN, ~GOLDEN.ideal(2)), ValueError, "fractional"),
        ((GOLDEN, CUBIC.ideal(7 + CUBIC.gen())), TypeError, "lie in"),
        ((QQ, 11.0), TypeError, "exact"),
        ((QQ, ZZ.quotient(ZZ(13))(11)), TypeError, "modulo 13"),
        ((QQ, 11, 3), ValueError, "odd"),
        ((QQ, 11, -2), ValueError, "not positive"),
        ((GOLDEN, 11, [2]), ValueError, "each real embedding"),
        ((QQ, 11, 2.0), TypeError, "integer"),
        ((QQ, 11, 2, {11: 0}), ValueError, "1 or -1"),
        ((QQ, 11, 2, {2: 1}), ValueError, "does not divide"),
        ((QQ, 22, 2, {22: 1}), ValueError, "not a prime"),
        ((QQ, 11, 2, [1]), TypeError, "dictionary"),
        ((QQ, 10**15 + 37), LimitError, "classes needs about .* GB.*SAGE_OMF_MEMORY"),
        ((GOLDEN, ZZ(7) ** 1000), LimitError, "SAGE_OMF_MEMORY"),
        ((QQ, (10**100 + 267) * (10**101 + 3)), LimitError, "SAGE_OMF_MEMORY"),
        ((QQ, 11, 10**6), LimitError, "SAGE_OMF_MEMORY"),
        ((QQ, 10**12), LimitError, "Manin symbols"),
    ],
)
def test_refusals_name_the_cause(arguments, error, words):
    with pytest.raises(error, match=words):
        NewformSpace(*arguments)


def test_a_source_can_be_chosen():
    assert NewformSpace(CUBIC, 3, source="genus").source() == "genus"
    with pytest.raises(NotImplementedError, match="square"):
        NewformSpace(CUBIC, 4, source="genus")
    with pytest.raises(NotImplementedError, match="over Q"):
        NewformSpace(GOLDEN, 4, source="manin")
    with pytest.raises(ValueError, match="one of 'genus'"):
        NewformSpace(QQ, 11, source="Brandt")
