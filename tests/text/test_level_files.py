"""Files of levels, as editors and spreadsheets save them."""

import pytest
from support import GOLDEN, NARROW_TWO, QQ

from sage_omf.arithmetic.fields import base_field
from sage_omf.text.label_warnings import LmfdbWarning
from sage_omf.text.level_files import read_levels_and_weights

F, w = base_field(GOLDEN), GOLDEN.gen()

pytestmark = pytest.mark.filterwarnings("ignore::sage_omf.text.label_warnings.LmfdbWarning")


def read_levels(field, path):
    return [level for level, _ in read_levels_and_weights(field, path)]


@pytest.fixture
def read(tmp_path):
    def pairs(text, field=GOLDEN, weight=None):
        (tmp_path / "levels").write_text(text, encoding="utf-8")
        found = read_levels_and_weights(base_field(field), tmp_path / "levels", weight)
        return [(level.sage, weights) for level, weights in found]

    return pairs


@pytest.mark.parametrize(
    "data",
    [
        b"31.1\n6\n",
        "\ufeffLevel\r\n5w − 2\r\n\r\n6\r\n6\r\n".encode(),
        "31.1\r\n6".encode("utf-16"),
        "31.1\r6\r".encode("utf-16-le"),
        b'sep=;\n"[31, 31, 5*w-2]";;\n;;\n6;; # mine\n\x1a',
        "5w – 2\n2·3\n".encode("cp1252"),
        b'="31.1"\n\'6\n',
    ],
)
def test_level_files(tmp_path, data):
    (tmp_path / "levels").write_bytes(data)
    assert [level.label() for level in read_levels(F, tmp_path / "levels")] == ["31.1", "36.1"]


@pytest.mark.parametrize("line", ["eleven", "NaN", "#N/A", "#DIV/0!", "about 11", "11;note", "1.1E+01"])
def test_a_bad_line_is_named(tmp_path, line):
    (tmp_path / "levels").write_text(f"level\n\n{line}\n31.1\n")
    with pytest.raises(ValueError, match="line 3"):
        read_levels(F, tmp_path / "levels")


@pytest.mark.parametrize(
    "text",
    [
        "level,weight\n5*w-2,2\n7*w-3,4\n",
        'Made on 3 May\n""\nInput,Output\nlevel,weight\n5*w-2,2\n7*w-3,4\n',
        "```\n| level | k |\n|---|---|\n| 5*w-2 | 2 |\n| 7*w-3 | 4 |\n```\n",
        "Weight;Level\n2.0;5*w-2\n4;7*w-3\n",
        "My levels\n\nlevel\tnote\tk\n(31, w+12)\t\t2\n7*w-3\ta, b\t4, 4\n",
        ',level,weight\n0,"[31, 31, 5*w-2]","[2, 2]"\n1,7*w-3,[4, 4]\n',
        "| level | weight |\n| ideal<ZF | {31, w + 12}> | 2 |\n| 7*w-3 | 4 |\n",
        'label,field,level,weight\nf,2.2.5.1,31.1,2\ng,2.2.5.1,"7*w-3",4\nh,x^2-x-1,31.1,2\n',
    ],
)
def test_a_column_of_weights_is_used(read, text):
    assert read(text) == [(GOLDEN.ideal(5 * w - 2), (2, 2)), (GOLDEN.ideal(7 * w - 3), (4, 4))]


def test_weights_beside_the_file(read):
    assert read("level,weight\n2*3*7,4\n42,2\n", QQ) == [(42, (4,)), (42, (2,))]
    assert read("level,weight\n2*3*7,4\n", QQ, 4) == read("level,note\n42,x\n", QQ, 4) == [(42, (4,))]
    with pytest.raises(ValueError, match="line 3: its weight is not 4"):
        read("level,weight\n11,4\n42,2\n", QQ, 4)


@pytest.mark.parametrize("line", ["31, w+12", '"31, w+12"', "ideal<ZF | {31, w + 12}>", "Fractional ideal (5*w-2)"])
def test_generators_need_no_heading(read, line):
    assert read(line) == read("level\n" + line) == [(GOLDEN.ideal(5 * w - 2), (2, 2))]


@pytest.mark.parametrize(
    ("field", "text", "line"),
    [
        (GOLDEN, "5*w-2,2\n", 1),
        (GOLDEN, "5*w-2,2\nlevel,weight\n6,2\n", 1),
        (QQ, "eleven\n37\n", 1),
        (QQ, "11\n2*3*7,4\n", 2),
        (QQ, "# level,weight\n2*3*7,4\n", 2),
        (QQ, "level\n2*3*7,4\n", 2),
        (QQ, "level,\n2*3*7,4\n", 2),
        (QQ, "level weight\n42\t-4\n", 2),
        (NARROW_TWO, "3*w+3,2\n", 1),
        (QQ, "size,weight\n42,4\n", 1),
        (QQ, "level,level\n42,4\n", 1),
        (GOLDEN, "level,k1,k2\n6,2,4\n", 1),
        (GOLDEN, "level,weight\n6,2,4\n", 2),
        (GOLDEN, "level,note\n31, w+12\n", 2),
        (QQ, "level,weight\n11,2\n42\n", 3),
        (QQ, "level,weight\n11,3\n", 2),
        (QQ, "level,weight\n,2\n", 2),
        (GOLDEN, "field,level\n2.2.8.1,31.1\n", 2),
    ],
)
def test_doubtful_columns_are_refused(read, field, text, line):
    with pytest.raises(ValueError, match=f"line {line}: "):
        read(text, field)


def test_a_file_warns_once(read):
    with pytest.warns(LmfdbWarning, match="1587.1 .* 1 more") as caught:
        read("1587.1\n1587.2\n1587.1\n4.1\n", NARROW_TWO)
    assert len(caught) == 1
