"""`ocanren-pd verify`: compare each entry with its original."""

from __future__ import annotations

import argparse

from ..files.source import decoded, from_bytes
from . import console, flags

SUMMARY = "check that specialized relations answer as their originals do"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", metavar="FILE", help="a .ml file, or - for standard input")
    flags.add_steps(parser, 2_000, "give each query this many steps")
    flags.add_specializing(parser)
    flags.add_reading(parser)


def run(args: argparse.Namespace) -> int:
    from ..inspection.verify import verify
    from ..interpreter.compare import Verdict

    data = console.read_input(args.path)
    # Edited generated code is no error here: it is what there is to check.
    source = from_bytes(data, args.path, force=True)
    on_disk = data[len(source.bom) :].decode("latin-1")
    findings = verify(source, on_disk, flags.options(args), args.steps)
    lines = []
    for finding in findings:
        place = f"{finding.location.path}:{finding.location.line}: {finding.name}"
        counts = finding.verdicts
        if finding.counterexample:
            lines.append(f"{finding.location}:\nError: {finding.name} differs from its original")
            lines += [f"  {decoded(line)}" for line in finding.counterexample]
        elif finding.rewritten:
            lines.append(
                f"{place}: {counts[Verdict.COMPLETE]} complete, {counts[Verdict.BOUNDED]} bounded, "
                f"{counts[Verdict.IMPOSSIBLE]} impossible because of opaque code"
            )
        else:
            lines.append(f"{place}: not rewritten, so there is nothing to compare")
    console.put("".join(f"{line}\n" for line in lines).encode("utf-8", "surrogateescape"))
    return console.DIFFERENT if any(it.counterexample for it in findings) else console.OK
