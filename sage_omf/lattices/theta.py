"""The coefficients of theta series."""

from __future__ import annotations

from ..arithmetic.limits import require_memory
from ..arithmetic.pari_tools import Gen


def representation_numbers(gram: Gen, count: int) -> list[int]:
    """Of 0, 1, ..., count - 1 by an integral form over Q."""
    require_memory(64 * count, f"a series of {count} terms")
    reduced = gram.qflllgram()
    pairs = (reduced.mattranspose() * gram * reduced).qfrep(count - 1, 1) if count > 1 else []
    return [1, *(2 * int(x) for x in pairs)][:count]
