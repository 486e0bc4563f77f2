"""`ocanren-pd run`: the answers to a goal, with no OCaml installed."""

from __future__ import annotations

import argparse

from ..files.source import from_bytes
from . import console, flags

SUMMARY = "print the answers to a goal"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", metavar="FILE", help="a .ml file, or - for standard input")
    parser.add_argument(
        "--goal", required=True, help="such as 'evalo s fm !!true'; unknown names are its variables"
    )
    parser.add_argument("-n", type=flags.count, metavar="N", help="stop after N answers")
    flags.add_steps(parser, 200_000, "stop after this many steps")
    flags.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    from ..inspection import run as inspection

    def emit(answer: str) -> None:
        console.put(f"{answer}\n".encode("latin-1"))

    source = from_bytes(console.read_input(args.path), args.path, args.force)
    count, cut = inspection.run(source, flags.options(args), args.goal, args.n, args.steps, emit)
    if cut:
        console.say(
            f"Hit the step limit of {args.steps} after {count} answer(s); there may be more. "
            "Raise it with --steps."
        )
    elif not count:
        console.say("No answers.")
    return console.OK
