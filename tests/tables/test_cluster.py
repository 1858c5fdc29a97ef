"""Sweeps on a Dask cluster that runs on this machine."""

import json
import signal
import subprocess
from contextlib import ExitStack, suppress

import pytest
from support import GOLDEN, QQ
from table_support import command, ending, exported, started, stored_levels, wait_until

from sage_omf import NewformTable, compute_table

pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")

LOCAL = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


class Cluster:
    def __init__(self, folder, stack):
        self._folder, self._stack = folder, stack
        card = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", 0, "--scheduler-file", card)
        wait_until(lambda: card.exists() and card.read_text().rstrip().endswith("\n}"), self.scheduler)
        self.address = json.loads(card.read_text())["address"]

    def _start(self, *arguments):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        return self._stack.enter_context(started("-m", "dask", *arguments, *LOCAL, **quiet))

    def add_worker(self):
        options = "--nthreads", 1, "--no-nanny", "--local-directory", self._folder
        return psutil.Process(self._start("worker", self.address, *options).pid)

    def sweep(self, *arguments):
        return self._stack.enter_context(command("table", *arguments, "--scheduler", self.address))


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:
        yield Cluster(tmp_path, stack)


def sage_processes(worker):
    with suppress(psutil.NoSuchProcess):
        return [child for child in worker.children() if "sage_omf.tables.worker" in " ".join(child.cmdline())]


def test_a_cluster_that_starts_empty_and_loses_a_worker(cluster, tmp_path):
    path = tmp_path / "cluster.db"
    sweep = cluster.sweep("--field", "x^2-x-1", "--levels", "1..400", "--db", path)
    assert "has no workers" in sweep.stderr.readline()
    first = cluster.add_worker()
    (busy,) = wait_until(lambda: sage_processes(first), sweep)
    # The level that it holds cannot end now.
    busy.suspend()
    second = cluster.add_worker()
    (other,) = wait_until(lambda: sage_processes(second), sweep)
    first.kill()
    with suppress(psutil.NoSuchProcess):
        busy.kill()
    assert ending(sweep)[0] == 0
    # One process took every level, with all that it had cached for the field.
    assert sage_processes(second) == [other]
    compute_table(tmp_path / "local.db", GOLDEN, "1..400")
    assert exported(path) == exported(tmp_path / "local.db")


def test_an_interrupted_run_frees_its_workers_and_a_lost_scheduler_is_reported(cluster, tmp_path):
    path, worker = tmp_path / "t.db", cluster.add_worker()
    sweep = cluster.sweep("--levels", "100003", "--db", path)
    (busy,) = wait_until(lambda: sage_processes(worker), sweep)
    busy.suspend()
    sweep.send_signal(signal.SIGINT)
    status, errors = ending(sweep)
    assert status == 130 and "Traceback" not in errors and NewformTable(path).problems() == []
    assert len(compute_table(tmp_path / "next.db", QQ, [11, 37], scheduler=cluster.address)) == 3

    sweep = cluster.sweep("--levels", "1..10^17", "--db", path)
    wait_until(lambda: stored_levels(path), sweep)
    cluster.scheduler.kill()
    status, errors = ending(sweep)
    assert status == 1 and "lost the scheduler" in errors and "Traceback" not in errors
