"""Work that cannot fit is refused early, and what is no longer used is freed."""

import gc

import pytest
from support import CUBIC, GOLDEN, QQ, run_python

from sage_omf import LimitError, NewformSpace, clear_caches
from sage_omf.lattices.class_set import ClassSet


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
