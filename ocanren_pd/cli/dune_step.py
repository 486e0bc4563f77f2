"""`ocanren-pd dune-step`: what the rules that `init` writes run."""

from __future__ import annotations

import argparse
import os
from pathlib import Path

from ..errors import Error
from ..files.dune_tree import absolute
from . import console, dune

SUMMARY = "one step of a build that `init` has set up; only dune runs this"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--format", required=True, help="the version of the rules")
    parser.add_argument("step", nargs=argparse.REMAINDER, help="its name, and its files")


def run(args: argparse.Namespace) -> int:
    from ..adoption.layout import FORMAT

    match args.step if args.format == FORMAT else None:
        case ["views", "--profile", profile, *targets]:
            _views(targets, profile)
        case ["views", *targets]:
            _views(targets, None)
        case ["extend", target, *deps] if deps:
            _extend(target, deps)
        case ["runtime", target]:
            from ..backend.runtime import library

            Path(target).write_text(library(), encoding="ascii")
        case _:
            raise Error("these rules are for another version of ocanren-pd. Run `init` again.")
    return console.OK


def _views(targets: list[str], profile: str | None) -> None:
    from ..adoption import gather
    from ..adoption.layout import STAMP

    root, here = dune.source_folders()
    names = {os.path.splitext(it)[0]: it for it in targets if it != STAMP}
    views = gather.views(root, here.parent, names, absolute(here / profile) if profile else None)
    for name, target in names.items():
        views[name].save(target)
    Path(STAMP).write_text(gather.optimizer_digest())


def _extend(target: str, deps: list[str]) -> None:
    """Add the modules that rules have made."""
    from ..adoption.view import View

    root, here = dune.source_folders()
    modules = [it for it in deps if it.endswith((".ml", ".mli"))]
    view = View.load(next(it for it in deps if it not in modules))
    for file in modules:
        name = os.path.relpath(here / file, root)
        if name in view.made:
            view.files[name] = Path(file).read_bytes().decode("latin-1")
    view.save(target)
