"""`ocanren-pd explain`: draw the process graph, or list the modes."""

from __future__ import annotations

import argparse
from dataclasses import replace

from ..driver.level import Level
from ..driver.options import at_level
from ..errors import Error, Location
from ..files import disk
from ..files.source import from_bytes
from . import console, flags, prolog

SUMMARY = "draw the process graph of a relation or goal, or list its modes"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", metavar="FILE", help="a .ml file, or - for standard input")
    parser.add_argument("--goal", help="what to specialize (default: the file's last relation)")
    parser.add_argument("--strategy", choices=["conspd", "cpd"], default="conspd")
    parser.add_argument(
        "-o", "--output", metavar="OUT", help="an .svg or .dot file (default: DOT, printed)"
    )
    parser.add_argument(
        "--modes",
        dest="list_modes",
        action="store_true",
        help="instead of a graph, print what each relation is in each direction, as --native finds",
    )
    parser.add_argument(
        "--mode",
        dest="directions",
        action="append",
        metavar="MODE",
        help="as --modes, for this direction only, as in 'evalo in in out'",
    )
    flags.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    from ..inspection.explain import explain

    if prolog.is_prolog(args.path):
        raise Error("explain reads OCaml files. Use `convert --to ocanren`.", Location(args.path))
    output = None if args.output == "-" else args.output
    if args.list_modes or args.directions:
        return _modes(args, output)
    if output and not output.endswith((".svg", ".dot")):
        raise Error("-o takes a name that ends in .svg or .dot", Location(output))
    source = from_bytes(console.read_input(args.path), args.path, args.force)
    graph = explain(source, flags.options(args), args.goal).encode()
    if output:
        disk.write(output, _svg(graph) if output.endswith(".svg") else graph)
    else:
        console.put(graph)
    return console.OK


def _modes(args: argparse.Namespace, output: str | None) -> int:
    from ..inspection.modes import describe_modes

    if output:
        raise Error("-o is for the graph, so it does not go with --modes or --mode")
    if args.goal and args.directions:
        raise Error("--mode names a relation of the file, so it does not go with --goal")
    source = from_bytes(console.read_input(args.path), args.path, args.force)
    native = at_level(flags.options(args), Level.NATIVE)
    options = replace(native, modes=tuple(args.directions or ()))
    lines = describe_modes(source, options, args.goal)
    console.put("".join(f"{line}\n" for line in lines).encode("utf-8", "surrogateescape"))
    return console.OK


def _svg(graph: bytes) -> bytes:
    import subprocess

    try:
        done = subprocess.run(["dot", "-Tsvg"], input=graph, capture_output=True, check=False)
    except OSError:
        raise Error("an .svg needs Graphviz's `dot`; install it, or write a .dot file") from None
    if done.returncode:
        raise Error(f"Graphviz failed: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout
