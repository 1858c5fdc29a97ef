"""Damage is named as damage, and the sound levels can be kept."""

import json
import random
import re
import shutil
import sqlite3
from contextlib import closing

import pytest
from support import GOLDEN, QQ
from table_support import DATA, execute, exported, run, stored_levels

from sage_omf import DamagedTableError, NewformTable, compute_table, repair_table

SECTOR = 512


def sweep(path):
    """Levels 389 and 997 have rows that are longer than a page. One job writes them in this order."""
    return compute_table(path, QQ, [*range(1, 61), 389, 997], bound=60, jobs=1)


def without_checksums(path):
    """As sage_omf wrote its rows before they had any."""
    for table, column in (("series", "primes"), ("levels", "data"), ("forms", "data")):
        for rowid, text in execute(path, f"SELECT rowid, {column} FROM {table}"):
            plain = re.sub(r',"stored":.*', "}", re.sub(r',"crc":\d+', "", text))
            execute(path, f"UPDATE {table} SET {column} = ? WHERE rowid = ?", plain, rowid)
    execute(path, "VACUUM")


@pytest.fixture(scope="module", params=["with checksums", "without"])
def sound(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("sound") / "t.db"
    sweep(path)
    if request.param == "without":
        without_checksums(path)
    return path


def zeroed(data, start, length=SECTOR):
    return data[:start] + bytes(length) + data[start + length :]


def forms_by_level(path):
    found = {}
    for line in exported(path).splitlines():
        found.setdefault(json.loads(line)["level"], []).append(line)
    return found


def is_noticed(path, data, whole):
    """Bytes that nothing reads may change unnoticed."""
    path.write_bytes(data)
    try:
        assert exported(path) == whole and stored_levels(path) == 62
    except DamagedTableError:
        return True
    return False


def check_repair(path, whole):
    """The number of levels kept. Each must have all its forms."""
    repair_table(path)
    done = {f"{norm}.1" for (norm,) in execute(path, "SELECT norm FROM levels WHERE status = 'done'")}
    assert forms_by_level(path) == {level: lines for level, lines in whole.items() if level in done}
    return len(done)


def test_every_zeroed_sector(sound, tmp_path):
    data, whole = sound.read_bytes(), exported(sound)
    starts = [start for start in range(0, len(data), SECTOR) if any(data[start : start + SECTOR])]
    noticed = [start for start in starts if is_noticed(tmp_path / "t.db", zeroed(data, start), whole)]
    assert len(noticed) > len(starts) / 2


def test_repairs_of_zeroed_sectors_and_pages(sound, tmp_path):
    data, whole, path = sound.read_bytes(), forms_by_level(sound), tmp_path / "t.db"
    starts = random.Random(1).sample(range(0, len(data), SECTOR), 8)
    kept = []
    for start, length in [(0, SECTOR), (0, 4096), (4096, 4096), *((start, SECTOR) for start in starts)]:
        path.write_bytes(zeroed(data, start, length))
        kept.append(check_repair(path, whole))
    assert kept[:3] == [62, 62, 62] and min(kept) > 10


def test_a_file_cut_short(sound, tmp_path):
    data, path = sound.read_bytes(), tmp_path / "t.db"
    for length in (50, 4096, len(data) // 2, len(data) - 4096, len(data) - 1):
        path.write_bytes(data[:length])
        for arguments in (["export"], ["table", "--levels", "1..5"]):
            printed = run(*arguments, "--db", path, status=1)
            assert "is damaged" in printed.errors and printed.errors.count("\n") == 1 and printed.output == ""
        assert path.read_bytes() == data[:length]
        check_repair(path, forms_by_level(sound))


def test_a_sector_inside_a_long_value(sound, tmp_path):
    data, path = sound.read_bytes(), tmp_path / "t.db"
    is_numbers = re.compile(rb'[-0-9/",\[\]]*').fullmatch
    start = max(i for i in range(2048, len(data), 4096) if is_numbers(data[i - SECTOR : i + 2 * SECTOR]))
    path.write_bytes(zeroed(data, start))
    assert execute(path, "PRAGMA integrity_check") == [("ok",)]
    table = NewformTable(path)
    for question in (len, list, NewformTable.problems, lambda table: "1.2.a.a" in table):
        with pytest.raises(DamagedTableError, match="level 997.1"):
            question(table)
    assert run("repair", "--db", path).output.startswith("61 sound levels kept")
    assert [row["level"] for row in table.problems()] == ["997.1"]
    assert (tmp_path / "t.db.damaged").read_bytes() == zeroed(data, start)
    sweep(path)
    assert exported(path) == exported(sound) and "is sound" in run("repair", "--db", path).output
    assert sorted(x.name for x in tmp_path.iterdir()) == ["t.db", "t.db.damaged"]


def test_flipped_bits(tmp_path):
    path, generator = tmp_path / "t.db", random.Random(2)
    sweep(path)
    data, whole = path.read_bytes(), exported(path)
    used = [i for i in range(100, len(data)) if data[i]]
    noticed = 0
    for i in generator.sample(used, 100):
        flipped = data[:i] + bytes([data[i] ^ 1 << generator.randrange(8)]) + data[i + 1 :]
        noticed += is_noticed(path, flipped, whole)
    assert noticed > 50


def test_a_lost_last_form_and_a_lost_field(tmp_path):
    path = tmp_path / "t.db"
    compute_table(path, QQ, [11, 37])
    compute_table(path, GOLDEN, ["31.1"], weight=[2, 4])
    execute(path, "DELETE FROM forms WHERE label = '37.2.a.b'")
    with pytest.raises(DamagedTableError, match="level 37.1"):
        NewformTable(path)["37.2.a.b"]
    path.write_bytes(zeroed(path.read_bytes(), 4096, 4096))
    assert [f.label() for f in repair_table(path)] == ["11.2.a.a", "2.2.5.1-31.1-2.4-a"]


def test_pages_in_a_write_ahead_log_are_not_missing(tmp_path):
    compute_table(tmp_path / "t.db", QQ, [11])
    with closing(sqlite3.connect(tmp_path / "t.db", isolation_level=None)) as other:
        other.execute("PRAGMA journal_mode = WAL")
        other.execute("CREATE TABLE notes (text)")
        assert len(NewformTable(tmp_path / "t.db")) == 1


def test_a_repair_of_the_first_format(tmp_path):
    path = tmp_path / "t.db"
    path.write_bytes(zeroed((DATA / "format1.db").read_bytes(), 0))
    sound = shutil.copy(DATA / "format1.db", tmp_path)
    assert repair_table(path).problems() == NewformTable(sound).problems() and exported(path) == exported(sound)
