from collections.abc import Iterable, Sequence
from typing import Any

from numpy.typing import NDArray

class Place:
    def __init__(
        self,
        modulus: int,
        degrees: Sequence[int],
        images: Sequence[Sequence[int]],
        coefficients: Sequence[Sequence[int]],
    ) -> None: ...

def zonal_sums(degree: int, places: Sequence[Place], blocks: Iterable[Sequence[NDArray[Any]]]) -> NDArray[Any]:
    """The entries of all blocks in one list, with one residue for each place."""
