"""Standard input, output and error, and the exit codes. Results are bytes; messages are text."""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import dataclass

from ..errors import Error, Location
from ..files.source import read, read_stream

OK, DIFFERENT, FAILED, UNCHECKED = 0, 1, 2, 3

_ERASE_LINE = b"\r\x1b[K"


@dataclass(slots=True)
class _Screen:
    status: str = ""
    busy: bool = False


_SCREEN = _Screen()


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


def status(text: str) -> None:
    """Show a line on the terminal until anything else is written. A signal handler calls this."""
    if _SCREEN.busy or text == _SCREEN.status:
        return
    with suppress(OSError):
        # A line that wraps could not be erased.
        width = (os.get_terminal_size(2).columns or 80) - 1
        line = "".join(it if it.isprintable() else "?" for it in text)[:width]
        _write(2, line.encode(), text)


def _write(descriptor: int, data: bytes, status: str = "") -> None:
    _SCREEN.busy = True
    try:
        if _SCREEN.status:
            with suppress(OSError):
                os.write(2, _ERASE_LINE)
        _SCREEN.status = status
        # Past Python's buffers, which would fail once more at exit and print that.
        rest = memoryview(data)
        while rest:
            rest = rest[os.write(descriptor, rest) :]
    finally:
        _SCREEN.busy = False
