"""Files laid out like the LMFDB's downloads of a Hilbert form, with eigenvalues that sage_omf did not compute."""

from sage.libs.pari import pari
from sage.schemes.elliptic_curves.constructor import EllipticCurve
from support import GOLDEN, QQ, NumberField, primes_of

SAGE = '''"""
  A sample for Sage.
NN = 0
"""

P.<x> = PolynomialRing(QQ)
g = P({field})
F.<w> = NumberField(g)
ZF = F.ring_of_integers()

NN = ZF.ideal([{level}])

primes_array = [
{primes}]
primes = [ZF.ideal(I) for I in primes_array]

heckePol = {polynomial}

hecke_eigenvalues_array = [{values}]
hecke_eigenvalues = {{}}

AL_eigenvalues = {{}}
{signs}
# NN = 0
'''
MAGMA = """/*
  A sample for Magma.
*/

P<x> := PolynomialRing(Rationals());
g := P!{field};
F<w> := NumberField(g);
ZF := Integers(F);

NN := ideal<ZF | {{{level}}}>;

primesArray := [
{primes}];
primes := [ideal<ZF | {{F!x : x in I}}> : I in primesArray];

heckePol := {polynomial};

heckeEigenvaluesArray := [{values}];
for i := 1 to #heckeEigenvaluesArray do
  heckeEigenvalues[primes[i]] := heckeEigenvaluesArray[i];
end for;

ALEigenvalues := AssociativeArray();
{signs}
// NN := 0;
"""


def _triple(ideal):
    least, other = ideal.gens_two()
    return f"{ideal.norm()}, {least}, {other or least}"


def download(system, level, values, signs=None, polynomial="x"):
    """`values` and `signs` are dictionaries on primes. As in the LMFDB, more primes than values are listed."""
    F = level.number_field()
    primes = [f"[{_triple(prime)}]" for prime in [*values, F.primes_above(1009)[0]]]
    sign = "AL_eigenvalues[ZF.ideal([{}])] = {}\n" if system == "sage" else "ALEigenvalues[ideal<ZF | {{{}}}>] := {};\n"
    return (SAGE if system == "sage" else MAGMA).format(
        field=F.polynomial().list(),
        level=_triple(level),
        primes=(",\\\n" if system == "sage" else ",\n").join(primes),
        polynomial=polynomial,
        values=", ".join(map(str, values.values())),
        signs="".join(sign.format(_triple(prime), value) for prime, value in (signs or {}).items()),
    )


def curve_of_norm_31(bound=130):
    """The level, eigenvalues and signs, from point counts."""
    w = GOLDEN.gen()
    level = EllipticCurve(GOLDEN, [1, w + 1, w, w, 0]).conductor()
    curve = pari.ellinit([1, w + 1, w, w, 0], GOLDEN.pari_nf())
    values = {prime: int(pari.ellap(curve, prime.pari_prime())) for prime in primes_of(GOLDEN, bound)}
    return level, values, {level: -values[level]}


def base_change(level, degree):
    """The Hecke polynomial, and the eigenvalues over Q(√5) of a form of prime level from PARI's trace formula."""
    space = pari.mfinit([level, 2], 0)
    ((form, modulus),) = (p for p in zip(space.mfeigenbasis(), space.mffields()) if p[1].poldegree() == degree)
    K = NumberField(QQ["x"](modulus.Vecrev().sage()), "e")
    a = [K(QQ["x"](c.lift().Vecrev().sage())) for c in form.mfcoefs(130)]
    values = {}
    for prime in primes_of(GOLDEN, 130):
        p = prime.smallest_integer()
        values[prime] = a[p] if prime.norm() == p else a[p] ** 2 - 2 * p * (p != level)
    return K.polynomial(), values
