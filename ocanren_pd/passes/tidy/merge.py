"""Merge relations that are the same up to names.

Only whole components are merged, and relations that repeat the body of one that is already
defined. Each component gets its most general OCaml type, so the survivor serves both uses.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from functools import cache
from itertools import count

from ...analysis.callgraph import call_graph, reachable
from ...core.goals import Definition, Program, Relation, rename_calls, size, substitute
from ...core.graphs import closure, components, is_cyclic
from ...core.terms import placeholder

_MAX_COMPONENT = 12


def merge(program: Program, roots: Sequence[Relation]) -> dict[Relation, Definition]:
    graph = call_graph(program)
    result = dict(program)
    same: dict[Relation, Relation] = {}
    seen: dict[Hashable, list[Relation]] = {}
    outlines = {relation: (len(it.params), size(it.body)) for relation, it in program.items()}
    alike = Counter(outlines.values())  # most relations are plainly like no other

    def form(members: list[Relation]) -> Hashable:
        renaming = {member: numbered(index) for index, member in enumerate(members)}
        return tuple(canonical(result[member], renaming) for member in members)

    for group in components(graph):
        for relation in group:
            if any(callee in same for callee in graph[relation]):
                result[relation] = rename_calls(program[relation], same)
        if len(group) > _MAX_COMPONENT or any(relation in roots for relation in group):
            continue
        if all(alike[outlines[relation]] == 1 for relation in group):
            continue
        inside = {it: [callee for callee in graph[it] if callee in group] for it in group}
        orders = [closure([start], inside.__getitem__) for start in group]
        if twin := seen.get(form(orders[0])):
            same.update(zip(orders[0], twin, strict=True))
            continue
        seen.update({form(order): order for order in orders})
        if is_cyclic(group, graph):  # a first round that was peeled off has the loop's own body
            seen.update({(canonical(result[it], {}),): [it] for it in group})
    return reachable(result, roots)


@cache
def numbered(index: int) -> Relation:
    return Relation(str(index))


def canonical(definition: Definition, names: dict[Relation, Relation]) -> Hashable:
    """Equal for definitions that are the same up to their variables and to `names`."""
    numbers = count()
    params = {param: placeholder(next(numbers)) for param in definition.params}
    body = rename_calls(definition, names).body
    return len(params), substitute(body, params, lambda _: placeholder(next(numbers)))
