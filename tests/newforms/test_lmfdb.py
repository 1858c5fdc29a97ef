"""The LMFDB's labels and files."""

import random
import warnings

import pytest
from lmfdb_samples import base_change, curve_of_norm_31, download
from sage.libs.pari import pari
from support import CLASS_NUMBER_TWO, CUBIC, GOLDEN, NARROW_TWO, QQ, QUARTIC, QUINTIC, field, primes_of, x

from sage_omf import LmfdbWarning, NewformSpace, compute_table, lmfdb_label, lmfdb_level, newform_from_lmfdb
from sage_omf.arithmetic.fields import base_field
from sage_omf.arithmetic.ideals import ideals_of_norm
from sage_omf.arithmetic.labels import field_label
from sage_omf.arithmetic.lmfdb_fields import LMFDB_FIELDS
from sage_omf.arithmetic.lmfdb_order import lmfdb_label_or_none
from sage_omf.newforms.lmfdb import match_lmfdb_file
from sage_omf.text.arguments import read_field, read_ideal


def test_the_two_orders_differ():
    F, N = lmfdb_level("2.2.12.1-1587.1")
    assert F is NARROW_TWO and F.ideal(23 * F.gen()) == N and NewformSpace(F, N).dimension() == 74
    with pytest.warns(LmfdbWarning, match=r"LMFDB calls 1587\.2; .* --lmfdb 2\.2\.12\.1-1587\.1") as caught:
        ours = read_ideal(base_field(F), "1587.1", "the level")
    assert NewformSpace(F, ours.sage).dimension() == 82
    assert [(entry.filename, str(entry.message).count("\n")) for entry in caught] == [(__file__, 0)]


def test_no_warning_without_a_typed_label_that_differs(tmp_path):
    base = base_field(NARROW_TWO)
    differing = next(
        ideal for n in range(1, 200) for ideal in ideals_of_norm(base, n)
        if lmfdb_label_or_none(ideal) != f"2.2.12.1-{ideal.label()}" and NewformSpace(base.sage, ideal.sage).dimension()
    )  # fmt: skip
    with warnings.catch_warnings():
        warnings.simplefilter("error", LmfdbWarning)
        assert read_ideal(base, "4.1", "the level").sage == 2
        assert read_ideal(read_field("x^2 - 1009"), "2.2", "the level").norm == 2
        table = compute_table(tmp_path / "table.db", NARROW_TWO, [differing.sage], bound=20, jobs=1)
        assert {f.level() for f in table if f.eigenvalues(20) and f.signs()} == {differing.sage}


def test_the_table_of_fields():
    assert len(LMFDB_FIELDS) == 400
    for label, coefficients in LMFDB_FIELDS.items():
        polynomial = pari.Polrev(list(coefficients))
        assert label.startswith(f"{polynomial.poldegree()}.{polynomial.polsturm()}.{polynomial.nfdisc()}.")
        assert polynomial.polredabs() == polynomial
    for label in random.Random(1).sample(sorted(LMFDB_FIELDS), 20) + ["4.4.16448.1", "4.4.16448.2"]:
        assert lmfdb_label(label, 1) == f"{label}-1.1"


@pytest.mark.parametrize("F", [CUBIC, QUARTIC, QUINTIC, field(x**3 - 21 * x - 35), field(x**3 - 17 * x - 1)], ids=str)
def test_the_field_labels_that_we_print_are_read(F):
    label = field_label(base_field(F))
    assert read_field(label).sage.is_isomorphic(F) and field_label(read_field(label)) == label


@pytest.mark.parametrize("F", [GOLDEN, CLASS_NUMBER_TWO, CUBIC, QUARTIC], ids=str)
def test_the_order_against_hermite_forms_on_powers(F):
    prefix = lmfdb_label(F, 1).removesuffix("1.1")
    for norm, ideals in F.ideals_of_bdd_norm(130).items():
        matrices = (pari.matconcat([pari(b.list()).Col() for b in ideal.basis()]).mathnf() for ideal in ideals)
        for index, (_, ideal) in enumerate(sorted(zip((m.sage().list() for m in matrices), ideals)), start=1):
            assert lmfdb_label(F, ideal) == f"{prefix}{norm}.{index}"
            assert lmfdb_level(f"{prefix}{norm}.{index}") == (F, ideal)


@pytest.mark.parametrize("label", ["3.3.148.1", "3.3.961.1", "4.4.1957.1", "4.4.4225.1", "2.2.5.1"])
@pytest.mark.parametrize("change", [lambda w: 2 * w + 1, lambda w: (w**2 + w) / 3])
def test_any_polynomial_gives_the_same_labels(label, change):
    F, _ = lmfdb_level(f"{label}-1.1")
    K = field(change(F.gen()).minpoly())
    ideals = [ideal for ideals in F.ideals_of_bdd_norm(40).values() for ideal in ideals]
    found = [[lmfdb_label(K, K.ideal([*map(image, ideal.gens())])) for ideal in ideals] for image in F.embeddings(K)]
    assert [lmfdb_label(F, ideal) for ideal in ideals] in found


def test_labels_as_the_lmfdb_shows_them():
    site = "https://www.lmfdb.org"
    for text in (
        "2.2.5.1-31.2-a", "2.2.5.1-31.2-a3", f"{site}/EllipticCurve/2.2.5.1/31.2/a/3", " 2.2.5.1–31.2\n",
        f"{site}/ModularForm/GL2/TotallyReal/2.2.5.1/holomorphic/2.2.5.1-31.2-a",
    ):  # fmt: skip
        assert lmfdb_label(*lmfdb_level(text)) == "2.2.5.1-31.2"
    assert lmfdb_level(lmfdb_label(QQ, 11)) == (QQ, 11)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: lmfdb_label(field(x**2 - 1009), 2), "LMFDB has no Hilbert forms"),
        (lambda: lmfdb_label(GOLDEN, (11 * 19 * 29 * 31) ** 5), "14641 ideals"),
        (lambda: lmfdb_level("2.2.1009.1-2.1"), "none of the 400"),
        (lambda: lmfdb_level("2.2.5.1-31.3"), "has 2 of norm 31"),
        (lambda: lmfdb_level("2.2.5.1-2.1"), "has 0 of norm 2"),
        (lambda: lmfdb_level("31.1"), "a field and a level"),
    ],
)
def test_labels_that_the_lmfdb_lacks(call, words):
    with pytest.raises(ValueError, match=words):
        call()


@pytest.fixture
def saved(tmp_path):
    def path_of(text, encoding="utf-8"):
        (tmp_path / "form").write_bytes(text.encode(encoding))
        return tmp_path / "form"

    return path_of


@pytest.mark.parametrize("system", ["sage", "magma"])
@pytest.mark.parametrize(("newline", "encoding"), [("\n", "utf-8"), ("\r\n", "utf-8-sig"), ("\r", "utf-16")])
def test_a_rational_form(saved, system, newline, encoding):
    level, values, signs = curve_of_norm_31()
    path = saved(download(system, level, values, signs).replace("\n", newline), encoding)
    match = match_lmfdb_file(path)
    assert [match.form] == [newform_from_lmfdb(path)] == NewformSpace(GOLDEN, level).newforms()
    assert match.checked == match.listed == len(values) and match_lmfdb_file(path, 10).checked == 3


@pytest.mark.parametrize(("system", "level", "degree"), [("sage", 23, 2), ("magma", 53, 3)])
def test_the_map_between_hecke_fields(saved, system, level, degree):
    polynomial, values = base_change(level, degree)
    path = saved(download(system, GOLDEN.ideal(level), values, polynomial=polynomial))
    f, isomorphism = newform_from_lmfdb(path, map=True)
    assert isomorphism.domain().polynomial() == polynomial and f.degree() == degree
    assert {prime: isomorphism(value) for prime, value in values.items()} == f.eigenvalues(130)
    # A conjugate value has the right trace.
    if degree == 2:
        prime = next(prime for prime in reversed(values) if values[prime] not in QQ)
        values[prime] = values[prime].galois_conjugate()
        with pytest.raises(ValueError, match=f"of norm {prime.norm()}$"):
            newform_from_lmfdb(saved(download(system, GOLDEN.ideal(level), values, polynomial=polynomial)))


def test_the_file_is_not_run(saved, tmp_path):
    text = download("sage", *curve_of_norm_31())
    code = f"open({str(tmp_path / 'ran')!r}, 'w')"
    assert newform_from_lmfdb(saved(f"{code}\n{text}")).degree() == 1
    with pytest.raises(ValueError, match="not a polynomial"):
        newform_from_lmfdb(saved(text.replace("heckePol = x", f"heckePol = {code}")))
    assert not (tmp_path / "ran").exists()


def test_why_no_form_matches(saved):
    level, values, signs = curve_of_norm_31()
    first, *_, last = values
    few = dict(zip(primes_of(CLASS_NUMBER_TWO, 4), (1, 9, 9)))
    text = download("magma", level, values, signs)
    for words, content in {
        "of norm 4$": download("sage", level, {**values, first: 1}),
        f"of norm {last.norm()}$": download("sage", level, {**values, last: values[last] + 1}),
        "eigenvalues of degree 2": download("sage", level, {first: "e"}, polynomial="x^2 - 2"),
        "not totally real, .* central character": download("sage", level, {first: "e"}, polynomial="x^2 + 2"),
        "class number 2, .* central character": download("sage", CLASS_NUMBER_TWO.ideal(1), few),
        "do not generate": download("sage", level, values, polynomial="x^2 - 2"),
        "not irreducible": download("sage", level, values, polynomial="x^2 - 1"),
        "no eigenvalue": download("sage", level, {}),
        "the eigenvalues; it must be a whole download": text[: text.index("heckeEigenvaluesArray") + 40],
        "the level twice": text + download("magma", 2 * level, values),
        "no form of that label": "No such form",
        "the base field": "<html></html>",
        "norm 31, not 30": text.replace("{31, 31", "{30, 31"),
    }.items():
        with pytest.raises(ValueError, match=words):
            newform_from_lmfdb(saved(content))


def test_a_short_list_does_not_choose(saved):
    with pytest.raises(ValueError, match="2 newforms have its 1 eigenvalues"):
        newform_from_lmfdb(saved(download("sage", GOLDEN.ideal(15), {GOLDEN.ideal(2): 0})))


def test_a_wrong_sign_at_the_level_is_reported(saved):
    level, values, signs = curve_of_norm_31()
    for own in (({**values, level: 0}, signs), (values, {level: -signs[level]})):
        with pytest.warns(LmfdbWarning, match="matches outside the level"):
            assert newform_from_lmfdb(saved(download("sage", level, *own))).signs() == signs
