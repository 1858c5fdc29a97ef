"""Sweeps that grow a table, meet failures, or start in unusual places."""

import csv
import io
import json
import multiprocessing
import os
import resource
import shutil
import signal
import tracemalloc
from collections import deque
from itertools import islice

import pytest
from support import CUBIC, GOLDEN, QQ
from table_support import DATA, command, ending, execute, exported, run, stored_levels

from sage_omf import NewformTable, clear_caches, compute_table
from sage_omf.arithmetic.fields import base_field
from sage_omf.sources.conic.small_genus import SmallGenus
from sage_omf.tables import worker
from sage_omf.tables.plan import Plan


def test_a_table_grows_to_what_one_sweep_gives(tmp_path):
    grown, whole = tmp_path / "grown.db", tmp_path / "whole.db"
    run("table", "--levels", "1..50", "--rational", "--squarefree", "--bound", 10, "--db", grown)
    rational = {json.loads(line)["label"] for line in exported(grown).splitlines()}
    run("table", "--levels", "20..70", "--rational", "--bound", 30, "--db", grown)
    run("table", "--levels", "1..70", "--bound", 30, "--db", grown)
    assert run("table", "--levels", "1..70", "--bound", 20, "--db", grown).output.startswith("0 levels computed")
    run("table", "--levels", "1..70", "--bound", 30, "--jobs", 1, "--db", whole)
    assert exported(grown) == exported(whole)
    rows = list(csv.DictReader(io.StringIO(run("export", "--db", whole, "--format", "csv").output)))
    assert {row["label"] for row in rows} > rational and len({row["label"] for row in rows}) == len(rows)
    assert json.loads(rows[0]["eigenvalues"])[:4] == [-2, -1, 1, -2]


def test_the_number_of_curves_in_cremonas_table(tmp_path):
    assert len(compute_table(tmp_path / "t.db", QQ, "1..1000", bound=3, rational=True)) == 2463


def test_a_full_disk(tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (45000, 45000))

    arguments = "table", "--levels", "1..70", "--db", tmp_path / "full.db"
    with command(*arguments, prepare=limit, environment={"PYTHONDONTWRITEBYTECODE": "1"}) as process:
        status, errors = ending(process)
    assert status == 1 and errors.count("\n") == 1 and 0 < stored_levels(tmp_path / "full.db") < 70
    for name in ("full.db", "roomy.db"):
        compute_table(tmp_path / name, QQ, range(1, 71))
    assert exported(tmp_path / "full.db") == exported(tmp_path / "roomy.db")


def test_failures_are_recorded_and_tried_again(tmp_path, monkeypatch):
    records = worker.form_records

    def faulty(level, *arguments):
        if level.norm == 13:
            os.kill(os.getpid(), signal.SIGKILL)
        return 1 // 0 if level.norm == 27 else records(level, *arguments)

    arguments = "table", "--field", "x^3-x^2-2x+1", "--levels", "2..45", "--db", tmp_path / "t.db"
    with monkeypatch.context() as patch:
        patch.setattr(worker, "form_records", faulty)
        report = run(*arguments, status=1).errors
    assert "13.2 failed: its process ended with code -9" in report and "27.1 failed: ZeroDivisionError" in report
    table = NewformTable(tmp_path / "t.db")
    assert [row["level"] for row in table.problems()] == ["13.1", "13.2", "13.3", "27.1"]
    assert run(*arguments).output.startswith("4 levels computed")
    assert table.problems() == [] and "3.3.49.1-27.1-a" in table


def test_a_level_recorded_as_outside_is_computed(tmp_path):
    path = shutil.copy(DATA / "format1.db", tmp_path)
    assert [(row["level"], row["status"]) for row in NewformTable(path).problems()] == [("1.1", "outside")]
    printed = run("table", "--field", CUBIC.polynomial(), "--levels", "1..1", "--bound", 9, "--db", path)
    assert printed.output.startswith("1 levels computed, 0 already there") and NewformTable(path).problems() == []


def test_other_files_are_refused_untouched(tmp_path):
    (tmp_path / "notes").write_text("not a database")
    compute_table(tmp_path / "newer", QQ, [11])
    for name, statement in (("foreign", "CREATE TABLE t (x)"), ("newer", "PRAGMA user_version = 2")):
        execute(tmp_path / name, statement)
    for name, words in (("notes", "not a sage_omf"), ("foreign", "not a sage_omf"), ("newer", "version 2")):
        before = (tmp_path / name).read_bytes()
        assert words in run("table", "--levels", "1..20", "--db", tmp_path / name, status=2).errors
        assert words in run("export", "--db", tmp_path / name, status=2).errors
        assert words in run("repair", "--db", tmp_path / name, status=2).errors
        assert (tmp_path / name).read_bytes() == before
    assert "No such file" in run("export", "--db", tmp_path / "absent", status=1).errors
    assert sorted(path.name for path in tmp_path.iterdir()) == ["foreign", "newer", "notes"]


def test_a_plan_needs_no_memory_for_its_range():
    steps = iter(Plan(base_field(QQ), "1..10^17", (2,), False))
    deque(islice(steps, 100), maxlen=0)
    tracemalloc.start()
    try:
        assert next(islice(steps, 99, None))[:2] == (200, 1) and tracemalloc.get_traced_memory()[1] < 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("norms", [range(1, 3000), range(2999, 10, -7), range(11, 12)])
def test_the_shares_of_a_plan_add_up(norms):
    plan = Plan(base_field(QQ), norms, (12,), False)
    assert [step.norm for step in plan] == list(norms) and sum(step.cost for step in plan) == pytest.approx(plan.total)


def test_a_range_that_cannot_be_stored_is_refused_first(tmp_path):
    for norms, words in ((range(1, 2**70), "too large"), (range(5), "start at 1")):
        with pytest.raises(ValueError, match=words):
            compute_table(tmp_path / "t.db", QQ, norms)
    assert not list(tmp_path.iterdir())


def test_a_worker_finds_the_small_genus_of_a_field_once(tmp_path, monkeypatch):
    build = SmallGenus.__init__

    def noted(genus, classes):
        with (tmp_path / "built").open("a") as file:
            print(classes.level.norm, file=file)
        build(genus, classes)

    clear_caches()
    monkeypatch.setattr(SmallGenus, "__init__", noted)
    compute_table(tmp_path / "t.db", GOLDEN, "900..1000", rational=True, jobs=1)
    assert (tmp_path / "built").read_text().split() == ["1"]


def count_forms(path, jobs):
    return len(compute_table(path, GOLDEN, "1..50", rational=True, jobs=jobs))


def test_a_sweep_inside_a_pool(tmp_path):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.starmap(count_forms, [(tmp_path / f"{jobs}.db", jobs) for jobs in (1, 2)]) == [7, 7]
