"""What Sage users expect of any object."""

import doctest
import inspect
import pickle
from copy import copy, deepcopy

from sage.categories.hecke_modules import HeckeModules
from sage.misc.latex import latex
from sage.misc.persist import dumps, loads
from sage.misc.sage_unittest import TestSuite as SageSuite
from support import GOLDEN, QQ

import sage_omf
from sage_omf import (
    NewformSpace,
    OrthogonalModularForms,
    clear_caches,
    compute_table,
    even_clifford_map,
    lattice_of_level,
    order_of_level,
)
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


def test_public_names_have_examples_and_types():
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
    assert [item for item in public if _untyped_parts(item)] == []


def _untyped_parts(item):
    """Only the arguments that are passed on unread may be Any."""
    annotations = item.__annotations__ if inspect.isfunction(item) else {}
    return [name for name, kind in annotations.items() if "Any" in kind and name not in ("arguments", "options")]
