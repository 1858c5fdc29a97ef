"""The options of the ``sage-omf`` command, and how it ends."""

from __future__ import annotations

import argparse
import os
import signal
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from .._version import __version__
from . import commands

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


def _add_space_options(parser: Any, one: str, description: str) -> None:
    parser.add_argument("--field", default="Q", help="Q, a polynomial such as x^2-x-1, or a label such as 2.2.5.1")
    levels = parser.add_mutually_exclusive_group(required=True)
    levels.add_argument(one, help=description)
    levels.add_argument("--levels-file", metavar="FILE", help="a file with one level on each line")
    parser.add_argument("--weight", default="2", help="one even weight, or one for each real root, as in 2,4")
    parser.add_argument("--rational", action="store_true", help="only the forms with rational eigenvalues")
    parser.add_argument("--bound", metavar="B", help="use the primes of norm below B")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="sage-omf", description="Hilbert and classical newforms from ternary lattices.")
    parser.add_argument("--version", action="version", version=f"sage-omf {__version__}")
    subcommands = parser.add_subparsers(required=True, dest="command")

    def subcommand(name: str, description: str) -> Any:
        own = subcommands.add_parser(name, help=description, description=description, allow_abbrev=False)
        own.set_defaults(run=getattr(commands, name))
        if name != "table":
            own.add_argument("-o", "--output", metavar="FILE", help="write here instead of to standard output")
        return own

    newforms = subcommand("newforms", "list the newforms of a level")
    dimensions = subcommand("dimensions", "give the dimension of each sign space")
    hecke = subcommand("hecke", "print a Hecke matrix")
    for own in (newforms, dimensions, hecke):
        _add_space_options(own, "--level", "an element, generators, [31, 31, 5*w-2], a product of powers, or 31.1")
        own.add_argument("--signs", help="pairs such as 2:+1,7:-1, or one sign for each prime, such as +-")
        own.add_argument("--json", action="store_true", help="print JSON")
    hecke.add_argument("-n", "--index", "--prime", help="the n of T_n; by default the first prime outside the level")
    hecke.add_argument("--format", choices=["text", "json", "mtx"], default="text", help="mtx is Matrix Market")
    hecke.add_argument(
        "--matrix-market", dest="format", action="store_const", const="mtx", help="the same as --format mtx"
    )

    table = subcommand("table", "compute many levels into a database; run it again to resume or extend")
    _add_space_options(table, "--levels", "a range of norms such as 1..1000, both ends included")
    table.add_argument("--squarefree", action="store_true", help="only squarefree levels")
    table.add_argument("--jobs", metavar="J", help="local processes; by default one for each core")
    table.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")

    export = subcommand("export", "write one row for each form in a database")
    export.add_argument("--format", choices=["jsonl", "csv"], default="jsonl")
    for own in (table, export):
        own.add_argument("--db", required=True, metavar="FILE", help="the SQLite file")
    return parser


def _complain(message: str, status: int) -> int:
    print("sage-omf:", " ".join(message.split()), file=sys.stderr)
    return status


def main(arguments: Sequence[str] | None = None) -> int:
    """Exits with 0, with 1 if work failed, with 2 for a mistake in the input, and with 130 after Ctrl-C."""
    try:
        options = _parser().parse_args(_joined(sys.argv[1:] if arguments is None else arguments))
        status = int(options.run(options))
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        # The reader, such as head, has all it wants.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except KeyboardInterrupt:
        return _complain("interrupted; a table keeps its finished levels, and the same command resumes it", 130)
    except (ValueError, TypeError, NotImplementedError) as error:
        return _complain(str(error), 2)
    except OSError as error:
        return _complain(f"{error.filename}: {error.strerror}" if error.filename else str(error), 1)
    except (MemoryError, ArithmeticError, RuntimeError) as error:
        return _complain(f"{type(error).__name__}: {error}", 1)
