"""Lists of primes, and the short cuts to them, against Sage."""

import pytest
from support import CLASS_NUMBER_TWO, CUBIC, GOLDEN, NON_GALOIS_CUBIC, QUARTIC, SEXTIC, field, name, x

from sage_omf.arithmetic.fields import BaseField, base_field
from sage_omf.arithmetic.ideals import integral_ideal

from sage.rings.fast_arith import prime_range  # isort: skip
from sage.rings.finite_rings.finite_field_constructor import GF  # isort: skip

# The last four have an index, are not monic, have a divisor common to all indices, and have degree one.
FIELDS = [GOLDEN, CLASS_NUMBER_TWO, CUBIC, NON_GALOIS_CUBIC, QUARTIC, SEXTIC]
FIELDS += map(field, (x**2 - 5 * 41**2, 4 * x**2 - 13, x**3 - x**2 - 10 * x + 8, x - 3))
every_field = pytest.mark.parametrize("F", FIELDS, ids=name)


@every_field
def test_a_list_has_every_prime_in_its_position(F):
    # Fields of their own, so that no prime comes from a cache.
    listed, single = BaseField(F).primes_below(500), BaseField(F)
    expected = [q for p in prime_range(500) for q in F.primes_above(p) if q.norm() < 500]
    assert len(listed) == len(expected)
    assert {prime.sage for prime in listed} == set(expected)
    for prime in listed:
        assert single.primes_above(prime.p)[prime.position].pari == prime.pari
    for p in prime_range(100):
        assert single.degrees_above(int(p)) == sorted(q.residue_class_degree() for q in F.primes_above(p))


@every_field
def test_primes_of_degree_one_follow_their_linear_factors(F):
    base = BaseField(F)
    polynomial, root = base.reduced_presentation
    polynomial, root, primes = x.parent()(list(polynomial.Vecrev())), base.to_sage(root), base.primes_below(300)
    for p in (p for p in prime_range(300) if polynomial.discriminant() % p):
        constants = sorted(int(-r) for r in polynomial.roots(GF(p), multiplicities=False))
        expected = [F.ideal(p, root + c) for c in constants]
        assert [prime.sage for prime in primes if prime.norm == p] == expected


@every_field
def test_what_sage_is_told_of_a_prime_is_true(F):
    base = base_field(F)
    for prime in base.primes_below(200):
        told, fresh = prime.sage, F.ideal(prime.sage.gens())
        assert (told.pari_hnf(), hash(told), told.norm()) == (fresh.pari_hnf(), hash(fresh), prime.norm)
        assert fresh.is_prime()
        assert told.valuation(fresh) == 1
        if prime.degree == 1:
            assert all(omega - residue in fresh for omega, residue in zip(base.sage_basis, prime.residues))


@pytest.mark.parametrize("F", FIELDS[:-1], ids=name)
def test_ideals_that_look_like_primes_are_factored(F):
    base = base_field(F)
    for p in prime_range(30):
        above = F.primes_above(p)
        for ideal in (F.ideal(p), above[0], above[0] * above[-1]):
            assert {prime.sage: e for prime, e in integral_ideal(base, ideal, "n")} == dict(ideal.factor())
        for ideal in (1 / above[0], above[0] / above[-1] ** 2):
            with pytest.raises(ValueError, match="must be integral"):
                integral_ideal(base, ideal, "n")
    with pytest.raises(ValueError, match="must not be zero"):
        integral_ideal(base, F.ideal(0), "n")
