"""A file under `--keep-order` or `--native`.

Both compile every goal expression where it stands, in OCanren's order. `--native` then specializes
each pure entry, and lets that version run when OCanren calls the entry.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from .. import reasons as why
from ..backend.native.any_order import AnyOrder
from ..backend.native.in_order import InOrder
from ..backend.native.module import Module
from ..backend.native.program import Translator
from ..backend.ocaml.placing import following, in_file, inline, top_of
from ..backend.templates import macros
from ..core.goals import Version
from ..errors import Location
from ..files import profile
from ..files.markers import Insertion
from ..frontend.ocaml.entries.entry import Entry
from ..frontend.ocaml.evaluate.environment import Env
from ..frontend.ocaml.evaluate.lift import Lifter
from ..frontend.ocaml.scopes.mentions import mentions
from ..frontend.ocaml.scopes.modules import Item
from ..frontend.ocaml.scopes.scope import Global
from ..frontend.ocaml.sites.finder import Finder
from ..frontend.ocaml.sites.positions import positions_in
from ..frontend.ocaml.sites.site import Left, Place, Position, nested
from ..frontend.ocaml.syntax.nodes import Expr
from ..selection.auto import Surroundings
from .heat import Heat
from .level import Level
from .ocaml_unit import OcamlUnit
from .options import Options, level_of
from .pipeline import Backend, optimize
from .progress import announce
from .report import EntryReport


@dataclass(slots=True)
class _Definition:
    """One value of an item, with the entries and the places in it."""

    value: Expr
    item: Item
    entries: list[Entry]  # the first stands for all of it
    places: list[Place] = field(default_factory=list)
    number: int = 0  # in the program's own report
    refusal: why.Reason | None = None


def compile_file(
    unit: OcamlUnit,
    options: Options,
    heat: Heat | None,
    watched: Callable[[Backend[Entry]], Backend[Entry]],
) -> tuple[list[Insertion], list[EntryReport]]:
    """The specializer's results reach the back end through `watched`."""
    reader = unit.reader
    text, lifter = reader.source.text, Lifter(reader.evaluator, exact=True)
    module = Module(
        Translator(lifter.program, unit.is_skipped, lifter.wildcards.describe, opaque=False),
        Translator(reader.program, unit.is_skipped, reader.wild_disequality, opaque=True),
    )
    in_order, definitions = InOrder(reader, module), list(_definitions(unit, heat))
    compiled = {entity for it in definitions if not it.refusal and (entity := it.entries[0].entity)}
    finder = Finder(lifter, in_order.is_compilable, reader.is_relation, compiled)
    placed: dict[Entry, list[Insertion]] = {entry: [] for entry in unit.entries}
    sites: list[Insertion] = []
    for it in definitions:
        first = it.entries[0]
        announce(*unit.describe(first))
        it.places = (
            [*positions_in(it.value, Env(it.item.scope))]
            if it.refusal
            else finder.in_definition(it.value, it.item, first.owner)
        )
        it.number = module.add_entry(f"{first.span.own_location.line}: {first.name}")
        edits = list(in_order.edits(it.places, it.number))
        if it.item.span.source is reader.source:
            sites += [inline(edit.offset, edit.text, text) for edit in edits]
        elif edits:  # a `--goal` is stored as it was typed, so a copy of it follows
            copy = in_order.edited(it.item.span, edits)
            placed[first].append(following(first, macros("glue.ml.j2").again(copy), text))
    owners = {entry: it for it in definitions for entry in it.entries}
    reports = {entry: _unspecialized(unit, entry, why.ORDER_KEPT) for entry in owners}
    if level_of(options) is Level.NATIVE:
        any_order = AnyOrder(reader, module, guessing=heat is None)
        pure = _PureEntries(unit, any_order)
        results = optimize(pure, options.strategy, watched(any_order))
        for entry, report in zip(unit.entries, results, strict=True):
            try:
                pure.admit(entry)
                placed[entry] += any_order.compile(
                    entry, unit.modes.get(entry, ()), owners[entry].number
                )
                reports[entry] = replace(report, outcome="specialized", native="whole")
            except why.Refusal as refusal:
                reports[entry] = _unspecialized(unit, entry, refusal.reason)
    insertions = in_file(reader, placed)
    if not module.is_empty:
        code = module.text(profile.key(reader.source.path), options.runtime)
        top = Insertion(top_of(text), code, "block")
        insertions = [top, *_interleaved(sites, insertions, unit.entries)]
    return insertions, list(_with_extents(definitions, reports, unit.entries))


def _definitions(unit: OcamlUnit, heat: Heat | None) -> Iterator[_Definition]:
    by_item: dict[int, list[Entry]] = {}
    for entry in unit.entries:
        by_item.setdefault(id(entry.item), []).append(entry)
    for item in [*unit.reader.items, *[goal.item for goal in unit.reader.goals]]:
        for value in item.values:
            owners = [it for it in item.globals if it.binding and it.binding.value is value]
            inside = [it for it in by_item.get(id(item), ()) if _stands_in(it, value, owners)]
            whole = [] if inside and inside[0].entity else [_as_entry(value, item, owners)]
            definition = _Definition(value, item, whole + inside)
            try:
                _admit(unit, definition.entries[0])
            except why.Refusal as refusal:
                definition.refusal = refusal.reason
            else:
                names = [it.name for it in definition.entries]
                text = value.span.source.text[value.span.start : value.span.end]
                is_asked_for = unit.is_asked_for(definition.entries[0])
                if heat and not (is_asked_for or heat.compiles(names, text)):
                    definition.refusal = why.COLD
            yield definition


def _admit(unit: OcamlUnit, entry: Entry) -> None:
    unit.admit(entry)
    if unit.reader.traces_disequalities:
        raise why.Refusal(why.TRACED)
    if unit.reader.has_printed_blank(entry.item.span):
        raise why.Refusal(why.PRINTED_BLANK)


def _stands_in(entry: Entry, value: Expr, owners: Sequence[Global]) -> bool:
    if entry.owner or owners:
        return entry.owner in owners
    return value.span.start <= entry.span.start < value.span.end


def _as_entry(value: Expr, item: Item, owners: Sequence[Global]) -> Entry:
    """For code that is no relation, and may yet have goals in it."""
    owner = owners[0] if owners else None
    span = owner.binding.span if owner and owner.binding else value.span
    name = ".".join(owner.path) if owner else "top-level code"
    return Entry(kind="branch", name=name, span=span, item=item, env=Env(item.scope), owner=owner)


class _PureEntries:
    """The unit that the specializer sees."""

    def __init__(self, unit: OcamlUnit, backend: AnyOrder) -> None:
        self.entries, self._unit, self._backend = unit.entries, unit, backend

    def describe(self, entry: Entry) -> tuple[str, Location]:
        return self._unit.describe(entry)

    def admit(self, entry: Entry) -> None:
        _admit(self._unit, entry)
        self._unit.admit_reordering(entry)
        self._backend.admit(entry)

    def prepare(self, entry: Entry) -> tuple[Version, Surroundings]:
        self.admit(entry)
        return self._unit.prepare(entry)

    def accept(self, entry: Entry, original: Version, result: Version) -> None:
        self._unit.accept(entry, original, result)


def _interleaved(
    sites: list[Insertion], others: list[Insertion], entries: Sequence[Entry]
) -> list[Insertion]:
    """At one offset, what wraps an entry encloses what wraps a site."""
    starts = {entry.span.start for entry in entries if not entry.entity}
    opening = [it for it in others if it.kind == "inline" and it.offset in starts]
    return [*opening, *sites, *[it for it in others if it not in opening]]


def _unspecialized(unit: OcamlUnit, entry: Entry, reason: why.Reason) -> EntryReport:
    name, location = unit.describe(entry)
    return EntryReport(name=name, location=location, outcome="unchanged", reason=str(reason))


def _with_extents(
    definitions: Sequence[_Definition], reports: dict[Entry, EntryReport], listed: Sequence[Entry]
) -> Iterator[EntryReport]:
    """Each report with how much of its entry is native code, or why none is."""
    native: set[Global] = set()
    for definition in definitions:
        places = [it for it in nested(definition.places) if not isinstance(it, Position)]
        for entry in definition.entries:
            report, is_whole = reports[entry], entry.entity or entry is definition.entries[0]
            own = [it for it in places if is_whole or _overlap(it, entry)]
            left = [it for it in own if isinstance(it, Left)]
            if entry not in listed and (not own or definition.entries[1:]):
                continue
            calls_native = not native.isdisjoint(mentions(definition.value, definition.item.scope))
            if report.native:
                native.update([entry.entity] if entry.entity else [])
                yield report
            elif not definition.refusal and (len(own) > len(left) or (calls_native and not left)):
                native.update([entry.entity] if entry.entity else [])
                reason = str(_why_left(left[0])) if left else report.reason
                yield replace(
                    report,
                    outcome="specialized",
                    native="parts" if left else "whole",
                    reason=reason,
                )
            else:
                reason = str(
                    definition.refusal or (_why_left(left[0]) if left else why.NO_GOAL_OF_ITS_OWN)
                )
                yield replace(report, reason=reason, not_native=reason)


def _overlap(place: Place, entry: Entry) -> bool:
    return place.text.span.start < entry.span.end and entry.span.start < place.text.span.end


def _why_left(left: Left) -> why.Reason:
    return why.PART_LEFT.of(left.text.span.location.line, left.reason)
