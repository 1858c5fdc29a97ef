"""What other systems print, in text and as Python's objects."""

import pytest
from sage.libs.pari import pari
from support import CLASS_NUMBER_TWO, CUBIC, GOLDEN, NARROW_TWO, QQ, NumberField, field, x

from sage_omf import NewformSpace
from sage_omf.arithmetic.fields import base_field
from sage_omf.text.arguments import read_field, read_ideal

w = GOLDEN.gen()
ROOT_FIVE = field(x**2 - 5)

pytestmark = pytest.mark.filterwarnings("ignore::sage_omf.text.label_warnings.LmfdbWarning")


def read(value, F=GOLDEN):
    return read_ideal(base_field(F), value, "the level").sage


@pytest.mark.parametrize(
    ("value", "wanted"),
    [
        *(
            (value, GOLDEN)
            for value in (
                "$.1^2 - $.1 - 1", "[-1,-1,1]", [-1, -1, 1], "nu^2 - nu - 1", r"\(\nu^{2} - \nu - 1\)", "$x^2-x-1 = 0$",
                "P![-1, -1, 1];", "F<w> := NumberField(x^2 - x - 1);", "nfinit(y^2 - y - 1)", str(GOLDEN),
                "Number Field with defining polynomial $.1^2 - $.1 - 1 over the Rational Field",
                "K.<a> = NumberField(x^2 - x - 1)", "gen**2 - gen - 1",
            )
        ),
        *((text, ROOT_FIVE) for text in ("Q(sqrt(5))", r"\mathbb{Q}(\sqrt{5})", "ℚ(√5)", "QuadraticField(5)")),
        (r"\(\Q(\sqrt{5}) \)", ROOT_FIVE),
        *((text, QQ) for text in ("Rational Field", "Rationals()", r"\mathbb{Q}", "[0, 1]", "x")),
        ("3.3.49.1", CUBIC),
    ],
)  # fmt: skip
def test_pasted_fields(value, wanted):
    assert read_field(value).sage is wanted


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Q(sqrt(-5))", "not totally real"),
        ("Q(sqrt(4))", "not irreducible"),
        ("Q(5)", "'Q' is not known"),
        ("golden", "'golden' is not known"),
        ("sqrt(5)", "no place"),
        ("[1, -1, -1]", "constant term"),
        ("[5, 1]", "two numbers"),
        ("$.2^2 - 5", "unexpected"),
        ("2.0.4.1", "not totally real"),
        ("3.3.50.1", "none of the 400"),
        ("7.7.20134393.1", "none of the 400"),
        ("3.3.49.m35_m21_0_1", "another degree or discriminant"),
    ],
)
def test_refused_fields(text, words):
    with pytest.raises(ValueError, match=words):
        read_field(text)


@pytest.mark.parametrize(
    "text",
    [
        "ideal<ZF | {31, w + 12}>",
        "NN := ideal<ZF | {31, 31, 5*w - 2}>;",
        "ideal< Integers(F) | 31, (w + 12) >",
        "ZF.ideal([31, 31, 5*w - 2])",
        "F.ideal(31, w + 12)",
        "(5*w - 2)*ZF",
        "Mod(5*w - 2, w^2 - w - 1)",
        "[31, Mod(y + 12, y^2 - y - 1)]",
        r"\frac{10 w - 4}{2}",
        r"5 \cdot w - 2",
        r"\left(\frac{5}{2} \sqrt{5} + \frac12\right)",
        r"\langle 31, \nu + 12 \rangle",
        r"\([31, 31, 5 \phi - 2]\)",
        "(1 + 5√5)/2",
        "5*nu - 2",
        "5*gen - 2",
        "w + 12, 31",
        "Prime Ideal of ZF\nTwo element generators:\n    [31, 0]\n    [12, 1]",
        "Principal Prime Ideal\nGenerator:\n    [-2, 5]",
    ],
)
def test_pasted_levels(text):
    assert read(text) == GOLDEN.ideal(5 * w - 2)


def test_other_levels_that_are_read():
    assert read(str(GOLDEN.ideal(8 * 31).factor())) == 248
    assert read("[8, 2, 2]", CUBIC) == read("[8, 2, -2]", CUBIC) == read("(4, 6)", QQ) == read("(2, 2*w)") == 2
    assert read("[1, 1, 1]") == read("ideal(2, 3)") == 1
    assert read("Principal ideal (11) of Integer Ring", QQ) == read(r"\frac{22}{2}", QQ) == 11
    assert read("w, 2", CLASS_NUMBER_TWO).norm() == 2
    for name in ("a0", "sqrt5", "zeta5_plus"):
        K = NumberField(x**2 - 5, name)
        assert read(f"2*{name} + 1", K) == read("2 sqrt(5) + 1", K) == K.ideal(2 * K.gen() + 1)


@pytest.mark.parametrize(
    ("F", "value", "words"),
    [
        *(
            (GOLDEN, value, "vector is ambiguous")
            for value in ("[31, 0], [12, 1]", "[[31,0],[12,1]]", "(-4, 10)", "ideal<ZF | [31, 0], [12, 1]>", [-2, 5])
        ),
        (GOLDEN, "[-2, 5]", r"\[-2, 5\] is 5\*w - 2"),
        (GOLDEN, [[31, 0], [12, 1]], "coordinates"),
        (CUBIC, "[1, 2, 3]", "vector is ambiguous"),
        (CUBIC, "[7, 0, 0], [2, 1, 0]", "vector is ambiguous"),
        *((GOLDEN, text, "PARI") for text in ("[31, 13; 0, 1]", "[3, 5]~", "[31 13]\n[ 0 1]", "[31, [13, 1]~]")),
        *(
            (GOLDEN, value, "ambiguous")
            for value in (
                "5*w-2,2", "2*w+4,2", "5*w-2, 5*w-3", "(5*w-2, 5*w-3)", "[31.1, 961.2]", "(31, w+12), (62, 2w+24)",
                "[1, 2, 3]", "[6, 10, 14, 22]", "1,000*w+1", [5 * w - 2, 2], (5 * w - 2, 5 * w - 3),
            )
        ),
        *((QQ, value, "ambiguous") for value in ("2*3*7,4", "[22, 2]", "(11, 2)", "[1, 2, 3]", (22, 2), [11, 13])),
        *((GOLDEN, value, "norm 31, not 30") for value in ("ideal<ZF | {30, 31, 5*w-2}>", [30, 31, 5 * w - 2])),
        (GOLDEN, "Mod(w, w^2 - 5)", "modulus"),
        (QQ, "Mod(5, 31)", "modulus"),
        (GOLDEN, "$.2 + 4", "basis"),
        (ROOT_FIVE, "Principal Ideal Generator: [-2, 5]", "Magma's basis"),
        (ROOT_FIVE, "5*phi - 2", "golden ratio"),
        (GOLDEN, "sqrt(2)", "no square root"),
        (GOLDEN, "√w + 12", "unexpected"),
        (GOLDEN, r"3*\cdot 7", "unexpected"),
        (GOLDEN, "1E+06", "rounded"),
        (GOLDEN, "31.1a", "letters"),
        (GOLDEN, "2.2.5.1-31.1-a", "letters"),
        (GOLDEN, "2.2.8.1-31.1", "our label 2.2.5.1"),
        *((GOLDEN, text, "not known") for text in ("eleven", "11 levels", "2*pp", "level-11", "5*ww - 2")),
        (GOLDEN, [], "generators"),
        (GOLDEN, [0], "zero"),
        (GOLDEN, [w / 2], "fractional"),
    ],
)  # fmt: skip
def test_text_that_could_collapse_is_refused(F, value, words):
    with pytest.raises(ValueError, match=words):
        read(value, F)


@pytest.mark.parametrize("F", [GOLDEN, ROOT_FIVE, CLASS_NUMBER_TWO, CUBIC, field(2 * x**2 - 3)], ids=str)
def test_ideals_of_pari(F):
    nf = F.pari_nf()
    for ideals in F.ideals_of_bdd_norm(32).values():
        for ideal in ideals:
            hermite = ideal.pari_hnf()
            forms = [hermite, nf.idealtwoelt(hermite), nf.idealfactor(hermite)]
            forms += [ideal.pari_prime()] if ideal.is_prime() else []
            assert [read(form, F) for form in forms] == [ideal] * len(forms)
    element = pari(4 * F.gen() + 2)
    assert {read(form, F) for form in (element, element.lift(), nf.nfalgtobasis(element))} == {F.ideal(4 * F.gen() + 2)}


def test_objects_of_pari_from_elsewhere_are_refused():
    other = NARROW_TWO.pari_nf()
    foreign = [*other.idealprimedec(11), pari(NARROW_TWO.gen()), CUBIC.ideal(2).pari_hnf()]
    for value in (*foreign, pari("[31, 5; 0, 1]"), pari("[-2, 5]"), pari("1.5"), pari('"11"'), pari("[;]")):
        with pytest.raises(ValueError, match="pari_nf"):
            read(value)
    assert read(pari(11), QQ) == read(pari("Mat(11)"), QQ) == 11


def test_python_takes_what_the_command_takes():
    S = NewformSpace(GOLDEN, 5 * w - 2)
    for level in ([31, 31, 5 * w - 2], (31, w + 12), "31.1", "5w - 2", GOLDEN.ideal(5 * w - 2).pari_hnf()):
        assert NewformSpace(GOLDEN, level) == NewformSpace("2.2.5.1", level) == S
    (f,) = S.newforms()
    assert f.eigenvalue("4.1") == f.eigenvalue([4, 2, 2]) == S.hecke_matrix("4.1")[0, 0] == -3
    assert f.atkin_lehner_eigenvalue("31.1") == S.atkin_lehner_operator("31.1").matrix()[0, 0] == 1
    assert [NewformSpace(GOLDEN, "31.1", signs=signs).dimension() for signs in ({"31.1": 1}, "+", "-")] == [1, 1, 0]
    with pytest.raises(ValueError, match="both signs"):
        NewformSpace(GOLDEN, "31.1", signs={"31.1": 1, "5w-2": -1})
