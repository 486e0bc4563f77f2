"""`ocanren-pd restore`: take the generated code out of files again."""

from __future__ import annotations

import argparse

from ..driver.api import Result, restore_bytes
from ..driver.report import Report
from . import batch, flags

SUMMARY = "remove the generated code from files, in place"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="PATH", help="files and folders")
    flags.add_rewriting(parser)
    flags.add_force(parser)


def run(args: argparse.Namespace) -> int:
    def restore(data: bytes, path: str) -> Result:
        return Result(restore_bytes(data, path=path, force=args.force), Report())

    paths, status = batch.find(args)
    changes = [batch.apply(batch.attempt(restore, path), args) for path in paths]
    return max(status, batch.conclude(changes, args))
