"""How much of a term the arguments of `debug_var` and `structural` can see or change."""

from __future__ import annotations

import re

from ..evaluate.environment import Env
from ..scopes.scope import PARTIAL, UNREAD, Global, Module
from ..syntax import nodes as s

_REIFIER = re.compile(r"(\w+_)?(reify|prj_exn)(_\w+)?")


def is_blind(handler: s.Expr, constructor: str) -> bool:
    """Whether a handler treats alike all lists that begin with this constructor of `logic`.

    That is so if a case that asks for no more comes before any other case that may match.
    """
    if not (isinstance(handler, s.Lambda) and len(handler.params) == 1):
        return False
    name, body = handler.params[0].pattern, handler.body
    if name.kind == "any" or (name.kind == "name" and name.name not in s.free_names(body)):
        return not name.parts
    subject = body.subject if isinstance(body, s.Match) else None
    if not (isinstance(subject, s.Name) and name == s.Pattern("name", subject.path[0])):
        return False
    assert isinstance(body, s.Match)
    arms = [part for case in body.cases for part in (case.guard, case.body) if part]
    if len(subject.path) > 1 or any(name.name in s.free_names(arm) for arm in arms):
        return False
    possible = [case for case in body.cases if not _excludes(case.pattern, constructor)]
    return bool(possible) and not possible[0].guard and _asks_nothing(possible[0].pattern)


def _excludes(pattern: s.Pattern, constructor: str) -> bool:
    if pattern.kind == "or":
        return all(_excludes(it, constructor) for it in pattern.parts)
    if pattern.kind != "data":
        return False
    first = pattern.parts[0] if pattern.parts else None
    return first is None or (first.kind == "data" and first.name != constructor)


def _asks_nothing(pattern: s.Pattern) -> bool:
    """`_`, `_ :: _`, `Var _ :: _` or `Value _ :: _`."""
    if pattern[:2] != ("data", s.PREPEND):
        return _is_blank(pattern)
    first, rest = pattern.parts
    tested = first.kind == "data" and all(map(_is_blank, first.parts))
    return (tested or _is_blank(first)) and _is_blank(rest)


def _is_blank(pattern: s.Pattern) -> bool:
    is_tuple = pattern[:2] == ("data", s.TUPLE)
    return pattern.kind == "any" or (is_tuple and all(map(_is_blank, pattern.parts)))


def is_pure_reifier(expr: s.Expr, env: Env) -> bool:
    """Whether it is made of OCanren's reifiers, and of those that a ppx derives."""
    if isinstance(expr, s.Apply):
        parts = [expr.function, *[arg for _, arg in expr.args]]
        return all(is_pure_reifier(part, env) for part in parts)
    if not isinstance(expr, s.Name) or expr.path[0] in env.locals:
        return False
    entity = env.scope.resolve(Global, expr.path)
    if entity.known:
        library = entity.path[0] == "OCanren" and bool(_REIFIER.fullmatch(entity.path[-1]))
        return library or entity.primitive == "@@"
    if len(expr.path) > 1:
        members = env.scope.resolve(Module, expr.path[:-1]).members
        derived = PARTIAL in members and UNREAD not in members
    else:
        derived = not env.scope.opens_unread()
    return derived and bool(_REIFIER.fullmatch(expr.path[-1]))
