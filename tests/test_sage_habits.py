"""What Sage users expect of any object, and of long or impossible computations."""

import doctest
import gc
import inspect
import os
import pickle
import pty
import signal
import subprocess
from copy import copy, deepcopy
from fractions import Fraction

import numpy as np
import pytest
from jupyter_client.manager import start_new_kernel
from sage.categories.hecke_modules import HeckeModules
from sage.misc.latex import latex
from sage.misc.persist import dumps, loads
from sage.misc.sage_unittest import TestSuite as SageSuite
from sage.modules.free_module_element import vector
from sage.parallel.decorate import parallel
from support import CUBIC, GOLDEN, QQ, ZZ, field, run_python, start_python, x

import sage_omf
from sage_omf import (
    LimitError,
    NewformSpace,
    OrthogonalModularForms,
    clear_caches,
    compute_table,
    even_clifford_map,
    lattice_of_level,
    order_of_level,
)
from sage_omf.lattices.class_set import ClassSet
from sage_omf.lattices.native_engine import NativeEngine
from sage_omf.tables.stored_form import StoredNewform


def objects():
    S, L = NewformSpace(GOLDEN, 14), lattice_of_level(GOLDEN, 6)
    M = OrthogonalModularForms(lattice_of_level(QQ, 22), 4, 2)
    mixed = NewformSpace(GOLDEN, 3, [6, 2])
    return [
        *(
            S,
            S.sign_spaces()[1, -1],
            S.decomposition()[-1],
            S.newforms()[-1],
            S.T(3),
            S.gen(1),
            S.atkin_lehner_operator(2),
        ),
        *(mixed, mixed.newforms()[0], NewformSpace(QQ, 81), NewformSpace(QQ, 81).newforms()[0], NewformSpace(QQ, 1)),
        *(
            L,
            L.genus(),
            lattice_of_level(GOLDEN, 14).genus("pari")[1],
            L.automorphism_group(),
            order_of_level(GOLDEN, 6),
        ),
        *(even_clifford_map(L.automorphism_group()[1], L), NewformSpace(QQ, 23).newforms()[0].lseries(1)),
        *(M, M.new_subspace(), M.old_subspace(), M.gen(0), M.eigenforms()[0], M.degeneracy_map(11)),
    ]


def test_equality_hashing_pickling_and_the_test_suite():
    first = objects()
    clear_caches()
    for i, (own, twin) in enumerate(zip(first, objects())):
        for other in (twin, loads(dumps(own)), pickle.loads(pickle.dumps(own)), copy(own), deepcopy(own)):
            assert own == other and (own != other) is False and hash(own) == hash(other) and repr(own) == repr(other)
        assert [j for j, other in enumerate(first) if type(other) is type(own) and other == own] == [i]
        assert " at 0x" not in repr(own) and r"\texttt" not in latex(own)
        SageSuite(own).run(raise_on_failure=True)
    assert first[0] in HeckeModules(QQ)


def test_tables_are_sage_objects(tmp_path):
    table = compute_table(tmp_path / "t.db", GOLDEN, [14])
    for own in (table, *table):
        assert loads(dumps(own)) == own and hash(loads(dumps(own))) == hash(own) and r"\verb" not in latex(own)
        SageSuite(own).run(raise_on_failure=True)
    assert [(f.signs(), f[6]) for f in table] == [(f.signs(), f[6]) for f in NewformSpace(GOLDEN, 14).newforms()]


def test_forms_behave_like_those_of_sage():
    forms = [f for level in (37, 57, 67, 225) for f in NewformSpace(QQ, level).newforms()]
    assert sorted(forms[1::2] + forms[::2]) == forms and forms[0] <= copy(forms[0]) < forms[1]
    assert [copy(f).label() for f in forms] == [f.label() for f in forms]
    for f in forms:
        assert f.coefficients(12) == [f[n] for n in range(1, 13)] == f.qexp(13).padded_list(13)[1:]
    with pytest.raises(TypeError):
        list(forms[0])
    with pytest.raises(TypeError, match="embedding"):
        forms[0].lseries("first")
    with pytest.raises(LimitError):
        forms[0].q_expansion(10**12)


def test_spaces_behave_like_those_of_sage():
    S = NewformSpace(QQ, 67)
    v, T, part = S.random_element(), S.T(2), S.decomposition()[1]
    assert S(list(v)) == v and len(list(v)) == 5
    assert (~T)(T(v)) == v and (T / 2)(v) == T(v) / 2 and T.minpoly()(T.matrix()) == 0
    assert part < S and part <= S and S <= S and not S < S and not part >= S
    assert part.newforms(max_degree=1) == [] and part.newforms(max_degree=2) == [part.newform()]
    for mistake, words in ((lambda: T * v, "calling it"), (lambda: S(part.newform()), "decomposition")):
        with pytest.raises(TypeError, match=words):
            mistake()


@pytest.mark.parametrize(("F", "level", "weight"), [(QQ, 389, 2), (QQ, 30, 6), (GOLDEN, 14, 2), (GOLDEN, 7, [2, 4])])
def test_loading_keeps_the_genus_and_the_eigenvalues(monkeypatch, F, level, weight):
    S = NewformSpace(F, level, weight)
    known = [f.eigenvalues(30) for f in S.newforms()]
    data = dumps(S)
    later = S.hecke_matrix(31), [f.eigenvalue(41) for f in S.newforms()]
    clear_caches()
    monkeypatch.setattr(ClassSet, "_search", None)
    with monkeypatch.context() as patch:
        patch.setattr(NativeEngine, "table", None)
        patch.setattr(NativeEngine, "isometries", None)
        loaded = loads(data)
        assert [f.eigenvalues(30) for f in loaded.newforms()] == known
    assert (loaded.hecke_matrix(31), [f.eigenvalue(41) for f in loaded.newforms()]) == later


def test_every_way_to_give_a_level():
    wanted = NewformSpace(QQ, 90)
    for level in (ZZ(90), -90, QQ(90), Fraction(90), np.int64(90), ZZ(90).factor(), ZZ.ideal(90)):
        assert NewformSpace(QQ, level, ZZ(2)) == NewformSpace(QQ, level, ZZ(4) / 2) == wanted
    assert NewformSpace(GOLDEN, 3, vector([2, 4])) == NewformSpace(GOLDEN, 3, [2, 4])
    for level in (
        GOLDEN(22),
        GOLDEN.ideal(22),
        GOLDEN.ideal(22).factor(),
        ZZ(22).factor(),
        GOLDEN.ring_of_integers()(22),
    ):
        S = NewformSpace(GOLDEN, level, [2, 2])
        assert NewformSpace(GOLDEN, 22) == S and S.level() == 22
    primes = [p for p, _ in S.level().factor()]
    assert all(part.signs() == dict(zip(primes, signs)) for signs, part in S.sign_spaces().items())


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ((field(x**2 + 1), 5), ValueError, "totally real"),
        ((ZZ, 5), TypeError, "base field"),
        ((QQ, 0), ValueError, "zero"),
        ((GOLDEN, GOLDEN.ideal(0)), ValueError, "zero"),
        ((QQ, QQ((11, 2))), ValueError, "fractional"),
        ((GOLDEN, ~GOLDEN.ideal(2)), ValueError, "fractional"),
        ((GOLDEN, CUBIC.ideal(7 + CUBIC.gen())), TypeError, "lie in"),
        ((QQ, "11"), TypeError, "exact"),
        ((QQ, 11.0), TypeError, "exact"),
        ((QQ, ZZ.quotient(ZZ(13))(11)), TypeError, "modulo 13"),
        ((QQ, 11, 3), ValueError, "odd"),
        ((QQ, 11, -2), ValueError, "not positive"),
        ((GOLDEN, 11, [2]), ValueError, "each real embedding"),
        ((QQ, 11, 2.0), TypeError, "integer"),
        ((QQ, 11, 2, {11: 0}), ValueError, "1 or -1"),
        ((QQ, 11, 2, {2: 1}), ValueError, "does not divide"),
        ((QQ, 22, 2, {22: 1}), ValueError, "not a prime"),
        ((QQ, 11, 2, [1]), TypeError, "dictionary"),
        ((CUBIC, 4), NotImplementedError, "square"),
        ((QQ, 10**15 + 37), LimitError, "classes needs about .* GB.*SAGE_OMF_MEMORY"),
        ((GOLDEN, ZZ(7) ** 1000), LimitError, "SAGE_OMF_MEMORY"),
        ((QQ, (10**100 + 267) * (10**101 + 3)), LimitError, "SAGE_OMF_MEMORY"),
        ((QQ, 11, 10**6), LimitError, "SAGE_OMF_MEMORY"),
        ((QQ, 10**12), LimitError, "Manin symbols"),
    ],
)
def test_refusals_name_the_cause(arguments, error, words):
    with pytest.raises(error, match=words):
        NewformSpace(*arguments)


def test_limits_under_a_memory_cap():
    program = """
import resource
from sage_omf import *
from sage.rings.rational_field import QQ
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**29, resource.RLIM_INFINITY))
S = NewformSpace(QQ, 1000003)
for work in (lambda: NewformSpace(QQ, 10**9 + 7), lambda: S.hecke_array(100003), lambda: S.hecke_polynomial(2),
             lambda: S.hecke_matrix(2, sparse=False), lambda: S.hecke_array(10**12 + 39), S.newforms):
    try:
        work()
    except LimitError as error:
        print(error)
print(S.hecke_array(2).shape[0])
"""
    *refusals, dimension = run_python(program)[0].splitlines()
    assert len(refusals) == 6 and sum("ulimit" in line for line in refusals) == 5 and dimension == "83333"


@pytest.mark.parametrize(("F", "level"), [(QQ, 10**7 + 19), (GOLDEN, 2003)])
def test_refusals_come_before_the_genus(monkeypatch, F, level):
    monkeypatch.setenv("SAGE_OMF_MEMORY", "250M")
    monkeypatch.setattr(ClassSet, "_search", None)
    S = NewformSpace(F, level)
    for work in (
        S.basis,
        S.decomposition,
        S.newforms,
        lambda: S.hecke_array(10007),
        lambda: S.hecke_array(101 * 103),
        lambda: S.hecke_array(10**12 + 39),
        lambda: S.hecke_matrix(997),
        lambda: S.hecke_matrix(2, sparse=False),
        lambda: S.hecke_polynomial(2),
    ):
        with pytest.raises(LimitError, match="SAGE_OMF_MEMORY"):
            work()


@pytest.mark.parametrize(
    ("F", "level", "weight"),
    [(QQ, 100003, 2), (QQ, 8 * 9 * 5003, 2), (QQ, 49 * 211, 4), (QQ, 3**10, 2), (GOLDEN, 4 * 103, 2), (CUBIC, 47, 2)],
)
def test_sizes_are_known_before_any_work(F, level, weight):
    S = NewformSpace(F, level, weight)
    for least, part in zip(S._least_dimensions, S.sign_spaces().values()):
        assert least <= part.dimension() <= 1.25 * least


def test_a_known_matrix_is_not_refused(monkeypatch):
    S = NewformSpace(QQ, 100003)
    known = S.hecke_matrix(5)
    monkeypatch.setenv("SAGE_OMF_MEMORY", "1M")
    assert S.hecke_matrix(5) is known


def test_the_limit_can_be_set(monkeypatch):
    monkeypatch.setenv("SAGE_OMF_MEMORY", "10M")
    with pytest.raises(LimitError, match="limit is 10 MB"):
        NewformSpace(QQ, 1000003)
    monkeypatch.setenv("SAGE_OMF_THREADS", "many")
    with pytest.raises(ValueError, match="SAGE_OMF_THREADS"):
        NewformSpace(QQ, 1013).dimension()


# Each of these would run for minutes or hours.
INTERRUPTED = """
from sage_omf import *
from sage.rings.rational_field import QQ
from sage.rings.number_field.number_field import QuadraticField
S, H = NewformSpace(QQ, 3000017), NewformSpace(QuadraticField(5), 101)
f, = NewformSpace(QQ, 11, 2).newforms()
S.hecke_array(2), H.dimension()
for work in (S.rational_newforms, lambda: H.hecke_array(1000039), lambda: f.eigenvalue(2**31 - 19)):
    try:
        print("ready", flush=True)
        work()
    except KeyboardInterrupt:
        print("interrupted", flush=True)
print(S.hecke_array(3).shape[0] == S.dimension(), H.T(2) * H.T(3) == H.T(6), f.eigenvalue(97))
"""


def test_interrupts_in_a_terminal():
    terminal, other_end = pty.openpty()
    process = start_python("-c", INTERRUPTED, stderr=other_end, environment={"TQDM_NCOLS": "80", "TQDM_NROWS": "20"})
    try:
        for label in (b"minimal polynomials", b"neighbours", b"neighbours"):
            assert process.stdout.readline() == "ready\n"
            shown = b""
            while label not in shown:
                shown += os.read(terminal, 4096)
            process.send_signal(signal.SIGINT)
            assert process.stdout.readline() == "interrupted\n"
            os.set_blocking(terminal, False)
            with open(os.dup(terminal), "rb") as rest:
                rest.read()
            os.set_blocking(terminal, True)
        assert process.communicate(timeout=120)[0] == "True True -7\n"
    finally:
        process.kill()


BARS_AT_ONCE = """
import sage_omf.kernel.control as control
from sage_omf import *
from sage.rings.rational_field import QQ
control.SECONDS_BEFORE_A_BAR = 0
NewformSpace(QQ, 1062347).rational_newforms()
"""


def test_scripts_are_silent():
    assert run_python(BARS_AT_ONCE) == ("", "")
    assert "%" in run_python(BARS_AT_ONCE, SAGE_OMF_PROGRESS="1")[1]


def test_progress_in_a_notebook():
    manager, client = start_new_kernel(kernel_name="python3")
    messages = []
    try:
        client.execute_interactive(BARS_AT_ONCE, timeout=120, output_hook=messages.append)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    assert any("minimal polynomials" in message["content"].get("text", "") for message in messages), messages


def test_forked_processes():
    def count(level):
        return len(NewformSpace(QQ, level).rational_newforms())

    levels = [30030, 5077, 7007]
    wanted = [count(level) for level in levels]
    found = {arguments[0]: value for (arguments, _), value in parallel(ncpus=2)(count)(levels)}
    assert [found[level] for level in levels] == wanted


def test_old_levels_are_freed():
    def alive():
        gc.collect()
        return sum(isinstance(item, ClassSet) for item in gc.get_objects())

    clear_caches()
    before = alive()
    for level in range(200, 224):
        S = NewformSpace(QQ, level)
        S.T(2)(S.an_element()), S.decomposition(), [f.eigenvalues(20) for f in S.newforms()]
    assert alive() <= before + 8


def test_results_do_not_depend_on_the_run():
    program = """
from sage_omf import *
from sage.libs.pari import pari
from sage.rings.number_field.number_field import QuadraticField
import os
pari.setrand(os.getpid())
F = QuadraticField(15)
S = NewformSpace(F, 7 + F.gen(), 2)
print(S.hecke_matrix(7).list(), [f.eigenvalue(7) for f in S.newforms()], lattice_of_level(F, 7).gram_matrix())
"""
    assert run_python(program, PYTHONHASHSEED="1") == run_python(program, PYTHONHASHSEED="2")


def test_importing_without_sage_says_how_to_get_it():
    program = "import sys; sys.modules['sage'] = None; import sage_omf"
    errors = start_python("-c", program, stdout=subprocess.DEVNULL).communicate()[1]
    assert "passagemath" in errors and "sage -pip install" in errors


@pytest.mark.parametrize(
    ("stand_in", "words"), [("raise KeyboardInterrupt", "interrupted"), ("raise ImportError('no PARI')", "no PARI")]
)
def test_the_command_is_brief_while_sage_starts(tmp_path, stand_in, words):
    (tmp_path / "sage").mkdir()
    (tmp_path / "sage/__init__.py").write_text(stand_in)
    process = start_python("-m", "sage_omf", "newforms", "--level", 11, cwd=tmp_path)
    assert process.communicate()[1] == f"sage-omf: {words}\n" and process.returncode != 0


def test_public_names_have_examples():
    classes = (
        {StoredNewform} | {type(item) for item in objects()} | {getattr(sage_omf, name) for name in sage_omf.__all__}
    )
    members = {
        member
        for owner in filter(inspect.isclass, classes)
        for base in owner.__mro__
        if base.__module__.startswith("sage_omf")
        for name, member in vars(base).items()
        if not name.startswith("_")
        and inspect.isfunction(member)
        and not getattr(member, "__isabstractmethod__", False)
    }
    public = members | {getattr(sage_omf, name) for name in sage_omf.__all__}
    assert [item for item in public if not doctest.DocTestParser().get_examples(item.__doc__ or "")] == []
