"""Text for people, and matrices for other programs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sage.rings.rational_field import QQ

from ..arithmetic.aliases import Matrix, SparseArray
from ..linalg.sparse import SparseMatrix
from ..tables.messages import warn
from ..tables.records import Record, lmfdb_level_label, polynomial_of

WIDEST_CELL = 60


def aligned(rows: Sequence[Sequence[object]]) -> str:
    cells = [[_shortened(str(x)) for x in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def _shortened(text: str) -> str:
    return text if len(text) <= WIDEST_CELL else text[: WIDEST_CELL - 3] + "..."


def sign_text(signs: Sequence[int]) -> str:
    return "".join("+" if sign > 0 else "-" for sign in signs) or "none"


def _ideal_text(series: Record, ideal: Record) -> str:
    generators = ", ".join(ideal["generators"])
    return generators if len(series["weight"]) == 1 else f"{ideal['label']} = ({generators})"


def heading(series: Record, level: Record) -> str:
    polynomial = polynomial_of(series["polynomial"], "w")
    field = "Q" if len(series["weight"]) == 1 else f"Q(w), {polynomial} = 0"
    weight = ",".join(map(str, series["weight"]))
    text = f"Level {_ideal_text(series, level)} and weight {weight} over {field}"
    if len(series["weight"]) > 1 and (label := lmfdb_level_label(series, level)):
        text += f"\nIn the LMFDB this level is {label}"
    primes = "; ".join(_ideal_text(series, prime) for prime in level["primes"])
    return f"{text}\nSigns are at {primes}" if primes else text


def forms_text(series: Record, primes: list[Record], rows: list[Record]) -> str:
    if not rows:
        return "No forms."
    names = [prime["generators"][0] if len(series["weight"]) == 1 else prime["label"] for prime in primes]
    table = [["label", "degree", "signs", *(f"a({name})" for name in names)]]
    table += [[row["label"], row["degree"], sign_text(row["signs"]), *row["eigenvalues"]] for row in rows]
    notes = []
    for row in rows:
        if row["degree"] > 1:
            divisor = _shortened(row["eigenvalue_divisor"])
            division = "" if divisor == "1" else f", and each value is to be divided by {divisor}"
            notes.append(f"In {row['label']}, a is a root of {_shortened(row['hecke_polynomial'])}{division}")
    if len(series["weight"]) > 1 and primes:
        notes.append("Primes: " + "; ".join(_ideal_text(series, prime) for prime in primes))
    text = "\n".join([aligned(table), *notes])
    return text + "\nLong entries are cut; --json gives them in full." if "..." in text else text


def matrix_market(matrix: Matrix | SparseArray) -> Iterator[str]:
    """The lines for a scipy array or a Sage matrix. The format has no exact type but integers."""
    if hasattr(matrix, "indptr"):
        sparse = SparseMatrix.from_scipy(matrix)
    elif matrix.base_ring() is QQ and matrix.denominator() == 1:
        sparse = SparseMatrix.from_sage(matrix)
    else:
        raise ValueError("Matrix Market cannot hold this matrix exactly, as it is not integral; use --json")
    rows, columns, data, _ = sparse.entries()
    if len(data) and not -(2**63) <= int(min(data)) <= int(max(data)) < 2**63:
        warn("the file is exact, but scipy cannot read its entries above 64 bits; use --json")
    yield "%%MatrixMarket matrix coordinate integer general\n"
    yield f"{sparse.rows} {sparse.columns} {len(data)}\n"
    yield from (f"{i + 1} {j + 1} {x}\n" for i, j, x in zip(rows, columns, data))
