"""Starts whichever Sage is installed. Its modules cannot be imported one by one before that."""

from importlib import import_module
from importlib.util import find_spec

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


start_sage()
