"""Square levels whose saved bases are those of Sage's ``ModularSymbols``.

Each form occurs once in a new space. So any map that commutes with one cyclic Hecke operator commutes with all,
and gives a basis of our own symbols on which every operator has its old matrix.
"""

from __future__ import annotations

from sage.modules.free_module_element import vector
from sage.rings.rational_field import QQ

from ...arithmetic.aliases import Matrix, State
from ...linalg.family import random_source
from ...linalg.sparse import SparseMatrix
from ...sources.manin.manin_source import ManinSource
from ...sources.source import Signs


def on_our_symbols(source: ManinSource, signs: Signs, basis: Matrix, duals: Matrix) -> State:
    """The state of a sign space, from its basis in Sage's ambient space and the dual columns."""
    from sage.modular.modsym.modsym import ModularSymbols

    ours, level = source.restored_forms(signs, None), source.level
    if ours.size == 0:
        return ours.state()
    ambient, random = ModularSymbols(level.norm, source.weight.largest, sign=1), random_source(ours.size)
    old = new = 0
    for prime in (q for q in level.field.primes() if q not in level.exponents):
        factor = int(random.integers(1, 8))
        old += factor * basis * ambient.hecke_matrix(prime.p).dense_matrix() * duals
        new += factor * ours.hecke(prime).to_sage()
        start = vector(QQ, random.integers(1, 64, size=ours.size).tolist())
        before, after = (operator.iterates(start, ours.size) for operator in (old, new))
        if before.rank() == after.rank() == ours.size:
            break
    change = before.solve_right(after)
    if old * change != change * new:
        raise ArithmeticError("the saved symbols do not span the new space")
    rows, columns = ours.state()
    return [SparseMatrix.from_sage(change) @ rows, columns @ SparseMatrix.from_sage(~change)]
