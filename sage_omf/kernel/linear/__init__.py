"""Linear algebra modulo primes, and kernels of sparse integer matrices."""

from .binding import (
    BLOCK_LANES,
    CHAIN_PRIMES,
    SEQUENCE_LANES,
    Operator,
    apply_polynomials,
    characteristic_polynomials,
    echelon,
    horner,
    integer_kernel,
    minimal_polynomials,
)

__all__ = [
    "BLOCK_LANES",
    "CHAIN_PRIMES",
    "SEQUENCE_LANES",
    "Operator",
    "apply_polynomials",
    "characteristic_polynomials",
    "echelon",
    "horner",
    "integer_kernel",
    "minimal_polynomials",
]
