"""Running tasks on a Dask cluster. Results come back to the one process that writes."""

from __future__ import annotations

import json
import logging
from collections.abc import Callable, Generator, Iterator
from itertools import islice
from typing import Any

from .records import Record
from .worker import failure

SECONDS_TO_CONNECT = 20
TASKS_IN_FLIGHT = 1024


def _remote_function() -> Callable[[str], str]:
    """Dask runs tasks in threads, which Sage and PARI do not allow. So each thread keeps a process.

    A nested function travels by value, and neither scheduler nor worker imports Sage for it.
    """

    def sage_omf_level(task: str) -> str:
        import os
        import subprocess
        import sys
        import threading

        state = threading.current_thread().__dict__
        if "sage_omf" not in state or state["sage_omf"].poll() is not None:
            program = "import sys; from sage_omf.tables.worker import serve; serve(int(sys.argv[1]))"
            command = [sys.executable, "-c", program, str(os.getpid())]
            state["sage_omf"] = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        process = state["sage_omf"]
        print(task, file=process.stdin, flush=True)
        answer = process.stdout.readline()
        if not answer:
            raise ChildProcessError(f"its process ended with code {process.wait()}; see the worker's log")
        return answer

    return sage_omf_level


def run_on_cluster(tasks: Iterator[Record], scheduler: Any) -> Generator[tuple[Record, Record], None, None]:
    """Yields each task with its outcome, as they finish. Dask runs a lost worker's tasks again."""
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise ValueError('a scheduler needs Dask: install the extra, as in pip install ".[cluster]"') from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = Client(scheduler, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise OSError(f"cannot reach the scheduler {scheduler}: {error}") from None
    function = _remote_function()
    submitted: dict[Any, Record] = {}
    with client:
        finished = as_completed(loop=client.loop)

        def submit(count: int) -> None:
            batch = list(islice(tasks, count))
            futures = client.map(function, list(map(json.dumps, batch)), pure=False, retries=1)
            submitted.update(zip((future.key for future in futures), batch))
            finished.update(futures)

        submit(TASKS_IN_FLIGHT)
        for future in finished:
            try:
                outcome = json.loads(future.result())
            except (KilledWorker, ChildProcessError, BrokenPipeError) as error:
                outcome = failure(str(error))
            except Exception as error:
                raise OSError(f"lost the scheduler {scheduler}: {type(error).__name__}") from None
            future.release()
            yield submitted.pop(future.key), outcome
            if len(submitted) == TASKS_IN_FLIGHT - 64:
                submit(64)
