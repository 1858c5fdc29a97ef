"""Objects saved by earlier versions open, and go on to give the answers that those versions gave."""

import json
import pickle
import zlib
from importlib import import_module

import every_kind
import pytest
from every_kind import DATA
from sage.misc.persist import dumps, load, loads

import sage_omf
from sage_omf import NewformSpace


def answers(saved):
    """These depend on the saved bases, and need neighbours at a prime that was not used before saving."""
    if hasattr(saved, "hecke_matrix"):
        return saved.hecke_matrix(13).list()
    if hasattr(saved, "eigenvalue"):
        return saved.eigenvalue(13)
    if hasattr(saved, "element"):
        return saved.parent().T(13)(saved)
    if hasattr(saved, "matrix"):
        return saved.matrix().list()
    if hasattr(saved, "neighbor_matrix"):
        return saved.neighbor_matrix(13).list()
    if hasattr(saved, "gram_matrix"):
        return [saved.gram_matrix().list(), saved.basis_matrix().list()]
    if hasattr(saved, "analytic_rank"):
        return saved(3).n(30)
    if hasattr(saved, "pseudo_basis"):
        return [x for _, x in saved.pseudo_basis()]
    return saved


@pytest.mark.parametrize("saved_again", [False, True])
def test_objects_of_every_kind(saved_again):
    objects = load(str(DATA / "objects.sobj"))
    if saved_again:
        objects = loads(dumps(objects))
    assert [repr(answers(saved)) for saved in objects] == json.loads((DATA / "objects.json").read_text("utf-8"))


def test_spaces_saved_by_sage_9_5():
    for saved in load(str(DATA / "format1.sobj")):
        fresh = NewformSpace(saved.base_field(), saved.level(), saved.weight())
        assert saved == fresh and saved.hecke_matrix(31).trace() == fresh.hecke_matrix(31).trace()
        assert [f.trace(41) for f in saved.newforms()] == [f.trace(41) for f in fresh.newforms()]


def test_a_saved_square_level_finds_its_other_signs():
    whole = load(str(DATA / "objects.sobj"))[-1].ambient_module()
    assert (whole.level(), whole.weight()) == (100, 4)
    fresh = NewformSpace(whole.base_field(), 100, 4)
    assert whole.hecke_polynomial(3) == fresh.hecke_polynomial(3) and whole.newforms() == fresh.newforms()
    assert [M.hecke_polynomial(7) for M in whole.decomposition()] == [
        f.eigenvalue(7).charpoly() for f in fresh.newforms()
    ]


READERS = {
    "Sage": loads,
    "pickle": lambda data: pickle.loads(zlib.decompress(data)),
    "saved again": lambda data: loads(dumps(loads(data))),
}


@pytest.mark.parametrize("reader", READERS)
def test_every_kind_without_a_version(monkeypatch, reader):
    monkeypatch.chdir(DATA)
    objects = READERS[reader]((DATA / "every_kind.sobj").read_bytes())
    every_kind.require_answers(objects, "every_kind.json")
    assert objects["389: form"].note == "mine" and objects["389: form"] in objects["389: space"].newforms()


@pytest.mark.parametrize(
    "path",
    [
        "arithmetic.limits.LimitError",
        "forms.eigenform.Eigenform",
        "forms.hecke_elements.HeckeModuleElement",
        "forms.hecke_module.HeckeModule",
        "forms.linear_maps.LinearMap",
        "forms.orthogonal_forms.OrthogonalEigenform",
        "forms.orthogonal_forms.OrthogonalForm",
        "lattices.automorphism_group.AutomorphismGroup",
        "lattices.genus.Genus",
        "newforms.lseries.LSeries",
        "newforms.newform.Newform",
        "newforms.space.SimpleSubmodule",
        "tables.cli.main",
        "tables.stored_form.StoredNewform",
    ],
)
def test_the_paths_of_the_first_manual(path):
    folder, module, name = path.split(".")
    found = getattr(import_module(f"sage_omf.{folder}.{module}"), name)
    assert found is getattr(getattr(getattr(sage_omf, folder), module), name)
    assert found.__name__ == name and found is getattr(import_module(found.__module__), name)
