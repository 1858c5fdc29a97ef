from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]

LARGEST_MODULUS: int

def neighbour_words(
    count: int, seed: Array, probes: Array, inverses: Array, sides: Array, embedding: Array, walls: Array
) -> tuple[Array, Array, Array] | None:
    """The isometries, starts and letters of NeighbourWords in words.hpp, or None if it does not close."""

def walks(
    starts: Array,
    letters: Array,
    words: Array,
    vertices: Array,
    signs: Array,
    steps: Array,
    first_edges: Array,
    is_generator: Array,
) -> Array:
    """The walks, edges, factors and places of WalkTask in walks.hpp, as four rows."""

def block_sums(
    modulus: int, left: Array, right: Array, starts: Array, left_index: Array, right_index: Array, factors: Array
) -> Array:
    """See BlockTask in block_sums.hpp."""
