"""An OCaml file through the pipeline."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ..core.goals import Definition, Program
from ..core.recursion import deep
from ..errors import Error
from ..files.markers import Insertion
from ..files.source import Source
from ..frontend.ocaml.reader import Reader
from .advice import advice
from .heat import Heat
from .options import Options, level_of, reading
from .report import EntryReport, Report

if TYPE_CHECKING:
    from ..frontend.ocaml.entries.entry import Entry
    from .pipeline import Backend


def read(source: Source, options: Options) -> Reader:
    return Reader(source, reading(options), options.goals)


@deep
def plan(source: Source, options: Options, heat: Heat | None) -> tuple[list[Insertion], Report]:
    """What to insert into `source`."""
    reader = read(source, options)
    # Native code also takes over goals that stand in no entry.
    wanted = reader.entries or reader.goals or level_of(options).is_compiled
    insertions, entries = rewrite(reader, options, heat) if wanted else ([], [])
    project = reader.project
    return insertions, Report(
        entries=tuple(entries),
        definitions=tuple(reader.definitions),
        files_read=tuple(project.files_read),
        unread_modules=tuple(dict.fromkeys(".".join(it.path) for it in project.unread)),
        advice=tuple(advice(reader)),
        warnings=tuple(project.warnings),
    )


def rewrite(
    reader: Reader,
    options: Options,
    heat: Heat | None,
    watched: Callable[[Backend[Entry]], Backend[Entry]] = lambda backend: backend,
) -> tuple[list[Insertion], list[EntryReport]]:
    """The specializer's results reach the back end through `watched`."""
    # Imported here, because a build runs us on files with no relations too.
    from ..backend.ocanren.writer import OcanrenWriter
    from .directions import asked_modes, hot_entries, queried_modes
    from .ocaml_unit import OcamlUnit
    from .pipeline import optimize

    hot = hot_entries(reader, options, heat) if heat else None
    modes = asked_modes(reader, options, heat)
    for entry, queried in queried_modes(reader).items() if not heat else ():
        modes[entry] = list(dict.fromkeys([*modes.get(entry, ()), *queried]))
    unit = OcamlUnit(reader, options.only, options.skip, options.samples, hot, modes)
    if level_of(options).is_compiled:
        from .native import compile_file

        return compile_file(unit, options, heat, watched)
    backend = OcanrenWriter(reader)
    reports = list(optimize(unit, options.strategy, watched(backend)))
    return backend.insertions(), reports


@deep
def read_relations(
    source: Source, options: Options
) -> tuple[list[tuple[str, Definition]], Program]:
    """The relations of a file, or just those of `options.goals`, and all that they call."""
    reader = read(source, options)
    named = []
    for entry in reader.goals if options.goals else reader.entries + reader.goals:
        if entry.entity and entry.definition is None:
            raise Error(f"cannot read {entry.name}: {entry.reason}", entry.span.location)
        if entry.entity and entry.definition:
            named.append((entry.name, entry.definition))
    return named, reader.program
