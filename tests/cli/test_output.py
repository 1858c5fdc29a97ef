"""An output file is whole or as it was, and never takes the place of a table."""

import os
import resource
import signal
import stat
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import QQ
from table_support import command, ending, exported, run, started

from sage_omf import NewformTable, compute_table
from sage_omf.cli import commands


@pytest.fixture
def table(tmp_path):
    compute_table(tmp_path / "t.db", QQ, range(1, 40))
    (tmp_path / "old").write_text("good")
    return tmp_path / "t.db"


def is_untouched(folder):
    return (folder / "old").read_text() == "good" and sorted(os.listdir(folder)) == ["old", "t.db"]


def test_an_export_that_fills_the_disk(table, tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    arguments = "export", "--db", table, "-o", tmp_path / "old"
    with command(*arguments, prepare=limit, environment={"PYTHONDONTWRITEBYTECODE": "1"}) as process:
        assert ending(process) == (1, f"sage-omf: {tmp_path / 'old'}: File too large\n")
    assert is_untouched(tmp_path)


def test_a_signal_in_the_middle_of_an_export(table, tmp_path):
    program = f"""
import os, sys, sage_omf
from sage_omf.tables import exports
exports.WRITERS["jsonl"] = lambda rows, file: [file.write("half"), os.kill(os.getpid(), {int(signal.SIGTERM)})]
sage_omf.NewformTable(sys.argv[1]).export(sys.argv[2])"""
    with started("-c", program, table, tmp_path / "old") as process:
        assert ending(process) == (143, "")
    assert is_untouched(tmp_path)


def test_a_matrix_that_fails_half_way(table, tmp_path, monkeypatch):
    monkeypatch.setattr(commands.printing, "matrix_market", lambda matrix: (str(1 // n) for n in (1, 1, 0)))
    for name in ("old", "new"):
        run("hecke", "--level", 11, "--format", "mtx", "-o", tmp_path / name, status=1)
    assert is_untouched(tmp_path)


def test_no_output_takes_the_place_of_a_table(table, tmp_path):
    (tmp_path / "link").symlink_to(table)
    (tmp_path / "damaged").write_bytes(bytes(4096) + table.read_bytes()[4096:])
    for target in (table, tmp_path / "link", tmp_path / "damaged"):
        before = target.read_bytes()
        for arguments in (["export", "--db", table], *([name, "--level", 11] for name in ("newforms", "hecke"))):
            assert "would overwrite" in run(*arguments, "-o", target, status=2).errors
        with pytest.raises(ValueError, match="would overwrite"):
            NewformTable(table).export(target)
        assert target.read_bytes() == before


def test_a_bad_name_is_refused_before_the_work(tmp_path, monkeypatch):
    monkeypatch.setattr(commands, "requests_of", lambda options: pytest.fail("the work began"))
    assert "No such file" in run("newforms", "--level", 11, "-o", tmp_path / "absent/out", status=1).errors
    assert "Is a directory" in run("newforms", "--level", 11, "-o", tmp_path, status=1).errors


def test_links_modes_and_pipes_are_kept(table, tmp_path):
    (tmp_path / "old").chmod(0o640)
    (tmp_path / "link").symlink_to("old")
    run("export", "--db", table, "-o", tmp_path / "link")
    assert (tmp_path / "link").is_symlink() and stat.S_IMODE((tmp_path / "old").stat().st_mode) == 0o640
    assert (tmp_path / "old").read_text() == exported(table)
    os.mkfifo(tmp_path / "pipe")
    with ThreadPoolExecutor() as thread:
        text = thread.submit((tmp_path / "pipe").read_text)
        run("export", "--db", table, "-o", tmp_path / "pipe")
    assert text.result() == exported(table) and (tmp_path / "pipe").is_fifo()
