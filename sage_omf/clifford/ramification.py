"""At which primes of a level the algebra ramifies, and at which the order is residually inert."""

from __future__ import annotations

from typing import Any

from ..arithmetic.ideals import FactoredIdeal, prime_of_level
from ..arithmetic.primes import Prime
from ..text.arguments import as_ideal, read_ideal


def is_outside_the_method(level: FactoredIdeal) -> bool:
    return level.field.degree % 2 == 1 and all(e % 2 == 0 for _, e in level)


def obstacle_to_a_lattice(level: FactoredIdeal) -> str | None:
    if not is_outside_the_method(level):
        return None
    return (
        f"the level {level} is a square and the field has odd degree, so no definite "
        "quaternion algebra is ramified only at primes with odd exponent in the level"
    )


def _chosen_primes(level: FactoredIdeal, choice: Any, name: str) -> set[Prime]:
    if isinstance(choice, (list, tuple, set, frozenset)):
        return {
            prime_of_level(level, as_ideal(level.field, x, f"each {name} prime"), f"each {name} prime") for x in choice
        }
    primes = read_ideal(level.field, choice, f"the product of the {name} primes").primes
    return {prime_of_level(level, prime.sage, f"each {name} prime") for prime in primes}


def eichler_symbols(level: FactoredIdeal, ramified: Any = None, inert: Any = None) -> dict[Prime, int]:
    """-1 where the order is residually inert and 1 where it is split; by default the fewest oldforms."""
    if obstacle := obstacle_to_a_lattice(level):
        raise NotImplementedError(obstacle)
    odd = {prime for prime, e in level if e % 2}
    inert = set(level.primes) - odd if inert is None else _chosen_primes(level, inert, "inert")
    if ramified is not None:
        ramified = _chosen_primes(level, ramified, "ramified")
    elif inert & odd:
        ramified = inert & odd
    else:
        ranked = sorted(odd, key=lambda prime: (prime.norm, prime.position))
        ramified = set(ranked[: len(odd) - (len(odd) - level.field.degree) % 2])
    _check_choice(level, ramified, inert)
    return {prime: -1 if prime in ramified or prime in inert else 1 for prime in level.primes}


def _check_choice(level: FactoredIdeal, ramified: set[Prime], inert: set[Prime]) -> None:
    for prime, e in level:
        if prime in ramified and e % 2 == 0:
            raise ValueError(f"a ramified prime needs an odd exponent, and {prime} has exponent {e}")
        if prime in inert and e % 2 and prime not in ramified:
            raise ValueError(f"an inert prime with odd exponent is ramified, and {prime} is not")
    if (len(ramified) - level.field.degree) % 2:
        raise ValueError(
            f"the number of ramified primes, {len(ramified)}, must have the parity of the degree "
            f"of the field, {level.field.degree}"
        )
