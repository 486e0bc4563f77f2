"""What calls what."""

from __future__ import annotations

from collections.abc import Callable, Container, Hashable, Iterable, Mapping
from typing import TypeVar

from .goals import Definition, Program, Relation, calls

Node = TypeVar("Node", bound=Hashable)


def call_graph(program: Program) -> dict[Relation, list[Relation]]:
    """Each relation's callees, without those that the program does not define."""
    return {
        relation: [call.relation for call in calls(definition.body) if call.relation in program]
        for relation, definition in program.items()
    }


def closure(roots: Iterable[Node], successors: Callable[[Node], Iterable[Node]]) -> list[Node]:
    """All that can be reached from `roots`, nearest first."""
    order = list(dict.fromkeys(roots))
    seen = set(order)
    for node in order:
        for successor in successors(node):
            if successor not in seen:
                seen.add(successor)
                order.append(successor)
    return order


def reachable(program: Program, roots: Iterable[Relation]) -> dict[Relation, Definition]:
    def callees(relation: Relation) -> list[Relation]:
        return [it.relation for it in calls(program[relation].body) if it.relation in program]

    return {relation: program[relation] for relation in closure(roots, callees)}


def nearest(program: Program, entry: Definition, most: int) -> dict[Relation, Definition]:
    """The relations that an entry is closest to. All that it reaches may be a whole large file."""
    found: dict[Relation, Definition] = {}
    pending = [entry]
    for definition in pending:
        for relation in (call.relation for call in calls(definition.body)):
            if relation in program and relation not in found and len(found) < most:
                found[relation] = program[relation]
                pending.append(found[relation])
    return found


def components(graph: Mapping[Node, list[Node]]) -> list[list[Node]]:
    """The strongly connected components, callees first (Tarjan)."""
    index: dict[Node, int] = {}
    stack: list[Node] = []
    result: list[list[Node]] = []
    done = len(graph)

    def visit(node: Node) -> int:
        low = start = index[node] = len(stack)
        stack.append(node)
        for successor in graph[node]:
            low = min(low, index[successor] if successor in index else visit(successor))
        if low == start:
            result.append(stack[start:])
            index.update(dict.fromkeys(stack[start:], done))
            del stack[start:]
            return done
        return low

    for node in graph:
        if node not in index:
            visit(node)
    return result


def is_cyclic(component: list[Node], graph: Mapping[Node, list[Node]]) -> bool:
    return len(component) > 1 or component[0] in graph[component[0]]


def on_cycles(graph: Mapping[Node, list[Node]]) -> set[Node]:
    return {node for group in components(graph) if is_cyclic(group, graph) for node in group}


def reaching(graph: Mapping[Node, list[Node]], targets: Container[Node]) -> set[Node]:
    """The nodes from which one of `targets` can be reached, themselves included."""
    found: set[Node] = set()
    for component in components(graph):
        if any(node in targets or not found.isdisjoint(graph[node]) for node in component):
            found.update(component)
    return found
