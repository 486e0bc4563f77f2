"""Which code may do something when it is evaluated.

We read the definitions that we have. Of the rest, the imperative part of OCaml's standard library
has effects, and a function of a module that we cannot read is assumed to have none.
"""

from __future__ import annotations

import re

from ....core.graphs import closure
from ....core.terms import Compound, Con
from ..scopes.scope import Global, Label, Scope
from ..syntax.nodes import Expr, Field, Name, Open, Other, scoped_parts
from .values import Value, global_of, snippet_of

WILDCARD = "__"
_IMPERATIVE = re.compile(
    r"(Stdlib\.)?("
    r"(Array|Atomic|Buffer|Bytes|Format|Gc|Hashtbl|Lazy|Obj|Oo|Queue|Random|Scanf|Stack|Sys|Unix)"
    r"\..*|(Printf\.)?[efkb]*printf|(print|prerr|output|input|read|open|close)_\w+"
    r"|!|:=|ref|incr|decr|raise|failwith|invalid_arg|exit|flush|__)"
)


def mentions(expr: Expr, scope: Scope) -> list[Global | Expr]:
    """The values that `expr` may name, and its parts that may have effects of their own."""
    found: list[Global | Expr] = []
    stack = [(expr, scope, frozenset[str]())]
    while stack:
        node, inner, bound = stack.pop()
        if isinstance(node, Name) and (len(node.path) > 1 or node.path[0] not in bound):
            found.append(inner.resolve(Global, node.path))
        elif isinstance(node, Open):
            inner, bound = inner.opened(node.path, node.alias), frozenset()
        elif (isinstance(node, Other) and not node.pure) or (
            isinstance(node, Field) and inner.resolve(Label, (node.name,)).mutable
        ):
            found.append(node)
        stack.extend((part, inner, bound.union(names)) for part, names in scoped_parts(node))
    return found


class Effects:
    def __init__(self) -> None:
        self._mentions: dict[Global | Expr, list[Global | Expr]] = {}
        self._pure: set[Global | Expr] = set()

    def uses(self, node: Global | Expr) -> list[Global | Expr]:
        """What a global's definition mentions."""
        if node not in self._mentions:
            self._mentions[node] = []
            if isinstance(node, Global) and node.sealed:
                self._mentions[node] = [node.sealed]
            elif isinstance(node, Global) and node.binding and node.scope:
                self._mentions[node] = mentions(node.binding.value, node.scope)
        return self._mentions[node]

    def possible(self, value: Value) -> bool:
        """Whether evaluating or applying `value` may have an effect."""
        if not isinstance(value, Compound) or isinstance(value, Con):
            return False
        entity, snippet = global_of(value), snippet_of(value)
        roots: list[Global | Expr] = [entity] if entity else []
        if snippet:
            roots = mentions(snippet.group or snippet.expr, snippet.scope)
        reached = closure(roots, lambda node: () if node in self._pure else self.uses(node))
        if any(map(_is_imperative, reached)):
            return True
        self._pure.update(reached)
        return any(map(self.possible, value.args))


def _is_imperative(node: Global | Expr) -> bool:
    if isinstance(node, Global):
        # Each tabling makes a table of its own, and `==` can tell a value from its copy.
        if node.path[:2] == ("OCanren", "Tabling") or node.primitive == "==":
            return True
        return not node.known and bool(_IMPERATIVE.fullmatch(".".join(node.path)))
    return True
