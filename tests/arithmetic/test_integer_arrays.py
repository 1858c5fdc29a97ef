"""Products of integer arrays against Python's integers."""

import numpy as np
import pytest
import support  # noqa: F401

from sage_omf.arithmetic.integer_arrays import exact_product


@pytest.mark.parametrize("size", [2, 40])
@pytest.mark.parametrize("bits", [3, 22, 26, 29, 31, 40, 48, 53, 62])
def test_products_are_exact_at_every_size(size, bits):
    random = np.random.default_rng(bits)
    left, right = random.integers(-(2**bits), 2**bits, (2, 3, size, size))
    # In the second pair nearly everything cancels, so that large factors have a small product.
    cancelling = np.concatenate([left, left + 1], axis=2), np.concatenate([right, -right], axis=1)
    for x, y in ((left, right), cancelling):
        assert exact_product(x, y).tolist() == (x.astype(object) @ y.astype(object)).tolist()


@pytest.mark.parametrize("factors", [(2**32, 2**32), (2**32, 2**31), (-(2**32), 2**31), (2**32 + 1, 2**31 - 1)])
def test_nothing_wraps_around(factors):
    assert exact_product(*(np.array([[x]]) for x in factors)).item() == factors[0] * factors[1]
