"""Public objects of every kind, and answers that depend on the bases that they were saved with."""

import json
from pathlib import Path

from support import CLASS_NUMBER_TWO, CUBIC, GOLDEN, NON_GALOIS_CUBIC, QQ, x

from sage_omf import (
    NewformSpace,
    NewformTable,
    OrthogonalModularForms,
    TernaryLattice,
    clear_caches,
    even_clifford_map,
    lattice_of_level,
    order_of_level,
)

# isort: split
from sage.rings.number_field.number_field import NumberField, QuadraticField
from sage.rings.real_mpfr import RealField

DATA = Path(__file__).parent / "data"


def _of_a_space(name, S):
    forms = S.newforms()
    for f in forms:
        f.eigenvalues(12)
    vector = S(list(range(1, S.dimension() + 1)))
    part = max(S.sign_spaces().values(), key=lambda part: part.dimension())
    kinds = {"space": S, "signs": part, "form": forms[-1], "simple": S.decomposition()[-1], "vector": vector}
    return {f"{name}: {kind}": value for kind, value in kinds.items()}


def _newforms():
    found = {}
    for name, *arguments in (
        ("389", QQ, 389),
        ("large degree", QQ, 479),
        ("weight 6", QQ, 30, 6),
        ("square", QQ, 625),
        ("square in weight 4", QQ, 100, 4),
        ("golden", GOLDEN, 14),
        ("embedded", QuadraticField(2), 5, [2, 4]),
        ("not monic", NumberField(2 * x**2 - 3, "t"), 5),
        ("class number two", CLASS_NUMBER_TWO, 3),
        ("cubic", CUBIC, 3, 4),
        ("mixed cubic", NON_GALOIS_CUBIC, 2, [2, 2, 4]),
    ):
        found |= _of_a_space(name, NewformSpace(*arguments))
    S, f = NewformSpace(QQ, 67), NewformSpace(QQ, 23).newforms()[0]
    found |= {"T": S.T(3), "W": S.atkin_lehner_operator(), "sum of maps": S.T(2) + S.T(3) / 2}
    found |= {"L": f.lseries(1), "L by a map": f.lseries(f.base_ring().embeddings(RealField(80))[0], prec=40)}
    clear_caches()
    found["untouched"], found["one sign"] = NewformSpace(GOLDEN, 22), NewformSpace(QQ, 225, signs={3: 1, 5: -1})
    found["one sign"].dimension()
    found["all signs of it"] = found["one sign"].ambient_module()
    found["rational only"] = NewformSpace(QQ, 997).rational_newforms()[0]
    found["space of the rational only"] = NewformSpace(QQ, 997)
    return found


def _lattices():
    L, skew = lattice_of_level(CLASS_NUMBER_TWO, 3), TernaryLattice([[2, 0, 0], [0, 48, 0], [0, 0, 1152]])
    small, order = lattice_of_level(GOLDEN, 6), order_of_level(CLASS_NUMBER_TWO, 3)
    return {
        "lattice": L,
        "dual": L.dual(),
        "genus": L.genus(),
        "genus by PARI": lattice_of_level(QQ, 389).genus("pari"),
        "genus that is not cyclic": skew.genus(),
        "class": L.genus()[2],
        "group": small.automorphism_group(),
        "order": order,
        "parity": order.parity_factorization(),
        "isomorphism": even_clifford_map(small.automorphism_group()[1], small),
        "isomorphism over Q": even_clifford_map(skew.automorphism_group()[1], skew),
    }


def _orthogonal_forms():
    M = OrthogonalModularForms(lattice_of_level(QQ, 222, ramified=37))
    H = OrthogonalModularForms(lattice_of_level(QQ, 22, ramified=11), 8, 2)
    found = {"Eisenstein": M.eisenstein_subspace(), "cusp forms": M.cuspidal_subspace()}
    for name, space in (("scalar", M), ("harmonic", H)):
        kinds = {
            "space": space,
            "new": space.new_subspace(),
            "old": space.old_subspace(),
            "vector": space.gen(1),
            "old form": space.eigenforms()[0],
            "new form": space.cuspidal_subspace().new_subspace().eigenforms()[-1],
            "up": space.degeneracy_map(2),
            "down": space.trace_map(2),
        }
        found |= {f"{name}: {kind}": value for kind, value in kinds.items()}
    return found


def _later_kinds():
    """The first release had none of these."""
    S = NewformSpace(QQ, 389)
    kernel, allowed = (S.T(2) ** 2 - 2).kernel(), {2: [-2], 3: [-2, 0]}
    return {
        **_of_a_space("Shimura", NewformSpace(CUBIC, 9)),
        **_of_a_space("Shimura in weight 4", NewformSpace(CUBIC, 4, 4)),
        **_of_a_space("conic in weight 4", NewformSpace(GOLDEN, 6, 4, source="conic")),
        **_of_a_space("half plane", NewformSpace(CLASS_NUMBER_TWO, 5)),
        "kernel": kernel,
        "quotient": S / kernel,
        "vector of a quotient": (S / kernel).gen(2),
        "elimination": S.eliminate(allowed),
        "residual": S.eigensystems_mod(7, [2, 3])[-1],
    }


def objects():
    stored = sorted(NewformTable(DATA / "format1.db"), key=lambda f: f.degree())
    found = _newforms() | _lattices() | _orthogonal_forms() | _later_kinds()
    return found | {"stored": stored[0], "stored large": stored[-1]}


def answers(saved):
    """They need neighbours at a prime that was not used before saving."""
    if hasattr(saved, "hecke_matrix"):
        return saved.hecke_matrix(13).list()
    if type(saved).__name__ == "StoredNewform":
        return [saved.label(), saved.signs(), saved.eigenvalues()]
    if type(saved).__name__ == "ResidualEigensystem":
        return [saved.degree(), saved.multiplicity(), saved.eigenvalue(2).minpoly(), saved.eigenvalue(3)]
    if hasattr(saved, "eigenvalue"):
        value = saved(saved_lattice(saved)) if callable(saved) else saved.label()
        return [saved.hecke_eigenvalue_field(), saved.eigenvalue(7), saved.eigenvalue(13), value]
    if hasattr(saved, "element"):
        return [saved, saved.parent().T(13)(saved)]
    if hasattr(saved, "matrix"):
        return [saved.matrix().list(), saved.domain().hecke_matrix(13).list()]
    if hasattr(saved, "neighbor_matrix"):
        return [saved.engine(), saved.neighbor_matrix(7).list(), saved[-1].gram_matrix().list()]
    if hasattr(saved, "gram_matrix"):
        return [saved, saved.value_ideal(), saved.basis_matrix().list()]
    if hasattr(saved, "analytic_rank"):
        return [saved(3).n(30), saved(3).precision()]
    if hasattr(saved, "pseudo_basis"):
        return [saved.pseudo_basis(), saved.parity_factorization()]
    if hasattr(saved, "as_matrix_group"):
        return [g.list() for g in saved]
    return saved


def saved_lattice(form):
    """That of the orthogonal eigenforms above."""
    return lattice_of_level(QQ, form.level(), ramified=form.level().prime_divisors()[-1])


def require_answers(objects, name):
    def comparable(text):
        # Versions of Sage print either sign of this ideal's generator.
        return text.replace("ideal (-5*w + 2)", "ideal (5*w - 2)")

    wanted = json.loads((DATA / name).read_text("utf-8"))
    assert objects.keys() == wanted.keys()
    for key, saved in objects.items():
        assert comparable(repr(answers(saved))) == comparable(wanted[key]), key
