"""The stage that `--native` adds to the pipeline: compile each entry as soon as it is written."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from .. import reasons as why
from ..analysis.modes import ANY, IN, OUT
from ..backend.native.writer import NativeWriter
from ..core.goals import calls
from ..core.terms import Var
from ..errors import Error
from ..frontend.ocaml.entries.entry import Entry
from .ocaml_unit import OcamlUnit
from .options import Options
from .pipeline import Backend, optimize
from .progress import announce
from .report import EntryReport

_LETTERS = {"in": IN, "out": OUT, "any": ANY}


def compile_entries(
    unit: OcamlUnit, options: Options, backend: NativeWriter, writer: Backend[Entry]
) -> Iterator[EntryReport]:
    """`writer` passes the specializer's results on to `backend`."""
    directions = asked_modes(unit, options)
    reports = _as_written(unit) if options.keep_order else optimize(unit, options.strategy, writer)
    for entry, report in zip(unit.entries, reports, strict=True):
        try:
            unit.admit(entry)
            in_order = options.keep_order or unit.is_order_sensitive(entry)
            extent = backend.compile(entry, in_order, directions.get(id(entry), ()))
        except why.Refusal as refusal:
            reason = str(refusal.reason)
            yield replace(report, reason=report.reason or reason, not_native=reason)
        else:
            reason = report.reason or str(why.ORDER_KEPT)
            yield replace(report, outcome="specialized", reason=reason, native=extent)


def _as_written(unit: OcamlUnit) -> Iterator[EntryReport]:
    for entry in unit.entries:
        name, location = unit.describe(entry)
        announce(name, location)
        yield EntryReport(name=name, location=location, outcome="unchanged")


def asked_modes(unit: OcamlUnit, options: Options) -> dict[int, list[str]]:
    """The modes that `--mode` and `--sample` ask for, by the `id` of the entry."""
    relations = [entry for entry in unit.entries if entry.relation]
    found: dict[int, list[str]] = {}
    for text in options.modes:
        for entry, mode in _named(text, relations):
            found.setdefault(id(entry), []).append(mode)
    for sample in options.samples:
        query = unit.reader.query(sample, "--sample").definition
        for call in calls(query.body)[:1] if query else []:
            letters = [IN if it.ground else OUT if isinstance(it, Var) else ANY for it in call.args]
            for entry in relations:
                if entry.relation is call.relation:
                    found.setdefault(id(entry), []).append("".join(letters))
    return found


def _named(text: str, relations: list[Entry]) -> Iterator[tuple[Entry, str]]:
    name, *words = text.split() or [""]
    if not words or not _LETTERS.keys() >= set(words):
        raise Error(f'--mode "{text}": expected a name, and then in, out or any for each argument')
    # One command may cover many files, so a name that this one lacks is no error.
    for entry in relations:
        if entry.definition and f".{entry.name}".endswith(f".{name}"):
            if len(words) != (arity := len(entry.definition.params)):
                message = f'--mode "{text}": {entry.name} takes {arity} arguments, not {len(words)}'
                raise Error(message, entry.span.location)
            yield entry, "".join(_LETTERS[word] for word in words)
