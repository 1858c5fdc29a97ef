"""A basis on which commuting matrices with integral eigenvalues have no ℓ in their denominators."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from sage.rings.integer_ring import ZZ

from ...arithmetic.pari_tools import columns, from_columns, integer_array
from ...kernel.control import Progress
from ..sparse import SparseMatrix, from_array, to_array

MOST_DOUBLINGS = 8


def _approximation(matrix: SparseMatrix, ell: int, digits: int) -> Any:
    """A Sage matrix that differs by ell^digits times an ell-adic integer one, with a power of ell below."""
    power = ell ** int(ZZ(matrix.denominator).valuation(ell))
    modulus = power * ell**digits
    data = matrix.data.astype(object) * pow(matrix.denominator // power, -1, modulus) % modulus
    return SparseMatrix(matrix.starts, matrix.indices, integer_array(data), matrix.columns, power).to_sage()


def _enlarged(matrices: list[Any], ell: int, digits: int) -> list[Any] | None:
    """Replaces the lattice L by L + L·T until each T keeps it. None if the digits run out first."""
    with Progress("integral structure") as progress:
        for index in range(len(matrices)):
            progress.report(index / len(matrices))
            # The operators commute, so those that kept L also keep L + L·T.
            while matrices[index].denominator() > 1:
                numerators, denominator = to_array(matrices[index])
                digits -= int(ZZ(denominator).valuation(ell))
                if digits < 1:
                    return None
                hermite = from_columns(numerators.astype(object) % denominator).mathnfmodid(denominator)
                basis, inverse = (
                    from_array(np.array(columns(x), dtype=object)) for x in (hermite, denominator * hermite**-1)
                )
                matrices = [basis * matrix * inverse / denominator for matrix in matrices]
    return matrices


def on_stable_lattice(matrices: Sequence[SparseMatrix], ell: int) -> list[SparseMatrix]:
    """Integer matrices that are congruent modulo ell to these, on the basis of an invariant lattice."""
    digits = 8 + 4 * sum(int(ZZ(matrix.denominator).valuation(ell)) for matrix in matrices)
    for _ in range(MOST_DOUBLINGS):
        found = _enlarged([_approximation(matrix, ell, digits) for matrix in matrices], ell, digits)
        if found is not None:
            return [SparseMatrix.from_sage(matrix) for matrix in found]
        digits *= 2
    raise ArithmeticError(f"the operators keep no lattice at {ell}")
