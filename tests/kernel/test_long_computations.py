"""Ctrl-C and progress bars."""

import os
import pty
import signal

from jupyter_client.manager import start_new_kernel
from support import run_python, start_python

# Each of these would run for minutes or hours.
INTERRUPTED = """
from sage_omf import *
from sage.rings.rational_field import QQ
from sage.rings.number_field.number_field import QuadraticField
S, H = NewformSpace(QQ, 3000017), NewformSpace(QuadraticField(5), 101, source="genus")
C = NewformSpace(QuadraticField(5), 503, source="conic")
f, = NewformSpace(QQ, 11, 2).newforms()
S.hecke_array(2), H.dimension(), C.dimension()
for work in (S.rational_newforms, lambda: H.hecke_array(1000039), lambda: C.hecke_array(1000039),
             lambda: f.eigenvalue(2**31 - 19)):
    try:
        print("ready", flush=True)
        work()
    except KeyboardInterrupt:
        print("interrupted", flush=True)
print(S.hecke_array(3).shape[0] == S.dimension(), H.T(2) * H.T(3) == H.T(6), f.eigenvalue(97))
print((C.hecke_array(2) @ C.hecke_array(3) != C.hecke_array(3) @ C.hecke_array(2)).nnz)
"""


def test_interrupts_in_a_terminal():
    terminal, other_end = pty.openpty()
    process = start_python("-c", INTERRUPTED, stderr=other_end, environment={"TQDM_NCOLS": "80", "TQDM_NROWS": "20"})
    try:
        for label in (b"minimal polynomials", b"neighbours", b"neighbours", b"neighbours"):
            assert process.stdout.readline() == "ready\n"
            shown = b""
            while label not in shown:
                shown += os.read(terminal, 4096)
            process.send_signal(signal.SIGINT)
            assert process.stdout.readline() == "interrupted\n"
            os.set_blocking(terminal, False)
            with open(os.dup(terminal), "rb") as rest:
                rest.read()
            os.set_blocking(terminal, True)
        assert process.communicate(timeout=120)[0] == "True True -7\n0\n"
    finally:
        process.kill()


BARS_AT_ONCE = """
import sage_omf.kernel.control as control
from sage_omf import *
from sage.rings.rational_field import QQ
control.SECONDS_BEFORE_A_BAR = 0
NewformSpace(QQ, 1062347).rational_newforms()
"""


def test_scripts_are_silent():
    assert run_python(BARS_AT_ONCE) == ("", "")
    assert "%" in run_python(BARS_AT_ONCE, SAGE_OMF_PROGRESS="1")[1]


def test_progress_in_a_notebook():
    manager, client = start_new_kernel(kernel_name="python3")
    messages = []
    try:
        client.execute_interactive(BARS_AT_ONCE, timeout=120, output_hook=messages.append)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    assert any("minimal polynomials" in message["content"].get("text", "") for message in messages), messages
