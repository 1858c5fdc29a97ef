"""Hilbert and classical newforms from ternary quadratic lattices, after Hein, Tornaría and Voight."""

# First, because it starts Sage.
from . import _start_sage  # noqa: F401  # isort: skip

from ._version import __version__ as __version__
from .arithmetic.limits import LimitError
from .clifford.functors import even_clifford_order, exterior_form, type_set
from .clifford.given_level import lattice_of_level, order_of_level
from .clifford.maps import OrderIsomorphism, even_clifford_map, exterior_map
from .clifford.orders import ParityFactorization, PseudoBasisOrder
from .lattices.ternary_lattice import TernaryLattice
from .newforms.level_cache import clear_caches
from .newforms.space import NewformSpace
from .orthogonal.modular_forms import OrthogonalModularForms
from .tables.newform_table import NewformTable
from .tables.sweep import compute_table

__all__ = [
    "LimitError",
    "NewformSpace",
    "NewformTable",
    "OrderIsomorphism",
    "OrthogonalModularForms",
    "ParityFactorization",
    "PseudoBasisOrder",
    "TernaryLattice",
    "clear_caches",
    "compute_table",
    "even_clifford_map",
    "even_clifford_order",
    "exterior_form",
    "exterior_map",
    "lattice_of_level",
    "order_of_level",
    "type_set",
]
