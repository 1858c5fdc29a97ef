"""Splitting the spaces of the modular method, and exact arithmetic in their large orbits."""

import hashlib

from workloads import Clock, field_with_primes

from sage_omf import NewformSpace, clear_caches

ROOT_13, ROOT_86, RATIONALS = [-3, -1, 1], [-86, 0, 1], [0, 1]
ZETA_11, ZETA_17 = [1, 3, -3, -4, 1, 1], [1, -4, -10, 10, 15, -6, -7, 1, 1]


def _digest(value):
    return hashlib.sha256(str(value).encode()).hexdigest()[:16]


def all_forms(coefficients, level):
    """The degree, the signs and one trace of each form, in the canonical order."""
    clear_caches()
    (field, prime), clock = field_with_primes(coefficients, 17), Clock()
    with clock:
        forms = NewformSpace(field, level).newforms()
    summary = [(f.degree(), list(f.signs().values()), f.degree() < 1000 and f.trace(prime)) for f in forms]
    return clock.seconds, [len(forms), _digest(summary)]


def polynomials(coefficients, level, norm):
    """On each sign space. The matrices are ready before the clock starts."""
    clear_caches()
    (field, prime), clock = field_with_primes(coefficients, norm), Clock()
    spaces = NewformSpace(field, level).sign_spaces().values()
    for space in spaces:
        space.hecke_array(prime)
    with clock:
        found = [space.hecke_polynomial(prime) for space in spaces]
    return clock.seconds, _digest(found)


def exact_eigenvalues(level, primes):
    """In the largest orbit over Q."""
    clear_caches()
    form, clock = NewformSpace(*field_with_primes(RATIONALS), level).newforms()[-1], Clock()
    with clock:
        values = [form.eigenvalue(p) for p in primes]
    # The traces of the values, from the power sums of the generator, do not depend on which generator it is.
    reverse = form.hecke_eigenvalue_field().polynomial().reverse()
    traces = (-reverse.derivative() * reverse.inverse_series_trunc(form.degree())).padded_list(form.degree())
    return clock.seconds, [str(sum(c * t for c, t in zip(x.list(), [form.degree(), *traces]))) for x in values]


ROWS = [
    ("Q(√13), level 208: all 426 newforms", 100, "all_forms", [ROOT_13, 208]),
    ("Q(√86), level 16: all newforms", 20, "all_forms", [ROOT_86, 16]),
    ("real subfield of Q(ζ_11), level 8: all newforms", 10, "all_forms", [ZETA_11, 8]),
    ("real subfield of Q(ζ_17), level 2: all newforms", 10, "all_forms", [ZETA_17, 2]),
    ("Q, level 50023: two orbits of degree over 2000", 1, "all_forms", [RATIONALS, 50023]),
    ("Q(√13), level 208: Hecke polynomials at norm 3", 10, "polynomials", [ROOT_13, 208, 3]),
    ("Q(√13), level 208: Hecke polynomials at norm 17", 10, "polynomials", [ROOT_13, 208, 17]),
    ("Q, level 10007: the exact a_3 in degree 455", 5, "exact_eigenvalues", [10007, [3]]),
]
