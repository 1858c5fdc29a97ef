"""The domain of a Shimura curve, its neighbours, and the kernel's sums of blocks."""

from fractions import Fraction
from functools import reduce

import numpy as np
import pytest
from support import CUBIC, field, x

from sage_omf.arithmetic.fields import base_field
from sage_omf.arithmetic.integer_arrays import exact_product
from sage_omf.kernel.shimura import LARGEST_MODULUS, block_sums, neighbour_words
from sage_omf.sources.shimura import curve as curves
from sage_omf.sources.shimura.neighbours import neighbours
from sage_omf.sources.shimura.polygon import presentation

TWO_PIECES = field(x**3 - x**2 - 9 * x + 10)


def test_the_least_field_gives_the_triangle_2_3_7():
    (piece,) = curves.curve_of(base_field(CUBIC)).pieces
    assert piece.group.inverses == [0, 1, 2]
    assert sorted(exponent for word, exponent in piece.group.relators if len(word) == 2) == [2, 3, 7]


def test_a_polygon_needs_the_exact_area_and_relations():
    sides = curves.curve_of(base_field(CUBIC)).pieces[0].group.sides
    assert presentation(sides, [0, 1, 2], [True] * 3, Fraction(1, 84)) is not None
    assert presentation(sides, [0, 1, 2], [True] * 3, Fraction(1, 42)) is None
    assert presentation(sides * np.array([1, 1, 2])[:, None, None], [0, 1, 2], [True] * 3, Fraction(1, 84)) is None


def test_too_little_precision_is_raised(monkeypatch):
    monkeypatch.setattr(curves, "LEAST_BITS", 6)
    monkeypatch.setattr(curves, "BITS_FOR_AREA", 0)
    F = base_field(field(x**3 - x**2 - 10 * x + 8))
    coarse = curves.curve_of.__wrapped__(F)
    monkeypatch.undo()
    assert coarse.algebra.centre != curves.curve_of(F).algebra.centre


def test_the_words_permute_the_neighbours():
    F = base_field(TWO_PIECES)
    curve = curves.curve_of(F)
    assert len(curve.pieces) == 2
    for i, piece in enumerate(curve.pieces):
        for prime in F.primes_below(12):
            table = neighbours(curve, i, prime)
            sides, count = curve.pieces[table.target].group.sides, len(piece.generators)
            assert len(table.isometries) == prime.norm + 1
            for g, side in enumerate(piece.generators):
                words = [
                    table.letters[table.starts[a * count + g] : table.starts[a * count + g + 1]]
                    for a in range(prime.norm + 1)
                ]
                left = [
                    reduce(exact_product, sides[word], isometry).tolist()
                    for word, isometry in zip(words, table.isometries)
                ]
                assert sorted(left) == sorted(exact_product(piece.group.sides[side], table.isometries).tolist())


def test_the_kernel_refuses_a_wrong_count_and_an_overflow():
    curve = curves.curve_of(base_field(CUBIC))
    (piece,), table = curve.pieces, neighbours(curve, 0, curve.field.primes_below(8)[0])
    probes = np.rint(1000 * np.linalg.inv(piece.real)[1:3]).astype(np.int64)
    rest = piece.group.sides, piece.group.sides, piece.real[:, 1:4], piece.walls
    closes = [neighbour_words(count, table.isometries[0], probes, *rest) is not None for count in (7, 8, 9)]
    assert closes == [False, True, False]
    with pytest.raises(OverflowError):
        neighbour_words(8, table.isometries[0] << 56, probes, *rest)


@pytest.mark.parametrize("q, inner", [(3, 2), (2**31 - 1, 5), (LARGEST_MODULUS - 5, 1), (LARGEST_MODULUS - 5, 30000)])
def test_block_sums(q, inner):
    random = np.random.default_rng(inner)
    left, right = (q - 1 - random.integers(min(q, 1000), size=shape) for shape in [(3, 2, inner), (2, inner, 2)])
    starts, first, second, factors = [0, 0, 4, 5], [0, 1, 2, 0, 1], [0, 1, 1, 0, 0], [1, -1, 1, 7, -3]
    terms = [c * left[i].astype(object) @ right[j].astype(object) for i, j, c in zip(first, second, factors)]
    wanted = [0 * terms[0], sum(terms[:4]) % q, terms[4] % q]
    assert (block_sums(q, left, right, starts, first, second, factors) == wanted).all()
