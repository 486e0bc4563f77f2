"""The way through: read, optimize each entry, emit. Nothing here touches a file."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from .core.goals import Definition, Program
from .deep import deep
from .errors import Error
from .markers import Insertion
from .ocaml.reader import Reader
from .options import Options
from .report import EntryReport, Report
from .source import Source

if TYPE_CHECKING:
    from .candidates import Optimized


@dataclass(frozen=True, slots=True)
class Plan:
    insertions: tuple[Insertion, ...]
    report: Report


@deep
def plan(source: Source, options: Options) -> Plan:
    reader = Reader(source, options)
    insertions, entries = _optimize(reader, options) if reader.entries or reader.goals else ([], [])
    project = reader.project
    report = Report(
        entries=tuple(entries),
        files_read=tuple(project.files_read),
        unread_modules=tuple(dict.fromkeys(".".join(it.path) for it in project.unread)),
        warnings=tuple(project.warnings),
    )
    return Plan(tuple(insertions), report)


def _optimize(reader: Reader, options: Options) -> tuple[list[Insertion], list[EntryReport]]:
    # Imported here, because a build runs us on files with no relations too.
    from . import rewrite
    from .entrywise import Entrywise, LeftAlone
    from .ocaml.spell import Hidden

    text, file = reader.source.text, Entrywise(reader, options)
    insertions, reports = [], []
    for entry in file.entries:
        if entry.item.span.source is not reader.source:
            insertions.append(Insertion(rewrite.end_of(text), entry.item.span.source.text, "goal"))
        report = EntryReport(name=entry.name, location=entry.span.location, outcome="unchanged")
        try:
            result = file.optimize(entry)
            if result.strategy:
                version, speller = result.lowered(), reader.speller(entry)
                insertions += rewrite.insertions(entry, version, speller, text)
            reports.append(_with_result(report, result))
        except (LeftAlone, Hidden) as why:
            reports.append(replace(report, reason=str(why)))
    return insertions, reports


def _with_result(report: EntryReport, result: Optimized) -> EntryReport:
    return replace(
        report,
        outcome="specialized" if result.strategy else "unchanged",
        strategy=result.strategy,
        size_before=result.size_before,
        size_after=result.size_after,
        reason=result.reason,
        predicted_gain=result.gain and round(result.gain, 2),
    )


@deep
def read_relations(
    source: Source, options: Options
) -> tuple[list[tuple[str, Definition]], Program]:
    """The relations of a file, or just those of `options.goals`, and all that they call."""
    reader = Reader(source, options)
    named = []
    for entry in reader.goals if options.goals else reader.entries + reader.goals:
        if entry.entity and entry.definition is None:
            raise Error(f"cannot read {entry.name}: {entry.reason}", entry.span.location)
        if entry.entity and entry.definition:
            named.append((entry.name, entry.definition))
    return named, reader.program
