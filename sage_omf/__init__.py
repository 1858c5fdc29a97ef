"""Hilbert and classical newforms from ternary quadratic lattices, after Hein, Tornaría and Voight."""

# First, because it starts Sage.
from . import _start_sage  # noqa: F401  # isort: skip

from . import saving  # noqa: F401
from ._version import __version__ as __version__
from .arithmetic.limits import LimitError
from .arithmetic.threads import guard_interface as _guard_interface
from .clifford.functors import even_clifford_order, exterior_form, type_set
from .clifford.given_level import lattice_of_level, order_of_level
from .clifford.maps import OrderIsomorphism, even_clifford_map, exterior_map
from .clifford.orders import ParityFactorization, PseudoBasisOrder
from .lattices.ternary_lattice import TernaryLattice
from .newforms.curve_families import allowed_traces
from .newforms.curve_newform import newform_of_curve
from .newforms.dimensions import cusp_dimension, newform_dimension
from .newforms.level_cache import clear_caches
from .newforms.lmfdb import lmfdb_label, lmfdb_level, newform_from_lmfdb
from .newforms.space import NewformSpace
from .orthogonal.modular_forms import OrthogonalModularForms
from .tables.newform_table import NewformTable
from .tables.repair import repair_table
from .tables.stored_form import StoredNewform as _StoredNewform
from .tables.sweep import compute_table
from .tables.table_file import DamagedTableError
from .text.label_warnings import LmfdbWarning

__all__ = [
    "DamagedTableError",
    "LimitError",
    "LmfdbWarning",
    "NewformSpace",
    "NewformTable",
    "OrderIsomorphism",
    "OrthogonalModularForms",
    "ParityFactorization",
    "PseudoBasisOrder",
    "TernaryLattice",
    "allowed_traces",
    "clear_caches",
    "compute_table",
    "cusp_dimension",
    "even_clifford_map",
    "even_clifford_order",
    "exterior_form",
    "exterior_map",
    "lattice_of_level",
    "lmfdb_label",
    "lmfdb_level",
    "newform_dimension",
    "newform_from_lmfdb",
    "newform_of_curve",
    "order_of_level",
    "repair_table",
    "type_set",
]

# Reading the rows of a table needs no PARI.
_guard_interface(globals(), exempt=[NewformTable, _StoredNewform])
