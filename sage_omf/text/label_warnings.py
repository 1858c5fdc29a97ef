"""The warning that a typed label is another ideal in the LMFDB."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Iterable

from ..arithmetic.ideals import FactoredIdeal
from ..arithmetic.lmfdb_order import has_lmfdb_order, lmfdb_field_label, lmfdb_index


class LmfdbWarning(UserWarning):
    """The LMFDB differs from this package: a label is another ideal there, or a file has another sign.

    EXAMPLES::

        >>> import warnings
        >>> with warnings.catch_warnings():
        ...     warnings.simplefilter("ignore", LmfdbWarning)
        ...     NewformSpace("2.2.12.1", "11.1").level().norm()
        11
    """


def warn_the_caller(message: str) -> None:
    """Points at the user's line, however deep in the package this is called."""
    frame, depth = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("sage_omf."):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, LmfdbWarning, stacklevel=depth)


def warn_of_labels(typed: Iterable[FactoredIdeal]) -> None:
    """One line for all the ideals that a user named by our labels."""
    differing = [
        ideal
        for ideal in dict.fromkeys(typed)
        if has_lmfdb_order(ideal.field, ideal.norm) and lmfdb_index(ideal) != ideal.index()
    ]
    if differing:
        first = differing[0]
        label = f"{lmfdb_field_label(first.field)}-{first.label()}"
        more = f" (and {len(differing) - 1} more of the labels differ)" if len(differing) > 1 else ""
        warn_the_caller(
            f"here {first.label()} is the ideal {first}, which the LMFDB calls {first.norm}.{lmfdb_index(first)}"
            f"{more}; for the LMFDB's {first.label()} use --lmfdb {label}, or lmfdb_level('{label}') in Python"
        )
