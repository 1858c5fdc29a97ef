"""Class sets by PARI's qfisom and qfauto: slow, independent of the kernel, and without its bounds."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice

import numpy as np
from sage.libs.pari import pari

from ..arithmetic.pari_tools import Array, Gen, columns, from_columns, integer_array, integers
from ..arithmetic.primes import Prime
from ..kernel.control import Progress
from .integer_lattice import IntegerLattice
from .model import Model


class IsometryTester:
    """Isometries onto one lattice. Keeping two trace forms makes a Z-linear map linear over F."""

    def __init__(self, lattice: IntegerLattice) -> None:
        self.lattice = lattice
        field = lattice.field
        self.forms = [lattice.trace_form]
        if field.degree > 1:
            generator = field.coordinates(field.reduced_presentation[1])
            action = sum(c * matrix for c, matrix in zip(generator, lattice.actions))
            self.forms.append(lattice.trace_form * action)

    @cached_property
    def invariant(self) -> tuple[int, ...]:
        """The start of the theta series, up to about the length of a typical shortest vector."""
        form, rank = self.forms[0], self.lattice.rank
        bound = int(form.matdet().sqrtnint(rank)) * 3 // 2
        count, _, vectors = form.qfminim(bound, None, 2)
        lengths = sorted(int(form.qfeval(x)) for x in vectors) if count else []
        return tuple(lengths)

    @cached_property
    def _prepared(self) -> Gen:
        return pari.qfisominit(self.forms)

    def images_in(self, other: IsometryTester) -> Gen | None:
        """The images of this basis under a proper isometry onto the other lattice, if there is one."""
        found = pari.qfisom(self._prepared, other.forms)
        if found == 0:
            return None
        if [found.mattranspose() * form * found for form in other.forms] != self.forms:
            raise OverflowError("PARI's qfisom gave a wrong isometry; the form is too large for it")
        return found if other.lattice.is_proper(found, self.lattice) else -found

    def automorphisms(self) -> list[Gen]:
        """Those of determinant +1, the identity first."""
        order, generators = pari.qfauto(self.forms)
        generators = [g if self.lattice.is_proper(g, self.lattice) else -g for g in generators]
        group = [pari.matid(self.lattice.rank)]
        for element in group:
            group += [x for x in {element * g: None for g in generators} if x not in group]
        if 2 * len(group) != order:
            raise OverflowError("PARI's qfauto gave a wrong group; the form is too large for it")
        return group


class PariEngine:
    """The interface is that of NativeEngine."""

    name = "pari"

    def __init__(self, model: Model) -> None:
        self._model = model
        self._classes: list[IsometryTester] = []
        self._by_invariant: dict[tuple[int, ...], list[int]] = defaultdict(list)
        self._tree: list[tuple[int, int, list[list[int]]]] = []
        self._automorphisms: list[list[list[list[int]]]] = []
        self._mass = 0.0
        self._radicals: list[tuple[Prime, int, Array]] = []
        self._add(model.integer_lattice, 0, 1, pari.matid(model.integer_lattice.rank))

    def __len__(self) -> int:
        return len(self._classes)

    def _add(self, lattice: IntegerLattice, parent: int, p: int, step: Gen) -> None:
        tester = IsometryTester(lattice)
        group = tester.automorphisms()
        self._by_invariant[tester.invariant].append(len(self))
        self._classes.append(tester)
        self._tree.append((parent, p, columns(step * p)))
        self._automorphisms.append([columns(g) for g in group[1:]])
        self._mass += 1 / len(group)

    def _find(self, lattice: IntegerLattice) -> tuple[int, Gen] | None:
        tester = IsometryTester(lattice)
        for index in self._by_invariant.get(tester.invariant, ()):
            images = self._classes[index].images_in(tester)
            if images is not None:
                return index, images
        return None

    def _located(self, source: IntegerLattice, basis: Gen, p: int, scale: Gen = 1) -> tuple[int, Gen]:
        index, images = self._find(source.on(basis, scale)) or (-1, 0)
        return index, basis * images * p

    def explore(self, prime: Prime, mass: float) -> None:
        with Progress("genus") as progress:
            for index, tester in enumerate(self._classes):
                if self._mass > mass - 1e-4:
                    return
                progress.report(self._mass / mass)
                for basis in tester.lattice.neighbours(prime, self._model.values):
                    lattice = tester.lattice.on(basis)
                    if self._find(lattice) is None:
                        self._add(lattice, index, prime.p, basis)

    def replay(self, parents: Array, step_primes: Array, steps: Array) -> None:
        for parent, p, step in zip(parents[1:].tolist(), step_primes[1:].tolist(), steps[1:]):
            basis = from_columns(step) / p
            self._add(self._classes[parent].lattice.on(basis), parent, p, basis)

    def tree(self) -> tuple[Array, Array, Array]:
        parents, step_primes, steps = map(integer_array, zip(*self._tree))
        return parents, step_primes, steps

    def automorphisms(self) -> tuple[Array, Array]:
        rank = self._model.integer_lattice.rank
        starts = np.cumsum([0, *map(len, self._automorphisms)])
        matrices = integer_array([g for group in self._automorphisms for g in group])
        return starts, matrices.reshape(-1, rank, rank)

    def describe(self, indices: Sequence[int] | Array) -> tuple[Array, Array, Array]:
        arrays = zip(*(self._classes[i].lattice.arrays() for i in indices))
        forms, actions, orientation = map(np.stack, arrays)
        return forms, actions, orientation

    def set_radicals(self, radicals: Array, moduli: list[int], primes: list[Prime]) -> None:
        self._radicals = [(*pair, radicals[:, t]) for t, pair in enumerate(zip(primes, moduli))]

    def _neighbours(self, prime: Prime, source: int) -> Iterator[tuple[int, int, Gen]]:
        lattice, p = self._classes[source].lattice, prime.p
        separators = [separator(prime, place) for place, _, _ in self._radicals]
        for basis in lattice.neighbours(prime, self._model.values):
            target, isometry = self._located(lattice, basis, p)
            if target < 0:
                raise ArithmeticError("a neighbour is in none of the classes of its genus")
            bits = 0
            for t, (_, modulus, radicals) in enumerate(self._radicals):
                image = lattice.times(separators[t], isometry * pari(radicals[target].tolist()).Col())
                bits |= (integers(image / p % modulus) != radicals[source].tolist()) << t
            yield target, bits, isometry

    def table(self, primes: Sequence[Prime], sources: Sequence[int] | Array) -> tuple[Array, ...]:
        rows: list[list[tuple[tuple[int, int], int]]] = []
        with Progress("neighbours") as progress:
            for prime in primes:
                for source in sources:
                    progress.report(len(rows) / (len(primes) * len(sources)))
                    rows.append(sorted(Counter(x[:2] for x in self._neighbours(prime, source)).items()))
        ends = np.cumsum([len(row) for row in rows])
        targets, bits, counts = np.array([(*key, count) for row in rows for key, count in row]).T
        starts = np.concatenate([[0], ends[:-1]]).astype(np.int64)
        return (starts, ends, targets.astype(np.int32), bits.astype(np.uint32), counts.astype(np.int32))

    def isometries(
        self, prime: Prime, sources: Sequence[int] | Array, begin: int, end: int
    ) -> tuple[Array, Array, Array]:
        found = [x for i in sources for x in islice(self._neighbours(prime, i), begin, end)]
        targets, bits, matrices = zip(*found)
        return np.array(targets), np.array(bits), integer_array([columns(m) for m in matrices])

    def first_neighbours(self, primes: Sequence[Prime], sources: Sequence[int]) -> tuple[Array, Array, Array]:
        targets, bits, matrices = zip(*(self.isometries(prime, [i], 0, 1) for prime, i in zip(primes, sources)))
        return np.concatenate(targets), np.concatenate(bits), np.concatenate(matrices)

    def prepare(self, prime: Prime) -> None:
        """This engine keeps nothing for a prime."""

    def identify(
        self, lattices: Sequence[Array], generators: Array, p: int, scale: tuple[int, int]
    ) -> tuple[Array, Array]:
        targets, matrices = [], []
        modulus = self._model.orientation_prime.p
        for *arrays, rows in zip(*lattices, generators):
            source = IntegerLattice.from_arrays(self._model.field, arrays, modulus)
            basis = source.overlattice(rows, p)
            target, isometry = self._located(source, basis, p, pari(scale[0]) / scale[1])
            targets.append(target)
            matrices.append(columns(isometry))
        return np.array(targets), integer_array(matrices)


def separator(prime: Prime, place: Prime) -> Gen:
    """An element of the prime that fixes the radical marker at `place`.

    It carries a neighbour into the lattice, where the markers can be compared.
    """
    field = prime.field
    annihilator = place.power(1 + int(place.valuation(2)))
    return field.element(field.nf.idealaddtoone(prime.ideal, annihilator)[0])
