"""How often definite quaternary forms over a field represent each of many primes.

This prepares the problems of kernel/theta/jacobi.hpp. It raises OverflowError where they do not fit.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
from sage.libs.pari import pari

from ..arithmetic.fields import BaseField
from ..arithmetic.generators import units_of
from ..arithmetic.limits import memory_limit
from ..arithmetic.pari_tools import Array, Gen, columns, integers
from ..arithmetic.primes import Prime
from ..kernel.control import thread_count
from ..kernel.theta import ThetaProblem, half_counts
from .model import integer_forms

MOST_SHORT_VECTORS = 10000
BYTES_FOR_A_KEY = 144  # while the kernel's table grows
LARGEST_SPREAD = 10.0  # of the units; beyond it, doubles cannot hold the embeddings of a generator


def _volume(sizes: Array) -> float:
    """Up to a constant, that of the ellipsoid which the kernel searches for these targets."""
    corner = sizes.max(axis=0)
    return float(((sizes / corner).sum(axis=1).max() ** len(corner) * corner.prod()) ** 1.5)


def cells(sizes: Array, members: Array) -> Iterator[Array]:
    """Groups the targets by the ratios of their embeddings, where several small ellipsoids beat one."""
    logs = np.log(sizes[members])
    logs -= logs.mean(axis=1, keepdims=True)
    widest = logs[:, np.ptp(logs, axis=0).argmax()]
    lower = widest < (widest.min() + widest.max()) / 2
    parts = members[lower], members[~lower]
    if lower.any() and sum(_volume(sizes[part]) for part in parts) < 0.8 * _volume(sizes[members]):
        for part in parts:
            yield from cells(sizes, part)
    else:
        yield members


def _combination(coefficients: Sequence[int], forms: Sequence[Gen]) -> Gen:
    return sum(c * form for c, form in zip(coefficients, forms))


def _weighted_trace(field: BaseField, weights: Array) -> tuple[list[int], Array]:
    """An integral functional that is nearly a multiple of Σ weights[i]·σ_i, and its own weights."""
    embeddings = units_of(field).embeddings
    functional = np.rint(embeddings @ (weights * 2**20 / np.abs(weights).min()))
    actual = np.linalg.solve(embeddings, functional)
    if (actual * np.sign(weights) < 2**19).any():
        raise OverflowError("the units are too large")
    return [int(c) for c in functional], actual


def _short_vector(field: BaseField, gram: Gen) -> Gen:
    """One whose value has norm 1 or a small prime norm."""
    n, forms = field.degree, integer_forms(field, gram)
    signs = np.array(integers(field.nf.nfeltsign(gram[0, 0])), dtype=float)
    majorant = _combination(_weighted_trace(field, signs)[0], forms)
    change = majorant.qflllgram()
    majorant = change.mattranspose() * majorant * change
    bound = majorant[0, 0]
    while True:
        bound += bound // (2 * n)
        vectors = list(change * majorant.qfminim(bound, MOST_SHORT_VECTORS, 2)[2])
        norms = [abs(field.nf.nfeltnorm(pari([form.qfeval(x) / 2 for form in forms]).Col())) for x in vectors]
        if good := [(int(norm), i) for i, norm in enumerate(norms) if norm == 1 or norm.isprime()]:
            flat = vectors[min(good)[1]].Vec()
            return pari([field.element(flat[i * n : i * n + n].Col()) for i in range(4)]).Col()
        if len(vectors) == MOST_SHORT_VECTORS:
            raise OverflowError("no short vector has a prime value")


def _keyed(forms: Sequence[Gen], trace: list[int], radices: list[int]) -> tuple[Gen, tuple[Array, Array]]:
    """A basis that is reduced for this trace, with the Gram matrices of the trace and of the keys."""
    change = _combination(trace, forms).qflllgram()
    gram, keys = (columns(change.mattranspose() * _combination(c, forms) * change) for c in (trace, radices))
    return change, (np.array(gram, dtype=float), np.array(keys, dtype=object))


class _Projection:
    """A quaternary lattice modulo a short vector."""

    def __init__(self, field: BaseField, gram: Gen) -> None:
        self._field = field
        vector = _short_vector(field, gram)
        slope = (gram * vector).Mat()
        self._value = value = vector.Vec() * gram * vector / 2
        forms = integer_forms(field, 4 * value * gram - 2 * slope * slope.mattranspose())
        image = _combination(field.traces, forms).qflllgram(4)[1]
        self._ternary = [image.mattranspose() * form * image for form in forms]
        self._unary = integer_forms(field, pari(2).Mat())
        self._scale = np.array([abs(float(x)) for x in field.nf.nfeltembed(4 * value)])
        self._primes = [prime for prime, _ in field.factor(value)]

    def problem(self, targets: Array, sizes: Array) -> ThetaProblem:
        field, embeddings = self._field, units_of(self._field).embeddings
        sizes = sizes * self._scale * (1 + 1e-6)
        trace, weights = _weighted_trace(field, 1 / sizes.max(axis=0))
        bound = float((sizes @ weights).max())
        # All that is counted or looked up lies in a simplex, so these radices give it distinct keys.
        corners = np.vstack([np.linalg.inv(embeddings) * (bound / weights)[:, None], np.zeros(field.degree)])
        widths = [int(1.01 * width) + 3 for width in np.ptp(corners, axis=0)]
        if math.prod(widths) >= 2**63:
            raise OverflowError("the keys need more than 64 bits")
        radices = [math.prod(widths[:k]) for k in range(field.degree)]
        ternary, (change, unary) = _keyed(self._ternary, trace, radices)[1], _keyed(self._unary, trace, radices)
        simplex = abs(np.linalg.det(corners[:-1])) / math.factorial(field.degree) / 2**field.degree
        if min(simplex, _points(ternary[0], bound)) * BYTES_FOR_A_KEY * thread_count() > memory_limit()[0] / 2:
            raise OverflowError("the theta series does not fit in memory")
        modulus, residues = 1, [0] * field.degree
        for prime in self._primes:
            modulus, residues = prime.p, [column[0] for column in columns(prime.reduction * change % prime.p)]
        scaled = [x % 2**64 for x in integers(pari(radices) * field.multiplication(4 * self._value))]
        keys = targets.astype(np.uint64) @ np.array(scaled, dtype=np.uint64)
        roots = np.array(columns(change), dtype=float) @ embeddings
        return ThetaProblem(ternary, unary, bound, roots, residues, modulus, keys, sizes)


def _points(gram: Array, bound: float) -> float:
    """About the number of pairs ±x in an ellipsoid."""
    half = len(gram) / 2
    return math.exp(half * math.log(2 * math.pi * bound) - math.lgamma(half + 1) - np.linalg.slogdet(gram)[1] / 2) / 2


def prime_representations(field: BaseField, grams: Sequence[Gen], primes: Sequence[Prime]) -> Array:
    """For each primitive form and each prime, the vectors whose value generates that prime, up to units."""
    units = units_of(field)
    by_signs: dict[int, list[tuple[Array, Array, Array]]] = {}
    places, problems = [], []
    for row, gram in enumerate(grams):
        gram *= units.normalizer(gram[0, 0])
        signs = units.signs(gram[0, 0])
        if signs not in by_signs:
            owners, targets = units.generators(primes, signs)
            sizes = np.abs(targets @ units.embeddings)
            groups = cells(sizes, np.arange(len(owners))) if len(owners) else []
            by_signs[signs] = [(owners[group], targets[group], sizes[group]) for group in groups]
        projection = _Projection(field, gram)
        for owners, targets, sizes in by_signs[signs]:
            places.append((row, owners))
            problems.append(projection.problem(targets, sizes))
    counts = np.zeros((len(grams), len(primes)), dtype=np.int64)
    for (row, owners), found in zip(places, half_counts(problems)):
        np.add.at(counts[row], owners, found)
    return counts
