"""The depth-first searches of the entries whose answers may come in any order.

An entry has a version for each of its directions, with its calls ordered for that direction, and
one in the written order for any arguments. Where order matters, its calls can also wait.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product, zip_longest

from ...analysis.callgraph import call_graph, reachable
from ...analysis.late_tests import tests_late
from ...analysis.modes import ANY, IN, OUT, Moded, Modes
from ...analysis.ordering import Ordering
from ...analysis.structure import Structure
from ...core.goals import Program, Relation, size
from ...core.graphs import closure, components, reaching
from ...passes.reorder import reorder
from ..templates import macros
from .depth_first import DepthFirst, Function, Prospect
from .layout import Layout
from .waiting import MOST_ARGUMENTS, Waiting

_ALL_DIRECTIONS = 3  # up to this many parameters, each direction is worth a try
_MOST_WAITING = 1_000  # clauses; each is a function, and thousands overflow ocamlopt's stack

Naming = Callable[[Hashable, str], str]  # of a function, by a key and a hint


@dataclass(frozen=True, slots=True)
class Root:
    """A goal whose answers may come in any order."""

    relation: Relation
    modes: tuple[str, ...]  # the directions to compile it for, likeliest first


def likely_modes(arity: int) -> list[str]:
    """For a relation that others call: forward, backward, and then what else there is room for."""
    if arity <= _ALL_DIRECTIONS:
        others = ["".join(it) for it in product(IN + OUT, repeat=arity)]
    else:
        others = [IN * at + OUT + IN * (arity - at - 1) for at in range(arity)]
        others += [IN * (arity - 2) + OUT * 2, IN * arity]
    ways = [IN * (arity - 1) + OUT, OUT * (arity - 1) + IN] if arity else []
    partly_known = [IN * (arity - 1) + ANY] if arity > 1 else []
    return list(dict.fromkeys([*ways, *partly_known, *others]))


class DivePlan:
    """What is decided for some roots, before any code is written."""

    def __init__(self, program: Program, roots: Sequence[Root]) -> None:
        program = reachable(program, [it.relation for it in roots])
        self.structure = Structure(program)
        self.ordering = Ordering(self.structure, bold=True)
        asked = {root.relation: [Moded(root.relation, it) for it in root.modes] for root in roots}
        # An argument that is partly known may make the written order the good one.
        wanted = [it.direction for found in asked.values() for it in found if ANY not in it.mode]
        self.reordered = reorder(self.ordering, wanted, written=asked)
        self.modes = Modes(self.reordered.program, sum(size(it.body) for it in program.values()))
        self.versions: dict[Moded, Moded] = {}  # those that there is room for
        # The budget goes to every root's likeliest direction first.
        for turn in zip_longest(*asked.values()):
            for moded in filter(None, reversed(turn)):
                is_open = ANY in moded.mode
                ordered = moded.relation if is_open else self.reordered.versions[moded.direction]
                if version := self.modes.version(ordered, moded.mode):
                    self.versions[moded] = version

    def general(self, relation: Relation) -> Moded:
        arity = len(self.structure.procedures[relation].params)
        version = self.modes.version(relation, ANY * arity)
        assert version
        return version

    def prospect(self, moded: Moded, can_wait: bool) -> Prospect:
        version = self.versions[moded]
        finite = self.modes.is_finite(version)
        late = ANY not in moded.mode and tests_late(self.ordering, moded.direction)
        is_moved = version.relation is not moded.relation
        return Prospect(finite, is_moved, late, can_wait)


def functions(
    program: Program, roots: Sequence[Root], layout: Layout, names: Naming
) -> Iterator[list[Function]]:
    """In groups that call each other. The function that starts a root has it as its key."""
    planned, syntax = DivePlan(program, roots), macros("depth_first.ml.j2")
    structure, plans = planned.structure, planned.modes.plans
    general = {root.relation: planned.general(root.relation) for root in roots}

    def of_version(moded: Moded, branch: int) -> str:
        return names((moded, branch), f"{moded.relation.name}_{moded.mode.replace(ANY, 'a')}")

    def of_waiting(relation: Relation, part: int | str) -> str:
        return names((relation, part), f"{relation.name}_w")

    used = planned.modes.reachable([*planned.versions.values(), *general.values()])
    for group in components({it: plans[it].callees for it in used}):
        yield [f for it in group for f in DepthFirst(layout, plans, of_version).functions(it)]
    waiting = _waiting(structure, call_graph(planned.reordered.program), [*general])
    for members in components(waiting):
        writers = {it: Waiting(layout, planned.ordering, of_waiting) for it in members}
        yield [f for it, writer in writers.items() for f in writer.functions(it)]
    for root in roots:
        relation, can_wait = root.relation, root.relation in waiting
        own = [Moded(relation, it) for it in sorted(root.modes, key=lambda it: -it.count(IN))]
        versions = {
            planned.versions[it]: planned.prospect(it, can_wait)
            for it in own
            if it in planned.versions
        }
        versions.setdefault(general[relation], Prospect(False, False, False, can_wait))
        writer, params = (
            DepthFirst(layout, plans, of_version),
            structure.procedures[relation].params,
        )
        body = syntax.search_root([*map(writer.name, params)], writer.dispatch(params, versions))
        body = syntax.or_by_agenda(of_waiting(relation, "code"), body) if can_wait else body
        yield [(names(root, relation.name), [syntax.search_root_params()], body)]


def _waiting(
    structure: Structure, graph: dict[Relation, list[Relation]], roots: Sequence[Relation]
) -> dict[Relation, list[Relation]]:
    """The calls among the relations that are compiled to wait. Later roots come first."""
    rules = structure.rules
    graph = {it: graph[it] for it in closure(roots, graph.__getitem__)}
    joining = reaching(graph, {it for it in graph if any(rule.body[1:] for rule in rules[it])})
    too_wide = {it for it in graph if len(structure.procedures[it].params) > MOST_ARGUMENTS}
    suitable = joining - reaching(graph, too_wide) - structure.finite
    chosen: dict[Relation, list[Relation]] = {}
    for root in filter(suitable.__contains__, reversed(roots)):
        more = chosen | {it: graph[it] for it in closure([root], graph.__getitem__)}
        chosen = more if sum(len(rules[it]) for it in more) <= _MOST_WAITING else chosen
    return chosen
