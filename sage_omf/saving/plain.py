"""States as data that every Python reads, whatever its numpy and its Sage.

Lists, dictionaries with text keys, integers, text and None stand for themselves. A tuple is a tag with its
parts. Anything else must be of a saved kind, and is left to pickle, which writes shared objects once.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.rational_field import QQ

from ..arithmetic.aliases import Field, FieldElement, Matrix, State
from ..arithmetic.ideals import FactoredIdeal
from ..arithmetic.integer_arrays import largest
from ..arithmetic.pari_tools import Array, integer_array
from ..arithmetic.primes import Prime
from ..arithmetic.sage_matrices import matrix_from_dict
from ..linalg.sparse import SparseMatrix
from .pending import finished


def _array_parts(array: Array) -> tuple[Any, ...]:
    if array.dtype == object:
        return "integers", list(array.shape), [int(x) for x in array.ravel().tolist()]
    if array.dtype.kind not in "iub":
        raise TypeError(f"a state holds arrays of integers only, not of {array.dtype}")
    size = largest(array)
    width = next((f"<i{n}" for n in (1, 2, 4) if size < 2 ** (8 * n - 1)), array.dtype.str)
    return "array", list(array.shape), array.dtype.name, width, array.astype(width).tobytes()


def encoded(value: State) -> Any:
    if isinstance(value, (list, tuple)):
        members = [encoded(x) for x in value]
        return members if isinstance(value, list) else ("tuple", members)
    if isinstance(value, dict):
        if all(isinstance(key, str) for key in value):
            return {key: encoded(x) for key, x in value.items()}
        return "pairs", encoded(list(value)), encoded(list(value.values()))
    if isinstance(value, (np.integer, Integer)):
        return int(value)
    if isinstance(value, np.ndarray):
        return _array_parts(value)
    if isinstance(value, SparseMatrix):
        return "sparse", *encoded([value.starts, value.indices, value.data, value.columns, value.denominator])
    if isinstance(value, Polynomial):
        return "polynomial", value.base_ring() is ZZ, value.variable_name(), encoded(numbers_state(value.list()))
    if isinstance(value, Prime):
        return "prime", value.field, value.p, value.position
    if isinstance(value, FactoredIdeal):
        return "ideal", value.field, [[prime.p, prime.position, int(e)] for prime, e in value]
    return value


def _polynomial(is_integral: bool, variable: str, coefficients: State) -> Any:
    return (ZZ if is_integral else QQ)[variable](numbers_of(QQ, coefficients))


def _ideal(field: Any, factors: list[list[int]]) -> FactoredIdeal:
    return FactoredIdeal.in_given_order(field, ((field.primes_above(p)[position], e) for p, position, e in factors))


_DECODERS: dict[str, Callable[..., Any]] = {
    "tuple": tuple,
    "pairs": lambda keys, values: dict(zip(keys, values)),
    "integers": lambda shape, entries: np.array(entries, dtype=object).reshape(shape),
    "array": lambda shape, kind, width, data: np.frombuffer(data, dtype=width).astype(kind).reshape(shape),
    "sparse": SparseMatrix,
    "polynomial": _polynomial,
    "prime": lambda field, p, position: field.primes_above(p)[position],
    "ideal": _ideal,
}


def decoded(data: Any) -> State:
    if type(data) is list:
        return [x if type(x) is int else decoded(x) for x in data]
    if type(data) is dict:
        return {key: decoded(x) for key, x in data.items()}
    if type(data) is tuple:
        return _DECODERS[data[0]](*map(decoded, data[1:]))
    return finished(data)


def numbers_state(elements: Iterable[FieldElement]) -> State:
    """A denominator, and the numerators of elements of one field on the powers of its generator."""
    coefficients = [QQ(c) for x in elements for c in (x.list() if hasattr(x, "list") else [x])]
    denominator = ZZ.one()
    for c in coefficients:
        denominator = denominator.lcm(c.denominator())
    return [int(denominator), integer_array([int(c * denominator) for c in coefficients])]


def numbers_of(field: Field, state: State) -> list[FieldElement]:
    coefficients, n = [ZZ(c) / state[0] for c in state[1].tolist()], int(field.degree())
    return coefficients if field is QQ else [field(coefficients[i : i + n]) for i in range(0, len(coefficients), n)]


def matrix_state(matrix: Matrix) -> State:
    entries = matrix.dict()
    places = integer_array(list(entries)).reshape(-1, 2)
    return [matrix.dimensions(), bool(matrix.is_sparse()), places, numbers_state(entries.values())]


def matrix_of(field: Field, state: State) -> Matrix:
    """It is immutable."""
    shape, is_sparse, places, numbers = state
    entries = dict(zip(map(tuple, places.tolist()), numbers_of(field, numbers)))
    matrix = matrix_from_dict(field, shape, entries, is_sparse)
    matrix.set_immutable()
    return matrix
