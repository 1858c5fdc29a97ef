"""The rows that compare this checkout with an earlier revision of it."""

import re
import subprocess
import sys
from functools import cache
from importlib import import_module

from measuring import HERE, SWEPT, gain_of_two_threads, measure, measure_once, median, require_same, verdict

ROOT = HERE.parents[1]
# A baseline always gets this long to finish, so that the answers can be compared.
LEAST_PATIENCE = 120

UNCHANGED_ROWS = [
    ("N = 1062347: genus and T_2, T_3, T_5, T_7", "matrices", [1062347, [2, 3, 5, 7]]),
    ("N = 1062347: genus and T_997", "matrices", [1062347, [997]]),
    ("N = 10000019: genus and T_2", "matrices", [10000019, [2]]),
    ("N = 1062347: rational newforms", "rational_forms", [[1062347], 10]),
    ("124 squarefree levels: rational newforms and a_p, p < 1000", "rational_forms", [SWEPT, 1000]),
    ("levels 1..500: rational newforms and a_p, p < 100", "rational_forms", [list(range(1, 501)), 100]),
    ("weight 6, N = 1001: new space and T_2", "new_space", [1001, 6, 2]),
    ("square level 2500: new space and T_7", "new_space", [2500, 2, 7]),
]


@cache
def built(revision):
    """The folder of a revision, with its kernel compiled."""
    commit = subprocess.check_output(["git", "rev-parse", "--verify", f"{revision}^{{commit}}"], cwd=ROOT, text=True)
    folder = ROOT / "build" / f"baseline-{commit.strip()}"
    if not (folder / "done").exists():
        folder.mkdir(parents=True, exist_ok=True)
        archive = subprocess.check_output(["git", "archive", commit.strip()], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
        subprocess.run([sys.executable, "setup.py", "-q", "build_ext", "--inplace"], cwd=folder, check=True)
        (folder / "done").touch()
    return folder


def _is_wanted(options, title):
    return re.search(options.rows or "", title)


def _beside(options, title, target, name, arguments, ours):
    patience = max(LEAST_PATIENCE, 1.02 * (target or 0) * ours.seconds)
    old = measure(name, *arguments, package=built(options.baseline), patience=patience)
    if old is None:
        return f"; {options.baseline} stopped after {patience:.0f} s; over {verdict(patience / ours.seconds, target)}"
    require_same(title, ours.answer, old.answer)
    return f"; {options.baseline} {old.seconds:.3g} s; {verdict(old.seconds / ours.seconds, target)}"


def targets(options):
    """The rows of the files rows_*.py. Those with a target ratio are also run on the baseline."""
    for path in sorted(HERE.glob("rows_*.py")):
        module = import_module(path.stem)
        for title, target, function, arguments in (row for row in module.ROWS if _is_wanted(options, row[0])):
            name = f"{path.stem}.{function}"
            ours = measure(name, *arguments)
            line = f"{title}: {ours.seconds:.3g} s, peak {ours.peak:.0f} MB"
            if title in (threaded := getattr(module, "THREADED", {})):
                threads, processes = gain_of_two_threads(title, name, arguments)
                line += f"; two threads {verdict(threads, threaded[title])}, two processes {processes:.2f}×"
            if target is not None and options.baseline:
                line += _beside(options, title, target, name, arguments, ours)
            print(line if target is None or options.baseline else f"{line}; no --baseline was given")


def beside_the_baseline(options):
    """Rows over Q, which must not get slower. The two sides take turns, as the machine's speed drifts."""
    if not options.baseline:
        print("The rows beside a baseline were left out, as no --baseline was given.")
        return
    for title, name, arguments in (row for row in UNCHANGED_ROWS if _is_wanted(options, row[0])):
        turns = [[measure_once(name, arguments, package=x) for x in (None, built(options.baseline))] for _ in range(5)]
        ours, old = map(median, zip(*turns))
        require_same(title, ours.answer, old.answer)
        print(
            f"{title}: {ours.seconds:.3g} s; {options.baseline} {old.seconds:.3g} s; {old.seconds / ours.seconds:.2f}×"
        )
