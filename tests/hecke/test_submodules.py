"""Kernels, images, sums, intersections, complements and quotients, against plain linear algebra."""

import math
import pickle
from random import Random

import pytest
from support import CLASS_NUMBER_TWO, GOLDEN, good_primes

from sage_omf import NewformSpace, OrthogonalModularForms, clear_caches, lattice_of_level  # isort: skip

from sage.matrix.constructor import matrix
from sage.misc.latex import latex
from sage.rings.rational_field import QQ

from sage_omf.hecke.module import HeckeModule


def with_oldforms(F, level, ramified, weight=2):
    return OrthogonalModularForms(lattice_of_level(F, level, ramified=ramified, inert=[]), weight)


SPACES = {
    "prime level": lambda: NewformSpace(QQ, 389),
    "twists": lambda: NewformSpace(QQ, 608),
    "fixed signs": lambda: NewformSpace(QQ, 1001, signs={7: 1}),
    "weight 6": lambda: NewformSpace(QQ, 35, 6),
    "no Gram matrix": lambda: NewformSpace(QQ, 441),
    "no Gram matrix, weight 4": lambda: NewformSpace(QQ, 81, 4),
    "class number two": lambda: NewformSpace(CLASS_NUMBER_TWO, 12),
    "mixed weight": lambda: NewformSpace(GOLDEN, 12, [2, 4]),
    "oldforms": lambda: with_oldforms(QQ, 23 * 8, 23),
    "oldforms, weight 4": lambda: with_oldforms(QQ, 7 * 4, 7, 4),
    "oldforms, mixed weight": lambda: with_oldforms(GOLDEN, 12, [], [2, 4]),
    "cusp forms": lambda: with_oldforms(QQ, 37 * 6, 37).cuspidal_subspace(),
}


@pytest.fixture(params=SPACES)
def space(request):
    return SPACES[request.param]()


def primes_of(module, count):
    return good_primes(module.base_field(), module.level(), count)


def span(module, whole):
    """Checks that the operators are those of the whole, and gives the subspace of coordinates."""
    assert isinstance(module, HeckeModule) and module <= whole
    basis = module.basis_matrix(whole)
    assert basis.rank() == module.dimension()
    for q in primes_of(whole, 6)[::5]:
        assert basis * whole.hecke_matrix(q) == module.hecke_matrix(q) * basis
    return basis.row_space()


def random_operator(module, random):
    """Some factors of the polynomial of one operator, at that operator."""
    T = module.T(random.choice(primes_of(module, 3)))
    factors = [factor for factor, _ in T.fcp()]
    product = math.prod(random.sample(factors, (len(factors) + 1) // 2))
    return sum(c * T**i for i, c in enumerate(product.list()))


def test_the_lattice_of_submodules(space):
    random = Random(int(space.dimension()))
    A, B = random_operator(space, random), random_operator(space, random)
    M, N = A.kernel(), B.image()
    V, W = span(M, space), span(N, space)
    assert (A.matrix().left_kernel(), B.matrix().row_space()) == (V, W) and B.rank() == N.dimension()
    assert span(M + N, space) == V + W and span(M.intersection(N), space) == V.intersection(W)
    assert M.complement(space) == A.image() and N.complement(space) == B.kernel()
    assert M + M.complement() == space.ambient_module() and M.intersection(M.complement()).is_zero()
    assert space.submodule(V) == space.submodule(M.basis()) == space.submodule(M) == M
    assert (M == N) == (V == W) and (M <= N) == V.is_subspace(W)


def test_generated_submodules(space):
    random = Random(1)
    for x in (space.gen(0), random_operator(space, random)(space([random.randint(-3, 3) for _ in space.basis()]))):
        rows = matrix([x.element()]).row_space()
        for q in primes_of(space, 8):
            while (larger := rows + (rows.basis_matrix() * space.hecke_matrix(q)).row_space()) != rows:
                rows = larger
        assert span(space.submodule([x]), space) == rows


def test_decompositions(space):
    M = random_operator(space, Random(2)).kernel()
    for module in (space, M, space / M, (space / M).T(primes_of(space, 1)[0]).image()):
        parts = module.decomposition()
        assert sum(part.dimension() for part in parts) == module.dimension()
        assert sum((span(part, module) for part in parts), module.free_module().zero_subspace()) == module.free_module()
        assert not parts or sum(parts) == module
        for part in parts:
            generic = sum(10**i * part.hecke_matrix(q) for i, q in enumerate(primes_of(space, 4)))
            assert generic.charpoly().is_irreducible() and part.decomposition() == [part]


def test_quotients(space):
    M = random_operator(space, Random(3)).kernel()
    Q, q = space.quotient(M), primes_of(space, 2)[1]
    down, up = Q.quotient_map(), Q.lift_map()
    assert Q.hecke_polynomial(q) * M.hecke_polynomial(q) == space.hecke_polynomial(q)
    assert down * space.T(q) == Q.T(q) * down and up * Q.T(q) == space.T(q) * up
    assert down.kernel() == M and down.image() == Q and up.image() == M.complement(space)
    x = space(list(range(space.dimension())))
    assert Q(x) == down(x) and Q.lift(Q(x)) - x in M and not Q(M.an_element()) and space / M == Q
    assert Q.quotient(Q.basis()).is_zero() and not space >= Q


def test_saving(space):
    M = random_operator(space, Random(4)).kernel()
    modules, q = [M, M.complement(), space / M, (space / M).submodule((space / M).basis()[:1])], primes_of(space, 1)[0]
    saved = pickle.dumps([(module, module.an_element()) for module in modules])
    clear_caches()
    for module, (loaded, x) in zip(modules, pickle.loads(saved)):
        assert loaded == module and loaded.hecke_matrix(q) == module.hecke_matrix(q) and x == module.an_element()
        assert (repr(loaded), latex(loaded), hash(loaded)) == (repr(module), latex(module), hash(module))


def test_newforms_of_submodules_and_quotients():
    S = NewformSpace(QQ, 608)
    M = S.T(3).kernel()
    assert M.newforms() == [f for f in S.newforms() if f[3] == 0] == [V.newform() for V in M.decomposition()]
    assert (S / M).newforms(1) == [f for f in S.rational_newforms() if f[3] != 0]
    assert M.hecke_array(5).toarray().tolist() == [list(row) for row in M.hecke_matrix(5)]
    assert M.hecke_polynomial(19) * (S / M).hecke_polynomial(19) == S.hecke_polynomial(19)
    assert (S.atkin_lehner_operator(19) - 1).kernel() == NewformSpace(QQ, 608, signs={19: 1})


def test_degeneracy_maps_cut_out_old_and_new_forms():
    M = with_oldforms(QQ, 37 * 6, 37)
    assert M.degeneracy_map(2).image() + M.degeneracy_map(3).image() == M.old_subspace()
    assert M.trace_map(2).kernel().intersection(M.trace_map(3).kernel()) == M.new_subspace()
    assert M.old_subspace().complement() == M.new_subspace()
    assert M.cuspidal_subspace().complement() == M.eisenstein_subspace()


def test_zero_modules():
    S = NewformSpace(QQ, 10)
    for module in (S.T(3).kernel(), S.T(3).image(), S / S, S.complement(), NewformSpace(QQ, 37).submodule([])):
        assert (
            module.decomposition() == [] and module.hecke_polynomial(3) == 1 and module.hecke_array(3).shape == (0, 0)
        )


def test_bad_input():
    S, M = NewformSpace(QQ, 67), with_oldforms(QQ, 23 * 4, 23)
    first, second, _ = S.decomposition()
    for call, error, message in [
        (lambda: S.submodule(S.free_module().span([S.gen(0).element()])), ValueError, "not stable"),
        (lambda: S.submodule(3), TypeError, "list of elements"),
        (lambda: S.submodule(["1, 0"]), TypeError, "not text"),
        (lambda: S.submodule(matrix(QQ, 1, 2)), TypeError, "5 exact numbers"),
        (lambda: S.submodule([NewformSpace(QQ, 37).gen(0)]), TypeError, "different spaces"),
        (lambda: S + NewformSpace(QQ, 37), TypeError, "different spaces"),
        (lambda: S.intersection([S.gen(0)]), TypeError, "Hecke module"),
        (lambda: first / second, ValueError, "does not lie"),
        (lambda: S.complement(first), ValueError, "does not lie"),
        (lambda: M.submodule([M.gen(0)], check=False).hecke_matrix(3), ArithmeticError, "not stable"),
        (lambda: M.T(3).image().newforms(), TypeError, "NewformSpace"),
    ]:
        with pytest.raises(error, match=message):
            call()


def test_submodules_on_other_bases():
    spaces = [NewformSpace(GOLDEN, 37, source=source) for source in ("genus", "conic")]
    first, second = ((S.T(2) + 3).image().intersection(S.decomposition()[-1]) for S in spaces)
    assert first == second and first.dimension() > 0 and first.intersection(spaces[1]) == first
    with pytest.raises(TypeError, match="another basis"):
        first + second
