"""Lattices and orders of a given level."""

from __future__ import annotations

from ..arithmetic.aliases import FieldLike, IdealLike, Order
from ..lattices.ternary_lattice import TernaryLattice, lattice_of
from ..text.arguments import read_field, read_ideal
from .construction import lattice_with_symbols, on_short_vectors
from .functors import even_clifford_order
from .ramification import eichler_symbols


def lattice_of_level(
    field: FieldLike,
    level: IdealLike,
    ramified: IdealLike | list[IdealLike] = None,
    inert: IdealLike | list[IdealLike] = None,
) -> TernaryLattice:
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
    ideal = read_ideal(read_field(field), level, "the level")
    lattice = lattice_with_symbols(ideal, eichler_symbols(ideal, ramified, inert))
    return lattice_of(on_short_vectors(lattice))


def order_of_level(
    field: FieldLike,
    level: IdealLike,
    ramified: IdealLike | list[IdealLike] = None,
    inert: IdealLike | list[IdealLike] = None,
) -> Order:
    """The even Clifford order of ``lattice_of_level`` with the same arguments.

    EXAMPLES::

        >>> O = order_of_level(QQ, 360)
        >>> O.discriminant(), O.quaternion_algebra().discriminant()
        (360, 2)
    """
    return even_clifford_order(lattice_of_level(field, level, ramified, inert))
