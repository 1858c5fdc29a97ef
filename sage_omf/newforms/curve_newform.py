"""The newform of an elliptic curve."""

from __future__ import annotations

from sage.schemes.elliptic_curves.ell_generic import EllipticCurve_generic

from ..arithmetic.ideals import described
from ..text.arguments import read_field
from .curves import form_of
from .newform import Newform, newform_of


def newform_of_curve(E: EllipticCurve_generic) -> Newform:
    """The newform of an elliptic curve over QQ or a totally real field.

    The curve is modular by a theorem, and its traces rule out every other rational newform of its
    conductor. If no theorem applies, which needs degree 4 or more, it raises ``NotImplementedError``.

    EXAMPLES::

        >>> from sage.schemes.elliptic_curves.constructor import EllipticCurve
        >>> newform_of_curve(EllipticCurve([0, 1, 1, -2, 0])).label()
        '389.2.a.a'
        >>> F = NumberField(x**2 - x - 1, "w"); w = F.gen()
        >>> newform_of_curve(EllipticCurve([1, w + 1, w, w, 0])).label()
        '2.2.5.1-31.1-a'
    """
    if not isinstance(E, EllipticCurve_generic):
        raise TypeError(f"the curve must be an EllipticCurve, not {described(E)}")
    field = read_field(E.base_ring().fraction_field())
    return newform_of(*form_of(field, [field.from_sage(a) for a in E.ainvs()]))
