"""Standard input, output and error, and the exit codes. Results are bytes; messages are text."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import TypeVar

from ..errors import Error, Location
from ..files.source import read, read_stream

OK, DIFFERENT, FAILED = 0, 1, 2

_T = TypeVar("_T")
_ERASE_LINE = "\r\x1b[K"


def read_input(path: str) -> bytes:
    """A file, or standard input for `-`."""
    if path != "-":
        return read(path)
    try:
        with open(0, "rb", closefd=False) as stdin:
            return read_stream(stdin)
    except OSError as error:
        raise Error(f"cannot read standard input: {error.strerror}") from None


def put(data: bytes) -> None:
    """Write to standard output."""
    try:
        _write(1, data)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise Error(f"cannot write to standard output: {error.strerror}") from None


def say(message: str, end: str = "\n") -> None:
    """Write to standard error. That nobody listens there is no reason to stop the work."""
    with suppress(OSError):
        _write(2, (message + end).encode("utf-8", "surrogateescape"))


def warn(message: str, location: Location | None = None) -> None:
    say(f"{location}:\nWarning: {message}" if location else f"Warning: {message}")


def as_error(error: Exception, path: str | None = None) -> Error:
    """What to tell the user about any exception, in place of a traceback."""
    if isinstance(error, Error):
        return error
    if os.environ.get("OCANREN_PD_DEBUG"):
        import traceback

        say("".join(traceback.format_exception(error)), end="")
    return Error(
        f"internal error ({type(error).__name__}: {error}). This is a fault in ocanren-pd; "
        "OCANREN_PD_DEBUG=1 prints the details for a bug report.",
        Location(path) if path else None,
    )


def with_progress(results: Iterable[_T], total: int) -> Iterator[_T]:
    """On a terminal, show a count while waiting. It is gone whenever the caller may print."""
    if total < 2 or not os.isatty(2) or os.environ.get("TERM") == "dumb":
        yield from results
        return
    try:
        say(f"0/{total} files ", end="")
        for done, result in enumerate(results, 1):
            say(_ERASE_LINE, end="")
            yield result
            say(f"{done}/{total} files ", end="")
    finally:
        say(_ERASE_LINE, end="")


def _write(descriptor: int, data: bytes) -> None:
    # Past Python's buffers, which would fail once more at exit and print that.
    rest = memoryview(data)
    while rest:
        rest = rest[os.write(descriptor, rest) :]
