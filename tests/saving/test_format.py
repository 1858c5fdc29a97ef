"""The versioned form of saved objects."""

import io
import pickle

import every_kind
import pytest
from every_kind import DATA
from sage.misc.persist import dumps, load, loads
from support import GOLDEN, QQ

from sage_omf import NewformSpace, clear_caches, lattice_of_level
from sage_omf.lattices.class_set import ClassSet
from sage_omf.lattices.native_engine import NativeEngine
from sage_omf.saving import loader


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


@pytest.fixture(scope="module")
def objects():
    return every_kind.objects()


def test_a_file_names_only_the_loader(objects):
    names = set()

    class Recorder(pickle.Unpickler):
        def find_class(self, module, name):
            names.add(f"{module}.{name}")
            return super().find_class(module, name)

    loaded = Recorder(io.BytesIO(pickle.dumps(objects))).load()
    assert names == {"sage_omf.saving.loader.load"} and loaded == objects
    assert repr(list(map(every_kind.answers, loaded.values()))) == repr(list(map(every_kind.answers, objects.values())))


@pytest.mark.parametrize(("version", "kind"), [(loader.VERSION + 1, "newform"), (loader.VERSION, "Siegel form")])
def test_newer_files_are_refused_by_name(version, kind):
    class Newer:
        def __reduce__(self):
            return loader.load, (version, kind, {})

    with pytest.raises(ValueError, match=f"{kind} has format version {version} .* newer sage_omf"):
        loads(dumps(Newer()))


def test_what_users_attach_is_kept():
    L = lattice_of_level(QQ, 11)
    L.note = "mine"
    L.rename("the lattice")
    assert (loads(dumps(L)).note, repr(loads(dumps(L)))) == ("mine", "the lattice")


def test_vectors_move_rightly_or_not_at_all():
    saved = load(str(DATA / "objects.sobj"))[-1]
    fresh = NewformSpace(QQ, 100, 4, saved.signs())
    assert saved == fresh and saved.hecke_matrix(13) != fresh.hecke_matrix(13)
    assert saved.gen(0) != fresh.gen(0) and saved.T(13) == fresh.T(13) and fresh(saved(0)) == 0
    for move in (fresh, fresh.T(13), fresh.ambient_module()):
        with pytest.raises(TypeError, match="another basis"):
            move(saved.gen(0))
    with pytest.raises(TypeError, match="another basis"):
        (saved.T(13) + 1) * fresh.T(13)
    with pytest.raises(TypeError, match="unsupported operand"):
        saved.gen(0) + fresh.gen(0)
    again = loads(dumps(saved))
    assert again.gen(0) == saved.gen(0) and again.T(13)(saved.gen(0)) == saved.T(13)(saved.gen(0))


def test_every_move_between_saved_and_new_spaces_commutes_with_hecke_operators(objects):
    # Saving once more keeps the bases, and makes the fields those of this version of Sage.
    old, moved = loads(dumps(load(str(DATA / "every_kind.sobj")))), 0
    for name in (name for name in old if name.endswith((": signs", ": simple", ": new"))):
        saved = old[name]
        fresh = (
            objects[name] if name.endswith("new") else NewformSpace(saved.base_field(), saved.level(), saved.weight())
        )
        for source, target in ((saved, fresh), (fresh, saved), (loads(dumps(saved)), saved)):
            v, whole = source(list(range(1, source.dimension() + 1))), target.ambient_module()
            try:
                image = whole(v)
            except TypeError as error:
                assert "another basis" in str(error) and target.ambient_module() == source.ambient_module()
                continue
            assert whole.T(13)(image).element() == whole(source.T(13)(v)).element(), name
            moved += 1
    assert moved > 40


@pytest.mark.parametrize("saved_again", [False, True])
def test_version_1(saved_again):
    saved = load(str(DATA / "version1.sobj"))
    every_kind.require_answers(loads(dumps(saved)) if saved_again else saved, "version1.json")


def test_vectors_do_not_move_between_sources():
    first, second = (NewformSpace(GOLDEN, 22, source=key) for key in ("genus", "conic"))
    assert first == second and first.T(3) == second.T(3) and first.gen(0) != second.gen(0)
    assert first.sign_spaces()[1, 1, 1] <= second
    with pytest.raises(TypeError, match="another basis"):
        first(second.gen(0))
