"""The saved form of each public object, and the names that old files use.

Importing this package tells ``pickle`` about both. The other layers know nothing of saving, beyond giving states.
"""

from . import (  # noqa: F401
    arithmetic_kinds,
    congruence_kinds,
    lattice_kinds,
    module_kinds,
    newform_kinds,
    order_kinds,
    submodule_kinds,
    unversioned,
)
