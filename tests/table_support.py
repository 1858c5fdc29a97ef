"""Running the command, and watching a sweep from outside."""

import io
import os
import signal
import sqlite3
import time
from contextlib import closing, contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import NamedTuple

from support import start_python

from sage_omf import NewformTable
from sage_omf.cli.main import main

DATA = Path(__file__).parent / "data"
PATIENCE = 300  # seconds; only a failing test waits so long


class Printed(NamedTuple):
    output: str
    errors: str


def run(*arguments, status=0):
    with redirect_stdout(io.StringIO()) as output, redirect_stderr(io.StringIO()) as errors:
        found = main([str(argument) for argument in arguments])
    assert found == status, errors.getvalue()
    return Printed(output.getvalue(), errors.getvalue())


def exported(path, format="jsonl"):
    text = io.StringIO()
    NewformTable(path).export(text, format)
    return text.getvalue()


def execute(path, statement, *arguments):
    with closing(sqlite3.connect(path, timeout=PATIENCE)) as connection, connection:
        return connection.execute(statement, arguments).fetchall()


def stored_levels(path):
    with suppress(sqlite3.OperationalError):
        if path.exists():
            return execute(path, "SELECT count(*) FROM levels WHERE status = 'done'")[0][0]
    return 0


def wait_until(condition, process=None):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert process is None or process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


@contextmanager
def started(*arguments, ignoring=(), prepare=None, **options):
    """Python in a process group of its own, whatever signals the tests were started with."""

    def before():
        for number in (signal.SIGHUP, signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN if number in ignoring else signal.SIG_DFL)
        if prepare:
            prepare()

    with start_python(*arguments, preexec_fn=before, start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)


def command(*arguments, **options):
    return started("-m", "sage_omf", *arguments, **options)


def ending(process):
    """The status and standard error. The pipes close only when the workers have gone too."""
    errors = process.communicate(timeout=PATIENCE)[1]
    return process.returncode, errors
