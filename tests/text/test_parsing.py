"""Input as people type it, and files as spreadsheets save them."""

import pytest
from support import CUBIC, GOLDEN, QQ, field, x

from sage_omf.arithmetic.fields import base_field
from sage_omf.arithmetic.ideals import ideals_of_norm, integral_ideal
from sage_omf.arithmetic.labels import field_label, orbit_letters
from sage_omf.text.parsing import parse_field, parse_ideal, parse_range, parse_signs, parse_weight

F, w = base_field(GOLDEN), GOLDEN.gen()


@pytest.mark.parametrize("text", ["x^2-x-1", "t**2 - t - 1", " y² − y − 1 ", "2.2.5.1", "-1 - a + a^(2)", "X(X-1) - 1"])
def test_fields(text):
    assert parse_field(text).sage is GOLDEN


def test_rational_field():
    assert all(parse_field(text).sage is QQ for text in ("Q", "QQ", "q", "ℚ", "1.1.1.1", "x - 1"))


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        *(
            (text, 5 * w - 2)
            for text in ("5*w-2", "5w − 2", "-5x+2", "(31, w + 12)", "31, w+12", "[31, 31, 5*w-2]", "31.1")
        ),
        ("2.2.5.1-31.1", 5 * w - 2),
        ("Fractional ideal (5*w - 2)", 5 * w - 2),
        ("31.2", 5 * w - 3),
        ("2³·13", 104),
        ("(2)^3 (31, w+12)**2", 8 * (5 * w - 2) ** 2),
        ("4.1^2 * 31.1", 4 * (5 * w - 2)),
        ("(4w + 6)/2", 2 * w + 3),
    ],
)
def test_levels(text, wanted):
    assert parse_ideal(F, text).sage == GOLDEN.ideal(wanted)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x^2+1", "not totally real"),
        ("x^2-4", "not irreducible"),
        ("x^1000000", "exponent"),
        ("(x^15)^15", "degree"),
        ("x^2-y", "one variable"),
        ("2.2.6.1", "not the discriminant"),
        ("__import__('os')", "unexpected"),
        ('system("ls")', "not a known function"),
        ("(" * 5000, "nest"),
        ("x^2-((9^200)^200)^200", "too large"),
        ("", "empty"),
    ],
)
def test_bad_fields(text, words):
    with pytest.raises(ValueError, match=words):
        parse_field(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0", "zero"),
        ("w/2", "fractional"),
        ("1/(w-w)", "divides by zero"),
        ("31.3", "has 2 of norm 31"),
        ("31,1", "ambiguous"),
        ("1 000", "unexpected"),
        ("1e5", "unexpected"),
        ("[30, 31, 5*w-2]", "norm 31"),
        ("31.1 + 1", "only be multiplied"),
        ("2^200", "too large"),
        pytest.param("ideal(" + "(9^99*w + 1)^12, " * 500 + "1)", "generators are too large", id="many"),
        ("2^-1", "exponent"),
        ("(5w", "ends too soon"),
    ],
)
def test_bad_levels(text, words):
    with pytest.raises(ValueError, match=words):
        parse_ideal(F, text)


def test_weights_signs_and_ranges():
    level = integral_ideal(base_field(QQ), 14, "level")
    assert [parse_weight(text) for text in ("4", "2,4", "[2, 4]", "2 4")] == [4, [2, 4], [2, 4], [2, 4]]
    for text in ("+-", "1,-1", "+1 −1", "2:+1,7:-1", "{2: 1, 7: -1}", "7=- 2=+"):
        assert parse_signs(level, text) == {2: 1, 7: -1}
    assert parse_signs(parse_ideal(F, "62"), "(31, w+12):-1") == {GOLDEN.ideal(5 * w - 2): -1}
    assert parse_range("3..1000") == parse_range("3 – 10^3") == range(3, 1001)
    for call in (lambda: parse_signs(level, "+"), lambda: parse_signs(level, "2:0"), lambda: parse_range("9..3")):
        with pytest.raises(ValueError):
            call()


def test_order_of_ideals():
    # The rules of Cremona, Page and Sutherland: p-adic digits, then fewest factors, then lexicographic.
    p, q = GOLDEN.ideal(11, w + 3), GOLDEN.ideal(11, w + 7)
    r, s = GOLDEN.ideal(19, w + 4), GOLDEN.ideal(19, w + 14)
    assert [ideal.sage for ideal in ideals_of_norm(F, 121)] == [p * p, p * q, q * q]
    assert [ideal.sage for ideal in ideals_of_norm(F, 209)] == [p * r, p * s, q * r, q * s]
    for K in (CUBIC, field(x**3 - x**2 - 10 * x + 8)):
        for norm, ideals in K.ideals_of_bdd_norm(70).items():
            ours = ideals_of_norm(base_field(K), norm)
            assert {ideal.sage for ideal in ours} == set(ideals)
            assert [ideal.index() for ideal in ours] == list(range(1, len(ideals) + 1))


def test_labels_of_fields_and_orbits():
    assert [orbit_letters(i) for i in (0, 25, 26, 27, 676)] == ["a", "z", "ba", "bb", "baa"]
    assert field_label(base_field(CUBIC)) == "3.3.49.1"
    twins = {field_label(base_field(field(f))) for f in (x**3 - 21 * x - 35, x**3 - 21 * x - 28)}
    assert len(twins) == 2 and all(label.startswith("3.3.3969.") for label in twins)
