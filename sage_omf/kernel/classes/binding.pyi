from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Table = tuple[Array, Array, Array, Array, Array]

class KernelPrime:
    def __init__(
        self,
        p: int,
        norm: int,
        lifts: Sequence[int] = ...,
        products: Sequence[int] = ...,
        values: tuple[Sequence[int], int] = ...,
        deeper_values: tuple[Sequence[int], int] = ...,
        uniformizer: Sequence[int] = ...,
        poles: Sequence[int] = ...,
        separators: Sequence[int] = ...,
    ) -> None: ...

class Classes:
    def __init__(
        self,
        forms: ArrayLike,
        actions: ArrayLike,
        orientation: ArrayLike,
        traces: Sequence[int],
        orientation_modulus: int,
        keep_basis: bool,
    ) -> None: ...
    def __len__(self) -> int: ...
    def explore(self, prime: KernelPrime, mass: float) -> None: ...
    def replay(self, parents: Array, step_primes: Array, steps: Array) -> None: ...
    def tree(self) -> tuple[Array, Array, Array]: ...
    def automorphisms(self) -> tuple[Array, Array]: ...
    def describe(self, indices: ArrayLike) -> tuple[Array, Array, Array]: ...
    def set_radicals(self, radicals: Array, moduli: Sequence[int]) -> None: ...
    def table(self, primes: Sequence[KernelPrime], sources: ArrayLike) -> Table: ...
    def isometries(
        self, prime: KernelPrime, sources: ArrayLike, begin: int, end: int
    ) -> tuple[Array, Array, Array]: ...
    def identify(
        self, lattices: Sequence[Array], generators: Array, p: int, scale: tuple[int, int]
    ) -> tuple[Array, Array]: ...

def signed_rows(arrays: Table, rows: ArrayLike, columns: Array, character: int) -> tuple[Array, Array, Array]: ...
def scaled_inverses(matrices: Array, scales: ArrayLike) -> Array: ...
def transport(
    parents: Array, step_primes: Array, descents: Array, vectors: ArrayLike, moduli: Sequence[int]
) -> Array: ...
