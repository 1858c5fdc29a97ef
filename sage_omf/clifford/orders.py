"""Quaternion orders over rings of integers, by pseudo-bases."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from sage.matrix.constructor import matrix
from sage.misc.latex import latex
from sage.modules.free_module_element import vector
from sage.structure.sage_object import SageObject

from ..arithmetic.aliases import Ideal, IdealLike, Quaternion, QuaternionAlgebra
from ..arithmetic.fields import base_field
from ..arithmetic.ideals import fractional_ideal
from ..lattices.pseudo_lattice import pseudo_basis


class ParityFactorization(NamedTuple):
    """An isomorphism from the fourth exterior power of an order to P²·L, for ideals P and L.

    It sends ``volume`` times 1∧i∧j∧k to 1, where i, j, k generate the algebra. The volume is totally
    positive, and L is determined by the rest.

    EXAMPLES::

        >>> order_of_level(QuadraticField(5), 1).parity_factorization().P
        Fractional ideal (1)
    """

    P: Any
    volume: Any


def coordinates(elements: Sequence[Any]) -> Any:
    """One row for each element of a quaternion algebra."""
    return matrix([list(x.coefficient_tuple()) for x in elements])


def element_latex(x: Any) -> str:
    """Sage has none for quaternions over number fields."""
    ring = x.base_ring()["i", "j", "k"]
    polynomial = sum(c * unit for c, unit in zip(x.coefficient_tuple(), (ring.one(), *ring.gens())))
    return rf"\left({latex(polynomial)}\right)"


def good_basis(elements: Sequence[Any]) -> list[Any]:
    """The elements i, j, k moved by scalars so that jk, ki and ij are multiples of conjugates."""
    basis = coordinates([elements[0].parent().one(), *elements])
    shifted = []
    for n in range(3):
        x, y = elements[n], elements[(n + 1) % 3]
        shifted.append(x - basis.solve_left(coordinates([x * y]))[0, 1 + (n + 1) % 3])
    return shifted


class PseudoBasisOrder(SageObject):
    """The order R + a·i + b·j + c·k in one of Sage's quaternion algebras, on a good pseudo-basis.

    ``generators`` span it as a module, with the coefficient ideals ``ideals`` if they are given.
    ``parity`` is a ``ParityFactorization``; by default P is the unit ideal.

    EXAMPLES::

        >>> B = QuaternionAlgebra(QuadraticField(5), -1, -1)
        >>> PseudoBasisOrder(B.basis()).discriminant()
        Fractional ideal (4)
    """

    def __init__(
        self,
        generators: Iterable[Quaternion],
        ideals: Iterable[IdealLike] | None = None,
        parity: ParityFactorization | None = None,
    ) -> None:
        generators = list(generators)
        algebra = next((x.parent() for x in generators if hasattr(x, "reduced_norm")), None)
        if algebra is None:
            raise TypeError("the generators must be elements of a quaternion algebra")
        generators = [algebra.coerce(x) for x in generators]
        field = base_field(algebra.base_ring())
        ideals = [1] * len(generators) if ideals is None else list(ideals)
        if len(ideals) != len(generators):
            raise ValueError("each generator needs one coefficient ideal")
        rows = coordinates(generators)
        if rows.rank() < 4:
            raise ValueError("the generators do not span the algebra")
        hermite = [fractional_ideal(field, a, "a coefficient ideal") for a in ideals]
        if len(generators) > 4 or generators[0] != 1:
            basis, hermite = pseudo_basis(field, [[field.from_sage(c) for c in row] for row in rows], hermite)
            scalars, hermite = map(list, zip(*map(field.without_generator, hermite)))
            generators = [algebra([field.to_sage(s * c) for c in x]) for s, x in zip(scalars, basis)]
        self._field, self._algebra = field, algebra
        self._elements, self._ideals = generators, [field.ideal_to_sage(a) for a in hermite]
        self._require_ring()
        self._elements = [algebra.one(), *good_basis(generators[1:])]
        self._parity = self._default_parity() if parity is None else ParityFactorization(*parity)

    def _require_ring(self) -> None:
        if self._ideals[0] != 1:
            raise ValueError("the module is not an order: its scalars are not the ring of integers")
        pairs = list(zip(self._ideals, self._elements))
        if not all(holds(self, a * b, x * y) for a, x in pairs for b, y in pairs):
            raise ValueError("the module is not an order: it is not closed under multiplication")

    def _default_parity(self) -> ParityFactorization:
        field, volume = self._field, coordinates(self._elements).det()
        signs = set(field.nf.nfeltsign(field.from_sage(volume)))
        return ParityFactorization(self._ideals[0], volume * int(signs.pop()) if len(signs) == 1 else volume**0)

    def __contains__(self, x: Any) -> bool:
        return not isinstance(x, str) and x in self._algebra and holds(self, self._ideals[0], self._algebra(x))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, PseudoBasisOrder)
            and self._algebra == other._algebra
            and self.discriminant() == other.discriminant()
            and all(holds(self, *pair) for pair in other.pseudo_basis())
        )

    def __hash__(self) -> int:
        return hash(self._algebra)

    def _repr_(self) -> str:
        return f"Order of reduced discriminant {self.discriminant()} in {self._algebra}"

    def _latex_(self) -> str:
        return r" \oplus ".join(rf"{latex(a)} {element_latex(x)}" for a, x in self.pseudo_basis())

    def quaternion_algebra(self) -> QuaternionAlgebra:
        """The algebra.

        EXAMPLES::

            >>> order_of_level(QuadraticField(5), 1).quaternion_algebra().base_ring().discriminant()
            5
        """
        return self._algebra

    def pseudo_basis(self) -> list[tuple[Ideal, Quaternion]]:
        """The pairs (ideal, element), with elements 1, i, j, k that multiply as in the paper.

        EXAMPLES::

            >>> _, (_, i), (_, j), (_, k) = order_of_level(QuadraticField(5), 1).pseudo_basis()
            >>> (j * k / i.conjugate()).coefficient_tuple()[1:]
            (0, 0, 0)
        """
        return list(zip(self._ideals, self._elements))

    def discriminant(self) -> Ideal:
        """The reduced discriminant.

        EXAMPLES::

            >>> order_of_level(QuadraticField(5), 6).discriminant()
            Fractional ideal (6)
        """
        a, b = self._algebra.invariants()
        ideal = self._ideals[1] * self._ideals[2] * self._ideals[3] * (4 * a * b * coordinates(self._elements).det())
        return self._field.ideal_to_sage(fractional_ideal(self._field, ideal, "the discriminant"))

    reduced_discriminant = discriminant

    def parity_factorization(self) -> ParityFactorization:
        """The one that ``exterior_form`` uses.

        EXAMPLES::

            >>> order_of_level(QuadraticField(5), 1).parity_factorization().volume.is_totally_positive()
            True
        """
        return self._parity


def holds(order: PseudoBasisOrder, ideal: Ideal, x: Quaternion) -> bool:
    """Whether ideal·x lies in the order."""
    ideals, elements = zip(*order.pseudo_basis())
    entries = coordinates(elements).solve_left(vector(x.coefficient_tuple()))
    return all((ideal * c / own).is_integral() for c, own in zip(entries, ideals) if c)
