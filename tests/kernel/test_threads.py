"""The helper threads, and the chores that the calling thread does beside them."""

import os
import signal
import threading
from itertools import count

import numpy as np
import pytest
from support import run_python

from sage_omf.kernel.control import meanwhile
from sage_omf.lattices.neighbour_table import NeighbourTable, signs


def random_table(seed, rows, classes, longest):
    """Most rows are short and a few are long, so that threads overtake each other."""
    random = np.random.default_rng(seed)
    lengths = (random.random(rows) ** 6 * longest).astype(np.int64)
    ends = lengths.cumsum()
    keys = np.concatenate([np.sort(random.integers(0, 4 * classes, length)) for length in lengths])
    counts = random.integers(1, 3, len(keys), dtype=np.int32)
    return NeighbourTable(ends - lengths, ends, (keys >> 2).astype(np.int32), (keys & 3).astype(np.uint32), counts)


def signed(table, classes):
    return table.signed(np.arange(len(table.starts)), np.arange(classes, dtype=np.int32), 3)


@pytest.mark.parametrize("threads", ["1", "2", "7"])
def test_rows_are_packed_in_order(monkeypatch, threads):
    monkeypatch.setenv("SAGE_OMF_THREADS", threads)
    for seed in range(6):
        rows, classes = 1000 * (seed + 1), 300
        table, expected = random_table(seed, rows, classes, 1500), np.zeros((rows, classes), dtype=np.int64)
        np.add.at(expected, (table.entries()[0], table.targets), table.counts * signs(table.bits, 3))
        for _ in range(5):
            starts, indices, data = signed(table, classes)
            assert starts.tolist() == [0, *np.count_nonzero(expected, axis=1).cumsum()]
            assert np.array_equal(indices, expected.nonzero()[1])
            assert np.array_equal(data, expected[expected != 0])


@pytest.fixture(scope="module")
def work():
    table = random_table(0, 4000, 5000, 5000)
    return lambda: signed(table, 5000)[2].tobytes()


def test_chores_run_only_beside_other_threads(monkeypatch, work):
    results = []
    for threads in ("1", "2"):
        monkeypatch.setenv("SAGE_OMF_THREADS", threads)
        done = []
        with meanwhile(done.append(threading.current_thread()) for _ in range(3)):
            results += [work() for _ in range(10)]
        assert done == [threading.current_thread()] * (0 if threads == "1" else 3)
    assert len(set(results)) == 1


def test_endless_chores_and_nested_loops_do_no_harm(monkeypatch, work):
    monkeypatch.setenv("SAGE_OMF_THREADS", "2")
    expected, nested = work(), []
    with meanwhile(nested.append(work()) for _ in count()):
        assert [work() for _ in range(10)] == [expected] * 10
    assert set(nested) == {expected}


def test_a_failing_chore_stops_the_loop(monkeypatch, work):
    monkeypatch.setenv("SAGE_OMF_THREADS", "2")
    expected = work()
    with pytest.raises(ZeroDivisionError), meanwhile(1 // x for x in (1, 0)):
        for _ in range(10):
            work()
    assert work() == expected


def test_chores_stay_in_their_thread(monkeypatch, work):
    monkeypatch.setenv("SAGE_OMF_THREADS", "2")
    done, results = [], []
    with meanwhile(done.append(x) for x in range(3)):
        other = threading.Thread(target=lambda: results.append(work()))
        other.start(), other.join()
    assert (done, results) == ([], [work()])


LIFE = """
import os, time
from pathlib import Path
from sage_omf import NewformSpace
from sage.rings.rational_field import QQ

def threads():
    return set(os.listdir("/proc/self/task"))

def wait_until_gone(helpers):
    while helpers & threads():
        time.sleep(0.01)

space = NewformSpace(QQ, 30011)
trace, before = lambda p: int(space.hecke_array(p).diagonal().sum()), threads()
trace(101)
helpers = threads() - before
status = Path(f"/proc/self/task/{min(helpers)}/status").read_text()
print(len(helpers), status.split("SigBlk:")[1].split()[0], flush=True)
if os.fork() == 0:
    print(trace(103), len(threads()), flush=True)
    os._exit(0)
os.wait()
before = threads()
print(trace(103), 1 + len(helpers := threads() - before))
wait_until_gone(helpers)
"""


@pytest.mark.skipif(not os.path.exists("/proc/self/task"), reason="it reads Linux's list of threads")
def test_helpers_take_no_signals_survive_no_fork_and_end():
    first, child, parent = run_python(LIFE, SAGE_OMF_THREADS="3", OMP_NUM_THREADS="1")[0].splitlines()
    number, blocked = first.split()
    assert number == "2"
    assert all(int(blocked, 16) >> (x - 1) & 1 for x in (signal.SIGINT, signal.SIGALRM, signal.SIGTERM))
    assert child == parent
    assert parent.endswith(" 3")
