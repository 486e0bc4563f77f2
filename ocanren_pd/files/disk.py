"""Finding the OCaml files in a project, and replacing a file so that it is always whole."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import suppress

from ..errors import Error, Location
from .source import read

_NOT_SOURCES = ("_build", "_opam")


def find(paths: Iterable[str]) -> tuple[list[str], list[Error]]:
    """The files named and the `.ml` files in the folders named, and the folders that are shut."""
    errors: list[Error] = []
    found: dict[str, str] = {}
    for path in paths:
        for file in _walk(path, errors) if os.path.isdir(path) else [path]:
            # One name for each file, and its own rather than a link's: its siblings are there.
            real = os.path.realpath(file)
            if real not in found or os.path.islink(found[real]):
                found[real] = file
    return list(found.values()), errors


def write(path: str, data: bytes, expected: bytes | None = None) -> None:
    """Replace the file behind `path` in one step, provided that it still holds `expected`."""
    try:
        try:
            old = os.stat(path)
        except FileNotFoundError:
            old = None
        if old is not None and not stat.S_ISREG(old.st_mode):
            # Renaming onto /dev/null or a pipe would put a plain file in its place.
            with open(path, "wb") as device:
                device.write(data)
        elif old is not None and not os.access(path, os.W_OK):
            raise Error("cannot write this file: it is read-only", Location(path))
        else:
            _replace(path, data, old, expected)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise Error(f"cannot write this file: {error.strerror}", Location(path)) from None


def _walk(folder: str, errors: list[Error]) -> Iterator[str]:
    def shut(error: OSError) -> None:
        errors.append(Error(f'cannot read the folder "{error.filename}": {error.strerror}'))

    for parent, folders, names in os.walk(folder, onerror=shut):
        folders[:] = sorted(f for f in folders if f not in _NOT_SOURCES and not f.startswith("."))
        for name in sorted(names):
            path = os.path.join(parent, name).removeprefix(os.curdir + os.sep)
            if name.endswith(".ml") and not name.startswith(".") and os.path.isfile(path):
                yield path


def _replace(path: str, data: bytes, old: os.stat_result | None, expected: bytes | None) -> None:
    target = os.path.realpath(path)
    # Hidden and not `.ml`, so that dune ignores it should a power cut leave it behind.
    temporary = os.path.join(os.path.dirname(target), f".ocanren-pd-{os.urandom(6).hex()}.tmp")
    try:
        descriptor = os.open(
            temporary, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666 if old is None else 0o600
        )
        with open(descriptor, "wb") as file:
            file.write(data)
            file.flush()
            if old is not None:
                with suppress(OSError):  # only root may give a file away
                    os.fchown(descriptor, old.st_uid, old.st_gid)
                os.fchmod(descriptor, stat.S_IMODE(old.st_mode))
            os.fsync(descriptor)
        if expected is not None and read(path) != expected:
            message = "this file changed while it was being worked on, so it was left. Run again."
            raise Error(message, Location(path))
        os.replace(temporary, target)
    except BaseException:
        with suppress(OSError):
            os.unlink(temporary)
        raise
