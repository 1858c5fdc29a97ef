"""Dimensions by formula, and curves from newforms."""

from workloads import Clock, field_with_primes

import sage_omf  # isort: skip
from sage.rings.integer_ring import ZZ  # isort: skip
from sage.rings.rational_field import QQ  # isort: skip


def dimension(coefficients, with_sign):
    """At the first prime of degree one and norm above 10¹⁸, with the set-up of the field."""
    field, clock, p = QQ if len(coefficients) == 2 else field_with_primes(coefficients)[0], Clock(), ZZ(10**18)
    level = None
    while level is None:
        p = p.next_prime()
        level = p if field is QQ else next((q for q in field.primes_above(p) if q.norm() == p), None)
    with clock:
        found = sage_omf.newform_dimension(field, level, signs={level: 1} if with_sign else None)
    return clock.seconds, int(found)


def curves(first, last):
    """The number of curves and the sum of their a₄. The time includes the search for their forms."""
    clock = Clock()
    with clock:
        forms = (f for N in range(first, last + 1) for f in sage_omf.NewformSpace(QQ, N).rational_newforms())
        found = [f.elliptic_curve() for f in forms]
    return clock.seconds, [len(found), int(sum(E.a4() for E in found))]


FIELDS = {"Q": [0, 1], "Q(√5)": [-1, -1, 1], "cubic field 49": [1, -2, -1, 1]}

ROWS = [
    *(
        (f"{name}, norm 10¹⁸: dimension by formula{', with a sign' * sign}", None, "dimension", [coefficients, sign])
        for name, coefficients in FIELDS.items()
        for sign in (False, True)
    ),
    ("levels 1..1000: the curves of all rational newforms", None, "curves", [1, 1000]),
    ("N = 1062347: the five curves", None, "curves", [1062347, 1062347]),
]
