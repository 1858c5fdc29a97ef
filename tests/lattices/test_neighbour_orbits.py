"""One reduction for each orbit of lines, against a reduction of every neighbour."""

from collections import Counter

import numpy as np
import pytest
from sage.libs.pari import pari
from support import CLASS_NUMBER_TWO, CUBIC, GOLDEN, NARROW_TWO, QUARTIC, name

from sage_omf import lattice_of_level
from sage_omf.arithmetic.pari_tools import from_columns
from sage_omf.lattices import class_set


def neighbours(classes, targets, bits, matrices):
    """The lattices themselves, with their classes, and the sign bits that an isometry to the basis of each has."""
    found = Counter()
    for target, own, matrix in zip(targets, bits, matrices):
        least = int((classes.automorphisms(target)[1] ^ own).min())
        found[str(pari.mathnf(from_columns(matrix))), int(target), least] += 1
    return found


@pytest.mark.parametrize(
    ("F", "level"),
    [(GOLDEN, 1), (GOLDEN, 21), (NARROW_TWO, 5), (CLASS_NUMBER_TWO, 3), (CUBIC, 3), (QUARTIC, 1)],
    ids=name,
)
def test_orbits_give_each_neighbour_once(F, level):
    classes = lattice_of_level(F, level).genus().classes
    sources = np.argsort(-classes.orders)[:2]
    for prime in classes.field.primes_below(32):
        if prime in classes.level.exponents:
            continue
        for source in sources:
            wanted = neighbours(classes, *classes.engine.isometries(prime, [source], 0, prime.norm + 1))
            (batch,) = classes.isometries(prime, [source])
            assert len(wanted) == prime.norm + 1 and neighbours(classes, *batch[1:]) == wanted


def test_the_icosians_need_one_reduction_in_sixty():
    classes = lattice_of_level(GOLDEN, 1).genus().classes
    prime = classes.field.primes_above(6011)[0]
    sizes = np.diff(classes.engine.orbits(prime, np.array([0]), 0, prime.norm + 1).starts)
    # The axes of order 5 are rational at this prime, and those of orders 2 and 3 are not.
    assert Counter(sizes.tolist()) == {60: 100, 12: 1}


def test_a_row_in_several_batches(monkeypatch):
    classes = lattice_of_level(GOLDEN, 6).genus().classes
    prime = classes.field.primes_above(211)[0]
    wanted = neighbours(classes, *classes.engine.isometries(prime, [0], 0, 212))
    monkeypatch.setattr(class_set, "BATCH_BYTES", 288 * 50)
    batches = list(classes.isometries(prime, [0]))
    assert len(batches) > 1 and max(len(batch.targets) for batch in batches) <= 50
    assert sum((neighbours(classes, *batch[1:]) for batch in batches), Counter()) == wanted
