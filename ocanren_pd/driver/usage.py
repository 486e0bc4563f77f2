"""What the rest of an OCaml file says about an entry: how it is queried, and what is done."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ..analysis.callgraph import call_graph
from ..core.goals import Call, Definition, Relation, Version, calls
from ..core.graphs import on_cycles, reaching
from ..core.unify import TooLarge
from ..frontend.ocaml.entries.entry import Entry
from ..frontend.ocaml.reader import Reader
from ..interpreter.samples import Sample
from ..passes.tidy.simplify import simplify
from ..selection.auto import Surroundings


class Usage:
    """It has to be shown the entries in their order."""

    def __init__(self, reader: Reader, samples: Sequence[str]) -> None:
        self.program = reader.program
        entries = reader.entries + reader.goals
        self._given = _samples([reader.query(sample, "--sample") for sample in samples])
        self._own = _samples([it for it in entries if not it.entity and not it.outer])
        graph = call_graph(self.program)
        self._recursive = reaching(graph, on_cycles(graph))
        # What each relation does when it is called by name, as far as the file is done.
        self._done: dict[Relation, Definition] = {}
        self._waiting: list[tuple[Entry, dict[Relation, Definition]]] = []

    def around(
        self, entry: Entry, original: Version, callable_by_name: Callable[[Relation], bool]
    ) -> Surroundings:
        if self._waiting and self._waiting[0][0].item is not entry.item:
            for _, definitions in self._waiting:  # within a `let rec`, calls go to the originals
                self._done.update(definitions)
            self._waiting = []
        own = relation_of(entry)
        done = [it for it in original.program if it in self._done and it in self._recursive]
        by_name = set(filter(callable_by_name, done))
        given = self._given.get(own, []) if own else []
        typical = given or (self._own.get(own, []) if own else [original.entry.params])
        return Surroundings(by_name, self.program, self._done, typical, bool(given))

    def record(self, entry: Entry, result: Version) -> None:
        if relation := relation_of(entry):
            self._waiting.append((entry, {**result.program, relation: result.entry}))


def relation_of(entry: Entry) -> Relation | None:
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
