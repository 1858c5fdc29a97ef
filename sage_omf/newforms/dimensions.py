"""Dimensions by formula."""

from __future__ import annotations

from sage.rings.integer_ring import ZZ

from ..arithmetic.aliases import FieldLike, IdealLike, Integer, SignsLike, WeightLike
from ..arithmetic.inputs import checked_weight
from ..hecke.trace_formula import dimension_of_cusp_forms, dimension_of_newforms
from ..text.arguments import read_field, read_ideal, read_signs


def newform_dimension(field: FieldLike, level: IdealLike, weight: WeightLike = 2, signs: SignsLike = None) -> Integer:
    """The dimension of ``NewformSpace(field, level, weight, signs)``, from the trace formula.

    Without signs it costs no more than factoring the level. A sign at a prime of odd exponent
    needs class numbers that grow with the level. Large class numbers assume the generalized
    Riemann hypothesis; see :doc:`dimensions`.

    EXAMPLES::

        >>> newform_dimension(QQ, 10**18 + 3)
        83333333333333333
        >>> [newform_dimension(QQ, 389, signs={389: sign}) for sign in (1, -1)]
        [11, 21]
        >>> newform_dimension(QuadraticField(13), 104)
        581
    """
    base = read_field(field)
    weights = checked_weight(base, weight)
    ideal = read_ideal(base, level, "the level")
    return ZZ(dimension_of_newforms(ideal, weights, read_signs(ideal, signs)))


def cusp_dimension(field: FieldLike, level: IdealLike, weight: WeightLike = 2) -> Integer:
    """The dimension of all cusp forms of trivial central character, old and new, from the trace formula.

    EXAMPLES::

        >>> cusp_dimension(QQ, 22), newform_dimension(QQ, 22)
        (2, 0)
        >>> cusp_dimension(QuadraticField(5), 1, weight=10)
        2
    """
    base = read_field(field)
    weights = checked_weight(base, weight)
    return ZZ(dimension_of_cusp_forms(read_ideal(base, level, "the level"), weights))
