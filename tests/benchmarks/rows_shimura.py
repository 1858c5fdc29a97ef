"""Square levels over fields of odd degree. The release refuses them, so no row has a target."""

import json
import math
from pathlib import Path

from workloads import Clock, field_with_primes

from sage_omf import NewformSpace, clear_caches  # isort: skip

CUBIC, QUINTIC = [1, -2, -1, 1], [-1, 3, 3, -4, -1, 1]


def slowest_of_the_table(weight_two):
    """The most that one case takes from empty caches: its dimension, and its operators on each sign space."""
    seconds, total = 0, 0
    for line in (Path(__file__).parents[1] / "data/shimura_traces.jsonl").read_text().splitlines():
        case = json.loads(line)
        if (max(case["weight"]) == 2) == weight_two:
            clear_caches()
            (field,), clock = field_with_primes(case["field"]), Clock()
            powers = (field.ideal(list(map(field, generators))) ** e for generators, e in case["level"])
            with clock:
                space = NewformSpace(field, math.prod(powers, start=field.ideal(1)), case["weight"])
                for part in space.sign_spaces().values():
                    for generators in case["operators"]:
                        part.hecke_matrix(field.ideal(list(map(field, generators))))
            seconds, total = max(seconds, clock.seconds), total + int(space.dimension())
    return seconds, [total]


def second_level(coefficients, first, norm, exponent, weight):
    """All newforms with eigenvalues to norm 100, after the same at another level of the field."""
    field, *primes = field_with_primes(coefficients, first, norm)
    for prime in primes:
        clock, space = Clock(), NewformSpace(field, prime**exponent, weight)
        with clock:
            for form in space.newforms():
                form.eigenvalues(100)
    return clock.seconds, [int(space.dimension()), len(space.newforms())]


def first_level(coefficients):
    """The dimension at level one, which is nearly all the search for the domain."""
    (field,), clock = field_with_primes(coefficients), Clock()
    with clock:
        dimension = NewformSpace(field, 1).dimension()
    return clock.seconds, [int(dimension)]


def pair(title, coefficients, square, prime, weight):
    """A square level, and a prime level of like dimension."""
    return [
        (
            f"{title}, newforms and eigenvalues to 100: level of norm {norm}{power}",
            None,
            "second_level",
            [coefficients, first, norm, e, weight],
        )
        for first, norm, e, power in [(*square, 2, "²"), (*prime, 1, "")]
    ]


ROWS = [
    ("Square levels in weight 2: the slowest of 33 cases", None, "slowest_of_the_table", [True]),
    ("Square levels in higher weight: the slowest of 24 cases", None, "slowest_of_the_table", [False]),
    *pair("Cubic field 49", CUBIC, (13, 29), (83, 839), 2),
    *pair("Cubic field 49", CUBIC, (13, 97), (83, 9239), 2),
    *pair("Cubic field 49, weight 4", CUBIC, (7, 13), (41, 167), 4),
    *pair("Quintic field 14641", QUINTIC, (11, 43), (397, 1847), 2),
    ("Cubic field 27409: level 1", None, "first_level", [[-1, -19, 0, 1]]),
]
