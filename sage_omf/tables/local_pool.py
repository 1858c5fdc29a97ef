"""Running tasks in forked processes. A level that kills its process takes no other level with it."""

from __future__ import annotations

import os
import signal
import traceback
from collections.abc import Generator, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any, NoReturn

from .records import Record
from .signals import ENDING_SIGNALS
from .worker import SECONDS_BETWEEN_TICKS, Result, become_worker, failure, run_task


def _serve(connection: Connection, parent: int, threads: int) -> NoReturn:
    try:
        become_worker(parent, threads)
        while True:
            connection.send(run_task(connection.recv()))
    except (EOFError, OSError):
        pass
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)


class _Workers:
    """Forked by hand, because multiprocessing lets no worker of a Pool have children."""

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._processes: dict[Connection, int] = {}

    def start(self) -> Connection:
        connection, other_end = Pipe()
        parent = os.getpid()
        # Until it ignores them, a signal would send the child into its parent's handlers.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, ENDING_SIGNALS)
        try:
            self._processes[connection] = os.fork() or _serve(other_end, parent, self._threads)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        other_end.close()
        return connection

    def end(self, connection: Connection) -> int | None:
        """The exit code, unless the program has SIGCHLD ignored."""
        process = self._processes.pop(connection)
        with connection, suppress(ProcessLookupError, ChildProcessError):
            os.kill(process, signal.SIGKILL)
            return os.waitstatus_to_exitcode(os.waitpid(process, 0)[1])
        return None

    def end_all(self) -> None:
        for connection in list(self._processes):
            self.end(connection)


def run_locally(tasks: Iterator[Record], jobs: int, threads: int) -> Generator[Result | None, None, None]:
    """Yields each task with its outcome as they finish, and None at every tick without one."""
    workers = _Workers(threads)
    running: dict[Connection, Record] = {}
    upcoming = next(tasks, None)

    def give_task(connection: Connection | None = None) -> None:
        nonlocal upcoming
        if upcoming is not None:
            connection = connection or workers.start()
            running[connection] = upcoming
            # If the process has just died, the next read says so.
            with suppress(OSError):
                connection.send(upcoming)
            upcoming = None

    try:
        for _ in range(jobs):
            give_task()
            upcoming = next(tasks, None)
        while running:
            ready: list[Any] = wait(list(running), SECONDS_BETWEEN_TICKS)
            if not ready:
                yield None
            for connection in ready:
                task = running.pop(connection)
                try:
                    outcome = connection.recv()
                except (EOFError, OSError):
                    code = workers.end(connection)
                    outcome = failure(f"its process ended with code {code}, perhaps for lack of memory")
                    connection = None
                give_task(connection)
                yield task, outcome
                upcoming = next(tasks, None)
    finally:
        workers.end_all()
