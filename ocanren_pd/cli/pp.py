"""`ocanren-pd pp`: specialize a module on its way to the compiler."""

from __future__ import annotations

import argparse
import os
from dataclasses import replace

from ..driver.api import additions
from ..errors import Error, Location
from ..files import preprocessed
from ..files.source import from_bytes
from . import console, dune, flags, prolog

SUMMARY = "print a specialized module for the compiler, as a preprocessor"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", metavar="FILE", help="an .ml or .mli file, or - for standard input")
    parser.add_argument(
        "--then",
        metavar="COMMAND",
        help="pass the result through this preprocessor: a ppx driver with -as-pp, or camlp5",
    )
    parser.add_argument(
        "--stdin-filename", default="-", metavar="FILE", help="the file that - stands for"
    )
    flags.add_specializing(parser)
    flags.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    path = args.stdin_filename if args.path == "-" else args.path
    args.read = args.read and [dune.from_project_root(it, path) for it in args.read]
    args.profile = args.profile and dune.from_project_root(args.profile, path)
    options = flags.options(args)
    if prolog.is_prolog(path):
        raise Error("pp is for OCaml files. Use `specialize` for Prolog.", Location(path))
    if options.read:
        # One action serves every module of a library, the declared ones included.
        module = os.path.splitext(os.path.abspath(path))[0]
        others = [f for f in options.read if os.path.splitext(os.path.abspath(f))[0] != module]
        options = replace(options, read=tuple(others))
    source = from_bytes(console.read_input(args.path), path, args.force)
    insertions, report = additions(source, options)
    for location, message in (*report.warnings, *dune.warnings(path, args.read, report)):
        console.warn(message, location)
    if args.then is None:
        console.put(preprocessed.with_directives(source, insertions))
    else:
        from .chain import preprocess

        console.put(preprocess(args.then, path, preprocessed.on_same_lines(source, insertions)))
    return console.OK
