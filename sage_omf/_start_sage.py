"""Starts whichever Sage is installed. Its modules cannot be imported one by one before that."""

import os
import resource
import signal
import sys
from contextlib import ExitStack, suppress
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import FrameType, TracebackType

ADVICE = (
    "sage_omf needs SageMath, and this Python has none. Either install it into Sage, with "
    "`sage -pip install .` in the source folder, or get Sage from the passagemath wheels, with "
    '`pip install ".[passagemath]"` there.'
)
LEAST_ADDRESS_SPACE = 800 * 2**20

_while_starting = ExitStack()


def _address_space() -> int | None:
    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return None if limit == resource.RLIM_INFINITY else limit


def _too_little_room(limit: int) -> ImportError:
    return ImportError(f"Sage cannot start within ulimit -v {limit // 1024}; raise it, to 2000000 or more if you can")


def _reserve_less(limit: int) -> None:
    """PARI reserves 1 GB of addresses as it starts, and OpenBLAS some for each core. Neither uses them yet."""
    if limit < LEAST_ADDRESS_SPACE:
        raise _too_little_room(limit)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    pari = import_module("sage.libs.pari").pari
    if (share := max(limit - LEAST_ADDRESS_SPACE, 2**27) // 2) < pari.stacksizemax():
        pari.allocatemem(pari.stacksize(), share, silent=True)


def _keep_ignoring_hangups() -> None:
    """Sage installs a handler even under nohup. Python does not see that, and remembers what was there before."""
    if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
        # Only the main thread may; elsewhere Sage was started earlier.
        with suppress(ValueError):
            signal.signal(signal.SIGHUP, signal.SIG_IGN)


def _leave_at_once(number: int, frame: FrameType | None) -> None:
    with suppress(OSError):
        os.write(2, b"sage-omf: interrupted\n")
    os._exit(128 + number)


def _start_signals(is_command: bool) -> None:
    """Before the rest of Sage, where an exception from a signal would be garbled or swallowed."""
    ignored = {signal.SIGHUP} if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN else set()
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, ignored)
    try:
        changesignal = import_module("cysignals.pysignals").changesignal
        _keep_ignoring_hangups()
        if is_command:
            _while_starting.enter_context(changesignal(signal.SIGINT, _leave_at_once))
            signal.signal(signal.SIGHUP, signal.SIG_IGN if ignored else signal.SIG_DFL)
    except SystemExit:
        raise SystemExit(128 + signal.SIGHUP) from None
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def end_of_start() -> None:
    """From here on, Ctrl-C raises KeyboardInterrupt in the command."""
    _while_starting.close()


def start_sage(is_command: bool) -> None:
    names = [name for name in ("sage.all", "sage.all__sagemath_schemes") if find_spec("sage") and find_spec(name)]
    if not names:
        raise ImportError(ADVICE)
    limit = None if "sage.libs.pari" in sys.modules else _address_space()
    _start_signals(is_command)
    if limit is not None:
        _reserve_less(limit)
    try:
        import_module(names[0])
    except (ImportError, MemoryError) as error:
        if limit is None or isinstance(error, ModuleNotFoundError):
            raise
        raise _too_little_room(limit) from error
    _keep_ignoring_hangups()


def _is_the_command() -> bool:
    if sys.argv[:1] == ["-m"]:
        return sys.orig_argv[-len(sys.argv)] == "sage_omf"
    return any(Path(program).name == "sage-omf" for program in sys.argv[:1])


def _end_briefly(kind: type[BaseException], error: BaseException, traceback: TracebackType | None) -> None:
    if issubclass(kind, (KeyboardInterrupt, ImportError)):
        print("sage-omf:", str(error) or "interrupted", file=sys.stderr)
    else:
        sys.__excepthook__(kind, error, traceback)


def _fill_closed_streams() -> None:
    """The next file to be opened would take a closed stream's number, and receive what libraries print."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(descriptor)


# The command's own handlers start only when these imports are over.
if _is_the_command():
    sys.excepthook = _end_briefly
    _fill_closed_streams()
start_sage(_is_the_command())
