"""eliminate and eigensystems_mod, against the slow way through every orbit and the primes of its field."""

import json
import math
import pickle
from collections import Counter
from itertools import product
from pathlib import Path
from random import Random

import pytest
from support import (
    CLASS_NUMBER_TWO,
    CUBIC,
    GOLDEN,
    NARROW_TWO,
    field,
    good_primes,
    name,
    norm,
    primes_of,
    random_level,
    x,
)

from sage_omf import LimitError, NewformSpace, allowed_traces, clear_caches  # isort: skip

from sage.libs.pari import pari
from sage.misc.latex import latex
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.schemes.elliptic_curves.constructor import EllipticCurve

from sage_omf.sources.choice import SOURCES

REFERENCE = [
    json.loads(line) for line in (Path(__file__).parents[1] / "data/elimination.jsonl").read_text().splitlines()
]
LARGE_PRIMES = [1021, 1031, 2**24 - 3, 2**24 + 43, 2**62 - 57, 2**62 + 135, 2**89 - 1]


def values_of(f, primes):
    """The polynomial of the form's field and its eigenvalues, for PARI."""
    if f.degree() == 1:
        return pari("y"), [pari(f[q]) for q in primes]
    polynomial = pari(f.hecke_eigenvalue_field().polynomial()).subst("x", "y")
    return polynomial, [pari.Mod(pari.Polrev(f[q].list(), "y"), polynomial) for q in primes]


def places(polynomial, ell):
    nf = pari([polynomial, [ell]]).nfinit()
    return [(nf, place) for place in nf.idealprimedec(ell)]


def slow_elimination(space, allowed):
    forms, primes = [], set()
    for f in space.newforms():
        polynomial, values = values_of(f, allowed)
        numbers = [norm(q) * math.prod((a - t for t in allowed[q]), start=a * 0 + 1) for q, a in zip(allowed, values)]
        if not (numbers := [b for b in numbers if b != 0]):
            forms.append(f)
            continue
        for ell in ZZ(math.gcd(*(int(pari.Mod(b.lift(), polynomial).norm()) for b in numbers))).prime_divisors():
            if any(all(nf.nfeltval(b, place) > 0 for b in numbers) for nf, place in places(polynomial, ell)):
                primes.add(ell)
    return forms, sorted(primes)


def fingerprint(values, ell):
    """The minimal polynomials of many polynomials in the values, which conjugation keeps."""
    random, element, polynomials = Random(0), values[0], [a.minpoly() for a in values]
    for _ in range(24):
        factor, term = (sum(random.randrange(ell) * a for a in [1, *values]) for _ in range(2))
        element = element * factor + term
        polynomials.append(element.minpoly())
    return tuple(tuple(int(c) for c in g.lift().Vecrev()) for g in polynomials)


def slow_systems(space, ell, primes):
    """The dimension that each Galois orbit of systems takes up."""
    dimensions = Counter()
    for f in space.newforms():
        polynomial, values = values_of(f, primes)
        for nf, place in places(polynomial, ell):
            residues = [nf.nfmodpr(a, nf.nfmodprinit(place)) for a in values]
            dimensions[fingerprint(residues, ell)] += int(place[2] * place[3])
    return dimensions


def check_systems(space, ell, primes):
    systems, found = space.eigensystems_mod(ell, primes), {}
    for s in systems:
        one = pari(s.base_ring().modulus().change_variable_name("x")).ffgen() if s.degree() > 1 else pari(ell).ffgen()
        lifts = [s[q].polynomial().list() if s.degree() > 1 else [s[q]] for q in primes]
        key = fingerprint([sum((int(c) * one**i for i, c in enumerate(cs)), one * 0) for cs in lifts], ell)
        assert s.degree() == math.lcm(*(len(g) - 1 for g in key))
        found[key] = s.degree() * s.multiplicity()
    assert len(found) == len(systems) and found == slow_systems(space, ell, primes)


def random_conditions(space, random):
    """Often near the eigenvalues of some form, so that forms and primes remain."""
    F, k = space.base_field(), space.weight() if space.base_field() is QQ else space.weight()[0]
    primes = good_primes(F, space.level(), 6) + [q for q, _ in space.level().factor()]
    f, allowed = random.choice(space.newforms()), {}
    for q in random.sample(primes, random.randint(1, 4)):
        bound = 2 * math.isqrt(norm(q) ** (k - 1)) + 2
        allowed[q] = [random.randint(-bound, bound) for _ in range(random.randint(0, 4))]
        if f[q] in ZZ and random.random() < 0.8:
            allowed[q].append(ZZ(f[q]) + random.choice([0, 0, 0, 0, 30, random.choice(LARGE_PRIMES)]))
    return allowed


def check_space(space, random):
    for _ in range(2):
        allowed = random_conditions(space, random)
        forms, primes = slow_elimination(space, allowed)
        result = space.eliminate(allowed)
        assert (result.forms, result.primes) == (forms, primes), allowed
        ells = [2, 3, 5, 7, random.choice(LARGE_PRIMES), *primes[-1:]]
        result = space.eliminate(allowed, ells)
        assert (result.forms, result.primes) == (forms, sorted(set(ells) & set(primes))), allowed
    special = [ZZ(norm(q)).factor()[0][0] for q in [*allowed, *(q for q, _ in space.level().factor())]]
    for ell in sorted({2, 3, *random.sample(special, 1), random.choice([5, 7, *LARGE_PRIMES])}):
        check_systems(space, int(ell), list(allowed))


def nonzero_space(F, weight, largest, random):
    while (space := NewformSpace(F, random_level(F, random, largest), weight)).dimension() < 3:
        pass
    return space


@pytest.mark.parametrize(
    "F, weight, largest",
    [
        (QQ, 2, 700),
        (QQ, 4, 90),
        (QQ, 8, 30),
        (GOLDEN, 2, 1500),
        (GOLDEN, 4, 130),
        (NARROW_TWO, 2, 300),
        (NARROW_TWO, 4, 25),
        (CLASS_NUMBER_TWO, 2, 40),
        (CUBIC, 2, 1200),
        (CUBIC, 4, 30),
    ],
    ids=name,
)
@pytest.mark.parametrize("seed", range(2))
def test_against_every_orbit(F, weight, largest, seed):
    random = Random(seed)
    check_space(nonzero_space(F, weight, largest, random), random)


@pytest.mark.parametrize("level, weight", [(256, 2), (441, 2), (49, 4), (36, 8), (2**7 * 3, 2), (3**5, 2)])
def test_levels_with_twists_and_complex_multiplication(level, weight):
    check_space(NewformSpace(QQ, level, weight), Random(level))


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("weight", [2, 4])
def test_every_source(source, weight):
    spaces = []
    for F, level in [(QQ, 121), (GOLDEN, 12), (CUBIC, 3 if weight == 4 else 6), (CUBIC, 4 if weight == 2 else 1)]:
        try:
            spaces.append(NewformSpace(F, level, weight, source=source))
        except (ValueError, NotImplementedError):
            continue
    space = max(spaces, key=lambda space: space.dimension())
    check_space(space, Random(weight))


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: f"{case['field']}{case['level']}")
def test_reference_values(case):
    F = QQ if case["field"] == [0, 1] else field(QQ["x"](case["field"]))

    def ideal(generators):
        return ZZ(*generators) if F is QQ else F.ideal([F(text) for text in generators])

    space = NewformSpace(F, ideal(case["level"]))
    allowed = {ideal(generators): values for generators, values in case["allowed"]}
    result = space.eliminate(allowed)
    assert (result.primes, [f.degree() for f in result.forms]) == (case["primes"], case["forms"])
    for ell, wanted in case["systems"].items():
        assert sorted([s.degree(), s.multiplicity()] for s in space.eigensystems_mod(int(ell), list(allowed))) == wanted


def test_a_form_that_is_congruent_to_a_survivor_keeps_its_prime():
    # The forms of level 37 agree modulo 2, and 389a agrees with the orbit of degree 20 modulo 5.
    assert NewformSpace(QQ, 37).eliminate({3: [1], 5: [0]}).primes == [2]
    f = NewformSpace(QQ, 389).rational_newforms()[0]
    result = NewformSpace(QQ, 389).eliminate({q: [f[q]] for q in (3, 7, 11, 13, 17, 19)})
    assert (result.forms, result.primes) == ([f], [2, 5])


def test_irrational_forms_can_remain():
    space = NewformSpace(QQ, 512)
    result = space.eliminate({7: [0], 23: [0], 31: [0]})
    assert result.forms == slow_elimination(space, {7: [0], 23: [0], 31: [0]})[0]
    assert {f.degree() for f in result.forms} == {2}


def test_large_orbits_stay_unknown():
    clear_caches()
    space = NewformSpace(QQ, 5077)
    result = space.eliminate({q: range(-4, 5) for q in (2, 3, 5, 7)})
    space.eigensystems_mod(3, [2, 5])
    assert [f.degree() for f in result.forms] == [1]
    assert [degree for degree, _ in space.shared.found.values()] == [1]


def test_conjugate_primes_alone_suffice():
    space = NewformSpace(GOLDEN, 53)
    allowed = dict.fromkeys(GOLDEN.primes_above(11), [-12, -4, 0, 4, 12])
    result = space.eliminate(allowed)
    assert (result.forms, result.primes) == slow_elimination(space, allowed)


def test_a_number_that_cannot_be_factored_is_refused():
    with pytest.raises(LimitError, match="more primes"):
        NewformSpace(QQ, 1201).eliminate({7: [1000, 1001, 1002]})


def test_signs_and_zero_spaces():
    allowed = {3: [-2, 0, 2], 5: [0, 2, -2]}
    for space in NewformSpace(QQ, 14 * 17).sign_spaces().values():
        result = space.eliminate(allowed)
        assert (result.forms, result.primes) == slow_elimination(space, allowed)
    assert NewformSpace(QQ, 10).eigensystems_mod(2, [3]) == []
    assert [s.multiplicity() for s in NewformSpace(QQ, 389).eigensystems_mod(2, [])] == [32]


def test_results_are_saved_and_printed():
    space = NewformSpace(GOLDEN, 37)
    primes = good_primes(GOLDEN, space.level(), 3)
    result, systems = space.eliminate(dict.fromkeys(primes, [0, 2]), [2, 101]), space.eigensystems_mod(3, primes)
    saved = pickle.dumps((result, systems))
    clear_caches()
    loaded, loaded_systems = pickle.loads(saved)
    assert loaded == result and repr(loaded) == repr(result) and "For ℓ = 101" in repr(result)
    assert loaded != space.eliminate(dict.fromkeys(primes, [0, 2]))
    assert loaded_systems == systems and [s.eigenvalues() for s in loaded_systems] == [s.eigenvalues() for s in systems]
    assert latex(result).startswith(r"\begin{array}") and r"\ell \text{ tested}" in latex(result)


@pytest.mark.parametrize(
    "call, error, message",
    [
        (lambda S: S.eliminate([3]), TypeError, "dictionary"),
        (lambda S: S.eliminate({}), ValueError, "at least one"),
        (lambda S: S.eliminate({4: [0]}), ValueError, "must be a prime"),
        (lambda S: S.eliminate({3: 0}), TypeError, "list"),
        (lambda S: S.eliminate({3: "12"}), TypeError, "list"),
        (lambda S: S.eliminate({3: ZZ}), TypeError, "finite"),
        (lambda S: S.eliminate({3: [0.5]}), TypeError, "integer"),
        (lambda S: S.eliminate({3: [0], -3: [1]}), ValueError, "two different"),
        (lambda S: S.eliminate({3: [0]}, ells=7), TypeError, "list"),
        (lambda S: S.eliminate({3: [0]}, ells=[9]), ValueError, "prime number"),
        (lambda S: S.eigensystems_mod(1, [3]), ValueError, "prime number"),
        (lambda S: S.eigensystems_mod(-3, [3]), ValueError, "prime number"),
        (lambda S: S.eigensystems_mod(3, 5), TypeError, "list"),
        (lambda S: S.eigensystems_mod(3, [5])[0].eigenvalue(7), ValueError, "only at"),
        (lambda _: NewformSpace(GOLDEN, 6, [2, 4]).eliminate({7: [0]}), NotImplementedError, "not parallel"),
        (lambda _: NewformSpace(GOLDEN, 6, [2, 4]).eigensystems_mod(5, [7]), NotImplementedError, "not parallel"),
        (lambda _: allowed_traces(QQ, [0, 1], [5]), TypeError, "function"),
        (lambda _: allowed_traces(QQ, lambda t: [t, 1, 1], [5]), ValueError, "3 coefficients"),
        (lambda _: allowed_traces(QQ, lambda t: [t, "1"], [5]), TypeError, "exact"),
        (lambda _: allowed_traces(QQ, lambda t: [1 / t, 1], [5]), ValueError, "polynomials"),
        (lambda _: allowed_traces(QQ, lambda t: [t / 5, 1], [5]), ValueError, "not integral"),
        (lambda _: allowed_traces(QQ, lambda t: [t, t], [5]), ValueError, "cusp"),
        (lambda _: allowed_traces(QQ, lambda a, b: [a - b, 0], [5]), ValueError, "cusp"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call(NewformSpace(QQ, 37))


@pytest.mark.parametrize("F", [QQ, GOLDEN, field(2 * x**2 - 3)], ids=name)
@pytest.mark.parametrize("are_rational", [False, True])
def test_allowed_traces_against_point_counts(F, are_rational):
    def family(a, b):
        return [1, 0, 2 * F.gen() * a, b, 1 + a * b]

    def traces(q, point):
        """From the number of points, and none for a cusp."""
        k = GF(q) if F is QQ else q.residue_field()
        a1, a2, a3, a4, a6 = equation = [k(c) for c in family(*point)]
        trace = len(k) - sum(v * v + a1 * u * v + a3 * v == u**3 + a2 * u * u + a4 * u + a6 for u in k for v in k)
        try:
            EllipticCurve(k, equation)
        except ArithmeticError:
            return [len(k) + 1, -len(k) - 1] if trace else []
        return [trace]

    primes = primes_of(F, 10)
    found = allowed_traces(F, family, primes, rational_parameters=are_rational, condition=lambda q, *t: traces(q, t))
    for q in primes:
        residues = range(norm(q)) if are_rational or F is QQ else list(q.residues())
        assert found[q] == sorted({t for point in product(residues, repeat=2) for t in traces(q, point)})


def test_the_frey_curve_has_full_two_torsion():
    primes = good_primes(GOLDEN, GOLDEN.ideal(2), 5)
    for q, traces in allowed_traces(GOLDEN, lambda a, b: EllipticCurve([0, b - a, 0, -a * b, 0]), primes).items():
        n = norm(q)
        assert traces == [
            t for t in range(-n - 1, n + 2) if abs(t) == n + 1 or (t * t <= 4 * n and (n + 1 - t) % 4 == 0)
        ]
