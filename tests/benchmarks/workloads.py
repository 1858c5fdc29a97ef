"""The work of each benchmark row, through the public interface and from empty caches.

Each function returns its seconds and a summary of the answer, which peer.py gives in the same form.
"""

import math
import time
from itertools import islice
from random import Random

from sage_omf import NewformSpace, clear_caches, lattice_of_level  # isort: skip

from sage.libs.pari import pari
from sage.modular.modsym.modsym import ModularSymbols, ModularSymbols_clear_cache
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ


class Clock:
    """Adds up the time inside its `with` blocks, so that summaries are not counted."""

    seconds = 0.0

    def __enter__(self):
        self._start = time.perf_counter()

    def __exit__(self, *exception):
        self.seconds += time.perf_counter() - self._start


def matrices(level, primes):
    """The dimension, trace and trace of the square, for each sign vector and prime."""
    clear_caches()
    clock, summary = Clock(), {}
    with clock:
        spaces = NewformSpace(QQ, level).sign_spaces()
        arrays = {(signs, p): space.hecke_array(p) for p in primes for signs, space in spaces.items()}
    for (signs, p), T in arrays.items():
        summary[f"{signs} {p}"] = [T.shape[0], int(T.diagonal().sum()), int(T.multiply(T.T).sum())]
    return clock.seconds, summary


def rational_forms(levels, bound):
    """The eigenvalues of each form at the good primes below the bound."""
    clear_caches()
    clock, summary = Clock(), {}
    for level in levels:
        with clock:
            found = [f.eigenvalues(bound) for f in NewformSpace(QQ, level).rational_newforms()]
        summary[str(level)] = sorted([int(a) for p, a in values.items() if level % p] for values in found)
    return clock.seconds, summary


def oldforms_of_the_peer(level, bound):
    """With an even number of primes, its space holds each form of level N/p twice, for the largest p."""
    primes = ZZ(level).prime_divisors()
    forms = [] if len(primes) % 2 else NewformSpace(QQ, level // primes[-1]).rational_newforms()
    return 2 * [[int(a) for p, a in f.eigenvalues(bound).items() if level % p] for f in forms]


def higher_weight(level, weight):
    clear_caches()
    clock = Clock()
    with clock:
        matrix = NewformSpace(QQ, level, weight).hecke_matrix(2)
    return clock.seconds, matrix.charpoly()


def higher_weight_by_symbols(level, weight):
    ModularSymbols_clear_cache()
    clock = Clock()
    with clock:
        matrix = ModularSymbols(level, weight, sign=1).cuspidal_subspace().new_subspace().hecke_matrix(2)
    return clock.seconds, matrix.charpoly()


def one_neighbour(field, level, prime, engine):
    """Seconds for each neighbour in neighbor_matrix, and the traces of two of its powers."""
    genus, clock = lattice_of_level(field, level).genus(engine), Clock()
    with clock:
        matrix = genus.neighbor_matrix(prime)
    return clock.seconds / int(sum(matrix.list())), [matrix.trace(), (matrix * matrix).trace()]


def one_isometry_test(field, level, prime):
    """Seconds for one qflllgram and one successful qfisom, on a scrambled basis of a class.

    The stored class is prepared by qfisominit outside the clock.
    """
    classes, random, clock = lattice_of_level(field, level)._class_set(), Random(0), Clock()
    rank, count = 3 * field.degree(), 0
    for index in islice(range(len(classes)), 200):
        lattice = classes.integer_lattice(index)
        forms = [lattice.trace_form, lattice.trace_form * lattice.actions[1]]
        prepared = pari.qfisominit(forms)
        for _ in range(math.ceil(200 / len(classes))):
            change = pari.matid(rank)
            for i in range(1, rank):
                change[0, i] = random.randrange(prime.norm())
            scrambled = [change.mattranspose() * form * change for form in forms]
            with clock:
                reduction = scrambled[0].qflllgram()
            reduced = [reduction.mattranspose() * form * reduction for form in scrambled]
            with clock:
                found = pari.qfisom(prepared, reduced)
            assert found != 0
            count += 1
    return clock.seconds / count
