"""The flags that several commands share, and the `Options` that they stand for."""

from __future__ import annotations

import argparse
import os
from typing import get_args

from ..driver.options import Options, Strategy
from ..errors import Error, Location
from ..frontend.ocaml.settings import Syntax
from . import dune

_DEFAULTS = Options()


def add_reading(parser: argparse.ArgumentParser) -> None:
    """How to read the input, and which other files to read with it."""
    group = parser.add_argument_group("reading")
    group.add_argument(
        "--syntax",
        choices=get_args(Syntax),
        help="which preprocessor expands `fresh` (default: tell from the file or its dune stanza)",
    )
    siblings = group.add_mutually_exclusive_group()
    siblings.add_argument(
        "-I",
        dest="include",
        action="append",
        metavar="DIR",
        help="look in DIR too, for modules that the input's folder and dune project lack",
    )
    siblings.add_argument(
        "--read",
        action="append",
        metavar="FILE",
        help="read this .ml, .mli or dune file, and only files so named; for build systems",
    )
    siblings.add_argument(
        "--read-all",
        dest="read",
        action="extend",
        nargs="+",
        metavar="FILE",
        help="--read for each of several files; put it last",
    )
    siblings.add_argument(
        "--read-nothing", dest="read", action="store_const", const=[], help="read the input alone"
    )
    add_force(parser)


def add_specializing(parser: argparse.ArgumentParser) -> None:
    """What to specialize, and how."""
    group = parser.add_argument_group("specializing")
    group.add_argument(
        "--goal",
        dest="goals",
        action="append",
        metavar="GOAL",
        help="add a specialized relation, as in 'sat s fm = evalo s fm !!true'",
    )
    group.add_argument("--strategy", choices=get_args(Strategy), help="default: auto")
    group.add_argument(
        "--sample",
        dest="samples",
        action="append",
        metavar="GOAL",
        help="a typical query, for `auto` to choose by",
    )
    group.add_argument(
        "--native", action="store_true", help="compile the result to plain OCaml functions"
    )
    group.add_argument(
        "--keep-order",
        action="store_true",
        help="compile as --native does, but keep the order of answers; nothing is specialized",
    )
    group.add_argument(
        "--mode",
        dest="modes",
        action="append",
        metavar="MODE",
        help="a direction to optimize a relation for, as in 'evalo in in out'",
    )
    group.add_argument(
        "--profile", metavar="FILE", help="optimize only what ran, as `try --save-profile` found"
    )
    group.add_argument(
        "--only", action="append", metavar="NAME", help="specialize only this entry, `f` or `M.f`"
    )
    group.add_argument("--skip", action="append", metavar="NAME", help="leave this entry alone")


def add_force(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--force",
        action="store_true",
        help="drop edited generated code and damaged markers instead of stopping",
    )


def count(text: str) -> int:
    if not text.isascii() or not text.isdigit() or not 0 < len(text.lstrip("0")) < 16:
        raise argparse.ArgumentTypeError(f"expected a positive number, not {text!r}")
    return int(text)


def add_steps(parser: argparse.ArgumentParser, default: int, meaning: str) -> None:
    parser.add_argument(
        "--steps", type=count, default=default, metavar="N", help=f"{meaning} (default: {default})"
    )


def add_rewriting(parser: argparse.ArgumentParser) -> None:
    """For a command that rewrites many files."""
    parser.add_argument(
        "--check", action="store_true", help="write nothing; exit 1 if a file would change"
    )
    parser.add_argument(
        "--diff", action="store_true", help="write nothing; print what would change"
    )
    parser.add_argument(
        "--exclude",
        action="append",
        default=[],
        metavar="GLOB",
        help="leave out files and folders of this name, or with a slash, of this path",
    )
    parser.add_argument("-q", "--quiet", action="store_true", help="print no summaries")


def _is_dune_file(path: str) -> bool:
    return os.path.basename(path).startswith("dune")


def options(args: argparse.Namespace) -> Options:
    """A flag that the command lacks, or that was not given, leaves its field at the default."""
    given = vars(args)
    include, read = given.get("include") or (), given.get("read")
    for folder in include:
        if not os.path.isdir(folder):
            raise Error(f'-I: there is no folder "{folder}"')
    for file in read or ():
        if not (file.endswith((".ml", ".mli", ".inc", ".sexp")) or _is_dune_file(file)):
            raise Error("--read takes .ml, .mli and dune files", Location(file))
        if not os.path.isfile(file):
            raise Error("--read: there is no such file", Location(file))
    if read is None and dune.in_action():
        if include:
            raise Error(f"dune cannot tell which files -I finds. {dune.HOW_TO_DECLARE}")
        read = ()
    return Options(
        goals=tuple(given.get("goals") or ()),
        strategy=given.get("strategy") or _DEFAULTS.strategy,
        syntax=given.get("syntax"),
        include=tuple(include),
        read=None if read is None else tuple(read),
        only=tuple(given.get("only") or ()),
        skip=tuple(given.get("skip") or ()),
        samples=tuple(given.get("samples") or ()),
        native=bool(given.get("native")),
        keep_order=bool(given.get("keep_order")),
        modes=tuple(given.get("modes") or ()),
        profile=given.get("profile"),
        then=given.get("then"),
    )
