"""`ocanren-pd try`: what each level does for a command, measured on copies of the project."""

from __future__ import annotations

import argparse
import os
import re
import shlex
from pathlib import Path

from ..driver.level import Level
from ..errors import Error, Location
from ..files import disk, profile
from ..files.source import read
from . import console

SUMMARY = "measure each level on a copy of a dune project, and say how to adopt the best"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [FLAG...] -- COMMAND..."
    parser.add_argument(
        "words", nargs="+", metavar="COMMAND", help="such as `dune exec ./main.exe` or `dune test`"
    )
    profiles = parser.add_mutually_exclusive_group()
    profiles.add_argument(
        "--save-profile", metavar="FILE", help="write down what ran, and optimize only that"
    )
    profiles.add_argument("--profile", metavar="FILE", help="build the levels with this profile")
    parser.add_argument(
        "--level",
        dest="levels",
        action="append",
        choices=[it.value for it in Level],
        help="try only this level; `readable` is the one with no flag",
    )
    parser.add_argument(
        "--ignore",
        action="append",
        default=[],
        type=_pattern,
        metavar="REGEX",
        help="do not compare what this matches in a line of output",
    )
    parser.add_argument(
        "--build", type=_words, metavar="COMMAND", help="what builds it (default: dune build)"
    )
    parser.add_argument("--report", choices=["json"], help="print a report instead of the table")


def run(args: argparse.Namespace) -> int:
    from ..trial.command import understood
    from ..trial.comparison import Output
    from ..trial.trial import Request, conduct
    from .trial_report import Advice, as_json, as_text

    command = understood(args.words, args.build)
    if args.save_profile is not None:
        _check_target(args.save_profile)
    for location, message in profile.load(args.profile).warnings if args.profile else ():
        console.warn(message, location)
    request = Request(
        command=command,
        levels=[it for it in Level if not args.levels or it.value in args.levels],
        ignored=args.ignore,
        profile=read(args.profile) if args.profile else None,
        learn=args.save_profile is not None,
    )
    outcome = conduct(request, console.say)
    if args.save_profile is not None and outcome.profile is not None:
        disk.write(args.save_profile, outcome.profile)
        console.say(f"wrote {args.save_profile}")
    file = (args.profile or args.save_profile) if outcome.profile is not None else None
    advice = Advice(command, file)
    report = as_json(outcome, advice) if args.report else as_text(outcome, advice)
    console.put(report.encode("utf-8", "surrogateescape"))
    return console.OK if outcome.best(Output.SAME) else console.DIFFERENT


def _check_target(path: str) -> None:
    """Before the work, which takes minutes."""
    if os.path.isdir(path) or not os.access(Path(path).parent, os.W_OK):
        raise Error("--save-profile: cannot write this file", Location(path))
    if os.path.isfile(path) and read(path).strip() and profile.NAME.encode() not in read(path):
        raise Error("--save-profile would replace this file, which is no profile", Location(path))


def _pattern(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text)
    except re.error as error:
        raise argparse.ArgumentTypeError(f"{text!r}: {error}") from None


def _words(text: str) -> list[str]:
    try:
        return shlex.split(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error).lower()) from None
