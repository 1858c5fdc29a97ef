"""Writing a file so that it is either whole or as it was, and never over a table."""

from __future__ import annotations

import errno
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from .signals import stopping_cleanly
from .table_file import FilePath, is_database


def _error(code: int, path: FilePath) -> OSError:
    return OSError(code, os.strerror(code), os.fspath(path))


def check_output(path: FilePath) -> None:
    """Cheap, so that it can come before the work too."""
    target = Path(os.path.realpath(path))
    if target.is_file() and os.access(target, os.R_OK) and is_database(target):
        raise ValueError(f"{path} is a table or another database, and the output would overwrite it")
    if target.is_dir():
        raise _error(errno.EISDIR, path)
    exists = os.path.exists(path)
    if not exists and not target.parent.is_dir():
        raise _error(errno.ENOENT, path)
    if not os.access(path if exists else target.parent, os.W_OK):
        raise _error(errno.EACCES, path)


@contextmanager
def temporary_beside(target: Path) -> Iterator[Path]:
    """The name for a new file in the same folder. Unless it is renamed, the file is removed."""
    temporary = target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.part")
    try:
        yield temporary
    finally:
        temporary.unlink(missing_ok=True)


def _is_stream(path: FilePath) -> bool:
    """A pipe, a device, or a name for a file that is open already. Renaming would replace it."""
    is_open = re.match(r"/dev/(std(out|err)$|fd/)|/proc/", os.path.abspath(path))
    return bool(is_open) or (os.path.exists(path) and not os.path.isfile(path))


@contextmanager
def _staged(target: Path) -> Iterator[TextIO]:
    if not os.access(target.parent, os.W_OK):
        # Nothing can be renamed in this folder, so the next best is to copy a finished file.
        with tempfile.TemporaryFile("w+", encoding="utf-8", newline="") as finished:
            yield finished
            finished.seek(0)
            with target.open("w", encoding="utf-8", newline="") as file:
                shutil.copyfileobj(finished, file)
        return
    with temporary_beside(target) as temporary:
        with temporary.open("x", encoding="utf-8", newline="") as file:
            if target.exists():
                shutil.copymode(target, temporary)
            yield file
            file.flush()
            os.fsync(file.fileno())
        check_output(target)
        os.replace(temporary, target)


@contextmanager
def replacing(path: FilePath) -> Iterator[TextIO]:
    """A text file that takes this name once the block has ended without an error."""
    check_output(path)
    try:
        if _is_stream(path):
            with open(path, "a", encoding="utf-8", newline="") as stream:
                yield stream
        else:
            with stopping_cleanly(), _staged(Path(os.path.realpath(path))) as file:
                yield file
    except OSError as error:
        if error.errno and (error.filename is None or str(error.filename).endswith(".part")):
            raise _error(error.errno, path) from None
        raise
