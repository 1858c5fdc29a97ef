"""Exports for spreadsheets."""

import csv
import io
import json
import re
import warnings

import pytest
from support import GOLDEN, QQ, field, x
from table_support import exported, run

from sage_omf import compute_table
from sage_omf.arithmetic.fields import base_field
from sage_omf.arithmetic.ideals import ideals_of_norm
from sage_omf.tables import exports

# Its ideals of norm 512 go up to 512.10.
TWO_SPLITS = field(x**2 - x - 4)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("exports") / "t.db"
    compute_table(path, QQ, [11, 389], bound=30)
    compute_table(path, QQ, [1], weight=26, bound=30)
    compute_table(path, GOLDEN, ["31.1"], weight=[2, 4], bound=12)
    compute_table(path, TWO_SPLITS, ideals_of_norm(base_field(TWO_SPLITS), 512)[9:], bound=10)
    return path


def test_a_warning_names_what_a_spreadsheet_would_spoil(path, monkeypatch):
    printed = run("export", "--db", path, "--format", "csv")
    assert "another ideal (first: level of 2.2.17.1-512.10-a)" in printed.errors and printed.errors.count("\n") == 1
    assert "512.10" in {row["level"] for row in csv.DictReader(io.StringIO(printed.output))}
    for limit, words in (("LONGEST_CELL", "cut cells"), ("LONGEST_CSV_FIELD", "csv module"), ("MOST_ROWS", "all rows")):
        with monkeypatch.context() as patch, pytest.warns(UserWarning, match=words):
            patch.setattr(exports, limit, 5)
            exported(path, "csv")


def test_a_harmless_file_has_no_warning(tmp_path):
    table = compute_table(tmp_path / "t.db", QQ, range(1, 40))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert exported(tmp_path / "t.db", "csv").count("\n") == len(table) + 1


def test_a_sheet_holds_everything_in_cells_that_survive(path, monkeypatch):
    monkeypatch.setattr(exports, "LONGEST_CELL", 100)
    values = {}
    for row in csv.DictReader(io.StringIO(exported(path, "sheet"))):
        labels = [row.pop(name, "") for name in ("label", "field", "quantity", "lmfdb_level")]
        assert all(len(cell) <= 100 and re.fullmatch(r"|-?\d{1,15}|\[.*\]", cell) for cell in row.values())
        name = f"{row['prime_norm']}.{row['prime_number']}" if labels[2] == "eigenvalue" else labels[2]
        form = values.setdefault((labels[0], f"{row['level_norm']}.{row['level_number']}"), {})
        form[name] = form.get(name, "") + row["value"].strip("[]")
    for row in map(json.loads, exported(path).splitlines()):
        wanted = dict(zip(row["primes"], map(str, row["eigenvalues"])))
        if row["degree"] > 1:
            wanted |= {name: row[name] for name in ("hecke_polynomial", "eigenvalue_divisor")}
        assert values.pop((row["label"], row["level"])) == wanted
    assert not values
