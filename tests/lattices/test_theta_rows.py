"""Rows from theta series against the neighbours themselves, and against point counts."""

from random import Random

import numpy as np
import pytest
from sage.libs.pari import pari
from support import (
    CLASS_NUMBER_TWO,
    CUBIC,
    GOLDEN,
    NARROW_TWO,
    NON_GALOIS_CUBIC,
    QQ,
    QUARTIC,
    QUINTIC,
    field,
    name,
    random_level,
    x,
)

from sage_omf import NewformSpace, clear_caches, lattice_of_level
from sage_omf.lattices import class_set, representations
from sage_omf.lattices.theta_rows import theta_series_pay, theta_table


def good_primes_below(classes, bound):
    return [q for q in classes.field.primes_below(bound) if q not in classes.level.exponents]


def tallies(classes, table):
    """Each row as a dictionary, with the sign bits that a target's automorphisms identify taken as one."""
    rows = []
    for start, end in zip(*table[:2]):
        rows.append({})
        for target, bits, count in zip(*(array[start:end].tolist() for array in table[2:])):
            key = target, int((classes.automorphisms(target)[1] ^ bits).min())
            rows[-1][key] = rows[-1].get(key, 0) + count
    return rows


@pytest.mark.parametrize(
    ("F", "largest", "repeats"),
    [
        (QQ, 500, 10),
        (GOLDEN, 600, 5),
        (NARROW_TWO, 60, 4),
        (field(x**2 - 31), 10, 1),
        (CUBIC, 400, 3),
        (NON_GALOIS_CUBIC, 20, 2),
        (QUARTIC, 130, 1),
        (QUINTIC, 25, 1),
    ],
    ids=name,
)
def test_theta_series_count_the_neighbours(F, largest, repeats):
    random = Random(3)
    for _ in range(repeats):
        classes = lattice_of_level(F, random_level(F, random, largest)).genus().classes
        primes, sources = good_primes_below(classes, 100), [random.randrange(len(classes)), 0]
        wanted = tallies(classes, classes.engine.table(primes, sources))
        assert tallies(classes, theta_table(classes, primes, sources)) == wanted


@pytest.mark.parametrize(
    ("F", "level", "curve", "bound"),
    [(QQ, 37, "[0, 0, 1, -1, 0]", 20000), (GOLDEN, 5 * GOLDEN.gen() - 2, "[1, y + 1, y, y, 0]", 3000)],
    ids=name,
)
def test_long_lists_are_point_counts(monkeypatch, F, level, curve, bound):
    tables = []
    monkeypatch.setattr(class_set, "theta_table", lambda *data: tables.append(theta_table(*data)) or tables[-1])
    clear_caches()
    forms = NewformSpace(F, level, source="genus").rational_newforms()
    lists = [f.eigenvalues(bound) for f in forms]
    E = pari(curve).ellinit() if F is QQ else pari(curve).ellinit(F.pari_nf())
    assert tables and {p: E.ellap(p if F is QQ else p.pari_prime()) for p in lists[0]} in lists


def test_theta_series_are_kept_to_long_lists_at_small_levels():
    def pays(F, level, bound):
        classes = lattice_of_level(F, level).genus().classes
        return theta_series_pay(classes, good_primes_below(classes, bound), [0])

    assert pays(CUBIC, 3, 5000) and not pays(CUBIC, 3, 100)
    assert not pays(QQ, 100003, 5000) and not pays(CLASS_NUMBER_TWO, 1, 5000)


def test_neighbours_take_over_where_counts_are_wrong_or_memory_is_short(monkeypatch):
    classes = lattice_of_level(QQ, 11).genus().classes
    primes = good_primes_below(classes, 4000)
    wanted = tallies(classes, classes.engine.table(primes, [0]))
    assert theta_series_pay(classes, primes, [0])
    with monkeypatch.context() as patch:
        patch.setenv("SAGE_OMF_MEMORY", "100K")
        with pytest.raises(OverflowError, match="memory"):
            theta_table(classes, primes, [0])
    counts = representations.half_counts
    monkeypatch.setattr(representations, "half_counts", lambda problems: [c + 12 for c in counts(problems)])
    with pytest.raises(OverflowError, match="precision"):
        theta_table(classes, primes, [0])
    assert tallies(classes, classes.table(primes, np.array([0]))) == wanted
