"""Which of the modules' values a piece of code may name."""

from __future__ import annotations

from ..syntax.nodes import Expr, Name, Open, scoped_parts
from .scope import Global, Scope


def mentions(expr: Expr, scope: Scope) -> list[Global]:
    found = []
    stack = [(expr, scope, frozenset[str]())]
    while stack:
        node, inner, bound = stack.pop()
        if isinstance(node, Name) and (len(node.path) > 1 or node.path[0] not in bound):
            found.append(inner.resolve(Global, node.path))
        elif isinstance(node, Open):
            inner, bound = inner.opened(node.path, node.alias), frozenset()
        stack.extend((part, inner, bound.union(names)) for part, names in scoped_parts(node))
    return found


def uses(entity: Global) -> list[Global]:
    """What a global's definition mentions."""
    if entity.sealed:
        return [entity.sealed]
    return mentions(entity.binding.value, entity.scope) if entity.binding and entity.scope else []
