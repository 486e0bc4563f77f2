"""`ocanren-pd convert`: OCanren to Prolog, or Prolog to OCanren."""

from __future__ import annotations

import argparse

from ..errors import Error, Location
from ..files import disk
from ..files.source import from_bytes
from . import console, flags, prolog

SUMMARY = "translate between OCanren and pure Prolog"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "path",
        metavar="FILE",
        help="a .ml or .pl file, or - for the other language on standard input",
    )
    parser.add_argument("--to", required=True, choices=["prolog", "ocanren"])
    parser.add_argument("-o", "--output", metavar="OUT", help="write to OUT, not standard output")
    parser.add_argument(
        "--goal",
        dest="goals",
        action="append",
        metavar="GOAL",
        help="convert only this goal, in the input's language, and what it calls",
    )
    flags.add_reading(parser)
    prolog.add_flags(parser)


def run(args: argparse.Namespace) -> int:
    from ..driver import prolog as pipeline

    if args.to == "ocanren" and args.path.endswith((".ml", ".mli")):
        raise Error("this file is OCanren already. Did you mean --to prolog?", Location(args.path))
    prolog.keep_input(args.path, args.output)
    options = flags.options(args)
    source = from_bytes(console.read_input(args.path), args.path, args.force)
    if args.to == "ocanren":
        result = pipeline.prolog_to_ocanren(source, options, args.as_dif)
    elif prolog.is_prolog(args.path):
        result = pipeline.prolog_to_prolog(source, options, args.as_dif)
    else:
        result = pipeline.ocanren_to_prolog(source, options)
    for location, message in result.report.warnings:
        console.warn(message, location)
    if args.output in (None, "-"):
        console.put(result.output)
    else:
        disk.write(args.output, result.output)
    return console.OK
