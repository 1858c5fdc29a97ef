"""The LMFDB's labels of levels, and our newform for one of its files.

No rule is known for the letters of its Hilbert forms, so a form is found by its eigenvalues.
"""

from __future__ import annotations

import os
from typing import Any, NamedTuple

from sage.libs.pari import pari
from sage.matrix.constructor import matrix
from sage.rings.number_field.number_field import NumberField
from sage.rings.rational_field import QQ

from ..arithmetic.aliases import Field, FieldLike, Ideal, IdealLike, IntegerLike, Morphism
from ..arithmetic.ideals import FactoredIdeal
from ..arithmetic.inputs import checked_integer
from ..arithmetic.limits import LimitError
from ..arithmetic.lmfdb_order import full_lmfdb_label
from ..arithmetic.primes import Prime
from ..text.arguments import read_field, read_ideal
from ..text.label_warnings import warn_the_caller
from ..text.lmfdb_files import ListedForm, read_lmfdb_file
from ..text.parsing import parse_lmfdb_level
from .newform import Newform
from .space import NewformSpace

CHECKED_BOUND = 5000

_CHARACTER = "a non-trivial central character, and only the trivial one is computed here"


def lmfdb_label(field: FieldLike, level: IdealLike) -> str:
    """The label that the LMFDB gives to this level, over Q or one of the 400 fields of its Hilbert forms.

    The field may be given by any polynomial. If that is not the LMFDB's and the field has automorphisms, the
    LMFDB's generator is the root with the largest coefficients, as for our own labels.

    EXAMPLES::

        >>> F = QuadraticField(3)
        >>> lmfdb_label(F, 23 * F.gen())
        '2.2.12.1-1587.1'
    """
    return full_lmfdb_label(read_ideal(read_field(field), level, "the level"))


def lmfdb_level(label: str) -> tuple[Field, Ideal]:
    """The field, on the LMFDB's polynomial in w, and the level in its label or address of a level, form or curve.

    EXAMPLES::

        >>> F, N = lmfdb_level("2.2.12.1-1587.1")
        >>> F.polynomial(), N == F.ideal(23 * F.gen())
        (x^2 - 3, True)
    """
    if not isinstance(label, str):
        raise TypeError(f"the label must be a string such as '2.2.12.1-1587.1', not {label!r}")
    level = parse_lmfdb_level(label)
    return level.field.sage, level.sage


class LmfdbMatch(NamedTuple):
    """`isomorphism` goes from the file's Hecke field to the form's. Of the `listed` eigenvalues, `checked` agree."""

    form: Newform
    isomorphism: Morphism
    checked: int
    listed: int


def _hecke_field(listed: ListedForm) -> tuple[Field, dict[Prime, Any]]:
    """The file's field, and its eigenvalues there."""
    polynomial = listed.polynomial
    if not polynomial.is_irreducible():
        raise ValueError("its Hecke polynomial is not irreducible")
    if pari(polynomial).polsturm() != polynomial.degree():
        raise ValueError(f"its Hecke field is not totally real, so the form has {_CHARACTER}")
    if polynomial.degree() == 1:
        return QQ, {prime: value(-polynomial[0] / polynomial[1]) for prime, value in listed.eigenvalues.items()}
    field = NumberField(polynomial, "e", check=False)
    return field, {prime: field(value) for prime, value in listed.eigenvalues.items()}


def _powers(element: Any, count: int) -> Any:
    """The matrix whose rows are the coordinates of 1, element, element², ..."""
    return matrix(QQ, [power.list() for power in element.powers(count)])


def _generator(field: Field, values: dict[Prime, Any]) -> tuple[dict[Prime, int], Any]:
    """A combination of eigenvalues that generates the field, and the polynomial in it that gives e."""
    degree, combination, total, reached = field.degree(), {}, field.zero(), 1
    for prime, value in values.items():
        # Only a few multiples fail to generate the compositum. What one prime misses, later ones make up.
        for multiple in (1, 2, 3):
            if (own := (total + multiple * value).minpoly().degree()) > reached:
                combination[prime], total, reached = multiple, total + multiple * value, own
        if reached == degree:
            break
    else:
        raise ValueError("its eigenvalues do not generate its Hecke field; it may list too few")
    return combination, QQ["x"](_powers(total, degree).solve_left(field.gen().vector()).list())


def _isomorphism(form: Newform, field: Field, generator: tuple[dict[Prime, int], Any]) -> Morphism | None:
    """The only map that can take the file's eigenvalues to the form's, or None."""
    own = form.hecke_eigenvalue_field()
    if field is QQ:
        return QQ.hom(QQ)
    combination, polynomial = generator
    image = polynomial(sum(multiple * form.eigenvalue(prime.sage) for prime, multiple in combination.items()))
    return field.hom([image], own, check=False) if field.polynomial()(image) == 0 else None


def _no_match(listed: ListedForm, reason: str) -> ValueError:
    field = listed.level.field
    if field.degree > 1 and (class_number := int(field.bnf.bnf_get_no())) > 1:
        reason += f"; as the field has class number {class_number}, the form may have {_CHARACTER}"
    return ValueError(reason)


def _candidates(listed: ListedForm, field: Field, values: dict[Prime, Any]) -> list[Newform]:
    """Traces, which need no map between the fields, leave at most one unless the list is short."""
    level, degree = listed.level, field.degree()
    forms = [form for form in NewformSpace(level.field.sage, level).newforms(degree) if form.degree() == degree]
    if not forms:
        raise _no_match(listed, f"no newform of level {level} and weight 2 has eigenvalues of degree {degree}")
    for prime, value in values.items():
        forms = [form for form in forms if form.trace(prime.sage) == value.trace()]
        if not forms:
            raise _no_match(listed, _differs(listed, prime))
        if len(forms) == 1:
            break
    return forms


def _differs(listed: ListedForm, prime: Prime) -> str:
    place = f"the prime {FactoredIdeal(listed.level.field, [(prime, 1)])} of norm {prime.norm}"
    return f"no newform of level {listed.level} and weight 2 has its eigenvalues up to the one at {place}"


def _first_difference(form: Newform, isomorphism: Morphism, values: dict[Prime, Any]) -> Prime | None:
    primes, degree = list(values), int(form.degree())
    # In large degree one product of matrices is far cheaper than the map at each value.
    powers = _powers(isomorphism(isomorphism.domain().gen()), degree)
    # In two steps, so that a wrong form fails before the costly primes.
    for batch in filter(None, (primes[:20], primes[20:])):
        images = matrix(QQ, [values[prime].list() for prime in batch]) * powers
        for prime, image, own in zip(batch, images, form.system.values(batch)):
            if image.list() != own.list():
                return prime
    return None


def _match(listed: ListedForm) -> tuple[LmfdbMatch, list[Prime]]:
    """With the primes of the level at which the file differs. They do not decide, as the others fix them."""
    field, values = _hecke_field(listed)
    good = {prime: value for prime, value in values.items() if prime not in listed.level.exponents}
    if not good:
        raise ValueError("it lists no eigenvalue below the bound at a prime outside the level")
    generator = ({}, None) if field is QQ else _generator(field, good)
    matches, reason = [], f"no newform of level {listed.level} and weight 2 has its Hecke field and eigenvalues"
    for form in _candidates(listed, field, good):
        if (isomorphism := _isomorphism(form, field, generator)) is not None:
            if (prime := _first_difference(form, isomorphism, good)) is None:
                matches.append((form, isomorphism))
            else:
                reason = _differs(listed, prime)
    if not matches:
        raise _no_match(listed, reason)
    if len(matches) > 1:
        raise ValueError(f"{len(matches)} newforms have its {len(good)} eigenvalues outside the level; more are needed")
    (form, isomorphism), bad = matches[0], [prime for prime in values if prime not in good]
    wrong = [prime for prime in bad if isomorphism(values[prime]) != form.eigenvalue(prime.sage)]
    signs = [prime for prime, sign in listed.signs.items() if sign != form.atkin_lehner_eigenvalue(prime.sage)]
    return LmfdbMatch(form, isomorphism, len(values) - len(wrong), listed.length), list(dict.fromkeys(wrong + signs))


def match_lmfdb_file(path: str | os.PathLike[str], bound: IntegerLike = CHECKED_BOUND) -> LmfdbMatch:
    listed = read_lmfdb_file(path, checked_integer(bound, "the bound", 0))
    try:
        match, wrong = _match(listed)
    except LimitError:
        raise
    except ValueError as error:
        raise ValueError(f"cannot match {path}: {error}") from None
    if wrong:
        places = ", ".join(str(FactoredIdeal(listed.level.field, [(prime, 1)])) for prime in wrong)
        warn_the_caller(
            f"the LMFDB's file {path} matches outside the level, but its eigenvalue or Atkin-Lehner sign at {places} "
            "is not that of the form"
        )
    return match


def newform_from_lmfdb(
    path: str | os.PathLike[str], bound: IntegerLike = CHECKED_BOUND, map: bool = False
) -> Newform | tuple[Newform, Morphism]:
    """Our newform for the file that the LMFDB's page of a Hilbert form offers for Sage or Magma.

    The file is read, never run. Each of its eigenvalues at a prime of norm below ``bound`` is checked, and a
    ``ValueError`` says why if no form has them. With ``map=True`` the result is the form and the isomorphism from
    the file's Hecke field, generated by e, to the form's.

    EXAMPLES::

        >>> _ = (folder / "form.sage").write_text('''
        ... g = P([-1, -1, 1])
        ... NN = ZF.ideal([61, 61, 3*w - 10])
        ... primes_array = [[4, 2, 2], [5, 5, -2*w + 1], [9, 3, 3]]
        ... heckePol = x^2 - x - 1
        ... hecke_eigenvalues_array = [2*e - 2, -3*e + 1, -e - 2]
        ... ''')
        >>> f, isomorphism = newform_from_lmfdb(folder / "form.sage", map=True)
        >>> f.degree(), isomorphism.inverse()(f.eigenvalue(7))
        (2, -4*e + 2)
    """
    match = match_lmfdb_file(path, bound)
    return (match.form, match.isomorphism) if map else match.form
