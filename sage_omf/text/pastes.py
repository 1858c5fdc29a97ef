"""What LaTeX, Sage, Magma and PARI print, rewritten as plain expressions.

The text is normalized, so braces have become round brackets and white space is single spaces.
"""

from __future__ import annotations

import re

from ..arithmetic.fields import BaseField
from .expressions import GREEK_NAMES

_LATEX = (
    (r"\\(?:left|right|[bB]igg?[lr]?|displaystyle|q?quad)(?![a-zA-Z])|\\[,;:! ]", " "),
    (r"^\\[(\[](.*)\\[)\]]$", r"\1"),
    (r"\\(?=[()])", ""),
    (r"\\(?:cdot|times)(?![a-zA-Z])", " * "),
    (r"\\[dt]?frac ?([0-9]) ?([0-9])(?![0-9])", r" frac(\1)(\2)"),
    (r"\\[dt]?frac(?![a-zA-Z])", " frac "),
    (r"\\math(?:bb|bf|cal) ?(?:\( ?([QZO]) ?\)|([QZO]))|\\(QQ?)(?![a-zA-Z])", r"\1\2\3"),
    (r"(?:\\sqrt ?|√ ?|sqrt)([0-9]+)", r" sqrt(\1)"),
    (r"\\sqrt|√", " sqrt "),
    (r"\\langle|⟨", " ideal("),
    (r"\\rangle|⟩", ")"),
    (rf"\\({GREEK_NAMES})(?![a-zA-Z])", r" \1 "),
)
_FIELDS = (
    (r" ?;$", ""),
    (r"^(?:[FK]\.?(?:<\w+>)? ?:=|[FK]\.?<\w+> ?=|[FK] ?=(?! ?0$)) ?", ""),
    (r"\$\.1(?![0-9])", "x"),
    (r"^Number Field (?:in \w+ )?with defining polynomial (.*?)(?: over the Rational Field| with \w+ = \S+)?$", r"\1"),
    (r"""^(?:NumberField|b?nfinit) ?\((.*?)(?:, ?(?:names? ?= ?)?['"]\w+['"])?\)$""", r"\1"),
    (r"^(?:Polynomial|Polrev|P) ?\((\[.*\])\)$|^\w+ ?! ?(\[.*\])$", r"\1\2"),
    (r"""^QuadraticField ?\( ?(-?[0-9]+) ?(?:, ?['"]\w+['"])?\)$""", r"x^2-(\1)"),
    (r"^QQ? ?[(\[] ?sqrt ?\( ?(-?[0-9]+) ?\) ?[)\]]$", r"x^2-(\1)"),
    (r"^(?:Rational ?Field|Rationals)(?:\(\))?$", "Q"),
    (r" ?= ?0$", ""),
)
_IDEALS = (
    (r" ?;$", ""),
    (r"^(?:NN?|level) ?:?= ?", ""),
    (r" of Integer Ring$", ""),
    # The LMFDB writes its triples as Magma's sets.
    (r"ideal ?< ?[^|<>]{1,40}\| ?\(( ?[0-9]+ ?, ?[0-9]+ ?,[^,<>]*)\) ?>", r"ideal([\1])"),
    (r"ideal ?< ?[^|<>]{1,40}\| ?(?:\(([^<>()]*)\) ?|([^<>]*))>", r"ideal(\1\2)"),
    (r"(?i)(?:\b(?:fractional |principal )|\b[a-z_]{1,9}\.|\b)ideal ?\(", "ideal("),
    (r"(?i)^(?:fractional |principal )?ideal(?!\() ?", ""),
    (r"\* ?(?:[OZ]_?(?:[FKL]|\([FKL]\))|O)(?![\w(])", "*ideal(1)"),
)
_MAGMA_IDEAL = re.compile(r"(?:Principal )?(?:Prime )?Ideal(?: of \w+)? (?:Two element generators|Generator): ?(.*)")
_MAGMA_VECTOR = r"\[ ?-?[0-9]+(?: ?, ?-?[0-9]+)* ?\]"


def _rewritten(text: str, rules: tuple[tuple[str, str], ...]) -> str:
    for pattern, replacement in rules:
        text = re.sub(pattern, replacement, text).strip()
    return re.sub(" +", " ", text)


def plain_field(text: str) -> str:
    return _rewritten(_rewritten(text, _LATEX), _FIELDS)


def _magma_generators(field: BaseField, text: str) -> str:
    """Magma prints coordinates on its basis of the integers, which is known only where that is 1, w, w², ..."""
    if not re.fullmatch(f"{_MAGMA_VECTOR}(?:,? ?{_MAGMA_VECTOR})?", text):
        raise ValueError("write the generators that Magma prints as polynomials in w, with a comma between them")
    polynomial = field.sage.polynomial()
    if not polynomial.is_monic() or polynomial.denominator() != 1 or polynomial.discriminant() != field.discriminant:
        raise ValueError("the coordinates depend on Magma's basis of the integers; there, print F!x for each generator")
    vectors = [re.findall("-?[0-9]+", vector) for vector in re.findall(_MAGMA_VECTOR, text)]
    if any(len(vector) != field.degree for vector in vectors):
        raise ValueError(f"each vector needs {field.degree} coordinates")
    sums = ("+".join([vector[0], *(f"{c}*w^{i}" for i, c in enumerate(vector) if i)]) for vector in vectors)
    return f"ideal({', '.join(sums)})"


def plain_ideal(field: BaseField, text: str) -> str:
    if re.search(r"(?:\$|\b[A-Za-z]\w?)\.[0-9]", text):
        raise ValueError("Magma's $.1 and $.2 may be members of a basis of the integers; write polynomials in w")
    if printed := _MAGMA_IDEAL.fullmatch(text):
        return _magma_generators(field, printed[1])
    if field.degree > 1 and len(name := field.sage.variable_name()) > 1:
        text = re.sub(rf"\\?(?<![^\W\d]){re.escape(name)}(?!\w)", " w ", text)
    text = _rewritten(_rewritten(text, _LATEX), _IDEALS)
    if re.search(r"\] ?~|\[[^\[\]]*;|\bMat\(|^\[[0-9]+ [0-9]", text):
        raise ValueError(
            "PARI's matrices and columns depend on its integral basis; write generators as polynomials in w, "
            "which nfbasistoalg makes from those of idealtwoelt"
        )
    return text
