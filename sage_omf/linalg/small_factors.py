"""The possible small factors of an integer polynomial that is known only modulo primes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

import numpy as np
from sage.libs.pari import pari
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from .family import balanced, combine

Coefficients = tuple[int, ...]  # constant term first

MOST_CANDIDATES = 50000
# The moduli exceed the coefficients by this factor, so that few false candidates remain.
MARGIN = 2**10


class TooManyCandidates(Exception):
    pass


@lru_cache(maxsize=64)
def polynomials_modulo(q: int) -> Any:
    return PolynomialRing(GF(q), "x")


@lru_cache(maxsize=64)
def _vanishing_on_integers(q: int, bound: int) -> Any:
    x = polynomials_modulo(q).gen()
    return math.prod(x - a for a in range(-bound, bound + 1))


def _irreducible_factors(polynomial: Any, q: int, degree: int, bound: int) -> list[Any]:
    """Those of at most this degree; in degree one, perhaps only those with a root within the bound."""
    x = polynomial.parent().gen()
    if polynomial.degree() <= 0:
        return []
    if degree == 1 and bound < 20:
        rest = polynomial % _vanishing_on_integers(q, bound)
        values = [int(c) for c in rest.list()]
        return [x - a for a in range(-bound, bound + 1) if sum(c * a**i for i, c in enumerate(values)) % q == 0]
    parts, frobenius = [], x
    for _ in range(min(degree, polynomial.degree())):
        frobenius = pow(frobenius, q, polynomial)
        parts.append(polynomial.gcd(frobenius - x))
    return list({factor: None for part in parts if part.degree() > 0 for factor, _ in part.factor()})


def _products(factors: list[Any], degree: int) -> list[list[Any]]:
    """All products of the factors, repeated ones too, listed by their degree."""
    products: list[list[Any]] = [[1]] + [[] for _ in range(degree)]
    for factor in factors:
        for j in range(factor.degree(), degree + 1):
            products[j] += [factor * rest for rest in products[j - factor.degree()]]
            if len(products[j]) > MOST_CANDIDATES:
                raise TooManyCandidates
    return products


def _is_possible(coefficients: Coefficients, bound: int) -> bool:
    if len(coefficients) == 2:
        return True
    polynomial = pari.Polrev(list(coefficients))
    return polynomial.polisirreducible() and polynomial.polsturm([-bound, bound]) == len(coefficients) - 1


def small_factors(reductions: Iterable[tuple[int, Any]], degree: int, bound: int) -> Iterator[Coefficients]:
    """Monic irreducible polynomials up to this degree with all their roots in [-bound, bound].

    `reductions` yields primes with polynomials modulo them. Every such polynomial whose irreducible
    factors modulo each prime divide the one given there is among the results.
    """
    modulus = 1
    partial = {j: np.zeros((1, j), dtype=np.int64) for j in range(1, degree + 1)}
    for q, polynomial in reductions:
        products = _products(_irreducible_factors(polynomial, q, degree, bound), degree)
        for j, known in list(partial.items()):
            if len(known) * len(products[j]) > MOST_CANDIDATES:
                raise TooManyCandidates
            if not products[j]:
                del partial[j]
                continue
            fresh = np.array([[int(c) for c in product.list()[:-1]] for product in products[j]])
            partial[j] = combine(known[:, None], modulus, fresh[None], q).reshape(-1, j)
            limits = [math.comb(j, i) * bound ** (j - i) for i in range(j)]
            if modulus * q > MARGIN * max(limits):
                for row in sorted(balanced(partial.pop(j), modulus * q).tolist()):
                    if all(abs(c) <= limit for c, limit in zip(row, limits)):
                        yield from [(*row, 1)] if _is_possible((*row, 1), bound) else []
        modulus *= q
        if not partial:
            return
