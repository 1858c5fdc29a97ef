from collections.abc import Iterable, Sequence
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]

class ThetaProblem:
    def __init__(
        self,
        ternary: tuple[Array, Array],
        unary: tuple[Array, Array],
        bound: float,
        roots: Array,
        residues: Sequence[int],
        modulus: int,
        keys: Array,
        sizes: Array,
    ) -> None: ...

def half_counts(problems: Iterable[ThetaProblem]) -> list[Array]: ...
