"""Compiled inner loops. Plain arrays go in and out, and nothing here imports Sage."""

from .classes import Classes, KernelPrime, scaled_inverses, signed_rows, transport
from .harmonics import Place, zonal_sums
from .modular import (
    BLOCK_LANES,
    SEQUENCE_LANES,
    Operator,
    apply_polynomials,
    echelon,
    integer_kernel,
    minimal_polynomials,
)

__all__ = [
    "BLOCK_LANES", "SEQUENCE_LANES", "Classes", "KernelPrime", "Operator", "Place", "apply_polynomials", "echelon",
    "integer_kernel", "minimal_polynomials", "scaled_inverses", "signed_rows", "transport", "zonal_sums",
]  # fmt: skip
