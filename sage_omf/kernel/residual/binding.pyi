from typing import Any

from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]

LARGEST_MODULUS: int

class WordMatrix:
    def __init__(self, starts: Array, indices: Array, data: Array, modulus: int) -> None: ...
    def evaluate(self, coefficients: ArrayLike, vectors: Array) -> Array:
        """The image of each row of `vectors` under the polynomial, constant term first, at the matrix."""

    def sequences(
        self, left: Array, vectors: Array, count: int, moduli: ArrayLike | None = None
    ) -> tuple[Array, Array]:
        """For each row v, the terms <left, A^k v> for k < count, and A^count v.

        Each row may have a smaller modulus of its own. A and `left` are then lifted to their least integers.
        """

def recurrence(terms: Array, modulus: int) -> Array:
    """The shortest monic recurrence of a sequence, constant term first."""
