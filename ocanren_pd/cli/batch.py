"""Rewriting many files: each succeeds or fails alone, and is then written, checked or compared."""

from __future__ import annotations

import argparse
import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from ..driver.api import Result
from ..driver.report import Report
from ..errors import Error, Location
from ..files import disk
from . import console, progress

Rewrite: TypeAlias = Callable[[bytes, str], Result]  # of a file's content and its path


@dataclass(frozen=True, slots=True)
class Change:
    path: str
    before: bytes = b""
    after: bytes = b""
    report: Report = Report()
    error: Error | None = None

    @property
    def differs(self) -> bool:
        return self.before != self.after


def attempt(
    rewrite: Rewrite, path: str, post: Callable[[str], None] = progress.BOARD.post
) -> Change:
    """Work out the change to one file. This writes nothing, so it is safe to kill."""
    try:
        before = console.read_input(path)
        with progress.working_on(path, post):
            result = rewrite(before, path)
    except Exception as error:
        return Change(path, error=console.as_error(error, path))
    return Change(path, before, result.output, result.report)


def find(
    args: argparse.Namespace, affected: bool = False, refresh: bool = False
) -> tuple[list[str], int]:
    """The files to rewrite, and the exit code so far."""
    from ..files import finding

    if "-" in args.paths:
        raise Error("standard input cannot be rewritten in place")
    if affected or refresh:
        found, errors = finding.affected(args.paths, args.exclude, [os.curdir] * refresh)
    else:
        found, errors = finding.find(args.paths, args.exclude)
    for error in errors:
        console.say(str(error))
    return found, console.FAILED if errors else console.OK


def apply(change: Change, args: argparse.Namespace) -> Change:
    """Write the change, or show it. The result has an error if that failed."""
    if change.differs and args.diff:
        console.put(diff(change))
    if change.differs and not (args.check or args.diff):
        try:
            if not os.path.isfile(change.path):
                raise Error("only a regular file can be rewritten in place", Location(change.path))
            disk.write(change.path, change.after, expected=change.before)
        except Error as error:
            change = Change(change.path, error=error)
    if change.error:
        console.say(str(change.error))
    elif change.differs and not args.quiet:
        console.say(f"{_verb(args)} {change.path}")
    return change


def conclude(changes: list[Change], args: argparse.Namespace) -> int:
    """Print the totals, and give the exit code."""
    failed = sum(change.error is not None for change in changes)
    changed = sum(change.differs for change in changes)
    if not (args.quiet or changed == len(changes) == 1):  # that one has had its line
        total = f"{len(changes)} file{'s' * (len(changes) != 1)}"
        console.say(f"{_verb(args)} {changed} of {total}" + f"; {failed} failed" * (failed > 0))
    if failed:
        return console.FAILED
    return console.DIFFERENT if changed and args.check else console.OK


def _verb(args: argparse.Namespace) -> str:
    return "would rewrite" if args.check or args.diff else "rewrote"


def diff(change: Change) -> bytes:
    """In the form that `patch -p0` takes, whatever the encoding and the newlines."""
    import difflib

    before, after = (re.findall(rb"[^\n]*\n|[^\n]+", d) for d in (change.before, change.after))
    name = os.fsencode(change.path) + b"\t" * (" " in change.path)
    return b"".join(
        line if line.endswith(b"\n") else line + b"\n\\ No newline at end of file\n"
        for line in difflib.diff_bytes(difflib.unified_diff, before, after, name, name)
    )
