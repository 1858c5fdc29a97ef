"""The command line, the store, and sweeps that are killed, starved of disk, or run on a cluster."""

import csv
import io
import json
import os
import resource
import shutil
import signal
import socket
import sqlite3
import subprocess
import time
from contextlib import closing
from pathlib import Path

import pytest
from scipy.io import mmread
from support import GOLDEN, QQ, start_python

from sage_omf import NewformSpace, NewformTable, compute_table
from sage_omf.cli.main import main
from sage_omf.tables import worker


@pytest.fixture
def run(capsys):
    def command(*arguments, status=0):
        found = main([str(argument) for argument in arguments])
        output, errors = capsys.readouterr()
        assert found == status, errors
        return errors if status else output

    return command


def exported(path, format="jsonl"):
    text = io.StringIO()
    NewformTable(path).export(text, format)
    return text.getvalue()


def stored_levels(path):
    if not path.exists():
        return 0
    try:
        with closing(sqlite3.connect(path, timeout=30)) as connection:
            return connection.execute("SELECT count(*) FROM levels").fetchone()[0]
    except sqlite3.OperationalError:
        return 0


def wait_for_levels(path, count, process):
    while stored_levels(path) < count:
        assert process.poll() is None, process.communicate()
        time.sleep(0.02)


def test_newforms_command(run):
    text = run("newforms", "--field", "x^2-x-1", "--level", "-5w+2", "--bound", 10)
    assert ["2.2.5.1-31.1-a", "1", "+", "-3", "-2", "2"] in [line.split() for line in text.splitlines()]
    (row,) = json.loads(run("newforms", "--level", 37, "--signs", "-1", "--json", "--bound", 6))
    assert (row["label"], row["primes"], row["eigenvalues"]) == ("37.2.a.b", ["2.1", "3.1", "5.1"], [0, 1, 0])
    assert "2.2.8.1-9.1-2.4-a" in run("newforms", "--field", "2.2.8.1", "--level", 3, "--weight", "2,4")


def test_dimensions_and_hecke_commands(run, tmp_path):
    assert json.loads(run("dimensions", "--level", "2*13", "--signs", "2:-1", "--json"))["dimension"] == 1
    run("hecke", "--level", 389, "-n", 6, "--format", "mtx", "-o", tmp_path / "T.mtx")
    wanted = [list(row) for row in NewformSpace(QQ, 389).hecke_matrix(6)]
    assert mmread(str(tmp_path / "T.mtx")).toarray().tolist() == wanted
    assert json.loads(run("hecke", "--level", 389, "--index", 6, "--json"))["matrix"] == wanted
    assert "[-2]" in run("hecke", "--level", 11)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("newforms --level 0", "zero"),
        ("newforms --level 11 --weight 3", "odd"),
        ("newforms --level 11 --signs 2:1", "does not divide"),
        ("newforms --field x^3-x^2-2x+1 --level 1", "square"),
        ("newforms --level 10^18+3", "SAGE_OMF_MEMORY"),
        ("dimensions", "--level"),
        ("hecke --field 2.2.8.1 --level 3 --weight 2,4 -n 5.1 --format mtx", "no ideal"),
        ("table --levels 5..1 --db never.db", "range"),
    ],
)
def test_a_mistake_gets_one_line(run, arguments, words):
    message = run(*arguments.split(), status=2)
    assert words in message and message.count("\n") == 1 and not Path("never.db").exists()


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


def test_a_table_grows_to_what_one_sweep_gives(run, tmp_path):
    grown, whole = tmp_path / "grown.db", tmp_path / "whole.db"
    run("table", "--levels", "1..50", "--rational", "--squarefree", "--bound", 10, "--db", grown)
    rational = {json.loads(line)["label"] for line in exported(grown).splitlines()}
    run("table", "--levels", "20..70", "--rational", "--bound", 30, "--db", grown)
    run("table", "--levels", "1..70", "--bound", 30, "--db", grown)
    assert run("table", "--levels", "1..70", "--bound", 20, "--db", grown).startswith("0 levels computed")
    run("table", "--levels", "1..70", "--bound", 30, "--jobs", 1, "--db", whole)
    assert exported(grown) == exported(whole)
    rows = list(csv.DictReader(io.StringIO(run("export", "--db", whole, "--format", "csv"))))
    assert {row["label"] for row in rows} > rational and len({row["label"] for row in rows}) == len(rows)
    assert json.loads(rows[0]["eigenvalues"])[:4] == [-2, -1, 1, -2]


def test_a_sweep_killed_three_times(tmp_path):
    path = tmp_path / "cremona.db"
    command = (
        "-m",
        "sage_omf",
        "table",
        "--field",
        "Q",
        "--levels",
        "1..1000",
        "--rational",
        "--bound",
        100,
        "--db",
        path,
    )
    for count, weapon in ((100, signal.SIGKILL), (300, signal.SIGINT), (500, signal.SIGKILL)):
        process = start_python(*command)
        wait_for_levels(path, count, process)
        process.send_signal(weapon)
        # The pipes close only when the workers have gone too.
        assert "Traceback" not in process.communicate(timeout=60)[1] and process.returncode != 0
    done = stored_levels(path)
    output, errors = start_python(*command).communicate()
    assert output.startswith(f"{1000 - done} levels computed, {done} already there") and errors == ""
    labels = [json.loads(line)["label"] for line in exported(path).splitlines()]
    assert len(labels) == len(set(labels)) == 2463


def test_a_full_disk(tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (70000, 70000))

    arguments = "table", "--levels", "1..150", "--db", tmp_path / "full.db"
    process = start_python("-B", "-m", "sage_omf", *arguments, preexec_fn=limit)
    errors = process.communicate()[1]
    assert process.returncode == 1 and errors.count("\n") == 1 and 0 < stored_levels(tmp_path / "full.db") < 150
    for name in ("full.db", "roomy.db"):
        compute_table(tmp_path / name, QQ, range(1, 151))
    assert exported(tmp_path / "full.db") == exported(tmp_path / "roomy.db")


def test_failures_are_recorded_and_tried_again(run, tmp_path, monkeypatch):
    records = worker.form_records

    def faulty(level, *arguments):
        if level.norm == 13:
            os.kill(os.getpid(), signal.SIGKILL)
        return 1 // 0 if level.norm == 27 else records(level, *arguments)

    arguments = "table", "--field", "x^3-x^2-2x+1", "--levels", "1..45", "--db", tmp_path / "t.db"
    with monkeypatch.context() as patch:
        patch.setattr(worker, "form_records", faulty)
        report = run(*arguments, status=1)
    assert "1.1 is outside" in report and "13.2 failed" in report and "27.1 failed: ZeroDivisionError" in report
    assert run(*arguments).startswith("4 levels computed")
    table = NewformTable(tmp_path / "t.db")
    assert [row["level"] for row in table.problems()] == ["1.1"] and "3.3.49.1-27.1-a" in table


def test_other_files_are_refused_untouched(run, tmp_path):
    (tmp_path / "notes").write_text("not a database")
    compute_table(tmp_path / "newer", QQ, [11])
    for name, statement in (("foreign", "CREATE TABLE t (x)"), ("newer", "PRAGMA user_version = 2")):
        with closing(sqlite3.connect(tmp_path / name)) as connection:
            connection.execute(statement)
    for name, words in (("notes", "not a sage_omf"), ("foreign", "not a sage_omf"), ("newer", "version 2")):
        before = (tmp_path / name).read_bytes()
        assert words in run("table", "--levels", "1..20", "--db", tmp_path / name, status=2)
        assert words in run("export", "--db", tmp_path / name, status=2)
        assert (tmp_path / name).read_bytes() == before
    assert "No such file" in run("export", "--db", tmp_path / "absent", status=1)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["foreign", "newer", "notes"]


def test_format_version_one_stays_readable(tmp_path):
    path = shutil.copy(Path(__file__).parents[1] / "data/format1.db", tmp_path)
    assert exported(path) == (Path(__file__).parents[1] / "data/format1.jsonl").read_text()
    table = compute_table(path, QQ, range(1, 40), bound=12)
    assert table["23.2.a.a"].eigenvalue(2).minpoly().list() == [-1, 1, 1] and "37.2.a.b" in table


def test_a_cluster_that_loses_a_worker(tmp_path):
    pytest.importorskip("distributed")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, quiet = (f"tcp://127.0.0.1:{port}", {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL})
    local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    processes = [start_python("-m", "dask", "scheduler", "--port", port, *local, **quiet)]
    try:
        options = "--nthreads", 1, "--no-nanny", "--local-directory", tmp_path
        processes += [start_python("-m", "dask", "worker", address, *options, *local, **quiet) for _ in range(2)]
        path = tmp_path / "cluster.db"
        arguments = ("--field", "x^2-x-1", "--levels", "1..1000", "--db", path, "--scheduler", address)
        processes.append(sweep := start_python("-m", "sage_omf", "table", *arguments))
        wait_for_levels(path, 100, sweep)
        processes[1].kill()
        assert stored_levels(path) < 400
        errors = sweep.communicate(timeout=400)[1]
        assert sweep.returncode == 0, errors
    finally:
        for process in processes:
            process.kill()
            process.wait()
    compute_table(tmp_path / "local.db", GOLDEN, "1..1000")
    assert exported(path) == exported(tmp_path / "local.db")
