"""The newforms and the primes that allowed eigenvalues fail to discard, in one sign space."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from ..arithmetic.primes import Prime
from ..hecke.residual_eigensystem import prime_order, rational_module
from ..hecke.vector_system import VectorSystem
from ..linalg.family import moduli
from ..linalg.residual.allowed_spaces import AllowedSpace
from ..linalg.residual.candidates import candidate_primes
from .level_cache import SharedLevel, Signs

Allowed = Mapping[Prime, Sequence[int]]

# Searches up to this degree are sparse. A later one may split the whole sign space, so there is only one.
LARGEST_SMALL_DEGREE = 4


class Sieve:
    """For a non-zero sign space."""

    def __init__(self, shared: SharedLevel, signs: Signs, allowed: Allowed) -> None:
        self._shared, self._signs = shared, signs
        # Scalars come first and sparse operators next, as the later ones see only small subspaces.
        self._primes = sorted(allowed, key=lambda prime: (prime not in shared.level.exponents, prime_order(prime)))
        self._conditions = dict(enumerate(allowed[prime] for prime in self._primes))
        self._module = rational_module(shared.component(signs), self._primes)

    def _is_allowed(self, system: VectorSystem) -> bool:
        return all(system.values([self._primes[index]])[0] in values for index, values in self._conditions.items())

    @cached_property
    def systems(self) -> list[VectorSystem]:
        """Those with only allowed eigenvalues. Their dimension modulo any prime says when all are found."""
        found: list[VectorSystem] = []
        degree, bound = 0, self._module.dimension
        for p in moduli():
            bound = min(bound, self._module.modulo(p, lambda x: AllowedSpace(x, self._conditions).dimension()))
            if (missing := bound - sum(system.degree for system in found)) <= degree:
                break
            degree = min(max(2 * degree, 1), missing) if degree < LARGEST_SMALL_DEGREE else missing
            found = list(filter(self._is_allowed, self._shared.systems([self._signs], degree)))
            if bound - sum(system.degree for system in found) <= degree:
                break
        return found

    def candidates(self) -> set[int]:
        """A finite set that holds every prime that `keeps`."""
        return candidate_primes(self._module, self._conditions) | {prime.p for prime in self._primes}

    def keeps(self, ell: int) -> bool:
        """Whether some other newform has allowed eigenvalues modulo a prime above ell, at all q prime to ell."""
        conditions = {index: values for index, values in self._conditions.items() if self._primes[index].p != ell}
        dimension = sum(system.degree for system in self.systems)
        return self._module.modulo(ell, lambda x: AllowedSpace(x, conditions).exceeds(dimension))


def survivors(
    shared: SharedLevel, sign_vectors: Iterable[Signs], allowed: Allowed, ells: Sequence[int] | None
) -> tuple[list[VectorSystem], list[int]]:
    systems: list[VectorSystem] = []
    primes: set[int] = set()
    for signs in sign_vectors:
        if shared.component(signs).dimension:
            sieve = Sieve(shared, signs, allowed)
            systems += sieve.systems
            primes.update(filter(sieve.keeps, sorted((sieve.candidates() if ells is None else set(ells)) - primes)))
    return systems, sorted(primes)
