from collections.abc import Iterable
from typing import Any

from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Rows = tuple[Array, Array, Array]

SEQUENCE_LANES: int
BLOCK_LANES: int

class Operator:
    rows: int
    columns: int
    modulus: int
    def __init__(self, starts: Array, indices: Array, data: Array, columns: int, modulus: int) -> None: ...
    def apply(self, vectors: Array) -> Array:
        """The image of each row of `vectors`, as a row."""

def minimal_polynomials(requests: Iterable[tuple[Operator, Array | None, Array, int]]) -> list[Array]:
    """For each (operator, weights, vectors, degree bound); see KrylovTask in krylov.hpp."""

def apply_polynomials(requests: Iterable[tuple[Operator, ArrayLike, Array]]) -> list[Array]:
    """For each (operator, coefficients, BLOCK_LANES column vectors)."""

def echelon(matrix: Array, modulus: int) -> tuple[Array, list[int]]:
    """The non-zero rows of the reduced echelon form, and the pivot columns."""

def integer_kernel(starts: Array, indices: Array, data: Array, columns: int, limit: int = ...) -> tuple[Rows, Rows]:
    """A basis of the left kernel of a CSR matrix with sorted rows, and functionals dual to it.

    Elimination stops at a column with an entry above the limit, and the span is then larger.
    """
