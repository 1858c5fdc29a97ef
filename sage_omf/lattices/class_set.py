"""The classes of a genus and their neighbours, by either engine."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np
from sage.libs.pari import pari

from ..arithmetic.aliases import State
from ..arithmetic.caches import remembered
from ..arithmetic.class_groups import SquareClasses, narrow_classes
from ..arithmetic.digests import digest
from ..arithmetic.limits import require_memory, require_small_norm
from ..arithmetic.pari_tools import Array, Gen, from_columns, integers
from ..arithmetic.primes import Prime
from ..kernel.classes import scaled_inverses, transport
from .mass import require_room_for_genus
from .model import Model
from .native_engine import NativeEngine
from .neighbour_table import Isometries, NeighbourTable, signs
from .pari_engine import PariEngine
from .pseudo_lattice import PseudoLattice
from .theta_rows import theta_series_pay, theta_table

Engine = NativeEngine | PariEngine
Result = TypeVar("Result")
Indices = Sequence[int] | Array

CACHED_TABLES, CACHED_BYTES = 32, 2**26
BATCH_BYTES = 2**25


class ClassSet:
    """All classes in the genus of a primitive lattice, the lattice itself first.

    Each later class is a neighbour of an earlier one at a prime whose residue characteristic is
    prime to the level. Along this tree, every class is identified with the first at the level.
    """

    stages: list[tuple[Prime, int]]  # each prime of the search, with the number of classes after its turn

    def __init__(self, lattice: PseudoLattice, engine: str = "native", scale: Gen = None) -> None:
        if engine not in ("native", "pari"):
            raise ValueError(f"the engine must be 'native' or 'pari', not {engine!r}")
        require_room_for_genus(lattice.level, lattice.eichler_symbols)
        self._describe(Model(lattice, scale))
        if engine == "native":
            try:
                self._search(NativeEngine(self.model))
                return
            except OverflowError:
                pass
        self._search(PariEngine(self.model))

    def _describe(self, model: Model) -> None:
        self.model, self.lattice, self.field = model, model.lattice, model.field
        self.level, self.is_cyclic = self.lattice.level, self.lattice.is_cyclic
        self._cache: dict[Any, Any] = {}

    @cached_property
    def state(self) -> State:
        """What fixes the classes, their bases and their sign bits."""
        return {
            "model": self.model.state(),
            "level": self.level,
            "engine": self.engine.name,
            "tree": [self.parents, self.step_primes, self.steps],
            "stages": self.stages,
        }

    def prepared_for_saving(self) -> ClassSet:
        """Itself, as a part of some state. Saving it then needs no PARI, and so works in any thread."""
        _ = self.state
        return self

    @cached_property
    def identity(self) -> str:
        return digest(self.state["model"], self.level, self.state["tree"])

    @classmethod
    def restored(cls, state: State) -> ClassSet:
        classes = cls.__new__(cls)
        classes.restore(Model.restored(state["level"].field, state["model"]), state)
        return classes

    def restore(self, model: Model, state: State) -> None:
        model.lattice.level = state["level"]
        self._describe(model)
        self.stages = state["stages"]
        self.parents, self.step_primes, self.steps = state["tree"]
        if state["engine"] == "native":
            try:
                self._adopt(self._replayed(NativeEngine(self.model, keep_basis=True)))
                return
            except OverflowError:
                pass
        self._adopt(self._replayed(PariEngine(self.model)))

    def __len__(self) -> int:
        return len(self.parents)

    @cached_property
    def square_classes(self) -> SquareClasses:
        """A group that maps onto the spinor genera, through the primes of neighbour steps."""
        if self.is_cyclic:
            return narrow_classes(self.field)
        # Units that are 1 modulo 4π are squares, and so are spinor norms.
        powers = (prime.power(1 + int(prime.valuation(4))) for prime in self.level.primes)
        return SquareClasses(self.field, self.field.product(*powers))

    def _generating_primes(self) -> Iterator[Prime]:
        """Each spinor genus is connected at any one prime, so these reach the whole genus."""
        primes = (prime for prime in self.field.primes() if self.level.norm % prime.p)
        # The first is often enough, and needs no class group.
        yield (first := next(primes))
        reached = {0, self.square_classes.of(first.ideal)}
        while len(reached) < 2**self.square_classes.rank:
            prime = next(primes)
            if (square_class := self.square_classes.of(prime.ideal)) not in reached:
                yield prime
                reached |= {x ^ square_class for x in reached}

    def _search(self, engine: Engine) -> None:
        mass = self.lattice.proper_mass() or math.inf
        self.stages = []
        for prime in self._generating_primes():
            engine.explore(prime, float(mass))
            self.stages.append((prime, len(engine)))
            if (found := _mass(np.diff(engine.automorphisms()[0]) + 1)) == mass:
                break
        if self.is_cyclic and found != mass:
            error = OverflowError if engine.name == "native" else ArithmeticError
            raise error(f"the classes found have mass {found}, and the genus has mass {mass}")
        self.parents, self.step_primes, self.steps = engine.tree()
        self.model = self.model.on(from_columns(self.steps[0]))
        self._adopt(engine)

    def _replayed(self, engine: Engine) -> Engine:
        engine.replay(self.parents, self.step_primes, self.steps)
        return engine

    def _adopt(self, engine: Engine) -> None:
        self._descents = scaled_inverses(self.steps, self.step_primes**2)
        self._automorphism_starts, self._automorphisms = engine.automorphisms()
        self.orders = np.diff(self._automorphism_starts) + 1
        self._owners = np.repeat(np.arange(len(self)), self.orders - 1)
        self._automorphism_bits = np.zeros(len(self._owners), dtype=np.int64)
        self.sign_primes = self.level.primes if self.is_cyclic else []
        radicals, moduli = self._radicals()
        for t, modulus in enumerate(moduli):
            own = radicals[self._owners, t]
            moved = images_modulo(own, self._automorphisms, modulus)
            self._automorphism_bits |= (moved != own).any(axis=1).astype(np.int64) << t
        engine.set_radicals(radicals, moduli, self.sign_primes)
        self.engine = engine

    def run(self, work: Callable[[Engine], Result]) -> Result:
        """PARI takes over, with the same classes and bases, where the kernel's integers end."""
        try:
            return work(self.engine)
        except OverflowError:
            if self.engine.name == "pari":
                raise
        return work(self._spare_engine)

    @cached_property
    def _spare_engine(self) -> Engine:
        engine = self._replayed(PariEngine(self.model))
        engine.set_radicals(*self._radicals(), self.sign_primes)
        return engine

    def _radicals(self) -> tuple[Array, list[int]]:
        return self.carry([(self.lattice.radical_marker(prime), prime) for prime in self.sign_primes])

    def proper_mass(self) -> Fraction:
        return _mass(self.orders)

    def carry(self, vectors: Sequence[tuple[Gen, Prime]]) -> tuple[Array, list[int]]:
        """Each vector modulo the lattice at its prime of the level, carried to every class.

        Returns numerators [class][vector][coordinate], and the denominator of each vector.
        """
        exact = [self.model.from_space(self.lattice.primary_part(*pair)) for pair in vectors]
        moduli = [int(x.denominator(1)) for x in exact]
        first = [integers(x * modulus % modulus) for x, modulus in zip(exact, moduli)]
        return transport(self.parents, self.step_primes, self._descents, first, moduli), moduli

    def automorphisms(self, index: int) -> tuple[Array, Array]:
        """The proper automorphisms of a class, the identity first, and their sign bits."""
        part = slice(*self._automorphism_starts[index : index + 2])
        identity = np.eye(3 * self.field.degree, dtype=np.int64)[None]
        matrices = np.concatenate([identity, self._automorphisms[part]])
        return matrices, np.concatenate([[0], self._automorphism_bits[part]])

    def support(self, character: int) -> Array:
        """The classes on whose automorphisms the character is trivial."""
        supported = np.ones(len(self), dtype=bool)
        supported[self._owners[signs(self._automorphism_bits, character) < 0]] = False
        return np.flatnonzero(supported)

    def basis(self, index: int) -> Gen:
        """Of a class, in the coordinates of the first."""
        basis = pari.matid(3 * self.field.degree)
        while index:
            basis = from_columns(self.steps[index]) / int(self.step_primes[index]) * basis
            index = self.parents[index]
        return basis

    def row_bytes(self, prime: Prime) -> int:
        return 16 + 12 * min(prime.norm + 1, len(self) << len(self.sign_primes))

    def table(self, primes: Sequence[Prime], sources: Indices | None = None) -> NeighbourTable:
        """One row for each prime and source class (by default all), primes varying slowest."""

        def compute() -> NeighbourTable:
            rows = np.arange(len(self)) if sources is None else sources
            for prime in primes:
                require_good_prime(self.lattice, prime)
            size = len(rows) * sum(map(self.row_bytes, primes))
            require_memory(size, f"the table of neighbours at norm {primes[-1].norm}")
            if self.engine.name == "native" and theta_series_pay(self, primes, rows):
                with suppress(OverflowError):
                    return theta_table(self, primes, rows)
            return NeighbourTable(*self.run(lambda engine: engine.table(primes, rows)))

        return self._remembered((tuple(primes), None if sources is None else tuple(sources)), compute)

    def isometries(self, prime: Prime, sources: Indices) -> Iterator[Isometries]:
        """All neighbours of the sources, in batches of bounded size. The constant is prime.p."""
        require_good_prime(self.lattice, prime)
        batch = max(1, BATCH_BYTES // (72 * self.field.degree**2))
        count = prime.norm + 1
        step = max(1, batch // count)
        for first in range(0, len(sources), step):
            part = np.asarray(sources[first : first + step])
            if count <= batch:
                compute = partial(self.run, partial(self._neighbours, prime, part, 0, count))
                yield self._remembered((prime, part.tobytes()), compute)
            else:
                yield from self._long_row(prime, part, max(1, batch // int(self.orders[part[0]])))

    def _long_row(self, prime: Prime, source: Array, width: int) -> Iterator[Isometries]:
        # The engines number the lines differently, so the one that begins a row must finish it.
        engine, head = self.run(lambda engine: (engine, self._neighbours(prime, source, 0, width, engine)))
        yield head
        for begin in range(width, prime.norm + 1, width):
            rest = self._neighbours(prime, source, begin, min(begin + width, prime.norm + 1), engine)
            if len(rest.sources):
                yield rest

    def _neighbours(self, prime: Prime, sources: Array, begin: int, end: int, engine: Engine) -> Isometries:
        """Over a number field the kernel reduces one neighbour in each orbit, and automorphisms give the rest."""
        if isinstance(engine, PariEngine) or self.field.degree == 1:
            return Isometries(np.repeat(sources, end - begin), *engine.isometries(prime, sources, begin, end))
        orbits = engine.orbits(prime, sources, begin, end)
        owners, targets, bits, matrices = (np.repeat(x, np.diff(orbits.starts), axis=0) for x in orbits[:4])
        owners, moved = sources[owners], np.flatnonzero(orbits.movers)
        movers = self._automorphism_starts[owners[moved]] + orbits.movers[moved] - 1
        factors = matrices[moved], self._automorphisms[movers]
        if math.prod(int(np.abs(x).max(initial=0)) for x in factors) * matrices.shape[-1] >= 2**53:
            raise OverflowError("an isometry needs more than 53 bits")
        matrices[moved] = factors[0].astype(float) @ factors[1].astype(float)
        bits[moved] ^= self._automorphism_bits[movers]
        return Isometries(owners, targets, bits, matrices)

    def _remembered(self, key: Any, compute: Callable[[], Result]) -> Result:
        return remembered(self._cache, key, compute, CACHED_TABLES, CACHED_BYTES)


def require_good_prime(lattice: PseudoLattice, prime: Prime) -> None:
    if prime in lattice.level.exponents:
        raise ValueError(f"neighbours need a prime outside the discriminant, and {prime} divides it")
    require_small_norm(prime.norm)


def _mass(orders: Array) -> Fraction:
    counts = np.bincount(orders).tolist()
    return sum((Fraction(count, order) for order, count in enumerate(counts) if count), Fraction(0))


def images_modulo(vectors: Array, matrices: Array, modulus: int) -> Array:
    """vectors[i]·matrices[i] modulo the modulus, for vectors that are reduced."""
    largest = int(np.abs(matrices).max(initial=0))
    kind = np.int64 if modulus * largest * matrices.shape[-1] < 2**63 else object
    return (vectors.astype(kind)[:, :, None] * matrices.astype(kind)).sum(axis=1) % modulus
