"""What the rest of an OCaml file says about an entry: how it is run, and what is done already."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from ..analysis.callgraph import call_graph, impure_relations
from ..core.goals import Call, Definition, Relation, Version, calls, size
from ..core.graphs import components, on_cycles, reaching
from ..core.normal import flatten
from ..core.terms import Var, numbering
from ..core.terms import replace as substituted
from ..core.unify import TooLarge, Unifier
from ..frontend.ocaml.entries.entry import Entry
from ..frontend.ocaml.reader import Reader
from ..interpreter.samples import Sample
from ..selection.allowance import allowance, room_for, text_size
from ..selection.auto import Surroundings

_WORTH_COPYING = 100  # nodes of a relation that is not recursive


class Usage:
    """It has to be shown the entries in their order. Only those that are `tried` need room."""

    def __init__(
        self, reader: Reader, samples: Sequence[str], tried: Callable[[Entry], bool]
    ) -> None:
        self.program = reader.program
        entries = reader.entries + reader.goals
        graph = call_graph(self.program)
        self._recursive = reaching(graph, on_cycles(graph))
        queries = [it for it in entries if not it.entity]
        called = {
            call.relation for it in queries if it.definition for call in calls(it.definition.body)
        }
        for group in map(set, components(graph)):
            called.update(callee for it in group for callee in graph[it] if callee not in group)
        # What nothing here calls is there to be run, as it is or with some arguments given.
        relations = [it.relation for it in entries if it.relation]
        self._impure = impure_relations(self.program)
        self._outermost = {it: self.program[it] for it in relations if it not in called}
        self._given = _first_calls(reader.query(it, "--sample").definition for it in samples)
        self._queried = _first_calls(it.definition for it in queries if not it.outer)
        self._wrapped = _first_calls(self._outermost.values())
        order = [id(it) for it in entries if it.definition and tried(it)]
        self._left = {key: len(order) - index for index, key in enumerate(order)}
        self._room = room_for(len(reader.source.text))
        # What each relation does when it is called by name, as far as the file is done.
        self._done: dict[Relation, Definition] = {}
        self._settled: set[Relation] = set()  # tried, whether or not they were changed
        self._group: list[Entry] = []
        self._waiting: dict[Relation, Definition] = {}

    def around(
        self, entry: Entry, original: Version, callable_by_name: Callable[[Relation], bool]
    ) -> Surroundings:
        if self._group and self._group[0].item is not entry.item:
            self._done |= self._waiting  # only now: within a `let rec`, calls go to the originals
            self._settled.update(it.relation for it in self._group if it.relation)
            self._group, self._waiting = [], {}
        self._group.append(entry)
        shared = [it for it in original.program if it in self._settled and self._is_shared(it)]
        allowed = allowance(self._room, self._left[id(entry)], len(self._left))
        around = Surroundings(
            set(filter(callable_by_name, shared)), self.program, self._done, allowance=allowed
        )
        own, general = entry.relation, [original.entry.params]
        if not own:
            # Neither a barrier nor a local variable is as unknown at run time as it is here.
            blind = entry.outer or not self._impure.isdisjoint(original.program)
            return replace(around, typical=general, searches=[] if blind else general)
        if given := self._given.get(own):
            return replace(around, typical=given, searches=given, only_typical=True)
        typical = self._queried.get(own, [])
        searches = typical + (general if own in self._outermost else self._wrapped.get(own, []))
        return replace(around, typical=typical, searches=[] if own in self._impure else searches)

    def record(self, entry: Entry, result: Version) -> None:
        self._room -= text_size(result)
        if relation := entry.relation:
            self._waiting |= {**result.program, relation: result.entry}

    def _is_shared(self, relation: Relation) -> bool:
        return relation in self._recursive or size(self.program[relation].body) > _WORTH_COPYING


def _first_calls(callers: Iterable[Definition | None]) -> dict[Relation, list[Sample]]:
    """The arguments that each caller starts with. Those of later calls depend on the earlier."""
    found: dict[Relation, dict[Sample, None]] = {}
    for flat in (flatten(it.body) for it in callers if it):
        unifier, local = Unifier(), set[Var](flat.new)
        try:
            if all(unifier.unify(it.left, it.right, local) for it in flat.unifications):
                for call in (it for it in flat.rest[:1] if isinstance(it, Call)):
                    args = list(map(unifier.resolve, call.args))
                    sample = tuple(substituted(arg, numbering(args)) for arg in args)
                    found.setdefault(call.relation, {})[sample] = None
        except TooLarge:
            continue
    return {relation: list(samples) for relation, samples in found.items()}
