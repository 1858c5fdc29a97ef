"""Running tasks on a Dask cluster. Results come back to the one process that writes."""

from __future__ import annotations

import json
import logging
import time
from collections.abc import Callable, Generator, Iterator
from itertools import islice
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING

from .digits import long_integers
from .messages import tell
from .records import Record
from .worker import SECONDS_BETWEEN_TICKS, Result, failure

if TYPE_CHECKING:
    from distributed import Client, Future
    from distributed.deploy import Cluster

SECONDS_TO_CONNECT = 20
SECONDS_BETWEEN_ROLL_CALLS = 2
TASKS_IN_FLIGHT = 1024
TASKS_AT_ONCE = 64


def _remote_function() -> Callable[[str], str]:
    """Dask runs tasks in threads, which Sage and PARI do not allow. So each thread keeps a process.

    A nested function travels by value, and neither scheduler nor worker imports Sage for it.
    """

    def sage_omf_level(task: str) -> str:
        import os
        import selectors
        import subprocess
        import sys
        import threading

        from distributed import get_worker

        state = threading.current_thread().__dict__
        if "sage_omf" not in state or state["sage_omf"].poll() is not None:
            program = "import sys; from sage_omf.tables.worker import serve; serve(int(sys.argv[1]))"
            command = [sys.executable, "-c", program, str(os.getpid())]
            state["sage_omf"] = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        process, worker = state["sage_omf"], get_worker()
        key = worker.get_current_task()
        print(task, file=process.stdin, flush=True)
        with selectors.DefaultSelector() as selector:
            selector.register(process.stdout, selectors.EVENT_READ)
            while not selector.select(0.25):
                # Dask cannot stop a thread. It only marks a task that nobody waits for any more.
                is_cancelled = getattr(worker.state.tasks.get(key), "state", "cancelled") == "cancelled"
                if is_cancelled or worker.status.name in ("closing", "closed"):
                    process.kill()
        answer = process.stdout.readline()
        if not answer.endswith("\n"):
            raise ChildProcessError(f"its process ended with code {process.wait()}; see the worker's log")
        return answer

    return sage_omf_level


def _connect(scheduler: str | Cluster) -> Client:
    try:
        from distributed import Client
    except ImportError:
        raise ValueError('a scheduler needs Dask: install the extra, as in pip install ".[cluster]"') from None
    # These print tracebacks for a lost connection, which the sweep reports in one line.
    for name in ("distributed.client", "distributed.batched"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        return Client(scheduler, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise OSError(f"cannot reach the scheduler {scheduler}: {error}") from None


def _outcome(future: Future) -> Record:
    from distributed import KilledWorker

    try:
        answer = future.result()
    except (KilledWorker, ChildProcessError, BrokenPipeError) as error:
        return failure(str(error))
    with long_integers():
        return dict(json.loads(answer))


def _results(client: Client, tasks: Iterator[Record], name: str) -> Generator[Result | None, None, None]:
    function = _remote_function()
    submitted: dict[Future, Record] = {}
    finished: SimpleQueue[Future] = SimpleQueue()
    roll_call, had_workers = time.monotonic() + SECONDS_BETWEEN_ROLL_CALLS, True
    while True:
        has_room = len(submitted) <= TASKS_IN_FLIGHT - TASKS_AT_ONCE
        batch = list(islice(tasks, TASKS_AT_ONCE if has_room else 0))
        if not batch and not submitted:
            return
        try:
            futures = client.map(function, list(map(json.dumps, batch)), pure=False, retries=1) if batch else []
            for future, task in zip(futures, batch):
                submitted[future] = task
                future.add_done_callback(finished.put)
            if time.monotonic() > roll_call:
                has_workers = bool(client.nthreads())
                if had_workers and not has_workers:
                    tell(f"the scheduler {name} has no workers; waiting for one to join")
                roll_call, had_workers = time.monotonic() + SECONDS_BETWEEN_ROLL_CALLS, has_workers
            future = finished.get(timeout=0 if batch else SECONDS_BETWEEN_TICKS)
            result = submitted.pop(future), _outcome(future)
            future.release()
        except Empty:
            yield None
        except Exception as error:
            raise OSError(f"lost the scheduler {name}: {type(error).__name__}") from None
        else:
            yield result


def run_on_cluster(tasks: Iterator[Record], scheduler: str | Cluster) -> Generator[Result | None, None, None]:
    """Yields as ``run_locally`` does. Dask runs a lost worker's tasks again, and drops those of a client that left."""
    with _connect(scheduler) as client:
        yield from _results(client, tasks, str(getattr(scheduler, "scheduler_address", scheduler)))
