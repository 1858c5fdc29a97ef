"""Large levels and many levels over number fields."""

from itertools import takewhile

from workloads import Clock, field_with_primes

from sage_omf import NewformSpace  # isort: skip

from sage.rings.integer_ring import ZZ

GOLDEN, SEVEN, SEXTIC = [-1, -1, 1], [-7, 0, 1], [-1, -3, 6, 4, -5, -1, 1]


def primes_below(field, bound):
    above = (
        q
        for p in takewhile(lambda p: p < bound, map(ZZ, range(2, bound)))
        if p.is_prime()
        for q in field.primes_above(p)
    )
    return [q for q in above if q.norm() < bound]


def operators(coefficients, cofactor, norm, bound):
    """`hecke_array` on each sign space at the good primes below the bound. The answer has the traces of T and T²."""
    field, prime = field_with_primes(coefficients, norm)
    level, clock, summary = cofactor * prime, Clock(), []
    primes = [q for q in primes_below(field, bound) if not q.divides(level)]
    with clock:
        spaces = NewformSpace(field, level).sign_spaces()
    for q in primes:
        for space in spaces.values():
            with clock:
                array = space.hecke_array(q)
            T = array.astype("int64")
            summary.append([T.shape[0], int(T.diagonal().sum()), int(T.multiply(T.T).sum())])
    return clock.seconds, summary


def rational_forms_up_to(coefficients, largest, bound):
    """The number of rational newforms up to a norm, and the sum of their eigenvalues and of the squares."""
    field, clock, values, count = field_with_primes(coefficients)[0], Clock(), [], 0
    levels = [level for ideals in field.ideals_of_bdd_norm(largest).values() for level in ideals]
    with clock:
        for level in levels:
            for form in NewformSpace(field, level).rational_newforms():
                values += form.eigenvalues(bound).values()
                count += 1
    return clock.seconds, [count, int(sum(values)), int(sum(a * a for a in values))]


def one_large_operator(coefficients, norm):
    """The dimension at a prime level, with T at the least prime. Too large for a revision without conics."""
    field, level = field_with_primes(coefficients, norm)
    prime, clock = min(primes_below(field, 30), key=lambda q: q.norm()), Clock()
    with clock:
        array = NewformSpace(field, level).hecke_array(prime)
    return clock.seconds, [array.shape[0], int(array.diagonal().sum())]


ROWS = [
    ("Q(√5), prime level of norm 10⁶: both signs, primes below 50", 20, "operators", [GOLDEN, 1, 10**6, 50]),
    ("Q(√5), prime level of norm 10⁵: the same", None, "operators", [GOLDEN, 1, 10**5, 50]),
    ("Q(√7), 3 times a prime of norm 5000: the same", 5, "operators", [SEVEN, 3, 5000, 50]),
    ("Sextic field 371293, prime level of norm 10⁵: primes below 30", 20, "operators", [SEXTIC, 1, 10**5, 30]),
    ("Q(√5), all rational newforms to norm 1831, eigenvalues to 100", 3, "rational_forms_up_to", [GOLDEN, 1831, 100]),
]
