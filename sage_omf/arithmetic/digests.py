"""Short fingerprints of the data that fix a basis."""

from __future__ import annotations

from collections.abc import Iterator
from hashlib import sha256

import numpy as np

from .aliases import State
from .ideals import FactoredIdeal
from .primes import Prime


def _pieces(value: State) -> Iterator[bytes]:
    if isinstance(value, np.ndarray):
        yield repr(value.shape).encode()
        try:
            yield value.astype("<i8").tobytes()
        except OverflowError:
            yield from _pieces(value.ravel().tolist())
    elif isinstance(value, (list, tuple, dict, FactoredIdeal)):
        yield b"["
        for member in value.items() if isinstance(value, dict) else value:
            yield from _pieces(member)
        yield b"]"
    elif isinstance(value, Prime):
        yield from _pieces([value.p, value.position])
    elif isinstance(value, (int, np.integer)):
        yield hex(int(value)).encode()
    elif value is None or isinstance(value, str):
        yield repr(value).encode()
    else:
        # A SparseMatrix, which is of a higher layer.
        yield from _pieces([value.starts, value.indices, value.data, value.columns, value.denominator])


def digest(*values: State) -> str:
    """Equal for equal values, in whatever width of integers."""
    result = sha256()
    for piece in _pieces(values):
        result.update(piece + b",")
    return result.hexdigest()
