"""`ocanren-pd init`: edit a project's dune files, so that its builds optimize it."""

from __future__ import annotations

import argparse
import os
from pathlib import Path

from ..driver.options import level_of
from ..errors import Error, Location
from . import batch, console, flags

SUMMARY = "set a dune project up to be optimized at build time"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", nargs="?", metavar="DIR", help="the project (default: the one that you are in)"
    )
    level = parser.add_mutually_exclusive_group()
    level.add_argument("--keep-order", action="store_true", help="native code, in the same order")
    level.add_argument("--native", action="store_true", help="native code, in any order")
    level.add_argument("--undo", action="store_true", help="take the set-up away again")
    parser.add_argument("--profile", metavar="FILE", help="a profile that `try` has saved")
    parser.add_argument(
        "--diff", action="store_true", help="write nothing; print what would change"
    )


def run(args: argparse.Namespace) -> int:
    from ..adoption.plan import apply, plan, undo

    root = Path(args.folder) if args.folder else _project()
    if args.undo and args.profile:
        raise Error("--undo takes no --profile")
    if args.profile and not os.path.isfile(args.profile):
        raise Error("--profile: there is no such file", Location(args.profile))
    profile = Path(args.profile).absolute() if args.profile else None
    level = level_of(flags.options(args))
    planned = undo(root) if args.undo else plan(root, level, profile)
    if not args.diff:
        apply(planned)
    for name, at, reason in (*planned.set_up, *planned.left_alone):
        place = f"{os.path.relpath(root / at.path)}:{at.line}"
        console.say(f"{place}: {name}: {f'left alone: {reason}' if reason else 'set up'}")
    for path, before, after in planned.changes:
        name = os.path.relpath(path)
        if args.diff:
            console.put(batch.diff(batch.Change(name, before or b"", after or b"")))
        else:
            console.say(f"{'removed' if after is None else 'wrote'} {name}")
    if not (args.undo or planned.set_up):
        why = "could be set up" if planned.left_alone else "lists OCanren and has relations"
        console.say(f"No stanza {why}.")
        return console.DIFFERENT
    if not planned.changes:
        console.say("Nothing to change.")
    return console.OK


def _project() -> Path:
    for folder in (Path.cwd(), *Path.cwd().parents):
        if (folder / "dune-project").is_file():
            return folder
    raise Error("there is no dune-project in this folder or above it")
