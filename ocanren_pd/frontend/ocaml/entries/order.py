"""The relations whose order of answers decides a result, and so has to stay.

`only_head` and `condo2` commit to what comes first. So may a function that uses them, and one
that we cannot read when it is given a goal. All that their arguments reach is left as it is.
So is what `wc` reaches: its wildcard passes for a variable, and does not behave as one.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator
from functools import cache
from typing import NamedTuple

from ....core.graphs import closure
from ..scopes.mentions import mentions, uses
from ..scopes.modules import Item
from ..scopes.scope import Global, Scope
from ..syntax import nodes as s

_COMMITTING = ("only_head", "condo2", "wc")


def order_sensitive(
    items: Iterable[Item], relations: Container[Global]
) -> tuple[set[Global], list[Item]]:
    """The globals that run under a commitment, and the items that make one."""
    harmless: set[Global] = set()
    used_by = cache(uses)

    def commits(entity: Global) -> bool:
        reached = closure([entity], lambda it: () if it in harmless else used_by(it))
        if any(map(_is_committing, reached)):
            return True
        harmless.update(reached)
        return False

    def given_goal(args: list[s.Expr], scope: Scope) -> bool:
        heads = [arg.function for arg in args if isinstance(arg, s.Apply)]
        goals = [scope.resolve(Global, it.path) for it in heads if isinstance(it, s.Name)]
        return any(it in relations for it in goals)

    def committing_locals(item: Item, bindings: list[s.Binding]) -> set[str]:
        def any_commits(exprs: Iterable[s.Expr]) -> bool:
            return any(commits(it) for expr in exprs for it in mentions(expr, item.scope))

        suspects = bindings if bindings and any_commits(item.values) else []
        found = [it for it in suspects if any_commits(_with_locals([it.value], bindings))]
        return {name for binding in found for name in binding.pattern.names()}

    roots: list[Global] = []
    committing = []
    for item in items:
        count = len(roots)
        is_relation = any(entity in relations for entity in item.globals)
        bindings = _local_bindings(item)
        local = committing_locals(item, bindings)
        for head, args, scope, called, bound in _uses(item):
            entity = scope.resolve(Global, head.path)
            unreadable = called and is_relation and not entity.known and given_goal(args, scope)
            if unreadable or commits(entity) or head.path[0] in local:
                # A relation that reaches it through a variable may be any that the item names.
                passed = not bound.isdisjoint(_called_names(args)) and not is_relation
                given = _with_locals(list(item.values) if passed else args, bindings)
                roots += [it for arg in given for it in mentions(arg, scope)]
        if len(roots) > count:
            committing.append(item)
    return set(closure(roots, used_by)), committing


def _is_committing(entity: Global) -> bool:
    return entity.path[-1] in _COMMITTING and entity.path[0] == "OCanren"


class _Use(NamedTuple):
    """A name with what it may be applied to, also through `@@`, `|>` or another function."""

    name: s.Name
    args: list[s.Expr]
    scope: Scope
    called: bool  # it is the function of an application, and no local variable
    bound: frozenset[str]  # the local variables


def _uses(item: Item) -> Iterator[_Use]:
    stack = [(value, item.scope, frozenset[str]()) for value in item.values]
    while stack:
        expr, scope, bound = stack.pop()
        if isinstance(expr, s.Open):
            scope = scope.opened(expr.path, expr.alias)
        elif isinstance(expr, s.Apply):
            words = [expr.function, *[arg for _, arg in expr.args]]
            piped = isinstance(words[0], s.Name) and words[0].path in (("@@",), ("|>",))
            for word in words:
                head = word.function if piped and isinstance(word, s.Apply) else word
                if isinstance(head, s.Name):
                    called = (piped or word is expr.function) and head.path[0] not in bound
                    yield _Use(head, [it for it in words if it is not word], scope, called, bound)
        stack.extend((part, scope, bound.union(names)) for part, names in s.scoped_parts(expr))


def _called_names(args: list[s.Expr]) -> list[str]:
    heads = [it.function for arg in args for it in s.descendants(arg) if isinstance(it, s.Apply)]
    return [head.path[0] for head in heads if isinstance(head, s.Name)]


def _local_bindings(item: Item) -> list[s.Binding]:
    lets = [it for value in item.values for it in s.descendants(value) if isinstance(it, s.Let)]
    return [binding for let in lets for binding in let.bindings]


def _with_locals(args: list[s.Expr], bindings: list[s.Binding]) -> list[s.Expr]:
    """`args`, and the local definitions that they may refer to."""

    def definitions(expr: s.Expr) -> list[s.Expr]:
        free = set(s.free_names(expr))
        return [it.value for it in bindings if not free.isdisjoint(it.pattern.names())]

    return closure(args, definitions)
