"""Directed graphs: what reaches what, and the cycles."""

from __future__ import annotations

from collections.abc import Callable, Container, Hashable, Iterable, Mapping
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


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
