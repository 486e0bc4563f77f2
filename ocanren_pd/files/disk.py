"""Replacing a file so that it is always whole."""

from __future__ import annotations

import os
import stat
from contextlib import suppress

from ..errors import Error, Location
from .source import read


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
