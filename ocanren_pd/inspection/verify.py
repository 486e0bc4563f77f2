"""Comparing each entry with its original on generated queries.

A relation's new version is read back from the generated text, so the emitter is checked too. In
a file that was rewritten in place, that text is the one on disk, even if it is stale or edited.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from ..core.goals import Version, layered
from ..core.notation import show, show_answer
from ..core.recursion import deep
from ..core.text import Level
from ..driver.ocaml import plan, read
from ..driver.ocaml_unit import OcamlUnit
from ..driver.options import Options
from ..driver.pipeline import optimize
from ..errors import Location
from ..files import markers
from ..files.source import Source, verbatim
from ..frontend.ocaml.entries.entry import Entry
from ..frontend.ocaml.reader import Reader
from ..interpreter.compare import Side, Verdict, compare
from ..interpreter.machine import Interpreter
from ..interpreter.samples import query_of, samples
from ..selection.candidates import OCANREN, Candidate

_ANSWERS = 4  # that queries are made from


@dataclass(slots=True)
class Finding:
    name: str
    location: Location
    rewritten: bool = False
    verdicts: Counter[Verdict] = field(default_factory=Counter)
    counterexample: list[str] = field(default_factory=list)


@deep
def verify(source: Source, on_disk: str, options: Options, steps: int) -> list[Finding]:
    """`on_disk` is the text of the file with whatever generated code it has."""
    reader = read(source, options)
    if not source.cuts or options.goals:
        on_disk = markers.insert(source.text, plan(source, options)[0])
    relations = dict(_relations(reader, verbatim(on_disk, source.path), options))
    queries = _Queries(reader)
    if not all(entry.entity for entry in reader.entries):
        unit = OcamlUnit(reader, options.only, options.skip, options.samples)
        list(optimize(unit, options.strategy, queries))
    findings = []
    for entry in reader.entries + reader.goals:
        findings.append(Finding(entry.name, entry.span.location))
        new = relations.get(id(entry)) or queries.versions.get(id(entry))
        if new and entry.definition:
            _compare(Version(reader.program, entry.definition), new, steps, findings[-1])
    return findings


def _relations(reader: Reader, whole: Source, options: Options) -> Iterator[tuple[int, Version]]:
    """The `id` of each relation that generated code shadows, with that code."""
    blocks = [it for it in markers.find(whole.text, force=True) if it.goal is None]
    both = read(whole, replace(options, goals=()))
    originals: dict[str, list[Entry]] = {}
    for entry in reader.entries + reader.goals:
        originals.setdefault(entry.name, []).append(entry)
    latest: dict[str, Entry] = {}
    for entry in (it for it in both.entries if it.entity):
        if not any(block.start <= entry.span.start < block.end for block in blocks):
            if originals.get(entry.name):
                latest[entry.name] = originals[entry.name].pop(0)
        elif entry.definition and entry.name in latest:
            yield id(latest[entry.name]), Version(both.program, entry.definition)


class _Queries:
    """A back end that keeps the queries, which have no name to be read back by."""

    target = OCANREN

    def __init__(self, reader: Reader) -> None:
        self.program = reader.program
        self.versions: dict[int, Version] = {}

    def write(self, entry: Entry, result: Candidate) -> None:
        if result.strategy and not entry.entity:
            program, definition = self.target.lowered(result)
            self.versions[id(entry)] = Version(layered(program, self.program), definition)


def _compare(old: Version, new: Version, steps: int, finding: Finding) -> None:
    finding.rewritten = True
    if len(old.entry.params) != len(new.entry.params):
        finding.counterexample = ["the generated code takes another number of arguments"]
        return
    machines = Interpreter(old.program), Interpreter(new.program)
    # Answers of the new version are queries too: they find what the original would reject.
    made = samples(*old, _ANSWERS, every=True) + [
        sample for sample in samples(*new, _ANSWERS, every=False) if all(it.ground for it in sample)
    ]
    for sample in dict.fromkeys(made):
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
            return
