"""The hidden module at the top of a file: the runtime, and all the relations that are compiled.

Compiled code is untyped and mentions none of the user's names, so every entry can share it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product, zip_longest

from ...analysis.finite import finite_versions
from ...analysis.modes import ANY, IN, OUT, Moded, Modes
from ...analysis.storing import stored_parameters
from ...core.goals import Definition, Relation, calls
from ...core.graphs import closure, components
from ..ocaml.names import Names
from ..runtime import inlining, runtime
from ..templates import macros
from .depth_first import DepthFirst, Function
from .fair import Callees, fair_body
from .layout import Layout
from .program import Translator

_ALL_DIRECTIONS = 3  # up to this many parameters, each direction is worth a try


@dataclass(frozen=True, slots=True)
class Root:
    """A goal whose answers may come in any order. Its relation is in `Module.free`."""

    relation: Relation
    modes: Sequence[str]  # the directions to compile it for, likeliest first


def likely_modes(arity: int) -> list[str]:
    """For a relation that others call: forward, backward, and then what else there is room for."""
    if arity <= _ALL_DIRECTIONS:
        others = ["".join(it) for it in product(IN + OUT, repeat=arity)]
    else:
        others = [IN * at + OUT + IN * (arity - at - 1) for at in range(arity)]
        others += [IN * (arity - 2) + OUT * 2, IN * arity]
    ways = [IN * (arity - 1) + OUT, OUT * (arity - 1) + IN] if arity else []
    return list(dict.fromkeys([*ways, *others]))


def planned(roots: Sequence[Root], modes: Modes) -> dict[Relation, list[Moded]]:
    """The versions of each root. The budget goes to every root's likeliest direction first."""
    versions: dict[Relation, list[Moded]] = {root.relation: [] for root in roots}
    for wanted in zip_longest(*[root.modes for root in roots]):
        for root, mode in reversed(list(zip(roots, wanted, strict=True))):
            if mode and (moded := modes.version(root.relation, mode)):
                versions[root.relation].append(moded)
    return versions


class Module:
    def __init__(self, exact: Translator, free: Translator) -> None:
        """`exact` has the relations that keep OCanren's order, and `free` the others."""
        self.layout = Layout()
        self.exact, self.free = exact, free
        self._modes = Modes(free.program)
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
        return self._start(root, "deep"), self._start(root, "fair")

    def text(self, file: str, shared: str | None = None) -> str:
        """`shared` is the module of a library that holds the runtime."""
        fair = [*self._fair(self.exact, self._sites), *self._fair_roots()]
        deep = list(self._depth_first())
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

    def _start(self, root: Root, search: str) -> str:
        return self._names.of((root.relation, search), root.relation.name)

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
            yield [(self._start(root, "fair"), [syntax.root_params()], body)]

    def _depth_first(self) -> Iterator[list[Function]]:
        roots, syntax = self._roots, macros("depth_first.ml.j2")
        versions, plans = planned(roots, self._modes), self._modes.plans
        for relation, found in versions.items():
            general = self._modes.version(relation, ANY * len(self._definition(relation).params))
            assert general
            found.sort(key=lambda it: -it.mode.count(IN))
            found.append(general)

        def name_of(moded: Moded, branch: int) -> str:
            hint = f"{moded.relation.name}_{moded.mode.replace(ANY, 'a')}"
            return self._names.of((moded, branch), hint)

        used = self._modes.reachable(it for found in versions.values() for it in found)
        finite = finite_versions(plans, used)
        for group in components({it: plans[it].callees for it in used}):
            yield [f for it in group for f in DepthFirst(self.layout, plans, name_of).functions(it)]
        for root in roots:
            writer, params = (
                DepthFirst(self.layout, plans, name_of),
                self._definition(root.relation).params,
            )
            body = writer.dispatch(params, versions[root.relation], finite)
            text = syntax.search_root([*map(writer.name, params)], body)
            yield [(self._start(root, "deep"), [syntax.search_root_params()], text)]

    def _definition(self, relation: Relation) -> Definition:
        return self.free.program[relation]


def string(text: str) -> str:
    """An OCaml literal for bytes that are held as Latin-1."""
    plain = (
        it if it.isascii() and it.isprintable() and it not in '"\\' else f"\\{ord(it):03}"
        for it in text
    )
    return f'"{"".join(plain)}"'
