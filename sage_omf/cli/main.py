"""The options of the ``sage-omf`` command, and how it ends."""

from __future__ import annotations

import argparse
import os
import signal
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NoReturn

from .._start_sage import end_of_start
from .._version import __version__
from ..tables.digits import long_integers
from ..tables.exports import WRITERS
from ..tables.messages import tell
from ..tables.output import check_output
from ..tables.signals import Stopped, on_termination
from . import commands, table_commands

MATHEMATICAL_OPTIONS = ("--field", "--level", "--weight", "--signs", "--index", "--prime", "--levels")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def _joined(arguments: Sequence[str]) -> list[str]:
    """Lets a formula start with a minus sign, or hold spaces without quotes."""
    joined: list[str] = []
    in_formula = False
    for argument in arguments:
        is_option = argument in ("-h", "-n", "-o") or (argument[:2] == "--" and argument[2:3].isalpha())
        if in_formula and not is_option:
            joined[-1] += " " + argument if "=" in joined[-1] else "=" + argument
        else:
            joined.append(argument)
            in_formula = argument in MATHEMATICAL_OPTIONS
    # argparse drops a value that is just "--", which here is two minus signs.
    return [argument + " " if argument.endswith("=--") else argument for argument in joined]


def _add_space_options(parser: argparse.ArgumentParser, one: str, description: str) -> None:
    parser.add_argument("--field", help="Q (the default), x^2-x-1, Q(sqrt(5)), or a label such as 3.3.49.1")
    levels = parser.add_mutually_exclusive_group(required=True)
    levels.add_argument(one, help=description)
    levels.add_argument("--levels-file", metavar="FILE", help="a file with one level on each line")
    levels.add_argument("--lmfdb", metavar="LABEL", help="a level as the LMFDB labels it, such as 2.2.12.1-1587.1")
    parser.add_argument("--weight", help="one even weight (by default 2), or one for each real root, as in 2,4")
    parser.add_argument("--rational", action="store_true", help="only the forms with rational eigenvalues")
    parser.add_argument("--bound", metavar="B", help="use the primes of norm below B")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="sage-omf", description="Hilbert and classical newforms from ternary lattices.")
    parser.add_argument("--version", action="version", version=f"sage-omf {__version__}")
    subcommands = parser.add_subparsers(required=True, dest="command")

    def subcommand(run: Callable[[argparse.Namespace], int], description: str) -> argparse.ArgumentParser:
        name = run.__name__
        own = subcommands.add_parser(name, help=description, description=description, allow_abbrev=False)
        own.set_defaults(run=run)
        if name not in ("table", "repair"):
            own.add_argument("-o", "--output", metavar="FILE", help="write here instead of to standard output")
        return own

    newforms = subcommand(commands.newforms, "list the newforms of a level")
    dimensions = subcommand(commands.dimensions, "give the dimension of each sign space")
    hecke = subcommand(commands.hecke, "print a Hecke matrix")
    for own in (newforms, dimensions, hecke):
        _add_space_options(own, "--level", "an element, generators, [31, 31, 5*w-2], a product of powers, or 31.1")
        own.add_argument("--signs", help="pairs such as 2:+1,7:-1, or one sign for each prime, such as +-")
    dimensions.add_argument("--total", action="store_true", help="only the sum, and the dimension with oldforms")
    hecke.add_argument("-n", "--index", "--prime", help="the n of T_n; by default the first prime outside the level")
    hecke.add_argument("--format", choices=["text", "json", "mtx"], default="text", help="mtx is Matrix Market")
    hecke.add_argument(
        "--matrix-market", dest="format", action="store_const", const="mtx", help="the same as --format mtx"
    )

    lmfdb = subcommand(commands.lmfdb, "find the newform of a file from the LMFDB, and extend its eigenvalues")
    lmfdb.add_argument("file", metavar="FILE", help="the download of a Hilbert form for Sage or Magma")
    lmfdb.add_argument("--bound", metavar="B", help="print the eigenvalues at the primes of norm below B")
    for own in (newforms, dimensions, hecke, lmfdb):
        own.add_argument("--json", action="store_true", help="print JSON")

    table = subcommand(table_commands.table, "compute many levels into a database; run it again to resume or extend")
    _add_space_options(table, "--levels", "a range of norms such as 1..1000, both ends included")
    table.add_argument("--squarefree", action="store_true", help="only squarefree levels")
    table.add_argument("--jobs", metavar="J", help="local processes; by default one for each core")
    table.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")

    export = subcommand(table_commands.export, "write the forms of a database")
    export.add_argument(
        "--format", choices=list(WRITERS), default="jsonl", help="sheet is a CSV that survives a spreadsheet"
    )
    repair = subcommand(table_commands.repair, "keep the sound levels of a damaged database")
    for own in (table, export, repair):
        own.add_argument("--db", required=True, metavar="FILE", help="the SQLite file")
    return parser


def _complain(message: str, status: int) -> int:
    tell(message)
    return status


def _run(arguments: Sequence[str]) -> int:
    options = _parser().parse_args(_joined(arguments))
    if getattr(options, "output", None):
        check_output(options.output)
    elif hasattr(options, "output") and sys.stdout is None:
        raise OSError("standard output is closed; give --output")
    status = int(options.run(options))
    if sys.stdout is not None:
        sys.stdout.flush()
    return status


def _drop_unwritable_output() -> None:
    """Or else Python tries it again as it ends, and changes the exit status."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            with suppress(OSError), open(os.devnull, "w") as nowhere:
                os.dup2(nowhere.fileno(), stream.fileno())


def main(arguments: Sequence[str] | None = None) -> int:
    """Exits with 0, with 1 if work failed, with 2 for a mistake in the input, and with 128 + n after signal n."""
    arguments = sys.argv[1:] if arguments is None else arguments
    resume = "; the table keeps its finished levels, and the same command resumes it" if "table" in arguments else ""
    try:
        end_of_start()
        # Where nothing is being written there is nothing to tidy up, and no call into PARI need be waited for.
        with on_termination(signal.SIG_DFL), long_integers(), warnings.catch_warnings():
            warnings.filterwarnings("default", category=UserWarning, append=True)
            warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
            return _run(arguments)
    except BrokenPipeError:
        # The reader, such as head, has all it wants.
        return 128 + signal.SIGPIPE
    except KeyboardInterrupt:
        return _complain(f"interrupted{resume}", 128 + signal.SIGINT)
    except Stopped as stop:
        return _complain(f"stopped by {stop.signal.name}{resume}", 128 + stop.signal)
    except (ValueError, TypeError, NotImplementedError) as error:
        return _complain(str(error), 2)
    except OSError as error:
        return _complain(f"{error.filename}: {error.strerror}" if error.filename else str(error), 1)
    except (MemoryError, ArithmeticError, RuntimeError) as error:
        return _complain(f"{type(error).__name__}: {error}", 1)
    finally:
        _drop_unwritable_output()
