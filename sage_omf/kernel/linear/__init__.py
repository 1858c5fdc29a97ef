"""Linear algebra modulo primes, and kernels of sparse integer matrices."""

from .binding import (
    BLOCK_LANES,
    SEQUENCE_LANES,
    Operator,
    apply_polynomials,
    echelon,
    integer_kernel,
    minimal_polynomials,
)

__all__ = [
    "BLOCK_LANES",
    "SEQUENCE_LANES",
    "Operator",
    "apply_polynomials",
    "echelon",
    "integer_kernel",
    "minimal_polynomials",
]
