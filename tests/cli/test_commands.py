"""What each subcommand prints."""

import json
import sys
from pathlib import Path

import pytest
from scipy.io import mmread
from support import GOLDEN, QQ
from table_support import exported, run

from sage_omf import NewformSpace, NewformTable

from sage.libs.pari import pari  # isort: skip


def test_newforms_command():
    text = run("newforms", "--field", "x^2-x-1", "--level", "-5w+2", "--bound", 10).output
    assert ["2.2.5.1-31.1-a", "1", "+", "-3", "-2", "2"] in [line.split() for line in text.splitlines()]
    (row,) = json.loads(run("newforms", "--level", 37, "--signs", "-1", "--json", "--bound", 6).output)
    assert (row["label"], row["primes"], row["eigenvalues"]) == ("37.2.a.b", ["2.1", "3.1", "5.1"], [0, 1, 0])
    assert "2.2.8.1-9.1-2.4-a" in run("newforms", "--field", "2.2.8.1", "--level", 3, "--weight", "2,4").output


def test_dimensions_and_hecke_commands(tmp_path):
    assert json.loads(run("dimensions", "--level", "2*13", "--signs", "2:-1", "--json").output)["dimension"] == 1
    run("hecke", "--level", 389, "-n", 6, "--format", "mtx", "-o", tmp_path / "T.mtx")
    wanted = [list(row) for row in NewformSpace(QQ, 389).hecke_matrix(6)]
    assert mmread(str(tmp_path / "T.mtx")).toarray().tolist() == wanted
    assert json.loads(run("hecke", "--level", 389, "--index", 6, "--json").output)["matrix"] == wanted
    assert "[-2]" in run("hecke", "--level", 11).output


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("newforms --level 0", "zero"),
        ("newforms --level 11 --weight 3", "odd"),
        ("newforms --level 11 --signs 2:1", "does not divide"),
        ("newforms --level 10^18+3", "SAGE_OMF_MEMORY"),
        ("dimensions", "--level"),
        ("hecke --field 2.2.8.1 --level 3 --weight 2,4 -n 5.1 --format mtx", "no ideal"),
        ("table --levels 5..1 --db never.db", "range"),
        ("table --levels 1..5 --weight 3 --db never.db", "odd"),
    ],
)
def test_a_mistake_gets_one_line(arguments, words):
    message = run(*arguments.split(), status=2).errors
    assert words in message and message.count("\n") == 1 and not Path("never.db").exists()


@pytest.fixture
def few_digits():
    """Python's usual limit of 4300 digits needs a weight near 500."""
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(640)
    yield
    sys.set_int_max_str_digits(limit)


def test_entries_too_long_for_python_and_scipy(tmp_path, few_digits):
    """At level 2, T_2 is the scalar ±2^(k/2 - 1) on each sign space."""
    arguments = "hecke", "--level", 2, "--weight", 72, "--index", "2^62"
    assert "64 bits" in run(*arguments, "--format", "mtx", "-o", tmp_path / "T.mtx").errors
    entries = [line.split()[2] for line in (tmp_path / "T.mtx").read_text().splitlines()[2:]]
    assert entries == [str(QQ(2) ** (35 * 62))] * 5 and len(entries[0]) > sys.get_int_max_str_digits() == 640
    assert json.loads(run(*arguments, "--json").output)["matrix"][0][0] == entries[0]
    assert run("hecke", "--level", 2, "--weight", 8, "--index", "2^20", "--format", "mtx").errors == ""
    assert "64 bits" in run("hecke", "--level", 2, "--weight", 8, "--index", "2^22", "--format", "mtx").errors


def dimensions(*arguments):
    return json.loads(run("dimensions", *arguments, "--json").output)


def test_dimensions_by_formula_are_those_of_the_spaces():
    found = dimensions("--field", "x^2-x-1", "--level", 22, "--weight", "2,4", "--signs", "2:-1")["sign_spaces"]
    spaces = NewformSpace(GOLDEN, 22, [2, 4], {2: -1}).sign_spaces()
    assert [(tuple(x["signs"]), x["dimension"]) for x in found] == [(x, S.dimension()) for x, S in spaces.items()]
    assert [x["dimension"] for x in dimensions("--level", 389, "--rational")["sign_spaces"]] == [0, 1]
    assert dimensions("--level", 389, "--rational", "--total")["dimension"] == 1


def test_dimensions_of_a_huge_level():
    level = 2**10 * 3**7 * 5 * 7 * 11 * 13 * 17 * 19 * 23 * 29 * 31
    found = dimensions("--level", level, "--total")
    assert [found["dimension"], found["cusp_dimension"]] == [pari.mfdim([level, 2], space) for space in (0, 1)]
    assert "total  83333333333333333" in run("dimensions", "--level", "10^18+3").output


def test_the_lmfdbs_labels(tmp_path):
    ours = run("dimensions", "--field", "x^2-3", "--level", "1587.1")
    assert "total  82" in ours.output and "--lmfdb 2.2.12.1-1587.1" in ours.errors and ours.errors.count("\n") == 1
    theirs = run("dimensions", "--lmfdb", "2.2.12.1-1587.1")
    assert "total  74" in theirs.output and "LMFDB this level is 2.2.12.1-1587.1" in theirs.output and not theirs.errors
    assert "not 2.2.12.1" in run("newforms", "--field", "Q", "--lmfdb", "2.2.12.1-11.1", status=2).errors
    for label in ("2.2.12.1-143.1", "2.2.12.1-143.2"):
        run("table", "--lmfdb", label, "--bound", 5, "--db", tmp_path / label)
        rows = json.loads(run("newforms", "--lmfdb", label, "--bound", 5, "--json").output)
        assert rows == list(map(json.loads, exported(tmp_path / label).splitlines()))
        assert {row["lmfdb_level"] for row in rows} == {label}
        assert json.loads(run("hecke", "--lmfdb", label, "--json").output)["lmfdb_level"] == label
    assert dimensions("--field", "x^2-1009", "--level", 1)["lmfdb_level"] is None


def test_a_file_from_the_lmfdb(tmp_path):
    (tmp_path / "form.sage").write_text("""
g = P([-1, -1, 1])
NN = ZF.ideal([61, 61, 3*w - 10])
primes_array = [[4, 2, 2], [5, 5, -2*w + 1], [9, 3, 3]]
heckePol = x^2 - x - 1
hecke_eigenvalues_array = [2*e - 2, -3*e + 1, -e - 2]
""")
    assert "3 of the file's 3 eigenvalues" in run("lmfdb", tmp_path / "form.sage").output
    row = json.loads(run("lmfdb", tmp_path / "form.sage", "--bound", 50, "--json").output)
    (same,) = json.loads(run("newforms", "--field", "x^2-x-1", "--level", "3w-10", "--bound", 50, "--json").output)
    assert same.items() <= row.items()
    assert 2 * QQ["a"](row["lmfdb_generator"]) - 2 == QQ["a"](row["eigenvalues"][0])


def test_a_levels_file_with_weights(tmp_path):
    (tmp_path / "levels").write_text("level,weight\n11,2\n5,4\n14,2\n")
    assert run("table", "--levels-file", tmp_path / "levels", "--db", tmp_path / "t.db").output.startswith("3 levels")
    assert [f.label() for f in NewformTable(tmp_path / "t.db")] == ["11.2.a.a", "14.2.a.a", "5.4.a.a"]
    assert [x["weight"] for x in dimensions("--levels-file", tmp_path / "levels")] == [[2], [4], [2]]
    assert "line 3" in run("newforms", "--levels-file", tmp_path / "levels", "--weight", 2, status=2).errors
