"""The hidden module at the top of a file: the runtime, and all the relations that are compiled.

Compiled code is untyped and mentions none of the user's names, so every entry can share it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from ...analysis.storing import stored_parameters
from ...core.goals import Definition, Relation, calls, map_bodies
from ...core.graphs import closure, components
from ...passes.reorder import unifying_first
from ...passes.tidy.merge import merge
from ..ocaml.names import Names, string_literal
from ..runtime import inlining, runtime
from ..templates import macros
from . import diving
from .depth_first import Function
from .diving import Root
from .fair import Callees, fair_body
from .layout import Layout
from .program import Translator


class Module:
    def __init__(self, exact: Translator, free: Translator) -> None:
        """`exact` has the relations that keep OCanren's order, and `free` the others."""
        self.layout = Layout()
        self.exact, self.free = exact, free
        self._sites: list[Relation] = []
        self._roots: list[Root] = []
        self._entries: list[str] = []
        self._owners: list[int] = []  # the entry of each number
        self._names = Names("__")

    @property
    def is_empty(self) -> bool:
        return not self._owners

    def add_entry(self, label: str) -> int:
        """A line of what the program reports on request."""
        self._entries.append(label)
        return len(self._entries) - 1

    def number(self, entry: int) -> int:
        """For one more place of an entry that asks whether it may run natively."""
        self._owners.append(entry)
        return len(self._owners) - 1

    def add_site(self, definition: Definition) -> str:
        """Returns the name of its function."""
        self._sites.append(relation := Relation("site"))
        self.exact.program[relation] = definition
        return self._name_in(self.exact)(relation)

    def add_root(self, root: Root) -> tuple[str, str]:
        """Returns the functions that start its depth-first search, and its fair one."""
        self._roots.append(root)
        return self._names.of(root, root.relation.name), self._fair_start(root)

    def text(self, file: str, shared: str | None = None) -> str:
        """`shared` is the module of a library that holds the runtime."""
        # Entries that were specialized one by one often end up with the same helpers.
        merged = merge(self.free.program, [it.relation for it in self._roots])
        self.free.program |= map_bodies(merged, unifying_first)
        fair = [*self._fair(self.exact, self._sites), *self._fair_roots()]
        deep = list(diving.functions(self.free.program, self._roots, self.layout, self._names.of))
        constants = [self.layout.built(term) for term in self.layout.constants]
        used = {entry: index for index, entry in enumerate(dict.fromkeys(self._owners))}
        entries = [string(self._entries[it]) for it in used]
        owners, slots = [used[it] for it in self._owners], len(self.layout.slots)
        library = runtime(bool(deep), shared)
        syntax = macros("module.ml.j2")
        code = str(
            syntax.module(library, string(file), entries, owners, slots, constants, fair, deep)
        )
        return inlining(code) if shared else code

    def _fair_start(self, root: Root) -> str:
        return self._names.of((root, "fair"), root.relation.name)

    def _name_in(self, translator: Translator) -> Callable[[Relation], str]:
        return lambda relation: self._names.of((relation, translator), relation.name)

    def _fair(self, translator: Translator, roots: list[Relation]) -> Iterator[list[Function]]:
        program, name_of = translator.program, self._name_in(translator)

        def callees(relation: Relation) -> list[Relation]:
            return [call.relation for call in calls(program[relation].body)]

        graph = {it: callees(it) for it in closure(roots, callees)}
        stored = stored_parameters({it: program[it] for it in graph})
        called = Callees(name_of, stored if translator is self.exact else None)
        for group in components(graph):
            yield [(name_of(it), *fair_body(program[it], self.layout, called)) for it in group]

    def _fair_roots(self) -> Iterator[list[Function]]:
        syntax, name_of = macros("fair.ml.j2"), self._name_in(self.free)
        yield from self._fair(self.free, [root.relation for root in self._roots])
        for root in self._roots:
            body = syntax.root(name_of(root.relation), len(self._definition(root.relation).params))
            yield [(self._fair_start(root), [syntax.root_params()], body)]

    def _definition(self, relation: Relation) -> Definition:
        return self.free.program[relation]


def string(text: str) -> str:
    """An OCaml literal for bytes that are held as Latin-1."""
    return string_literal(text.encode("latin-1"))
