"""One-line messages to the person who runs a command or a sweep."""

from __future__ import annotations

import inspect
import sys
import warnings
from contextlib import suppress

from tqdm import tqdm


class Bar(tqdm):
    # tqdm's monitor thread would be running while workers are forked.
    monitor_interval = 0


def warn(message: str) -> None:
    """Points at the user's line."""
    outside = (not frame.frame.f_globals.get("__name__", "").startswith("sage_omf.") for frame in inspect.stack(0))
    warnings.warn(message, stacklevel=next((depth for depth, found in enumerate(outside, start=1) if found), 1))


def tell(message: str) -> None:
    """On standard error, above any progress bar. Work goes on if nobody can read it."""
    if sys.stderr is not None:
        with suppress(OSError), Bar.external_write_mode(sys.stderr, nolock=True):
            print("sage-omf:", " ".join(message.split()), file=sys.stderr, flush=True)
