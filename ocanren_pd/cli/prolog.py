"""What the commands need to know about a Prolog file."""

from __future__ import annotations

import argparse
import os
from functools import partial

from ..driver.api import Result
from ..driver.options import Options, level_of
from ..errors import Error, Location
from ..files.source import from_bytes
from .batch import Rewrite

SUFFIXES = (".pl", ".pro", ".prolog")


def is_prolog(path: str) -> bool:
    return path.lower().endswith(SUFFIXES)


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument_group("Prolog").add_argument(
        "--as-dif",
        action="store_true",
        help=r"read \== and \= as dif/2, which they agree with on ground terms only",
    )


def keep_input(path: str, output: str | None) -> None:
    """The output holds none of the user's own text, so there would be no way back."""
    if output not in (None, "-") and os.path.realpath(output) == os.path.realpath(path):
        raise Error("the output would replace this file. Give -o another name.", Location(path))


def refuse_ocaml_flags(options: Options) -> None:
    if options.only or options.skip or options.samples or options.profile:
        raise Error("--only, --skip, --sample and --profile are for OCaml files. Use --goal.")
    if level_of(options).is_compiled:
        raise Error("--native, --keep-order and --mode are for OCaml files, and this is Prolog")


def specializer(options: Options, args: argparse.Namespace) -> Rewrite:
    """`specialize`, for a command line that names a Prolog file."""
    if args.in_place or args.check or args.diff:
        raise Error(
            "a Prolog file is not rewritten in place. Use -o, and no -i, --check or --diff."
        )
    refuse_ocaml_flags(options)
    keep_input(args.paths[0], args.output)
    return partial(_specialize, options, args.as_dif)


def _specialize(options: Options, as_dif: bool, data: bytes, path: str) -> Result:
    from ..driver.prolog import specialize

    return specialize(from_bytes(data, path), options, as_dif)
