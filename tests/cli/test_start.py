"""The command's start, and streams that cannot be written."""

import os
import resource
import signal

import pytest
from table_support import command, ending, stored_levels

# Raises a signal while Sage is imported, in code that swallows exceptions.
SIGNAL_AT_IMPORT = """
import os, sys
class Finder:
    def find_spec(self, name, path, target=None):
        if name == "sage.rings.rational_field":
            try:
                os.kill(os.getpid(), int(os.environ["SIGNAL"]))
                sum(range(9))
            except BaseException:
                pass
sys.meta_path.insert(0, Finder())
"""


@pytest.mark.parametrize(
    ("number", "expected"), [(signal.SIGINT, (130, "sage-omf: interrupted\n")), (signal.SIGHUP, (-1, ""))]
)
def test_a_signal_while_sage_is_imported(tmp_path, number, expected):
    (tmp_path / "sitecustomize.py").write_text(SIGNAL_AT_IMPORT)
    path = os.pathsep.join([str(tmp_path), *filter(None, [os.environ.get("PYTHONPATH")])])
    with command("newforms", "--level", 11, environment={"PYTHONPATH": path, "SIGNAL": str(int(number))}) as process:
        assert ending(process) == expected


def test_closed_streams(tmp_path):
    with command("newforms", "--level", 11, prepare=lambda: os.close(1)) as process:
        assert ending(process) == (1, "sage-omf: standard output is closed; give --output\n")
    with command("table", "--levels", "1..20", "--db", tmp_path / "t.db", prepare=lambda: os.closerange(0, 3)) as sweep:
        assert ending(sweep)[0] == 0 and stored_levels(tmp_path / "t.db") == 20


def test_output_that_is_full_or_not_read():
    with open("/dev/full", "w") as full, command("newforms", "--level", 11, stdout=full) as process:
        status, errors = ending(process)
    assert status == 1 and "No space" in errors and errors.count("\n") == 1
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing) as pipe, command("newforms", "--level", 11, stdout=pipe) as process:
        assert ending(process) == (141, "")


@pytest.mark.parametrize(("kilobytes", "status"), [(1_700_000, 0), (300_000, 1)])
def test_a_limit_on_the_address_space(kilobytes, status, monkeypatch):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (kilobytes * 1024,) * 2)

    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        monkeypatch.delenv(name, raising=False)
    with command("newforms", "--level", 5077, "--rational", prepare=limit) as process:
        output, errors = process.communicate()
    assert process.returncode == status, errors
    assert (f"ulimit -v {kilobytes}" in errors and errors.count("\n") == 1) if status else "5077.2.a.a" in output
