"""The hidden module at the top of a file: the runtime, and all the relations that are compiled.

Compiled code is untyped and mentions none of the user's names, so every entry can share it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product, zip_longest

from ...analysis.finite import finite_versions
from ...analysis.modes import ANY, IN, OUT, Moded, Modes
from ...core.goals import Definition, Relation, calls
from ...core.graphs import closure, components
from ..templates import macros, runtime
from .depth_first import DepthFirst, Function
from .fair import fair_body
from .layout import Layout
from .program import Translator
from .steps import Names

_ALL_DIRECTIONS = 3  # up to this many parameters, each direction is worth a try


@dataclass(frozen=True, slots=True)
class Root:
    """A goal that OCanren calls. Its relation is in its translator's program."""

    relation: Relation
    in_order: bool
    modes: Sequence[str]  # the directions to compile it for, if the order is free; likeliest first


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
    def __init__(self, ordered: Translator, unordered: Translator) -> None:
        self.layout = Layout()
        self.roots: list[Root] = []
        self.modes = Modes(unordered.program)
        self._translators = {True: ordered, False: unordered}
        self._names = Names("__")
        self._syntax = macros("native.ml.j2")

    def names(self, root: Root) -> tuple[str, str | None]:
        """Of the functions that start its fair search, and its depth-first one."""
        relation = root.relation
        search = None if root.in_order else self._names.of((relation, "search"), relation.name)
        return self._names.of((relation, "fair"), relation.name), search

    def text(self) -> str:
        groups = [*self._fair(True), *self._fair(False), *self._depth_first()]
        constants = [self.layout.built(term) for term in self.layout.constants]
        searches = not all(root.in_order for root in self.roots)
        slots = len(self.layout.slots)
        return str(
            self._syntax.module(runtime(searches), slots, len(self.roots), constants, groups)
        )

    def _fair(self, in_order: bool) -> Iterator[list[Function]]:
        program = self._translators[in_order].program
        roots = [root for root in self.roots if root.in_order == in_order]

        def name_of(relation: Relation) -> str:
            return self._names.of((relation, in_order), relation.name)

        def callees(relation: Relation) -> list[Relation]:
            return [call.relation for call in calls(program[relation].body)]

        def function(relation: Relation) -> Function:
            return name_of(relation), *fair_body(program[relation], self.layout, name_of, in_order)

        graph = {it: callees(it) for it in closure([root.relation for root in roots], callees)}
        yield from ([*map(function, group)] for group in components(graph))
        for root in roots:
            arity = len(program[root.relation].params)
            body = self._syntax.fair_root(name_of(root.relation), arity)
            yield [(self.names(root)[0], [self._syntax.fair_root_params()], body)]

    def _depth_first(self) -> Iterator[list[Function]]:
        roots = [root for root in self.roots if not root.in_order]
        versions, plans = planned(roots, self.modes), self.modes.plans
        for relation, found in versions.items():
            general = self.modes.version(relation, ANY * len(self._definition(relation).params))
            assert general
            found.sort(key=lambda it: -it.mode.count(IN))
            found.append(general)

        def name_of(moded: Moded, branch: int) -> str:
            hint = f"{moded.relation.name}_{moded.mode.replace(ANY, 'a')}"
            return self._names.of((moded, branch), hint)

        used = self.modes.reachable(it for found in versions.values() for it in found)
        finite = finite_versions(plans, used)
        for group in components({it: plans[it].callees for it in used}):
            yield [f for it in group for f in DepthFirst(self.layout, plans, name_of).functions(it)]
        for root in roots:
            writer, params = (
                DepthFirst(self.layout, plans, name_of),
                self._definition(root.relation).params,
            )
            body = writer.dispatch(params, versions[root.relation], finite)
            text = self._syntax.search_root([*map(writer.name, params)], body)
            yield [(str(self.names(root)[1]), [self._syntax.search_root_params()], text)]

    def _definition(self, relation: Relation) -> Definition:
        return self._translators[False].program[relation]
