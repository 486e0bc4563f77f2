"""`ocanren-pd specialize`: one file to standard output or to another file, or many in place."""

from __future__ import annotations

import argparse
import os
from collections.abc import Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial

from ..driver.api import Result, specialize_bytes
from ..driver.options import Options
from ..errors import Error
from ..files import disk
from . import batch, console, dune, flags, progress, prolog, reports
from .batch import Change, Rewrite

SUMMARY = "specialize the relations in OCaml files"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="*",
        metavar="PATH",
        help="one file, or - for standard input; files and folders with -i, --check or --diff",
    )
    parser.add_argument("-o", "--output", metavar="OUT", help="write to OUT, not standard output")
    parser.add_argument("-i", "--in-place", action="store_true", help="rewrite the files")
    flags.add_rewriting(parser)
    parser.add_argument(
        "--affected",
        action="store_true",
        help="the paths have changed: also take their projects' files that hold generated code",
    )
    parser.add_argument(
        "--refresh",
        action="store_true",
        help="--affected, with the generated code of the whole working folder; it needs no PATH",
    )
    parser.add_argument(
        "-v", "--verbose", action="store_true", help="say what was done to each entry, and why"
    )
    parser.add_argument(
        "--report", choices=["json"], help="print a report on standard output, instead of the code"
    )
    parser.add_argument(
        "-j", "--jobs", type=int, metavar="N", help="files at a time (default: one for each core)"
    )
    flags.add_specializing(parser)
    flags.add_reading(parser)
    prolog.add_flags(parser)


def run(args: argparse.Namespace) -> int:
    many = args.in_place or args.check or args.diff
    if not (args.paths or args.refresh):
        raise Error("specialize needs a PATH")
    if not many and args.refresh:
        raise Error("--refresh needs -i, --check or --diff")
    if many and args.output is not None:
        raise Error("-o does not go with -i, --check or --diff")
    if not many and (args.affected or args.exclude):
        raise Error("--affected and --exclude need -i, --check or --diff")
    if args.report and (args.diff or args.output == "-"):
        raise Error("--report needs standard output, so it does not go with --diff or `-o -`")
    if args.jobs is not None and args.jobs < 1:
        raise Error("--jobs needs a number above 0")
    if not many and (len(args.paths) > 1 or os.path.isdir(args.paths[0])):
        raise Error("several files, or a folder, need -i, --check or --diff")
    options = flags.options(args)
    rewrite: Rewrite = partial(_specialize, options, args.force, args.read)
    if any(map(prolog.is_prolog, args.paths)):
        rewrite = prolog.specializer(options, args)
    with progress.shown(not args.quiet):
        status, changes = (_many if many else _one)(rewrite, options, args)
    if args.report:
        console.put(reports.as_json(changes))
    return status


def _specialize(
    options: Options, force: bool, declared: Sequence[str] | None, data: bytes, path: str
) -> Result:
    result = specialize_bytes(data, options, path=path, force=force)
    warnings = (*result.report.warnings, *dune.warnings(path, declared, result.report))
    return Result(result.output, replace(result.report, warnings=warnings))


def _one(rewrite: Rewrite, options: Options, args: argparse.Namespace) -> tuple[int, list[Change]]:
    change = batch.attempt(rewrite, args.paths[0])
    try:
        if change.error:
            raise change.error
        _check_names(options, [change])
        if args.output not in (None, "-"):
            onto_itself = os.path.realpath(args.output) == os.path.realpath(change.path)
            disk.write(args.output, change.after, change.before if onto_itself else None)
        elif not args.report:
            console.put(change.after)
    except Error as error:
        console.say(str(error))
        return console.FAILED, [Change(change.path, error=error)]
    _describe(change, args)
    _summarize([change], args, f"{change.path}: ")
    return console.OK, [change]


def _many(rewrite: Rewrite, options: Options, args: argparse.Namespace) -> tuple[int, list[Change]]:
    paths, status = batch.find(args, args.affected, args.refresh)
    if options.goals and len(paths) != 1:
        raise Error(f"--goal adds a relation to one file, and there are {len(paths)}")
    changes = []
    with closing(_attempt_all(rewrite, paths, args.jobs or _cores())) as attempts:
        results: Iterable[Change] = progress.counted(attempts, len(paths))
        if options.only or options.skip or options.modes:
            # Before anything is written: a misspelt --only would strip every file of its code.
            results = list(results)
            _check_names(options, results)
        for change in results:
            _describe(change, args)
            changes.append(batch.apply(change, args))
    if any(change.report.entries for change in changes):
        _summarize(changes, args)
    return max(status, batch.conclude(changes, args)), changes


def _attempt_all(rewrite: Rewrite, paths: list[str], jobs: int) -> Generator[Change, None, None]:
    if min(jobs, len(paths)) < 2:
        return (batch.attempt(rewrite, path) for path in paths)
    from .workers import attempt_all

    return attempt_all(rewrite, paths, jobs)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _check_names(options: Options, changes: list[Change]) -> None:
    names = [entry.name for change in changes for entry in change.report.entries]
    paths = [it.split(".") for it in names + [it for c in changes for it in c.report.definitions]]
    known = {".".join(path[start:]) for path in paths for start in range(len(path))}
    directed = [name for mode in options.modes for name in mode.split()[:1]]
    for flag, given in ("--skip", options.skip), ("--mode", directed):
        for name in given:
            if name not in known:
                console.warn(f"{flag} {name} matches no entry")
    for name in options.only:
        if name not in known:
            for change in changes:
                if change.error:  # the entry may well be in there
                    console.say(str(change.error))
            raise Error(f"--only {name} matches no entry")


def _summarize(changes: list[Change], args: argparse.Namespace, prefix: str = "") -> None:
    if not (args.quiet or args.report or args.only):
        console.say(prefix + reports.summary(changes, args.verbose))


def _describe(change: Change, args: argparse.Namespace) -> None:
    report = change.report
    for location, message in report.warnings:
        console.warn(message, location)
    if args.quiet or args.report or not report.entries:
        return
    for entry in reports.considered(report):
        if args.verbose or args.only or reports.needs_attention(entry):
            console.say(reports.line(entry))
    # In a build action it was a warning.
    for advice in () if dune.lacks_declarations(args.read) else report.advice:
        console.say(f"{change.path}: {advice}")
    if not args.verbose:
        return
    if report.files_read:
        console.say(f"{change.path}: also read {', '.join(report.files_read)}")
    elif dune.lacks_declarations(args.read):
        console.say(f"{change.path}: read no other file, as a build action. {dune.HOW_TO_DECLARE}")
    if report.unread_modules:
        console.say(f"{change.path}: did not read {', '.join(report.unread_modules)}")
