"""`ocanren-pd verify`: compare each entry with its original."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from ..files.source import decoded, from_bytes
from . import console, flags, progress, prolog

if TYPE_CHECKING:
    from ..inspection.verify import Finding

SUMMARY = "check that specialized relations answer as their originals do"

_OCAML_LIMITS = "No OCaml was compiled or run, so types, effects and plain code are not covered."
_NATIVE_LIMITS = (
    "Native code cannot be read back or run here. It was only compared with the text that these "
    "flags give today, so its answers and their order are not covered."
)
_PROLOG_LIMITS = "No Prolog was run, so the text and its depth-first order are not covered."


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", metavar="FILE", help="a .ml or .pl file, or - for standard input")
    flags.add_steps(parser, 2_000, "give each query this many steps")
    parser.add_argument(
        "--strict", action="store_true", help="exit 3 if some generated code was not fully checked"
    )
    flags.add_specializing(parser)
    flags.add_reading(parser)
    prolog.add_flags(parser)


def run(args: argparse.Namespace) -> int:
    from ..inspection.verify import Basis, verify, verify_prolog

    data, options = console.read_input(args.path), flags.options(args)
    # Edited generated code is no error here: it is what there is to check.
    source = from_bytes(data, args.path, force=True)
    is_prolog, on_disk = prolog.is_prolog(args.path), None
    if source.cuts and not options.goals:
        on_disk = data[len(source.bom) :].decode("latin-1")
    with progress.shown(True), progress.working_on(args.path):
        if is_prolog:
            prolog.refuse_ocaml_flags(options)
            findings = verify_prolog(source, options, args.as_dif, args.steps)
        else:
            findings = verify(source, on_disk, options, args.steps)
    rewritten = [it for it in findings if it.basis is not Basis.NOT_REWRITTEN]
    different = sum(bool(it.counterexample) for it in rewritten)
    agreed = sum(it.is_checked and not it.counterexample for it in rewritten)
    rest = len(rewritten) - different - agreed
    code = "the code that `specialize` would write" if on_disk is None else "the code in the file"
    lines = [line for it in findings for line in _lines(it, is_prolog)]
    if rewritten:
        lines += [
            f"In {code}: {agreed} agreed, {different} differed, {rest} not fully checked.",
            "Answers were compared on sample queries, on the interpreter. "
            + (_PROLOG_LIMITS if is_prolog else _OCAML_LIMITS),
        ]
        lines += [_NATIVE_LIMITS] if any(it.native for it in rewritten) else []
    else:
        lines.append("Nothing is rewritten, so nothing was checked.")
    console.put("".join(f"{line}\n" for line in lines).encode("utf-8", "surrogateescape"))
    if different:
        return console.DIFFERENT
    return console.UNCHECKED if rest and args.strict else console.OK


def _lines(finding: Finding, is_prolog: bool) -> list[str]:
    from ..inspection.verify import Basis
    from ..interpreter.compare import Verdict

    if finding.counterexample:
        head = f"{finding.location}:\nError: {finding.name} differs from its original"
        return [head, *(f"  {decoded(line)}" for line in finding.counterexample)]
    counts = finding.verdicts
    text = (
        f"{counts[Verdict.COMPLETE]} complete, {counts[Verdict.BOUNDED]} bounded, "
        f"{counts[Verdict.IMPOSSIBLE]} impossible because of opaque code"
    )
    match finding.basis:
        case Basis.NOT_REWRITTEN:
            text = "not rewritten, so there is nothing to compare"
        case Basis.AS_WRITTEN:
            text = (
                "not run: the text is the native code that we generate today "
                "from the goals as they are written"
            )
        case Basis.NOTHING if finding.native:
            text = (
                "not checked: it is native code, and not what we would write today; "
                "give the flags that it was written with, such as --native or --keep-order"
            )
        case Basis.NOTHING:
            text = "not checked: it cannot be compared, and it is not what we would write today"
        case Basis.CORE if is_prolog:
            text += ", for the core version that the clauses are written from"
        case Basis.CORE:
            text += ", for its core version; the compiled code itself was not run"
    return [f"{finding.location.path}:{finding.location.line}: {finding.name}: {text}"]
