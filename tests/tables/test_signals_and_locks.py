"""Sweeps that are signalled, or find their file locked."""

import os
import signal
import sqlite3
from contextlib import closing

import pytest
from support import QQ
from table_support import command, ending, execute, exported, run, started, stored_levels, wait_until

from sage_omf import NewformTable, compute_table

ENDLESS = "table", "--levels", "1..10^17", "--rational", "--jobs", 2, "--db"

# Level 12 never ends, and spends its time inside one call that holds the interpreter.
STUCK = """
import sys, pathlib, sage_omf
from sage.libs.pari import pari
from sage_omf.tables import worker
records = worker.form_records
def stuck(level, *arguments):
    if level.norm == 12:
        pathlib.Path(sys.argv[1] + ".stuck").touch()
        pari("while(1, )")
    return records(level, *arguments)
worker.form_records = stuck
sage_omf.compute_table(sys.argv[1], "Q", "1..20", jobs=1)
"""


def test_a_sweep_ended_by_every_signal(tmp_path):
    path = tmp_path / "t.db"
    for number, words in (
        (signal.SIGKILL, ""),
        (signal.SIGINT, "interrupted"),
        (signal.SIGTERM, "stopped by SIGTERM"),
        (signal.SIGHUP, "stopped by SIGHUP"),
    ):
        before = stored_levels(path)
        with command(*ENDLESS, path) as process:
            wait_until(lambda: stored_levels(path) > before + 20, process)  # noqa: B023
            # A terminal and Slurm signal the workers too.
            (os.kill if number == signal.SIGKILL else os.killpg)(process.pid, number)
            status, errors = ending(process)
        assert status == (128 + number if words else -number) and words in errors and errors.count("\n") == bool(words)
        assert NewformTable(path).problems() == []
    ((last,),) = execute(path, "SELECT max(norm) FROM levels")
    done, arguments = stored_levels(path), ("table", "--levels", f"1..{last + 5}", "--rational", "--db")
    assert run(*arguments, path).output.startswith(f"{last + 5 - done} levels computed, {done} already there")
    run(*arguments, tmp_path / "undisturbed.db")
    assert exported(path) == exported(tmp_path / "undisturbed.db")


def test_an_ignored_hangup_stays_ignored(tmp_path):
    path = tmp_path / "t.db"
    with command(*ENDLESS, path, ignoring=[signal.SIGHUP]) as process:

        def has_survived():
            """From the first moment on, so that the imports are tried too."""
            os.killpg(process.pid, signal.SIGHUP)
            return stored_levels(path) > 60

        wait_until(has_survived, process)
        process.terminate()
        assert ending(process)[0] == 143
    assert NewformTable(path).problems() == []


def test_a_program_that_started_sage_first_ignores_hangups_again():
    program = "import cysignals, sage_omf, os; os.kill(os.getpid(), 1); print(sage_omf.NewformSpace.__name__)"
    with started("-c", program, ignoring=[signal.SIGHUP]) as process:
        assert process.communicate() == ("NewformSpace\n", "")


@pytest.mark.parametrize(("number", "status"), [(signal.SIGHUP, 129), (signal.SIGTERM, 143), (signal.SIGKILL, -9)])
def test_a_program_ended_during_a_long_level(tmp_path, number, status):
    path = tmp_path / "t.db"
    with started("-c", STUCK, path) as process:
        wait_until(lambda: (tmp_path / "t.db.stuck").exists() and stored_levels(path) == 11, process)
        process.send_signal(number)
        assert ending(process) == (status, "")
    assert [f.label() for f in NewformTable(path)] == ["11.2.a.a"]


def test_a_sweep_leaves_the_handlers_as_they_were(tmp_path):
    from cysignals.pysignals import getossignal

    def handlers():
        return [(signal.getsignal(n), getossignal(n)) for n in (signal.SIGHUP, signal.SIGINT, signal.SIGTERM)]

    before = handlers()
    run("table", "--levels", "1..12", "--db", tmp_path / "t.db")
    assert handlers() == before and not signal.pthread_sigmask(signal.SIG_BLOCK, [])


@pytest.mark.parametrize("lock", ["BEGIN", "BEGIN EXCLUSIVE"])
def test_waiting_for_a_lock(tmp_path, lock):
    path = tmp_path / "t.db"
    compute_table(path, QQ, [11])
    arguments = "table", "--levels", "1..20", "--db", path
    with closing(sqlite3.connect(path, isolation_level=None)) as other:
        other.execute(lock)
        other.execute("SELECT * FROM forms").fetchall()
        with command(*arguments) as impatient, command(*arguments) as patient:
            assert all("waiting for another process" in process.stderr.readline() for process in (impatient, patient))
            impatient.send_signal(signal.SIGINT)
            assert ending(impatient)[0] == 130
            other.rollback()
            assert ending(patient) == (0, "")
    assert stored_levels(path) == 20
