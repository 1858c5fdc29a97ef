"""The benchmark rows by ternary-birch. This runs in the interpreter that can import it."""

import json
import sys
import time

import sage.all  # isort: skip

from scipy.sparse import csr_matrix
from ternary_birch import BirchGenus


def matrices(level, primes):
    start = time.perf_counter()
    genus = BirchGenus(sage.all.ZZ(level))
    arrays = {(M, p): genus.hecke_matrix(sage.all.ZZ(p), M, precise=False) for p in primes for M in genus.dimensions()}
    seconds, summary = time.perf_counter() - start, {}
    for (M, p), array in arrays.items():
        T = csr_matrix(array).astype("int64")
        # All primes ramify at these levels, and conductor 1 holds the Eisenstein series.
        signs = tuple(1 if M % q == 0 else -1 for q in sage.all.prime_divisors(level))
        moments = T.shape[0], T.diagonal().sum(), T.multiply(T.T).sum()
        summary[f"{signs} {p}"] = [int(m) - (M == 1) * (p + 1) ** k for k, m in enumerate(moments)]
    return seconds, summary


def rational_forms(levels, bound):
    seconds, summary = 0, {}
    for level in levels:
        start = time.perf_counter()
        genus = BirchGenus(sage.all.ZZ(level))
        vectors = genus.rational_eigenvectors(precise=False)
        if vectors:
            genus.compute_eigenvalues_upto(bound, precise=False)
        seconds += time.perf_counter() - start
        primes = [p for p in sage.all.primes(bound) if level % p]
        summary[str(level)] = sorted([int(vector["aps"][p]) for p in primes] for vector in vectors)
    return seconds, summary


if __name__ == "__main__":
    name, arguments = json.loads(sys.argv[1])
    print(json.dumps({"matrices": matrices, "rational_forms": rational_forms}[name](*arguments)))
