"""Dimensions and traces against the Eichler-Selberg trace formula (over Q, PARI's mfinit)."""

import json
import math
from pathlib import Path

import pytest
from sage.rings.real_mpfr import RR
from support import QQ, ZZ, field

from sage_omf import NewformSpace

CASES = [json.loads(line) for line in (Path(__file__).parents[1] / "data/traces.jsonl").read_text().splitlines()]


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['field']}-{case['kind']}")
def test_traces(case):
    F = QQ if case["field"] == [0, 1] else field(QQ["x"](case["field"]))

    def ideal(generators):
        return ZZ(generators[0]) if F is QQ else F.ideal([F(g) for g in generators])

    primes = [ideal(generators) for generators, _ in case["level"]]
    level = math.prod((p**e for p, (_, e) in zip(primes, case["level"])), start=ideal(["1"]))
    for wanted in case["spaces"]:
        space = NewformSpace(F, level, case["weight"], dict(zip(primes, wanted["signs"])))
        assert space.dimension() == wanted["dimension"]
        traces = [space.hecke_matrix(ideal(n)).trace() for n in case["operators"]]
        if case["kind"] == "mixed":
            assert [float(RR(t)) for t in traces] == pytest.approx(wanted["traces"], rel=1e-9, abs=1e-7)
        else:
            assert space.base_ring() is QQ and traces == wanted["traces"]
