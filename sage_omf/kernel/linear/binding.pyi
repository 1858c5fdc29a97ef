from collections.abc import Iterable, Sequence
from typing import Any

from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Rows = tuple[Array, Array, Array]

SEQUENCE_LANES: int
BLOCK_LANES: int
PRIME_LANES: int

class Operator:
    rows: int
    columns: int
    modulus: int
    def __init__(self, starts: Array, indices: Array, data: Array, columns: int, modulus: int) -> None: ...
    def apply(self, vectors: Array) -> Array:
        """The image of each row of `vectors`, as a row."""

def minimal_polynomials(requests: Iterable[tuple[Operator, Array | None, Array, int]]) -> list[Array]:
    """For each (operator, weights, vectors, degree bound); see KrylovTask in krylov.hpp.

    If the bound is too small, the result is empty or wrong.
    """

def apply_polynomials(requests: Iterable[tuple[Operator, ArrayLike, Array]]) -> list[Array]:
    """For each (operator, coefficients, BLOCK_LANES column vectors)."""

def characteristic_polynomials(
    starts: Array, indices: Array, residues: ArrayLike, primes: Sequence[int]
) -> dict[int, Array]:
    """Of a CSR matrix, given its entries modulo each of a multiple of PRIME_LANES primes. A few may be left out."""

def quotients_modulo(digits: Array, primes: Sequence[int]) -> dict[int, Array]:
    """See QuotientTask in widths.hpp. The primes are a multiple of PRIME_LANES in number, and some may be left out."""

def horner(
    starts: Array, indices: Array, data: Array, polynomials: Sequence[list[int]], entries: list[int], keep: bool
) -> list[list[int]]:
    """Applies monic polynomials in a CSR matrix to a vector, in turn and exactly. Returns the last step, or all."""

def echelon(matrix: Array, modulus: int) -> tuple[Array, list[int]]:
    """The non-zero rows of the reduced echelon form, and the pivot columns."""

def integer_kernel(starts: Array, indices: Array, data: Array, columns: int, limit: int = ...) -> tuple[Rows, Rows]:
    """A basis of the left kernel of a CSR matrix with sorted rows, and functionals dual to it.

    Elimination stops at a column with an entry above the limit, and the span is then larger.
    """
