"""Linear algebra modulo any prime, on commuting matrices whose answers are known by construction."""

from collections import Counter
from itertools import islice
from random import Random

import numpy as np
import pytest

import sage_omf  # noqa: F401  # isort: skip

from sage.matrix.constructor import matrix
from sage.matrix.special import block_diagonal_matrix, companion_matrix, identity_matrix
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from sage_omf.linalg.family import moduli
from sage_omf.linalg.residual.allowed_spaces import AllowedSpace
from sage_omf.linalg.residual.layers import Layer
from sage_omf.linalg.residual.matrices import ResidueMatrix
from sage_omf.linalg.residual.modules import RationalModule
from sage_omf.linalg.residual.prime_field import PrimeField
from sage_omf.linalg.residual.systems import residual_systems
from sage_omf.linalg.sparse import SparseMatrix
from sage_omf.linalg.subspaces import Subspace

# On both sides of each change of arithmetic.
MODULI = [2, 3, 1021, 1031, 2**24 - 3, 2**24 + 43, 2**62 - 57, 2**62 + 135]


@pytest.mark.parametrize("lanes", [2, 4, 8])
@pytest.mark.parametrize("ell", MODULI)
def test_steps_with_long_rows_of_the_largest_residues(ell, lanes, monkeypatch):
    monkeypatch.setenv("SAGE_OMF_LANES", str(lanes))
    monkeypatch.setenv("SAGE_OMF_THREADS", str(lanes // 2))
    field, size = PrimeField(ell), 70
    entries, vectors, left = (field.random(*shape) for shape in [(size, size), (11, size), (size,)])
    entries[:3], entries[3], vectors[:2], left[:] = ell // 2, 0, ell // 2, ell // 2
    rows, columns = np.nonzero(entries)
    operator = ResidueMatrix(
        SparseMatrix.from_entries((size, size), [(rows, columns, entries[rows, columns], 1)]), field
    )
    iterates = [vectors.astype(object)]
    for _ in range(3):
        iterates.append(iterates[-1] @ entries.T.astype(object) % ell)
    coefficients = [ell // 2, ell - 1, 0, ell // 2]
    wanted = sum(c * x for c, x in zip(coefficients, iterates)) % ell
    assert (operator.evaluate(field.polynomials(coefficients), vectors) == wanted).all()
    assert operator.terms(left, vectors, 4).T.tolist() == [(x @ left.astype(object) % ell).tolist() for x in iterates]


def test_sequences_modulo_several_primes_at_once():
    fields = [PrimeField(p) for p in islice(moduli(), 7)]
    operator = SparseMatrix.from_sage(companion_matrix(ZZ["x"]([-(2**22), 5, -7, 2**22, 1])))
    samples = [(field, field.random(4)) for field in fields[1:]]
    for (field, _), terms in zip(samples, ResidueMatrix(operator, fields[0]).terms_modulo_others(samples, 10)):
        assert field.recurrence(terms).tolist() == [c % field.ell for c in (-(2**22), 5, -7, 2**22, 1)]


def test_minimal_polynomials_of_layers():
    random, x = Random(0), ZZ["x"].gen()
    f, g = (x**n + ZZ["x"]([random.randint(-(10**6), 10**6) for _ in range(n)]) for n in (70, 3))
    operator = SparseMatrix.from_sage(block_diagonal_matrix([companion_matrix(h) for h in (f, g, g)]))
    whole = Layer(RationalModule(Subspace(76), lambda _: operator, 2))
    assert whole.minimal_polynomial({0: 1}) == f * g and whole.image(0, f).minimal_polynomial({1: 1}) == g
    assert whole.image(1, g).minimal_polynomial({0: 3, 1: -1}) == 2**70 * f(x / 2)


@pytest.mark.parametrize("ell", MODULI)
@pytest.mark.parametrize("degree", [0, 1, 5, 40])
def test_recurrences(ell, degree):
    field = PrimeField(ell)
    rule, terms = [*field.random(degree).tolist(), 1], [0] * (degree - 1) + [1] * (degree > 0)
    while len(terms) < 2 * degree + 3:
        terms.append(-sum(c * x for c, x in zip(rule[:-1], terms[len(terms) - degree :])) % ell)
    for length in (2 * degree, len(terms)):
        assert field.recurrence(field.reduced(terms[:length])).tolist() == rule


def known_module(ell, random):
    """Jordan blocks over finite fields, on a basis with ell in its denominators. With the values of each block."""
    blocks, systems, ring = [], [], GF(ell)["x"]
    for _ in range(5):
        degree, length = random.choice([1, 1, 1, 2, 3, 4]), random.randint(1, 4)
        modulus = ring.irreducible_element(degree, algorithm="first_lexicographic" if ell < 5 else "adleman-lenstra")
        k = GF((ell, degree), "a", modulus=modulus) if degree > 1 else GF(ell)
        root = companion_matrix(modulus.change_ring(ZZ)).tensor_product(identity_matrix(length))
        shift = identity_matrix(degree).tensor_product(matrix(length, length, lambda i, j: int(j == i + 1)))
        polynomials = [ZZ["x"]([random.randrange(min(ell, 3)) for _ in range(degree)]) for _ in range(3)]
        for conjugate in range(random.randint(1, 2)):
            # The second block has the same minimal polynomials, and mostly another system.
            polynomials[1] = (
                ring(polynomials[1]) if not conjugate or ell > 3 else ring(polynomials[1]) ** ell
            ).change_ring(ZZ)
            blocks.append([g(root) + random.randrange(2) * shift for g in polynomials])
            systems.append(([k(g(k.gen())) for g in polynomials], degree * length))
    size = sum(dimension for _, dimension in systems)
    change = identity_matrix(QQ, size)
    for _ in range(2 * size):
        change.add_multiple_of_row(*random.sample(range(size), 2), random.choice([1, -1]))
    change.rescale_row(0, random.choice([1, ell, ell**3]))
    operators = [SparseMatrix.from_sage(change * block_diagonal_matrix(list(x)) * ~change) for x in zip(*blocks)]
    return RationalModule(Subspace(size), operators.__getitem__, 3), systems


def invariants(values):
    """Of a Galois orbit of triples."""
    a, b, c = values
    elements = [a, b, c, a + b, a * b, a * a * b + c, a * c + b, (a + 1) * (b + c), a * b * c + a, b * c * c + a * b]
    return tuple(tuple(map(int, x.minpoly().list())) for x in elements)


@pytest.mark.parametrize("ell", [2, 3, 1031, 2**62 + 135])
@pytest.mark.parametrize("seed", range(3))
def test_operators_that_are_not_semisimple(ell, seed):
    random = Random(seed)
    module, systems = known_module(ell, random)
    wanted, found = Counter(), {}
    for values, dimension in systems:
        wanted[invariants(values)] += dimension
    for (modulus, values), multiplicity in module.modulo(ell, residual_systems):
        degree = len(modulus) - 1
        k = GF((ell, degree), "a", modulus=GF(ell)["x"](list(modulus))) if degree > 1 else GF(ell)
        found[invariants([k(ZZ["x"](list(value))(k.gen())) for value in values])] = degree * multiplicity
    assert found == wanted
    conditions = {i: random.sample(range(3), 2) for i in range(2)}
    dimension = sum(n for values, n in systems if all(values[i] in roots for i, roots in conditions.items()))
    assert module.modulo(ell, lambda x: AllowedSpace(x, conditions).dimension()) == dimension
    assert not module.modulo(ell, lambda x: AllowedSpace(x, conditions).exceeds(dimension))
    assert not dimension or module.modulo(ell, lambda x: AllowedSpace(x, conditions).exceeds(dimension - 1))
