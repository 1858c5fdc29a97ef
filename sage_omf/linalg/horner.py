"""Monic integer polynomials in a sparse matrix, applied exactly to a vector."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..arithmetic.pari_tools import Array
from ..kernel.control import Progress
from ..kernel.linear import horner
from .sparse import SparseMatrix


def primitive(vector: Array) -> Array:
    content = math.gcd(*vector.ravel().tolist())
    return vector // content if content > 1 else vector


def _with_denominators(operator: SparseMatrix, polynomial: list[int], start: Array, keep: bool) -> list[Array]:
    start = start.astype(object)
    steps = [start]
    with Progress("eigenvectors") as progress:
        for done, c in enumerate(polynomial[-2::-1]):
            progress.report(done / len(polynomial))
            image = operator.times(steps[-1])
            if operator.denominator != 1:
                # The eigenvalues are integral, so that scaling up is soon no longer needed.
                common = math.gcd(operator.denominator, *image.tolist())
                image //= common
                if (factor := operator.denominator // common) != 1:
                    start, steps = start * factor, [step * factor for step in steps]
            steps = [*(steps if keep else ()), image + c * start]
    return steps


def _in_kernel(operator: SparseMatrix, polynomials: Sequence[list[int]], start: Array, keep: bool) -> Array | None:
    if not operator.is_machine_integral or operator.row_norm >= 2**63:
        return None
    steps = horner(operator.starts, operator.indices, operator.data, polynomials, start.tolist(), keep)
    return np.array(steps, dtype=object)


def applied(operator: SparseMatrix, polynomials: Sequence[list[int]], start: Array) -> Array:
    """A positive multiple of the image of start under the product of the polynomials."""
    if (steps := _in_kernel(operator, polynomials, start, keep=False)) is not None:
        return steps[0]
    for polynomial in polynomials:
        (start,) = _with_denominators(operator, polynomial, start, keep=False)
    return start


def horner_steps(operator: SparseMatrix, polynomial: list[int], start: Array) -> Array:
    """As rows, all steps of Horner's rule on a positive multiple of start."""
    steps = _in_kernel(operator, [polynomial], start, keep=True)
    return np.stack(_with_denominators(operator, polynomial, start, keep=True)) if steps is None else steps
