"""How signals end a run and its workers.

Sage's own handler turns SIGHUP into an exit with status 0, and SIGTERM would leave no time to tidy up.
"""

from __future__ import annotations

import ctypes
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType

from cysignals.pysignals import changesignal

ENDING_SIGNALS = (signal.SIGINT, signal.SIGHUP, signal.SIGTERM)
_PR_SET_PDEATHSIG = 1


class Stopped(SystemExit):
    """SIGHUP or SIGTERM has arrived. Uncaught, it ends Python with the status that a shell would give."""

    def __init__(self, number: int) -> None:
        super().__init__(128 + number)
        self.signal = signal.Signals(number)


@contextmanager
def on_termination(action: Callable[[int, FrameType | None], None] | signal.Handlers) -> Iterator[None]:
    """For SIGHUP and SIGTERM, unless they are ignored or the program has a handler of its own."""
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGHUP, signal.SIGTERM):
                if signal.getsignal(number) == signal.SIG_DFL:
                    stack.enter_context(changesignal(number, action))
        yield


@contextmanager
def stopping_cleanly() -> Iterator[Callable[[], None]]:
    """SIGHUP and SIGTERM raise Stopped. The function given raises it again, in case a finalizer swallowed it."""
    received: list[int] = []

    def check() -> None:
        if received:
            raise Stopped(received[0])

    def stop(number: int, frame: FrameType | None) -> None:
        received.append(number)
        check()

    with on_termination(stop):
        yield check


def follow_parent(parent: int) -> None:
    """A terminal or Slurm signals every process of a run. The parent decides, and a worker dies with it."""
    for number in ENDING_SIGNALS:
        signal.signal(number, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.25)
        os._exit(1)

    # A thread cannot run while PARI holds the interpreter, so the kernel does it where it can.
    if sys.platform != "linux" or ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL)):
        threading.Thread(target=watch, daemon=True).start()
    elif os.getppid() != parent:
        os._exit(1)
