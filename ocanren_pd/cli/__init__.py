"""The command line. A command is a module with `SUMMARY`, `configure(parser)` and `run(args)`.

Every command is imported on every run, and `pp` runs once for each module of a build. So a
command imports what is slow to load inside the function that needs it.
"""

from __future__ import annotations

import argparse
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from types import FrameType

from .. import __version__
from . import (
    console,
    convert,
    dune_step,
    explain,
    init,
    pp,
    progress,
    restore,
    run,
    specialize,
    try_,
    verify,
)

COMMANDS = {
    "try": try_,
    "init": init,
    "specialize": specialize,
    "restore": restore,
    "pp": pp,
    "run": run,
    "verify": verify,
    "explain": explain,
    "convert": convert,
    "dune-step": dune_step,
}


class _Stopped(BaseException):
    """A signal, as an exception, so that workers and temporary files are cleared away."""


def main(argv: Sequence[str] | None = None) -> int:
    try:
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, _stop)
        return _run(argv)
    except _Stopped as stopped:
        number, work = stopped.args
        console.say(f"Interrupted while working on {', '.join(work)}." if work else "Interrupted.")
        return 128 + int(number)


def _run(argv: Sequence[str] | None) -> int:
    try:
        args = _parser().parse_args(argv)
        return int(COMMANDS[args.command].run(args))
    except BrokenPipeError:
        return 128 + signal.SIGPIPE
    except Exception as error:
        console.say(str(console.as_error(error)))
        return console.FAILED
    finally:
        _flush()


def _parser() -> argparse.ArgumentParser:
    # No abbreviations: one in a user's build file would break when a flag is added.
    parser = argparse.ArgumentParser(
        prog="ocanren-pd",
        description="Specialize OCanren relations by partial deduction.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, command in COMMANDS.items():
        summary = command.SUMMARY
        command.configure(
            commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        )
    return parser


def _stop(number: int, _frame: FrameType | None) -> None:
    signal.signal(number, signal.SIG_DFL)  # a second Ctrl-C does not wait for the clean-up
    raise _Stopped(number, progress.BOARD.at_work())


def _flush() -> None:
    """Left to Python's exit, flushing the help text into a closed pipe prints an exception."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            with suppress(OSError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
