"""The passage from a lattice in F³ to a reduced Z-basis and back."""

from __future__ import annotations

from copy import copy
from functools import cached_property, lru_cache

from sage.libs.pari import pari

from ..arithmetic.aliases import State
from ..arithmetic.fields import BaseField
from ..arithmetic.pari_tools import Array, Gen, from_columns
from ..arithmetic.primes import Prime
from .integer_lattice import IntegerLattice
from .pseudo_lattice import PseudoLattice, pseudo_basis


@lru_cache(maxsize=16)
def _structure(field: BaseField) -> tuple[list[Gen], list[Gen]]:
    """The bilinear forms that give each coordinate of a product, and the actions on F³."""
    rows = [table.mattranspose() for table in field.tables]
    products = [from_columns([row[k] for row in rows]) for k in range(field.degree)]
    return products, [pari.matconcat(pari.matdiagonal([table] * 3)) for table in field.tables]


def integer_forms(field: BaseField, gram: Gen) -> list[Gen]:
    """The coordinates of a bilinear form over the field, on the integral basis times each basis vector."""
    if field.degree == 1:
        return [gram]
    size, blocks = len(gram), [field.multiplication(x) for column in gram for x in column]
    return [pari.matconcat(pari.matrix(size, size, [p * b for b in blocks])) for p in _structure(field)[0]]


@lru_cache(maxsize=64)
def orientation_prime(field: BaseField, above: int = 2**27) -> Prime:
    p = int(pari.nextprime(above + 1))
    while field.degrees_above(p)[0] > 1:
        p = int(pari.nextprime(p + 1))
    return field.primes_above(p)[0]


class Model:
    """A lattice with its form scaled to be integral and small, on a reduced Z-basis.

    `basis` holds that Z-basis in the rational coordinates of the ambient space F³.
    """

    def __init__(self, lattice: PseudoLattice, scale: Gen | None = None, basis: Gen = None) -> None:
        field = self.field = lattice.field
        self.lattice = lattice
        self.scale = self._small_scale() if scale is None else scale
        self.scale /= field.product(lattice.norm_ideal, self.scale).content()
        self.values = field.product(lattice.norm_ideal, self.scale)
        hermite = pari.matconcat(pari.matdiagonal(lattice.ideals))
        self.orientation_prime = orientation_prime(field)
        volume = hermite.matdet()
        while (volume.numerator() * hermite.denominator(1)) % self.orientation_prime.p == 0:
            self.orientation_prime = orientation_prime(field, self.orientation_prime.p)
        self._ambient = self._ambient_space(self.scale)
        self.basis = self._ambient.reduced(hermite) if basis is None else basis

    @cached_property
    def integer_lattice(self) -> IntegerLattice:
        return self._ambient.on(self.basis)

    def arrays(self) -> tuple[Array, Array, Array]:
        """Of that lattice, for the kernel. In large rank numpy finds them far sooner than PARI."""
        return self._ambient.arrays_on(self.basis) if self.field.degree > 2 else self.integer_lattice.arrays()

    def state(self) -> State:
        n = self.field.degree
        entries = (
            column[i] if n == 1 else column[i : i + n].Col()
            for column in map(pari.Vec, self.basis)
            for i in (0, n, 2 * n)
        )
        return {"lattice": self.lattice.state(), "scale and basis": self.field.state_of([self.scale, *entries])}

    @classmethod
    def restored(cls, field: BaseField, state: State) -> Model:
        scale, *entries = field.elements_of(state["scale and basis"])
        basis = from_columns([flattened(field, entries[i : i + 3]) for i in range(0, len(entries), 3)])
        return cls(PseudoLattice.restored(field, state["lattice"]), scale, basis)

    def _ambient_space(self, scale: Gen) -> IntegerLattice:
        field = self.field
        forms, actions = integer_forms(field, self.lattice.gram * scale), _structure(field)[1]
        residues = self.orientation_prime.reduction * pari.Mod(1, self.orientation_prime.p)
        return IntegerLattice(field, forms, actions, pari.matconcat(pari.matdiagonal([residues] * 3)))

    def _small_scale(self) -> Gen:
        """1, unless dividing by the least value of Q makes the numbers much smaller."""
        field, lattice = self.field, self.lattice

        def size(scale: Gen) -> Gen:
            values = field.product(lattice.norm_ideal, scale)
            return (values / values.content()).matdet()

        if size(1) < 2**16:
            return pari(1)
        self.orientation_prime = orientation_prime(field)
        ambient = self._ambient_space(1)
        shortest = ambient.reduced(pari.matconcat(pari.matdiagonal(lattice.ideals)))[0]
        return min(pari(1), 2 / ambient.pairing(shortest, shortest), key=size)

    def on(self, basis: Gen) -> Model:
        """The same lattice on another basis, given in the coordinates of this one."""
        other = copy(self)
        other.basis = self.basis * basis
        vars(other).pop("integer_lattice", None)
        return other

    def to_space(self, coordinates: Gen) -> Gen:
        flat, n = list(self.basis * coordinates), self.field.degree
        return pari([self.field.element(pari(flat[i * n : i * n + n]).Col()) for i in range(3)]).Col()

    def from_space(self, x: Gen) -> Gen:
        return self.basis.matsolve(flattened(self.field, x))

    def map_to(self, source: Model, images: Gen) -> Gen:
        """The 3 × 3 matrix over the field of a map that sends this basis to `images` in `source`."""
        return from_columns([source.to_space(images * self.from_space(e)) for e in pari.matid(3)])

    def pseudo_basis(self, basis: Gen) -> tuple[Gen, list[Gen]]:
        """A pseudo-basis of short vectors for the lattice with this reduced Z-basis.

        It has unit ideals where that is possible, and is the Z-basis itself over Q.
        """
        field = self.field
        vectors = [self.to_space(x) for x in basis]
        frame = from_columns([vectors[i - 1] for i in from_columns(vectors).matindexrank()[1]])
        inverse = frame**-1
        hermite, ideals = pseudo_basis(field, [inverse * x for x in vectors], [1] * len(vectors))
        scaled = [field.without_generator(ideal) for ideal in ideals]
        return frame * hermite * pari.matdiagonal([x for x, _ in scaled]), [a for _, a in scaled]


def flattened(field: BaseField, x: Gen) -> Gen:
    return pari([field.coordinates(entry) for entry in x]).concat()
