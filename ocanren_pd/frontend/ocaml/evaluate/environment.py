"""Local variables, and how values capture them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ....core.terms import Compound, Symbol, Var
from ..scopes.scope import PARTIAL, UNREAD, Global, Module, Scope, Unread
from ..syntax import nodes as s
from .values import Function, Snippet, Value, snippet_of


class Env(NamedTuple):
    scope: Scope
    locals: Mapping[str, Value] = {}

    def bind(self, values: Mapping[str, Value]) -> Env:
        return Env(self.scope, {**self.locals, **values})

    def bind_unknown(self, names: Iterable[str]) -> Env:
        variables = {name: Var(name) for name in names}
        return self.bind(variables) if variables else self

    def open(self, expr: s.Open) -> Env:
        """Inside `expr`. A local variable that the module may or may not define is unknown."""
        scope = self.scope.opened(expr.path, expr.alias)
        members = {} if expr.alias else self.scope.resolve(Module, expr.path).members
        kept = {name: it for name, it in self.locals.items() if (Global, name) not in members}
        return Env(scope, kept).bind_unknown(self.doubtful(expr))

    def doubtful(self, expr: s.Open) -> list[str]:
        """The local variables in `expr` that its module may hide, for all that we know."""
        members = {} if expr.alias else self.scope.resolve(Module, expr.path).members
        unread = [it for it in map(members.get, (UNREAD, PARTIAL)) if isinstance(it, Unread)]
        return [
            name
            for name in s.free_names(expr)
            if name in self.locals and (Global, name) not in members
            if any(it.may_define((Global, name), None) for it in unread)
        ]

    def capture(
        self, kind: type[Compound], name: str, snippet: Snippet, free: Iterable[str]
    ) -> Compound:
        names = tuple([it for it in free if it in self.locals])
        values = tuple([self.locals[it] for it in names])
        return kind(Symbol(name, snippet._replace(names=names)), values)

    def close(self, kind: type[Compound], expr: s.Expr) -> Compound:
        return self.capture(kind, "", Snippet(expr, self.scope, ()), s.free_names(expr))


def environment(value: Compound) -> Env:
    """The surroundings that a snippet was captured in."""
    snippet = snippet_of(value)
    assert snippet
    env = Env(snippet.scope, dict(zip(snippet.names, value.args, strict=True)))
    return bind_recursive(snippet.group, env, snippet.names) if snippet.group else env


def bind_recursive(group: s.Let, env: Env, free: Iterable[str]) -> Env:
    functions: dict[str, Value] = {}
    for it in group.bindings:
        snippet = Snippet(it.value, env.scope, (), it, group)
        functions[it.pattern.name] = env.capture(Function, it.pattern.name, snippet, free)
    return env.bind(functions)
