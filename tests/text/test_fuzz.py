"""Any text gives a value or a refusal of one line. SAGE_OMF_FUZZ multiplies the number of cases."""

import os
import random
import re

import pytest
from lmfdb_samples import curve_of_norm_31, download
from support import CLASS_NUMBER_TWO, CUBIC, GOLDEN, QQ, SEXTIC

from sage_omf.arithmetic.fields import base_field
from sage_omf.text import parsing
from sage_omf.text.level_files import read_levels_and_weights
from sage_omf.text.lmfdb_files import read_lmfdb_file

pytestmark = pytest.mark.filterwarnings("ignore::sage_omf.text.label_warnings.LmfdbWarning")

MULTIPLIER = int(os.environ.get("SAGE_OMF_FUZZ", 1))
FIELDS = [base_field(F) for F in (QQ, GOLDEN, CLASS_NUMBER_TWO, CUBIC, SEXTIC)]
PIECES = [
    *"0123456789()[]{}<>+-*/^,;:.|=~$#\\\"'_! \t\n\0wxeQ²−·√٣½\u2028\ufeff\udc80",
    *("10^17", "^200", "9" * 18, "9" * 99, "9" * 5000, "1/0", "31.1", "$.1", "m1_", "..", "nu", "level", "weight"),
    *("Mod(", "sqrt(", "ideal(", "ideal<ZF|", r"\frac", r"\cdot", r"\langle", "*ZF", "/*", '"""', "(" * 40, " " * 300),
]
FIELD_TEXTS = [
    "x^2-x-1", "$.1^3 - $.1^2 - 2*$.1 + 1", "[-1,-1,1]", r"\mathbb{Q}(\sqrt{5})", "2.2.12.1", "3.3.49.1", "Q",
    "3.3.3969.m35_m21_0_1", r"\frac{1}{2}\nu^2 - 3 = 0", "F<w> := NumberField(x^2 - 10);",
]  # fmt: skip
IDEAL_TEXTS = [
    "5*w-2", "(31, w+12)^2 * 6", "[31, 31, 5*w-2]", "2^3*31.1", "2.2.5.1-31.1", "ideal<ZF | {31, w + 12}>", "1.1",
    "Mod(5*w - 2, w^2 - w - 1)", r"\frac{1 + 5\sqrt{5}}{2} \cdot 3", "[31, 0], [12, 1]", "[8, 2, 2]", "2*3*7",
    "Prime Ideal of ZF Two element generators: [31, 0] [12, 1]", "ideal(0, 6)^0",
]  # fmt: skip
LEVEL_FILES = [
    "level,weight\n5*w-2,2\n7*w-3,4\n", 'sep=;\nLevel;note\n"[8, 2, 2]";a\n6; # b\n', "11\n31, w+12\n2*3\n",
    'field\tlevel\tk\n2.2.5.1\t31.1\t[2, 4]\n',
]  # fmt: skip


def mutated(rng, samples):
    parts = re.findall(r"\w+|.", rng.choice(samples), re.DOTALL)
    for _ in range(rng.choice([1, 1, 1, 2, 3, 6])):
        start = rng.randrange(len(parts) + 1)
        other = rng.choice(samples)
        cut = rng.randrange(len(other))
        new = rng.choice(["", rng.choice(PIECES), rng.choice(PIECES), other[cut : cut + 12], "".join(parts[start:])])
        parts[start : start + rng.choice([0, 0, 1, 1, 3])] = [new]
    return "".join(parts)


def fuzz(samples, read, count):
    rng, values, refusals = random.Random(count), 0, 0
    for _ in range(count * MULTIPLIER):
        text = mutated(rng, samples)
        try:
            read(rng, text)
            values += 1
        except ValueError as error:
            message = str(error)
            assert len(message.splitlines()) == 1 and len(message) < 600, (text, message)
            # A refusal of ours names what it was reading, unlike an error that leaks from Sage or Python.
            assert re.search(r"^cannot read |, line \d+: |lists no level$", message), (text, message)
            refusals += 1
        except Exception as error:
            pytest.fail(f"{text!r} raised {error!r}")
    assert values and refusals


def test_fields():
    fuzz(FIELD_TEXTS, lambda rng, text: parsing.parse_field(text), 600)


def test_ideals():
    fuzz(IDEAL_TEXTS, lambda rng, text: parsing.parse_ideal(rng.choice(FIELDS), text), 2000)


def test_labels_of_the_lmfdb():
    samples = ["2.2.12.1-1587.1", "4.4.725.1-31.1-a", "https://www.lmfdb.org/EllipticCurve/3.3.49.1/27.1/a/1"]
    fuzz(samples, lambda rng, text: parsing.parse_lmfdb_level(text, rng.choice([None, FIELDS[3]])), 300)


@pytest.mark.parametrize(
    ("samples", "read"),
    [
        (["4", "[2, 4]", "2 4"], parsing.parse_weight),
        (["1..1000", "3 - 10^3", "7"], parsing.parse_range),
        (["100", "10^6"], lambda text: parsing.parse_integer(text, "bound")),
        (
            ["+-", "1,-1", "{2: 1, (31, w+12): -1}"],
            lambda t: parsing.parse_signs(parsing.parse_ideal(FIELDS[1], "6"), t),
        ),
    ],
)
def test_short_options(samples, read):
    fuzz(samples, lambda rng, text: read(text), 300)


def written(path, rng, text):
    data = text.encode(rng.choice(["utf-8"] * 6 + ["utf-16", "utf-16-be", "utf-32"]), errors="surrogatepass")
    path.write_bytes(data if rng.random() < 0.9 else data[: rng.randrange(len(data) + 1)])
    return path


def test_level_files(tmp_path):
    def read(rng, text):
        return read_levels_and_weights(rng.choice(FIELDS[:2]), written(tmp_path / "levels", rng, text))

    fuzz(LEVEL_FILES, read, 600)


def test_files_of_the_lmfdb(tmp_path):
    level, values, signs = curve_of_norm_31(32)
    irrational = dict(zip(values, ("e", "-1/2*e^2 + 3", "1/3*(e - 1)", "0")))
    samples = [download("sage", level, values, signs), download("magma", level, irrational, signs, "x^3 - 4*x - 1")]
    fuzz(samples, lambda rng, text: read_lmfdb_file(written(tmp_path / "form", rng, text), 100), 400)
