"""Long lists of eigenvalues, L-values, and fields of large degree."""

from workloads import Clock, field_with_primes

from sage_omf import NewformSpace  # isort: skip

GOLDEN, CUBIC, SEPTIC = [-1, -1, 1], [1, -2, -1, 1], [1, -4, -4, 10, 4, -6, -1, 1]


def eigenvalues_of_one_form(coefficients, level, bound):
    """The level is given on the powers of the generator. The answer has the sums of the values and their squares."""
    field, clock = field_with_primes(coefficients)[0], Clock()
    with clock:
        (form,) = NewformSpace(field, field(level)).rational_newforms()
        values = form.eigenvalues(bound).values()
    return clock.seconds, [len(values), int(sum(values)), int(sum(a * a for a in values))]


def central_values(coefficients, level):
    field, clock = field_with_primes(coefficients)[0], Clock()
    with clock:
        values = [form.lseries()(1) for form in NewformSpace(field, level).newforms()]
    return clock.seconds, sorted(round(float(value), 9) for value in values)


def traces(coefficients, level, primes):
    """`hecke_matrix` on each sign space. A pair (p, a) stands for the prime (p, w + a)."""
    field, clock = field_with_primes(coefficients)[0], Clock()
    level, *primes = (field.ideal(p, field.gen() + a) for p, a in (level, *primes))
    with clock:
        matrices = [[S.hecke_matrix(p) for p in primes] for S in NewformSpace(field, level).sign_spaces().values()]
    return clock.seconds, [[[T.nrows(), int(T.trace())] for T in row] for row in matrices]


ROWS = [
    ("Q(√5), level of norm 31: eigenvalues to norm 10000", 20, "eigenvalues_of_one_form", [GOLDEN, [-2, 5], 10000]),
    ("Cubic field 49, level 3: eigenvalues to norm 5000", 5, "eigenvalues_of_one_form", [CUBIC, [3, 0, 0], 5000]),
    ("Cubic field 49, level 8: L(1) of all five forms", None, "central_values", [CUBIC, 8]),
    ("Degree 7, level of norm 7: three operators", 30, "traces", [SEPTIC, [7, -2], [[17, 7], [23, 2], [29, -13]]]),
]
THREADED = {ROWS[0][0]: 1.6}
