"""The Hecke-stable subspaces of one component.

All rows here are rational, in the coordinates of the component's operators. A subspace that one
operator keeps, with other eigenvalues than on the quotient, is the kernel of a polynomial in it, so all
operators keep it. Among newforms that proves every result. Oldforms repeat their eigenvalues, so there
the first operators decide, and each later one is checked when it is used.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count, islice
from typing import Any

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from ..arithmetic.aliases import Matrix, Polynomial
from ..arithmetic.limits import require_dense
from ..arithmetic.primes import Prime
from ..kernel.linear import echelon
from ..linalg.charpoly import rational_charpoly
from ..linalg.family import moduli, random_source
from ..linalg.sparse import SparseMatrix, to_array
from ..linalg.subspaces import ProperSubspace, left_kernel, row_span
from .component import Component

DECIDING_OPERATORS = 16


def _rows(component: Component) -> Matrix:
    require_dense(component.subspace.dimension, component.forms.size)
    return component.subspace.basis.to_sage()


def _echelon(rows: Matrix) -> Matrix:
    reduced = rows.echelon_form()
    return reduced.matrix_from_rows(range(len(reduced.pivots())))


def kernel_rows(rows: Matrix) -> Matrix:
    """A basis of the left kernel, which is read off one echelon form."""
    reduced = rows.transpose().echelon_form()
    pivots = reduced.pivots()
    free = sorted(set(range(rows.nrows())) - set(pivots))
    identity = matrix.identity(rows.base_ring(), len(free))
    basis = identity.augment(-reduced.matrix_from_rows_and_columns(range(len(pivots)), free).transpose())
    order = [*free, *pivots]
    return basis.matrix_from_columns(sorted(range(len(order)), key=order.__getitem__))


def _are_equal(first: SparseMatrix, second: SparseMatrix) -> bool:
    return len(first.plus(-1, second).data) == 0


def _coordinates(rows: SparseMatrix, component: Component) -> SparseMatrix | None:
    found = rows @ component.subspace.duals.transpose()
    return found if _are_equal(found @ component.subspace.basis, rows) else None


def coordinates_of(part: Component, whole: Component) -> SparseMatrix | None:
    """The rational basis of the part in terms of that of the whole, or None if it does not lie there."""
    return None if part.dimension > whole.dimension else _coordinates(part.subspace.basis, whole)


def require_stable(part: Component, prime: Prime) -> None:
    if part.is_new or not part.dimension:
        return
    if _coordinates(part.subspace.basis @ part.forms.hecke(prime), part) is None:
        raise ArithmeticError(f"the subspace is not stable under the Hecke operator at {prime}")


def expanded(component: Component, coordinates: Matrix) -> Matrix:
    """Rational rows with the span of these, which are over the weight's field and on the component's basis."""
    field = component.weight.coefficients
    if field.degree > 1:
        powers = field.sage.gen().powers(field.degree)
        entries = [field.to_blocks(row * power) for row in coordinates.rows() for power in powers]
        coordinates = matrix(QQ, len(entries), component.subspace.dimension, entries)
    used = [i for i, row in enumerate(coordinates.rows(copy=False)) if row]
    return coordinates.matrix_from_rows(used) * _rows(component) if used else matrix(QQ, 0, component.forms.size)


def zero(component: Component) -> Component:
    empty = SparseMatrix.from_entries((0, component.forms.size), [])
    return component.within(ProperSubspace(empty, empty))


def spanned(component: Component, rows: Matrix) -> Component:
    """By rows that span a stable subspace."""
    rows = _echelon(rows)
    if rows.nrows() in (0, component.subspace.dimension):
        return component if rows.nrows() else zero(component)
    is_integral = component.weight.is_trivial
    if is_integral and 2 * rows.nrows() > rows.ncols():
        conditions = row_span(kernel_rows(rows.transpose()), integral=True).basis.transpose()
        return component.within(left_kernel(conditions, integral=True))
    return component.within(row_span(rows, is_integral))


def intersection(first: Component, second: Component) -> Component:
    if first is second or not (first.dimension and second.dimension):
        return first if first is second else zero(first)
    rows = _rows(first)
    outside = rows - rows * second.subspace.duals.transpose().to_sage() * _rows(second)
    return spanned(first, kernel_rows(outside) * rows)


def total(whole: Component, first: Component, second: Component) -> Component:
    if whole.dimension in (first.dimension, second.dimension):
        return whole
    if not (first.dimension and second.dimension):
        return first if first.dimension else second
    return spanned(whole, _rows(first).stack(_rows(second)))


def _operators(component: Component, largest_weight: int) -> Iterator[tuple[Matrix, Matrix]]:
    """Each Hecke operator, with a random combination of all up to it. Among newforms there is no last one."""
    level, size = component.level, component.forms.size
    require_dense(3 * size, size)
    primes = (prime for prime in level.field.primes() if prime not in level.exponents)
    random, combination = random_source(size), None
    for turn, prime in enumerate(islice(primes, None if component.is_new else DECIDING_OPERATORS)):
        operator = component.forms.hecke(prime)
        weight = int(random.integers(1, largest_weight * turn + 2))
        combination = operator if combination is None else combination.plus(weight, operator)
        yield operator.to_sage(), combination.to_sage()


def _restricted(operator: Matrix, basis: Matrix) -> Matrix:
    """To the stable span of rows in echelon form."""
    return basis * operator.matrix_from_columns(basis.pivots())


def _charpoly(operator: Matrix) -> Polynomial:
    return rational_charpoly(SparseMatrix.from_sage(operator), QQ["x"])


def _iterates(start: Any, operator: Matrix) -> Matrix:
    """As many as are independent modulo a prime. The span of fewer would have a huge echelon form."""
    for length in (2**k for k in count(1)):
        rows = operator.iterates(start, length)
        if (rank := len(echelon(to_array(rows)[0], next(moduli()))[1])) < length:
            break
    return rows.matrix_from_rows(range(max(rank, 1)))


def _closure(basis: Matrix, operator: Matrix) -> Matrix:
    """The least subspace that holds these echelon rows and that the operator keeps."""
    while True:
        images = basis * operator
        outside = images - images.matrix_from_columns(basis.pivots()) * basis
        moved = [i for i, row in enumerate(outside.rows(copy=False)) if row]
        if not moved:
            return basis
        start = basis[moved[0]]
        basis = _echelon(basis.stack(_iterates(start * start.denominator(), operator)).stack(images[moved[0]]))


def _polynomials(whole: Matrix, part: Matrix, operator: Matrix) -> tuple[Polynomial, Polynomial] | None:
    """Of the operator on a part and on the quotient by it, if they are coprime."""
    own = _charpoly(_restricted(operator, part))
    others = _charpoly(_restricted(operator, whole)) // own
    return (own, others) if own.gcd(others).degree() == 0 else None


def generated(component: Component, rows: Matrix) -> Component:
    """The least stable subspace that holds the rows."""
    if rows.nrows() == 0:
        return zero(component)
    basis, whole = _echelon(rows), _echelon(_rows(component))
    for operator, combination in _operators(component, 2**8):
        basis = _closure(basis, operator)
        if basis.nrows() == whole.nrows() or _polynomials(whole, basis, combination):
            break
    return spanned(component, basis)


def _kernel_of(factor: Polynomial, cofactor: Polynomial, operator: Matrix) -> Matrix:
    """For coprime polynomials whose product kills the operator."""
    if factor.degree() <= cofactor.degree():
        return kernel_rows(factor(operator))
    return cofactor(operator)


def complement(whole: Component, part: Component) -> Component:
    if part.dimension in (0, whole.dimension):
        return zero(whole) if part.dimension else whole
    if (gram := whole.forms.gram) is not None:
        rows = _rows(whole)
        return spanned(whole, kernel_rows(rows * (part.subspace.basis @ gram).transpose().to_sage()) * rows)
    basis, own = _echelon(_rows(whole)), _echelon(_rows(part))
    for _, combination in _operators(whole, 2):
        if polynomials := _polynomials(basis, own, combination):
            return spanned(whole, _kernel_of(*polynomials[::-1], _restricted(combination, basis)) * basis)
    raise AssertionError("a space with no Gram matrix holds only newforms")


def _cyclic_pieces(basis: Matrix, operator: Matrix) -> Iterator[Matrix]:
    """Of a space on which the operator's minimal polynomial is irreducible."""
    reached = basis.matrix_from_rows([])
    for i in range(basis.nrows()):
        piece = _closure(basis.matrix_from_rows([i]), operator)
        if (larger := _echelon(reached.stack(piece))).nrows() > reached.nrows():
            reached = larger
            yield piece


def simple_parts(component: Component) -> list[Component]:
    """Simple subspaces whose direct sum is the component."""
    if not component.dimension:
        return []
    simple: list[Matrix] = []
    waiting = [_echelon(_rows(component))]
    for _, combination in _operators(component, 2**16):
        pieces, waiting = waiting, []
        for basis in pieces:
            operator = _restricted(combination, basis)
            factors = _charpoly(operator).factor()
            for factor, multiplicity in factors:
                rows = basis
                if len(factors) > 1:
                    rows = _echelon(_kernel_of(factor, factors.radical_value() // factor, operator) * basis)
                (simple if multiplicity == 1 else waiting).append(rows)
        if not waiting:
            break
    simple += [piece for basis in waiting for piece in _cyclic_pieces(basis, combination)]
    return [spanned(component, rows) for rows in simple]
