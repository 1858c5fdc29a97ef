"""What a space of newforms says about its eigenvalues modulo primes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from sage.rings.integer_ring import ZZ

from ..arithmetic.aliases import IdealLike, IntegerLike
from ..arithmetic.fields import BaseField
from ..arithmetic.ideals import described
from ..arithmetic.inputs import checked_integer
from ..arithmetic.limits import require_small_norm
from ..arithmetic.primes import Prime
from ..hecke.eigenform_lists import in_canonical_order
from ..hecke.module import HeckeModule
from ..hecke.residual_eigensystem import ResidualEigensystem, checked_prime, eigensystems_modulo, prime_order
from .elimination import Elimination
from .level_cache import SharedLevel
from .newform import newform_of
from .survivors import survivors


def checked_list(values: Any, name: str) -> list[Any]:
    if isinstance(values, (str, bytes)) or not isinstance(values, Iterable):
        raise TypeError(f"{name} must be a list, not {described(values)}")
    # Sage's number field elements iterate over their coordinates, and its infinite sets for ever.
    if hasattr(values, "is_unit") or (hasattr(values, "cardinality") and values.cardinality() not in ZZ):
        raise TypeError(f"{name} must be a finite list, not {described(values)}")
    return list(values)


def _checked_characteristic(value: Any, name: str) -> int:
    ell = checked_integer(value, name)
    if not ZZ(ell).is_prime():
        raise ValueError(f"{name} must be a prime number, and {ell} is not")
    return ell


def _checked_allowed(field: BaseField, allowed: Any) -> dict[Prime, list[int]]:
    if not isinstance(allowed, Mapping):
        raise TypeError(f"allowed must be a dictionary {{prime: [integers]}}, not {described(allowed)}")
    if not allowed:
        raise ValueError("allowed must have at least one prime")
    checked: dict[Prime, list[int]] = {}
    for key, given in allowed.items():
        prime = checked_prime(field, key, "the key of allowed")
        values = checked_list(given, f"the allowed values at {key}")
        values = sorted({checked_integer(t, f"an allowed value at {key}") for t in values})
        if checked.setdefault(prime, values) != values:
            raise ValueError(f"the prime {key} is given two different lists of allowed values")
    return {prime: checked[prime] for prime in sorted(checked, key=prime_order)}


class Congruences(HeckeModule):
    """The methods of a NewformSpace that work modulo primes."""

    shared: SharedLevel

    def _require_reach(self, method: str, primes: Iterable[Prime]) -> None:
        if len(set(self._weight.weights)) > 1:
            raise NotImplementedError(
                f"{method} needs a parallel weight, and the weight {self._weight} is not parallel"
            )
        require_small_norm(max((prime.norm for prime in primes if prime not in self._level.exponents), default=0))

    def eigensystems_mod(self, ell: IntegerLike, primes: Iterable[IdealLike]) -> list[ResidualEigensystem]:
        """The systems of eigenvalues of the T_q, for q in ``primes``, modulo the prime number ``ell``.

        There is one for each Galois orbit, by degree, and Σ degree × multiplicity is the dimension. They
        are the reductions of the newforms modulo the primes above ``ell``, found with no newform. The q
        may divide the level or ``ell``. The weight must be parallel. The result is proved.

        EXAMPLES::

            >>> systems = NewformSpace(QQ, 389).eigensystems_mod(2, [3, 5, 7, 11])
            >>> [(s.degree(), s.multiplicity()) for s in systems]
            [(1, 10), (5, 2), (6, 2)]
            >>> systems[0].eigenvalue(7)
            1
        """
        characteristic = _checked_characteristic(ell, "ell")
        places = {checked_prime(self._field, q, "the index q") for q in checked_list(primes, "the primes")}
        self._require_reach("eigensystems_mod", places)
        return eigensystems_modulo(self.components, characteristic, list(places))

    def eliminate(
        self, allowed: Mapping[IdealLike, Iterable[IntegerLike]], ells: Iterable[IntegerLike] | None = None
    ) -> Elimination:
        """The newforms and the primes ℓ that some allowed eigenvalues fail to discard.

        ``allowed`` is ``{q: [integers]}``. Put B_q(f) = Norm(q)·∏(a_q(f) - t) over the allowed t. The result's
        ``forms`` are the newforms with every B_q = 0. Its ``primes`` are the ℓ for which some other newform
        has a prime above ℓ that divides every B_q. With ``ells``, only those ℓ are tested, in quadratic time.

        The search is randomized with a fixed seed, and both lists are exact but for a chance below 2^-60. The
        weight must be parallel.

        EXAMPLES::

            >>> S = NewformSpace(QQ, 389)
            >>> allowed = allowed_traces(QQ, lambda a, b: [0, a, 0, b, 0], [3, 5, 7, 11])
            >>> S.eliminate(allowed).primes
            [3, 5, 7, 97]
            >>> S.eliminate(allowed, ells=[7, 11, 13]).primes
            [7]
        """
        conditions = _checked_allowed(self._field, allowed)
        tested = None
        if ells is not None:
            tested = sorted({_checked_characteristic(ell, "each of ells") for ell in checked_list(ells, "ells")})
        self._require_reach("eliminate", conditions)
        sign_vectors = [tuple(component.signs.values()) for component in self.components]
        systems, primes = survivors(self.shared, sign_vectors, conditions, tested)
        forms = [newform_of(self.shared, system) for system in in_canonical_order(systems)]
        return Elimination(self, conditions, tested, forms, primes)
