"""Running tasks in forked processes. A level that kills its process takes no other level with it."""

from __future__ import annotations

import multiprocessing
import os
from collections.abc import Generator, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import Any

from .records import Record
from .worker import become_worker, failure, run_task


def _serve(connection: Connection, parent: int, threads: int) -> None:
    become_worker(parent, threads)
    try:
        while True:
            connection.send(run_task(connection.recv()))
    except (EOFError, OSError):
        os._exit(1)


def run_locally(tasks: Iterator[Record], jobs: int, threads: int) -> Generator[tuple[Record, Record], None, None]:
    """Yields each task with its outcome, as they finish."""
    context = multiprocessing.get_context("fork")
    processes: dict[Any, Any] = {}
    running: dict[Any, Record] = {}

    def give_task(connection: Any = None) -> None:
        task = next(tasks, None)
        if task is None:
            return
        if connection is None:
            connection, other_end = context.Pipe()
            process = context.Process(target=_serve, args=(other_end, os.getpid(), threads), daemon=True)
            process.start()
            processes[connection] = process
            other_end.close()
        running[connection] = task
        # If the process has just died, the next read says so.
        with suppress(OSError):
            connection.send(task)

    try:
        for _ in range(jobs):
            give_task()
        while running:
            ready: list[Any] = wait(list(running))
            for connection in ready:
                task = running.pop(connection)
                try:
                    outcome = connection.recv()
                except (EOFError, OSError):
                    process = processes.pop(connection)
                    process.join()
                    outcome = failure(f"its process ended with code {process.exitcode}, perhaps for lack of memory")
                    connection = None
                give_task(connection)
                yield task, outcome
    finally:
        for process in processes.values():
            process.kill()
            process.join()
