"""The saved forms of eigensystems modulo a prime, and of the results of elimination."""

from __future__ import annotations

from ..arithmetic.aliases import State
from ..hecke.residual_eigensystem import ResidualEigensystem
from ..linalg.residual.systems import System
from ..newforms.elimination import Elimination
from .loader import register


def _describe_system(x: ResidualEigensystem) -> State:
    return {
        "field": x.field,
        "ell": x.ell,
        "primes": list(x.places),
        "modulus": list(x.system.modulus),
        "values": [list(value) for value in x.system.values],
        "multiplicity": x.count,
        "hash": hash(x),
    }


def _fill_system(x: ResidualEigensystem, state: State) -> None:
    system = System(tuple(state["modulus"]), tuple(map(tuple, state["values"])))
    ResidualEigensystem.__init__(x, state["field"], state["ell"], state["primes"], system, state["multiplicity"])


def _describe_elimination(result: Elimination) -> State:
    return {
        "space": result.space,
        "allowed": {prime: list(values) for prime, values in result.conditions.items()},
        "ells": result.ells and [int(ell) for ell in result.ells],
        "forms": list(result.forms),
        "primes": [int(ell) for ell in result.primes],
    }


def _fill_elimination(result: Elimination, state: State) -> None:
    Elimination.__init__(result, *(state[key] for key in ("space", "allowed", "ells", "forms", "primes")))


register("residual eigensystem", ResidualEigensystem, _describe_system, _fill_system)
register("elimination", Elimination, _describe_elimination, _fill_elimination)
