"""Starts whichever Sage is installed. Its modules cannot be imported one by one before that."""

import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import TracebackType

ADVICE = (
    "sage_omf needs SageMath, and this Python has none. Either install it into Sage, with "
    "`sage -pip install .` in the source folder, or get Sage from the passagemath wheels, with "
    '`pip install ".[passagemath]"` there.'
)


def start_sage() -> None:
    if find_spec("sage") is not None:
        for name in ("sage.all", "sage.all__sagemath_schemes"):
            if find_spec(name) is not None:
                import_module(name)
                return
    raise ImportError(ADVICE)


def _is_the_command() -> bool:
    if sys.argv[:1] == ["-m"]:
        return sys.orig_argv[-len(sys.argv)] == "sage_omf"
    return any(Path(program).name == "sage-omf" for program in sys.argv[:1])


def _end_briefly(kind: type[BaseException], error: BaseException, traceback: TracebackType | None) -> None:
    if issubclass(kind, (KeyboardInterrupt, ImportError)):
        print("sage-omf:", str(error) or "interrupted", file=sys.stderr)
    else:
        sys.__excepthook__(kind, error, traceback)


# The command's own handlers start only when these imports are over.
if _is_the_command():
    sys.excepthook = _end_briefly
start_sage()
