"""`ocanren-pd pp`: specialize a module on its way to the compiler."""

from __future__ import annotations

import argparse
from dataclasses import replace

from ..driver.api import additions
from ..errors import Error, Location
from ..files.source import from_bytes
from . import compiler_input, console, dune, flags, prolog

SUMMARY = "print a specialized module for the compiler, as a preprocessor"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "words",
        nargs="+",
        metavar="FILE",
        help="an .ml or .mli file, or - for standard input; with --view, a command that names it",
    )
    parser.add_argument(
        "--then",
        metavar="COMMAND",
        help="pass the result through this preprocessor: a ppx driver with -as-pp, or camlp5",
    )
    parser.add_argument(
        "--stdin-filename", default="-", metavar="FILE", help="the file that - stands for"
    )
    parser.add_argument("--view", metavar="NAME", help="read what `init` has dune gather as NAME")
    parser.add_argument(
        "--needs", metavar="PROGRAM", help="with --view, where dune has the command's program"
    )
    flags.add_specializing(parser)
    flags.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    if args.view is not None:
        from . import pp_view

        return pp_view.run(args)
    if args.words[1:]:
        raise Error("pp takes one file")
    path = args.stdin_filename if args.words == ["-"] else args.words[0]
    args.read = args.read and [dune.from_project_root(it, path) for it in args.read]
    args.profile = args.profile and dune.from_project_root(args.profile, path)
    options = flags.options(args)
    if prolog.is_prolog(path):
        raise Error("pp is for OCaml files. Use `specialize` for Prolog.", Location(path))
    if options.read:
        options = replace(options, read=dune.others(options.read, path))
    data, chained = console.read_input(args.words[0]), args.then is not None
    source = from_bytes(data, path, args.force)
    insertions, report = additions(source, options)
    for location, message in (*report.warnings, *dune.warnings(path, args.read, report)):
        console.warn(message, location)
    try:
        module = compiler_input.changed(source, data, insertions, chained)
    except Error as error:
        console.warn(f"left as it is: {error.message}", error.location)
        module = compiler_input.unchanged(path, data, chained)
    if not chained:
        console.put(module)
    else:
        from . import chain

        done = chain.preprocess([*chain.words(args.then), path], path, module)
        if done.returncode:
            message = f"--then: {done.args[0]} ended with status {done.returncode}"
            raise Error(message, Location(path))
        console.put(done.stdout)
    return console.OK
