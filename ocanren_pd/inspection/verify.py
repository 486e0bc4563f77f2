"""Comparing each entry with its original on generated queries.

The new version is read back from the generated text, so the emitter is checked too. In a file
that was rewritten in place, that text is the one on disk, even if it is stale or edited. Text
that cannot be read back counts only if it is what we would write today, and then the core version
behind it is compared in its place. Native code is never read back.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cache
from typing import Generic, TypeVar

from ..backend.prolog.writer import PrologWriter
from ..core.goals import Definition, Program, Version, instantiate, layered
from ..core.notation import show, show_answer
from ..core.recursion import deep
from ..core.terms import Var
from ..core.text import Level
from ..driver.heat import heat_of
from ..driver.ocaml import read, rewrite
from ..driver.options import Options
from ..driver.pipeline import Backend, optimize
from ..driver.progress import announce
from ..driver.prolog import PrologUnit
from ..errors import Location
from ..files import markers
from ..files.source import Source, verbatim
from ..frontend.ocaml.entries.entry import Entry
from ..frontend.ocaml.reader import Reader
from ..interpreter.compare import Side, Verdict, compare
from ..interpreter.machine import Interpreter
from ..interpreter.samples import query_of, samples
from ..selection.candidates import OCANREN, Candidate, Directed, Target
from .generated import Piece, has_extras, pieces, read_block, read_wrapper

_ANSWERS = 4  # that queries are made from
_Written = TypeVar("_Written")


class Basis(Enum):
    """What stood for the new version in the comparison."""

    NOT_REWRITTEN = auto()
    TEXT = auto()  # the generated text, read back
    CORE = auto()  # the core version that today's text is made from
    AS_WRITTEN = auto()  # nothing: today's native code is made from the original itself
    NOTHING = auto()


@dataclass(slots=True)
class Finding:
    name: str
    location: Location
    basis: Basis = Basis.NOT_REWRITTEN
    verdicts: Counter[Verdict] = field(default_factory=Counter)
    counterexample: list[str] = field(default_factory=list)
    native: bool = False

    @property
    def is_checked(self) -> bool:
        """Whether its text was run on some queries, and none of them met opaque code."""
        ran = self.verdicts.total() > 0 and not self.verdicts[Verdict.IMPOSSIBLE]
        return self.basis is Basis.TEXT and ran


@dataclass(slots=True)
class _Recorder(Generic[_Written]):
    """A back end that keeps the core version of all that it passes to another."""

    backend: Backend[_Written]
    program: Program
    versions: dict[int, Version] = field(default_factory=dict)  # by the `id` of the entry
    directed: dict[int, tuple[Directed, ...]] = field(default_factory=dict)

    @property
    def target(self) -> Target:
        return self.backend.target

    def write(self, entry: _Written, result: Candidate) -> None:
        self.backend.write(entry, result)
        if result.strategy:
            program, definition = self.target.lowered(result)
            self.versions[id(entry)] = Version(layered(program, self.program), definition)
            self.directed[id(entry)] = result.directed


@deep
def verify(source: Source, on_disk: str | None, options: Options, steps: int) -> list[Finding]:
    """Check the generated code in `on_disk`, or without it, the code that we would write."""
    reader, directed = read(source, options), dict[int, tuple[Directed, ...]]()

    @cache
    def today() -> tuple[str, dict[int, Version]]:
        versions: dict[int, Version] = {}
        heat, _ = heat_of(source, options)
        insertions, _ = rewrite(
            reader, options, heat, lambda it: _Recorder(it, reader.program, versions, directed)
        )
        return markers.insert(source.text, insertions), versions

    @cache
    def current() -> list[Piece]:
        return pieces(reader, today()[0])

    def is_current(own: list[Piece]) -> bool:
        return _texts(own) <= _texts(current())

    whole = today()[0] if on_disk is None else on_disk
    written, found, findings = verbatim(whole, source.path), pieces(reader, whole), []

    @cache
    def both() -> Reader:
        return read(written, replace(options, goals=()))

    def is_current_native(entry: Entry | None) -> bool:
        """An entry's own pieces only call its code, which lies in the runtime's block."""
        return all(_native(found, it) == _native(current(), it) for it in (None, entry))

    for entry in reader.entries + reader.goals:
        finding = Finding(entry.name, entry.span.location)
        announce(finding.name, finding.location)
        if own := [it for it in found if it.entry is entry]:
            old = entry.definition and Version(reader.program, entry.definition)
            finding.basis = Basis.NOTHING
            finding.native = any(it.is_native for it in own)
            if finding.native:
                if is_current_native(entry) and is_current(own):
                    core = today()[1].get(id(entry))
                    finding.basis = Basis.CORE if old and core else Basis.AS_WRITTEN
                    finding = _compared(old, core, steps, finding) if old and core else finding
                findings.append(finding)
                continue
            if old and (new := _read_back(reader, both(), entry, own)):
                finding = _compared(old, new, steps, replace(finding, basis=Basis.TEXT))
            ran = set(+finding.verdicts) - {Verdict.IMPOSSIBLE} or finding.counterexample
            if old and not ran and is_current(own) and (core := today()[1].get(id(entry))):
                behind = _compared(
                    old, core, steps, Finding(entry.name, finding.location, Basis.CORE)
                )
                for values, ground, unbound, result in directed[id(entry)]:
                    program, version = OCANREN.lowered(result)
                    params = version.params[len(values) :]
                    body = instantiate(version, (*values, *params))
                    new = Version(layered(program, reader.program), Definition(params, body))
                    shape = [(it in ground, it in unbound) for it in params]
                    behind = (
                        behind
                        if behind.counterexample
                        else _compared(old, new, steps, behind, shape)
                    )
                finding = finding if behind.verdicts == finding.verdicts else behind
        findings.append(finding)
    # The runtime's block comes first. Native entries have spoken for it, if there are any.
    loose = [it for it in found if it.is_native and not it.entry]
    if loose[1:] or (loose and not any(it.native for it in findings)):
        basis = Basis.AS_WRITTEN if is_current_native(None) else Basis.NOTHING
        place = _place(written, (loose[1:] or loose)[0])
        findings.append(Finding("goals outside the entries", place, basis, native=True))
    for piece in (it for it in found if it not in loose):
        if (piece.edited and has_extras(both(), piece)) or not (piece.entry or is_current([piece])):
            place = _place(written, piece)
            findings.append(Finding("generated code of no entry", place, Basis.NOTHING))
    return findings


@deep
def verify_prolog(source: Source, options: Options, as_dif: bool, steps: int) -> list[Finding]:
    unit = PrologUnit(source, options.goals, as_dif)
    recorder = _Recorder(PrologWriter(), unit.program)
    list(optimize(unit, options.strategy, recorder))
    findings = []
    for entry in unit.entries:
        finding = Finding(*unit.describe(entry))
        if new := recorder.versions.get(id(entry)):
            old = Version(unit.program, entry.definition)
            finding = _compared(old, new, steps, replace(finding, basis=Basis.CORE))
        findings.append(finding)
    return findings


def _texts(some: list[Piece]) -> set[tuple[int, tuple[str, ...]]]:
    return {(it.offset, it.words) for it in some}


def _native(found: list[Piece], entry: Entry | None) -> list[tuple[int, tuple[str, ...]]]:
    return [(it.offset, it.words) for it in found if it.is_native and it.entry is entry]


def _place(written: Source, piece: Piece) -> Location:
    start = piece.region.start + len(piece.code) - len(piece.code.lstrip())
    return written.locate(start, start)


def _read_back(reader: Reader, both: Reader, entry: Entry, own: list[Piece]) -> Version | None:
    """None if the text is not a relation that the reader can see into."""
    return read_block(both, own[-1]) if entry.entity else read_wrapper(reader, entry, own)


def _compared(
    old: Version, new: Version, steps: int, finding: Finding, mode: Sequence[tuple[bool, bool]] = ()
) -> Finding:
    """`mode` says of each argument whether it has to be ground, and whether a variable."""
    if len(old.entry.params) != len(new.entry.params):
        finding.counterexample = ["the generated code takes another number of arguments"]
        return finding
    machines = Interpreter(old.program), Interpreter(new.program)
    # Answers of the new version are queries too: they find what the original would reject.
    made = samples(*old, _ANSWERS, every=True) + [
        sample for sample in samples(*new, _ANSWERS, every=False) if all(it.ground for it in sample)
    ]
    for sample in dict.fromkeys(made):
        asked = zip(sample, mode, strict=False)
        if any(it.ground < known or isinstance(it, Var) < free for it, (known, free) in asked):
            continue
        queries = query_of(old.entry, sample), query_of(new.entry, sample)
        original, specialized = map(Side, machines, queries)
        verdict, problem, answer = compare(original, specialized, steps)
        finding.verdicts[verdict] += 1
        if verdict is Verdict.DIFFERENT:
            args = [show(term).within(Level.PREFIX) for term in sample]
            finding.counterexample = [f"query:  {' '.join([finding.name, *args])}"]
            if answer:
                names = [param.name for param in queries[0].params]
                shown = show_answer(names, answer.terms, answer.disequalities())
                finding.counterexample.append(f"answer: {shown}")
            finding.counterexample.append(problem)
            break
    return finding
