"""The modules and names of release c4c5970, for its files and for programs that import them."""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import Any

import numpy as np
from sage.categories.rings import Rings

from . import records

MOVED = {
    "forms": "hecke",
    "forms.coefficient_field": "hecke.coefficient_field",
    "forms.component": "hecke.component",
    "forms.eigenform": "hecke.eigenform",
    "forms.eigenform_lists": "hecke.eigenform_lists",
    "forms.hecke_elements": "hecke.elements",
    "forms.hecke_family": "hecke.family",
    "forms.hecke_field": "hecke.hecke_field",
    "forms.hecke_module": "hecke.module",
    "forms.hecke_relations": "hecke.relations",
    "forms.linear_maps": "hecke.linear_maps",
    "forms.ambient": "orthogonal.ambient",
    "forms.degeneracy": "orthogonal.degeneracy",
    "forms.evaluation": "orthogonal.evaluation",
    "forms.harmonic_forms": "orthogonal.harmonic_forms",
    "forms.local_basis": "orthogonal.local_basis",
    "forms.orthogonal": "orthogonal.modular_forms",
    "forms.orthogonal_forms": "orthogonal.functions_on_genus",
    "forms.weights": "orthogonal.harmonics",
    "lattices.space": "lattices.pseudo_lattice",
    "clifford.levels": "clifford.given_level",
    "newforms.levels": "newforms.level_cache",
    "newforms.manin_symbols": "sources.manin.symbols",
    "newforms.modular_symbols": "sources.manin.new_symbols",
    "tables.expressions": "text.expressions",
    "tables.parsing": "text.parsing",
    "tables.level_files": "text.level_files",
    "tables.cli": "cli.main",
    "tables.commands": "cli.commands",
    "tables.printing": "cli.printing",
    "tables.store": "tables.database",
    "tables.stored": "tables.newform_table",
    "newforms.saved_symbols": "sources.manin.new_symbols",
}

# What pickle must find under these names, whatever a module holds today.
SAVED_NAMES: dict[str, dict[str, Any]] = {
    "arithmetic.primes": {"_stored_prime": records.prime},
    "forms.ambient": {"ScalarForms": records.Record},
    "forms.component": {"Component": records.Record},
    "forms.degeneracy": {"Degeneracies": records.Record},
    "forms.harmonic_forms": {"HarmonicForms": records.Record},
    "forms.hecke_elements": {"LinearMap": records.LinearMap},
    "forms.hecke_field": {"HeckeField": records.Record},
    "forms.local_basis": {"LocalBasis": records.Record},
    "forms.orthogonal": {"space_of_forms": records.space_of_forms},
    "forms.weights": {"weight_of": records.weight_of},
    "lattices.model": {"_stored_model": records.model},
    "lattices.space": {"_stored_lattice": records.lattice},
    "newforms.levels": {"Level": records.Record},
    "newforms.manin_symbols": {"ManinSymbols": records.Record},
    "newforms.modular_symbols": dict.fromkeys(["NewSymbols", "SignedSymbols", "SymbolSpaces"], records.Record),
    "newforms.saved_symbols": dict.fromkeys(["SignedSymbols", "SymbolSpaces"], records.Record),
    "newforms.space": {"space_of_level": records.space_of_level},
}


def _add_alias(old: str, new: str) -> None:
    def attribute(name: str) -> Any:
        if name == "__all__":
            return [name for name in vars(import_module(new)) if not name.startswith("_")]
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(import_module(new), name)

    alias = sys.modules[old] = ModuleType(old, f"An earlier name of {new}.")
    vars(alias).update(__getattr__=attribute, __spec__=ModuleSpec(old, None))
    parent, _, own = old.rpartition(".")
    setattr(sys.modules[parent], own, alias)


for _old, _new in MOVED.items():
    _add_alias(f"sage_omf.{_old}", f"sage_omf.{_new}")
for _old, _names in SAVED_NAMES.items():
    vars(sys.modules[f"sage_omf.{_old}"]).update(_names)

# numpy 2 wrote its arrays under names that numpy before 1.26 lacks.
if np.lib.NumpyVersion(np.__version__) < "1.26.0":
    for _name in ("", ".multiarray", ".numeric"):
        sys.modules.setdefault(f"numpy._core{_name}", import_module(f"numpy.core{_name}"))

# Later versions of Sage wrote this category beside their fields of eigenvalues.
if find_spec(_name := "sage.categories.noetherian_rings") is None:
    _add_alias(_name, "sage.categories.rings")
    vars(sys.modules[_name]).update(NoetherianRings=Rings)
