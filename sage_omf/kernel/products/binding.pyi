from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
Rows = tuple[Array, Array, Array]

def sparse_product(left: Rows, right: Rows, places: Array, columns: int) -> Rows: ...
