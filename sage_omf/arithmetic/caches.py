"""Dictionaries that forget what was used least recently."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

Result = TypeVar("Result")


def remembered(
    cache: dict[Any, Any], key: Any, compute: Callable[[], Result], most: int, most_bytes: int | None = None
) -> Result:
    """Keeps `most` results. For tuples of arrays, all but the newest also stay within `most_bytes`."""
    if key in cache:
        result: Result = cache.pop(key)
    else:
        result = compute()
        while len(cache) >= most or (
            most_bytes is not None and sum(x.nbytes for arrays in cache.values() for x in arrays) > most_bytes
        ):
            del cache[next(iter(cache))]
    cache[key] = result
    return result
