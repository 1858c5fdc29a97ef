"""Forms that are read back from a table."""

import json
import re
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import GOLDEN, QQ
from table_support import DATA, exported

from sage_omf import LmfdbWarning, NewformSpace, compute_table
from sage_omf.tables import worker


@pytest.mark.filterwarnings("ignore::sage_omf.LmfdbWarning")
def test_stored_forms_are_the_computed_ones(tmp_path):
    table = compute_table(tmp_path / "t.db", GOLDEN, [7, "31.2", 22], bound=30)
    compute_table(tmp_path / "t.db", QQ, [1009], bound=8)
    for F, level, index in ((GOLDEN, 22, GOLDEN.ideal(12)), (QQ, 1009, 20)):
        for f in NewformSpace(F, level).newforms():
            g = table[f.label()]
            assert (g.level(), g.weight(), g.root_number()) == (f.level(), f.weight(), f.root_number())
            assert g.eigenvalues(8) == f.eigenvalues(8) and g.eigenvalue(index) == f.eigenvalue(index)
            assert all(g.atkin_lehner_eigenvalue(p) == sign for p, sign in f.signs().items())
    with pytest.raises(ValueError, match="larger bound"):
        g.eigenvalue(11)
    renamed = GOLDEN.change_names("phi")
    assert table["2.2.5.1-31.2-a"].eigenvalue(renamed.ideal(2 * renamed.gen() - 1)) == -2


def test_a_label_that_is_another_level_in_the_lmfdb(tmp_path):
    table = compute_table(tmp_path / "t.db", "2.2.12.1", "143..143", bound=3)
    rows = map(json.loads, exported(tmp_path / "t.db").splitlines())
    label = next(row["label"] for row in rows if not row["label"].startswith(row["lmfdb_level"]))
    with pytest.warns(LmfdbWarning, match="which the LMFDB calls"):
        table[label]
    with pytest.warns(LmfdbWarning, match="more of the labels") as caught:
        compute_table(tmp_path / "t.db", "2.2.12.1", [f"143.{i}" for i in (1, 2, 3, 4)], bound=3)
    assert [warning.filename for warning in caught] == [__file__]


def test_another_thread_can_export(tmp_path):
    path = shutil.copy(DATA / "format1.db", tmp_path)
    with ThreadPoolExecutor() as thread, pytest.warns(LmfdbWarning, match="left empty"):
        text = thread.submit(exported, path).result()
    assert text == re.sub(r'"[23][-.0-9]*"}', "null}", exported(path))


def test_format_version_one_stays_readable(tmp_path):
    path = shutil.copy(DATA / "format1.db", tmp_path)
    for line, earlier in zip(exported(path).splitlines(), (DATA / "format1.jsonl").open(), strict=True):
        assert line.startswith(earlier.rstrip().removesuffix("}"))
    table = compute_table(path, QQ, range(1, 40), bound=12)
    assert table["23.2.a.a"].eigenvalue(2).minpoly().list() == [-1, 1, 1] and "37.2.a.b" in table


def test_an_eigenvalue_of_more_than_4300_digits(tmp_path, monkeypatch):
    records = worker.form_records
    monkeypatch.setattr(worker, "form_records", lambda *x: [{**records(*x)[0], "eigenvalues": [10**5000]}])
    table = compute_table(tmp_path / "t.db", QQ, [11], bound=3)
    assert table["11.2.a.a"].eigenvalue(2) == 10**5000
    assert json.loads(exported(tmp_path / "t.db"), parse_int=len)["eigenvalues"] == [5001]
