"""Optimizing the entries of one file in order, so that later ones can call earlier results."""

from __future__ import annotations

from collections.abc import Container

from .candidates import Optimized
from .choose import Surroundings
from .core.callgraph import call_graph, on_cycles, reaching
from .core.goals import Call, Definition, Relation, Version, calls
from .core.unify import TooLarge
from .ocaml.entries import Entry
from .ocaml.plainness import taken_for_term
from .ocaml.reader import Reader
from .ocaml.spell import Hidden, Speller
from .ocaml.view import is_nameable, is_plain, named_by, view
from .optimize import optimize
from .options import Options
from .search.samples import Sample
from .specialize.barriers import impure_relations
from .tidy.simplify import simplify

SKIP_ATTRIBUTE = "ocanren_pd.skip"


class LeftAlone(Exception):
    """Why an entry stays as it is."""


class Entrywise:
    def __init__(self, reader: Reader, options: Options) -> None:
        self.reader, self.options = reader, options
        self.entries = reader.entries + reader.goals
        given = [reader.query(sample, "--sample") for sample in options.samples]
        self._given = _samples(given)
        self._own = _samples([it for it in self.entries if not it.entity and not it.outer])
        program = reader.program
        self._impure = impure_relations(program)
        graph = call_graph(program)
        self._recursive = reaching(graph, on_cycles(graph))
        self._ordered = set(map(id, reader.order_sensitive()))
        skipped = {it.entity for it in self.entries if it.entity and self._is_skipped(it)}
        self._closed = reader.lifter.closed | {it for it in program if named_by(it) in skipped}
        # What each relation does when it is called by name, as far as the file is done.
        self.runtime: dict[Relation, Definition] = {}
        self._waiting: list[tuple[Entry, dict[Relation, Definition]]] = []

    def visible(self, entry: Entry) -> Version:
        """The entry with the relations that it may copy."""
        if entry.definition is None:
            raise LeftAlone(entry.reason)
        speller, own = self.reader.speller(entry), _relation_of(entry)
        try:
            program = self.reader.program
            return Version(
                *view(program, entry.definition, own, speller, self._impure, self._closed)
            )
        except Hidden as hidden:
            raise LeftAlone(f"after its definition, {hidden}") from None

    def optimize(self, entry: Entry) -> Optimized:
        if self._waiting and self._waiting[0][0].item is not entry.item:
            for _, definitions in self._waiting:  # within a `let rec`, calls go to the originals
                self.runtime.update(definitions)
            self._waiting = []
        self._refuse(entry)
        original, relation = self.visible(entry), _relation_of(entry)
        given = self._given.get(relation, []) if relation else []
        around = Surroundings(
            self.by_name(entry, original),
            self.reader.program,
            self.runtime,
            given or (self._own.get(relation, []) if relation else [original.entry.params]),
            only_typical=bool(given),
        )
        optimized = optimize(*original, self.options.strategy, around)
        if optimized.strategy:
            program, definition = result = optimized.lowered()
            if name := taken_for_term(original, result):
                raise LeftAlone(f"the result needs {name} to be a term, and it may be plain data")
            if _reenters(entry, result):
                raise LeftAlone("the result calls the recursive definition that it stands in")
            if relation:
                self._waiting.append((entry, {**program, relation: definition}))
        return optimized

    def by_name(self, entry: Entry, original: Version) -> Container[Relation]:
        speller: Speller = self.reader.speller(entry)
        done = [it for it in original.program if it in self.runtime and it in self._recursive]
        return {it for it in done if it not in self._impure and is_nameable(it, speller)}

    def _refuse(self, entry: Entry) -> None:
        if self._is_skipped(entry):
            raise LeftAlone("it is to be skipped")
        if self.options.only and not _is_named(entry, self.options.only):
            raise LeftAlone("it is not named by --only")
        if id(entry) in self._ordered:
            raise LeftAlone("it may run under only_head, condo2 or wc, which would see a change")
        if self.reader.uses_minikanren:
            raise LeftAlone("it is written for MiniKanren, which we read but do not write")

    def _is_skipped(self, entry: Entry) -> bool:
        binding = entry.owner.binding if entry.owner else None
        attributes = binding.attributes if binding else entry.item.attributes
        return SKIP_ATTRIBUTE in attributes or _is_named(entry, self.options.skip)


def _is_named(entry: Entry, names: Container[str]) -> bool:
    path = entry.owner.path if entry.owner else ()
    return any(".".join(path[start:]) in names for start in range(len(path)))


def _reenters(entry: Entry, version: Version) -> bool:
    """The optimizer takes a call by name to need no suspension, and such a one might."""
    if entry.entity or not any(it.recursive for it in entry.item.globals):
        return False
    bodies = [version.entry.body, *[it.body for it in version.program.values()]]
    named = {call.relation for body in bodies for call in calls(body)} - set(version.program)
    return any(named_by(it) in entry.item.globals or not is_plain(it) for it in named)


def _relation_of(entry: Entry) -> Relation | None:
    body = entry.definition.body if entry.definition and entry.entity else None
    return body.relation if isinstance(body, Call) else None


def _samples(queries: list[Entry]) -> dict[Relation, list[Sample]]:
    """The arguments of each query's first call. Those of later calls depend on the earlier."""
    found: dict[Relation, list[Sample]] = {}
    for query in queries:
        try:
            first = calls(simplify(query.definition.body))[:1] if query.definition else []
        except TooLarge:
            continue
        for call in first:
            found.setdefault(call.relation, []).append(call.args)
    return found
