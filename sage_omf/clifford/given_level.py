"""Lattices and orders of a given level."""

from __future__ import annotations

from typing import Any

from ..arithmetic.fields import base_field
from ..arithmetic.ideals import integral_ideal
from ..lattices.ternary_lattice import TernaryLattice
from .construction import lattice_with_symbols, on_short_vectors
from .functors import even_clifford_order
from .ramification import eichler_symbols


def lattice_of_level(field: Any, level: Any, ramified: Any = None, inert: Any = None) -> TernaryLattice:
    """A definite lattice with cyclic discriminant equal to the level.

    ``ramified`` lists the primes where the quaternion algebra ramifies, and ``inert`` those where the
    order is residually inert; either may also be given as a product. Ramified primes are always
    inert, and the other primes are residually split.

    The default has the fewest oldforms. Even exponents are inert and odd ones ramified, but the
    largest prime with odd exponent stays split if the parity demands it.

    EXAMPLES::

        >>> L = lattice_of_level(QQ, 360, ramified=[5], inert=[])
        >>> L.discriminant(), [L.eichler_symbol(p) for p in (2, 3, 5)]
        (360, [1, 1, -1])
        >>> lattice_of_level(QQ, 360, ramified=[3])
        Traceback (most recent call last):
        ...
        ValueError: a ramified prime needs an odd exponent, and 3 has exponent 2
    """
    ideal = integral_ideal(base_field(field), level, "the level")
    lattice = lattice_with_symbols(ideal, eichler_symbols(ideal, ramified, inert))
    return TernaryLattice._of(on_short_vectors(lattice))


def order_of_level(field: Any, level: Any, ramified: Any = None, inert: Any = None) -> Any:
    """The even Clifford order of ``lattice_of_level`` with the same arguments.

    EXAMPLES::

        >>> O = order_of_level(QQ, 360)
        >>> O.discriminant(), O.quaternion_algebra().discriminant()
        (360, 2)
    """
    return even_clifford_order(lattice_of_level(field, level, ramified, inert))
