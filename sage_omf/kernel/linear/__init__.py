"""Linear algebra modulo primes, and kernels of sparse integer matrices."""

from .binding import (
    BLOCK_LANES,
    PRIME_LANES,
    SEQUENCE_LANES,
    Operator,
    apply_polynomials,
    characteristic_polynomials,
    echelon,
    horner,
    integer_kernel,
    minimal_polynomials,
    quotients_modulo,
)

__all__ = [
    "BLOCK_LANES",
    "PRIME_LANES",
    "SEQUENCE_LANES",
    "Operator",
    "apply_polynomials",
    "characteristic_polynomials",
    "echelon",
    "horner",
    "integer_kernel",
    "minimal_polynomials",
    "quotients_modulo",
]
