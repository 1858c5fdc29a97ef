"""Fields and small helpers that the tests share."""

import math
import os
import subprocess
import sys
from itertools import islice

# First, because it starts Sage.
import sage_omf  # noqa: F401  # isort: skip

from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import NumberField
from sage.rings.rational_field import QQ

x = QQ["x"].gen()


def field(polynomial):
    return NumberField(polynomial, "w")


GOLDEN = field(x**2 - x - 1)
CLASS_NUMBER_TWO = field(x**2 - 10)
NARROW_TWO = field(x**2 - 3)
NARROW_FOUR = field(x**2 - 15)
CUBIC = field(x**3 - x**2 - 2 * x + 1)
NON_GALOIS_CUBIC = field(x**3 - 4 * x - 1)
QUARTIC = field(x**4 - x**3 - 3 * x**2 + x + 1)
QUINTIC = field(x**5 - x**4 - 4 * x**3 + 3 * x**2 + 3 * x - 1)
SEXTIC = field(x**6 - x**5 - 7 * x**4 + 2 * x**3 + 7 * x**2 - 2 * x - 1)


def name(value):
    """A short test id for a field."""
    return str(value.polynomial()).replace(" ", "") if hasattr(value, "real_embeddings") else None


def norm(ideal):
    return ZZ(ideal) if ideal in ZZ else ZZ(ideal.norm())


def primes_of(F, bound):
    if F is QQ:
        return [p for p in map(ZZ, range(bound)) if p.is_prime()]
    above = (q for p in primes_of(QQ, bound) for q in F.primes_above(p))
    return sorted((q for q in above if q.norm() < bound), key=norm)


def good_primes(F, level, count):
    bad = [p for p, _ in level.factor()]
    return list(islice((p for p in primes_of(F, 130) if p not in bad), count))


def random_level(F, random, largest):
    """One that the method reaches, with norm at most `largest`."""
    primes = primes_of(F, min(largest, 60))
    while True:
        factors = [(p, random.choice([1, 1, 2, 3])) for p in random.sample(primes, random.choice([1, 2]))]
        level = math.prod(p**e for p, e in factors)
        if norm(level) <= largest and (F.degree() % 2 == 0 or any(e % 2 for _, e in factors)):
            return level


def start_python(*arguments, environment=None, **options):
    settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
    variables = {**os.environ, **(environment or {})}
    return subprocess.Popen([sys.executable, *map(str, arguments)], env=variables, **settings)


def run_python(program, **environment):
    process = start_python("-c", program, environment=environment)
    output, errors = process.communicate(timeout=120)
    assert process.returncode == 0, errors
    return output, errors
