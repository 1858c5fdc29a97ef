"""Starting, forking and threads."""

import os
import subprocess
from pathlib import Path

import pytest
from sage.parallel.decorate import parallel
from support import QQ, run_python, start_python

from sage_omf import NewformSpace


def test_forked_processes():
    def count(level):
        return len(NewformSpace(QQ, level).rational_newforms())

    levels = [30030, 5077, 7007]
    wanted = [count(level) for level in levels]
    found = {arguments[0]: value for (arguments, _), value in parallel(ncpus=2)(count)(levels)}
    assert [found[level] for level in levels] == wanted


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


POOLS = """
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from sage_omf import *
from sage.rings.number_field.number_field import QuadraticField
from sage.rings.rational_field import QQ

def newforms(level):
    return NewformSpace(QQ, level).newforms()

def everything(level):
    S, L = NewformSpace(QuadraticField(5), level), lattice_of_level(QuadraticField(5), level)
    M = OrthogonalModularForms(L)
    return [S, set(S.newforms()), S.gen(1), S.T(3), S.decomposition(), L, L.genus(), M.gen(0), M.eigenforms(),
            S.newforms()[0].lseries(), order_of_level(QuadraticField(5), level)]

def trace(form):
    return form.trace(3)

for make in (multiprocessing.Pool, ProcessPoolExecutor):
    with make(1) as pool:
        (f,), = pool.map(newforms, [23])
        assert isinstance(f, type(newforms(23)[0])) and list(pool.map(trace, [f])) == [0]
        assert f.eigenvalue(2).minpoly().list() == [-1, 1, 1] and [f] == newforms(23)
        found, = pool.map(everything, [14])
        wanted = everything(14)
        assert QQ(2) * found[2] - wanted[2] == wanted[2] and wanted[0](found[2]) == wanted[2] and found == wanted
        forms = sorted(wanted[1])
        assert list(pool.map(trace, forms)) == [trace(form) for form in forms]
print("done")
"""


def test_pools_of_processes_carry_our_objects():
    assert run_python(POOLS)[0] == "done\n"


THREADS = """
import inspect, pickle
from concurrent.futures import ThreadPoolExecutor
import every_kind, sage_omf

def calls():
    for name in sage_omf.__all__:
        if inspect.isfunction(public := getattr(sage_omf, name)):
            yield public
    yield lambda: sage_omf.NewformSpace(every_kind.QQ, 11)
    # A parity factorization is a tuple of Sage's own objects.
    for value in (x for x in every_kind.objects().values() if not isinstance(x, tuple)):
        yield value.__repr__
        yield value.__hash__
        yield lambda: pickle.loads(pickle.dumps(value))
        for name in dir(value):
            method = getattr(type(value), name, None)
            if inspect.isfunction(method) and name[0] != "_" and method.__module__.startswith("sage_omf"):
                yield getattr(value, name)

refused = 0
with ThreadPoolExecutor(1) as pool:
    for call in calls():
        error = pool.submit(call).exception()
        assert error is None or "thread" in str(error) or "required positional" in str(error), (call, error)
        refused += isinstance(error, RuntimeError)
    print(pool.submit(sage_omf.NewformSpace, every_kind.QQ, 11).exception())
print(refused)
"""


def test_no_call_in_another_thread_crashes():
    path = os.pathsep.join(filter(None, [str(Path(__file__).parent), os.environ.get("PYTHONPATH")]))
    message, refused = run_python(THREADS, PYTHONPATH=path)[0].splitlines()
    assert "thread" in message and "multiprocessing.Pool" in message and int(refused) > 1000


GARBAGE = """
import gc, threading
from sage_omf import *
from sage.libs.pari import pari
from sage.rings.number_field.number_field import QuadraticField

def blocks():
    return int(pari.getheap()[0])

gc.disable()
for level in range(2, 12):
    for generation in (0, 1, 2):
        cycle = [pari([level, i]) for i in range(100)]
        [x[0] for x in cycle], NewformSpace(QuadraticField(5), level).newforms(), cycle.append(cycle)
        clear_caches()
        before = blocks()
        del cycle
        thread = threading.Thread(target=gc.collect, args=[generation])
        thread.start(), thread.join()
        assert blocks() == before
        gc.collect()
        assert blocks() <= before - 100
print("done")
"""


def test_other_threads_free_no_object_of_pari():
    assert run_python(GARBAGE)[0] == "done\n"
