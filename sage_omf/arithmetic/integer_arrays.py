"""Exact products of arrays of integers."""

from __future__ import annotations

import numpy as np

from .pari_tools import Array


def largest(entries: Array) -> int:
    return max(int(entries.max()), -int(entries.min())) if entries.size else 0


def exact_product(left: Array, right: Array) -> Array:
    """Of matrices or stacks of them, in Python integers if 64 bits do not do."""
    bound = max(largest(left), 1) * max(largest(right), 1) * left.shape[-1]
    if bound < 2**53 and left.size > 1000:
        return (left.astype(float) @ right.astype(float)).astype(np.int64)
    if bound < 2**63:
        return left.astype(np.int64, copy=False) @ right.astype(np.int64, copy=False)
    # Floating point then errs by less than 2⁶⁰. If it shows that the result fits, the last 64 bits are all of it.
    is_near = bound * left.shape[-1] < 2**110 and left.dtype == right.dtype == np.int64
    if is_near and np.abs(left.astype(float) @ right.astype(float)).max(initial=0) < 2**62:
        return (left.view(np.uint64) @ right.view(np.uint64)).view(np.int64)
    result = left.astype(object) @ right.astype(object)
    return result.astype(np.int64) if largest(result) < 2**63 else result
