"""Workloads for sweeps. The first does the work of a row of rows_conic.py, which shows what a sweep adds to it."""

import tempfile

from workloads import Clock

from sage_omf import compute_table  # isort: skip


def rational_sweep(field, levels, bound):
    """The number of rational newforms, and the sum of their eigenvalues and of the squares."""
    clock = Clock()
    with tempfile.TemporaryDirectory() as folder:
        with clock:
            table = compute_table(f"{folder}/table.db", field, levels, bound=bound, rational=True)
        values = [a for form in table for a in form.eigenvalues().values()]
        return clock.seconds, [len(table), int(sum(values)), int(sum(a * a for a in values))]


TITLE = "Q(√5), a sweep of the rational newforms to norm 1831 into a table, eigenvalues to 100"
ROWS = [(TITLE, None, "rational_sweep", ["x^2-x-1", "1..1831", 100])]
THREADED = {TITLE: None}
