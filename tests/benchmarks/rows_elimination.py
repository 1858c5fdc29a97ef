"""Elimination. At level 208 it is to be compared with the baseline's newforms(), which rows_split.py times."""

import math

from workloads import Clock, field_with_primes

from sage_omf import NewformSpace  # isort: skip


def even_traces(field, norms):
    """Those of the curves with a point of order 2, at the first five primes with these norms."""
    primes = [q for p in norms for q in field.primes_above(p)][:5]
    bounds = {q: (int(q.norm()), math.isqrt(q.norm())) for q in primes}
    return {q: [-n - 1, *range(-2 * root, 2 * root + 1, 2), n + 1] for q, (n, root) in bounds.items()}


def all_primes(coefficients, level, norms):
    """The degrees of the forms that remain."""
    field, clock = field_with_primes(coefficients)[0], Clock()
    allowed = even_traces(field, norms)
    with clock:
        space = NewformSpace(field, level)
        forms = space.eliminate(allowed).forms
    return clock.seconds, [int(f.degree()) for f in forms if all(f[q] in values for q, values in allowed.items())]


def chosen_primes(coefficients, factors, norms, ells):
    """The dimension, and the numbers of forms and the primes that remain."""
    field, clock = field_with_primes(coefficients)[0], Clock()
    level = math.prod(field.ideal(p, field(element)) for p, element in factors)
    with clock:
        space = NewformSpace(field, level)
        result = space.eliminate(even_traces(field, norms), ells)
    return clock.seconds, [int(space.dimension()), len(result.forms), list(map(int, result.primes))]


def systems(coefficients, level, norms, ell):
    field, clock = field_with_primes(coefficients)[0], Clock()
    with clock:
        found = NewformSpace(field, level).eigensystems_mod(ell, list(even_traces(field, norms)))
    return clock.seconds, [[int(s.degree()), int(s.multiplicity())] for s in found]


LEVEL_208 = [[-3, -1, 1], 208, [3, 17, 23]]
LARGE = [[-3, 0, 1], [[179, [160, 1]], [3181, [324, 1]]], [3, 11, 13]]

ROWS = [
    ("Q(√13), level 208: eliminate with five primes", None, "all_primes", LEVEL_208),
    ("Q(√13), level 208: eigensystems modulo 7 at five primes", None, "systems", [*LEVEL_208, 7]),
    ("Q(√3), dimension 47168: eliminate with five primes, for ℓ = 7 and 13", None, "chosen_primes", [*LARGE, [7, 13]]),
]
