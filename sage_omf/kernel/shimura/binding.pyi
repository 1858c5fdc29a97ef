from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]

LARGEST_MODULUS: int

def neighbour_words(
    count: int, seed: Array, probes: Array, inverses: Array, sides: Array, embedding: Array, walls: Array
) -> tuple[Array, Array, Array, Array] | None:
    """The isometries, targets, starts and letters of NeighbourWords in words.hpp, or None if it does not close."""

def block_sums(
    modulus: int, left: Array, right: Array, starts: Array, left_index: Array, right_index: Array, factors: Array
) -> Array:
    """See BlockTask in block_sums.hpp."""
