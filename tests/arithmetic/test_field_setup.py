"""Zeta values against PARI's L-functions, and the order of factors against Sage."""

from random import Random

import pytest
from sage.libs.pari import pari
from support import CLASS_NUMBER_TWO, CUBIC, GOLDEN, NON_GALOIS_CUBIC, QQ, QUARTIC, SEXTIC, field, name, primes_of, x

from sage_omf.arithmetic import class_groups
from sage_omf.arithmetic.class_groups import zeta_at_minus_one
from sage_omf.arithmetic.fields import base_field
from sage_omf.arithmetic.ideals import integral_ideal


def test_zeta_values():
    random = Random(1)
    polynomials = [x**2 - d for d in (2, 3, 5, 6, 7, 13, 21, 86, 1009)] + [x**4 - 4 * x**2 + 2, x**4 - 5 * x**2 + 5]
    polynomials += [x**6 - 7 * x**4 + 14 * x**2 - 7, x**6 - x**5 - 5 * x**4 + 4 * x**3 + 5 * x**2 - 2 * x - 1]
    while len(polynomials) < 40:
        f = x.parent()([*(random.randint(-6, 6) for _ in range(random.randint(3, 5))), 1])
        if f.is_irreducible() and pari(f).polsturm() == f.degree():
            polynomials.append(f)
    for f in polynomials:
        value = zeta_at_minus_one(base_field(field(f)))
        assert float(value) == pytest.approx(abs(float(pari.lfun(f, -1).real())), rel=1e-12)
    assert 12 * zeta_at_minus_one(base_field(QQ)) == 1


def test_a_wrong_euler_product_is_noticed(monkeypatch):
    product = class_groups._log_euler_product
    monkeypatch.setattr(class_groups, "_log_euler_product", lambda *arguments: product(*arguments) + 0.3)
    # Without its cache, which would keep the wrong value.
    monkeypatch.setattr(class_groups, "log_zeta_estimate", class_groups.log_zeta_estimate.__wrapped__)
    with pytest.raises(ArithmeticError, match="not precise"):
        zeta_at_minus_one.__wrapped__(base_field(GOLDEN))


@pytest.mark.parametrize("F", [GOLDEN, CLASS_NUMBER_TWO, CUBIC, NON_GALOIS_CUBIC, QUARTIC, SEXTIC], ids=name)
def test_factors_come_in_the_order_of_sage(F):
    level = F.ideal(1)
    for i, prime in enumerate(primes_of(F, 70)):
        level *= prime ** (1 + i % 3)
    assert [(prime.sage, e) for prime, e in integral_ideal(base_field(F), level, "N")] == list(level.factor())
