"""`ocanren-pd explain`: draw the process graph."""

from __future__ import annotations

import argparse

from ..errors import Error, Location
from ..files import disk
from ..files.source import from_bytes
from . import console, flags

SUMMARY = "draw the process graph of a relation or goal"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", metavar="FILE", help="a .ml file, or - for standard input")
    parser.add_argument("--goal", help="what to specialize (default: the file's last relation)")
    parser.add_argument("--strategy", choices=["conspd", "cpd"], default="conspd")
    parser.add_argument(
        "-o", "--output", metavar="OUT", help="an .svg or .dot file (default: DOT, printed)"
    )
    flags.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    from ..inspection.explain import explain

    output = None if args.output == "-" else args.output
    if output and not output.endswith((".svg", ".dot")):
        raise Error("-o takes a name that ends in .svg or .dot", Location(output))
    source = from_bytes(console.read_input(args.path), args.path, args.force)
    graph = explain(source, flags.options(args), args.goal).encode()
    if output:
        disk.write(output, _svg(graph) if output.endswith(".svg") else graph)
    else:
        console.put(graph)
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
