"""Telling a relation by its text, when it cannot be evaluated, so that it is still reported."""

from __future__ import annotations

from collections.abc import Container, Iterator
from typing import NamedTuple

from .... import reasons as why
from ..evaluate import primitives
from ..evaluate.evaluator import Evaluator
from ..evaluate.values import global_of
from ..scopes.scope import Global, Scope
from ..syntax import nodes as s

_BARRIERS = ("debug_var", "structural", "only_head", "condo2", "wc", "tabled", "tabledrec")


class _Place(NamedTuple):
    expr: s.Expr
    scope: Scope
    bound: frozenset[str] = frozenset()


class Recognizer:
    def __init__(self, evaluator: Evaluator, relations: Container[Global]) -> None:
        self.evaluator, self.relations = evaluator, relations
        self._others: set[Global] = set()

    def is_relation(self, entity: Global) -> bool:
        """Whether one of the expressions that a definition may end in makes a goal."""
        seen, pending = {entity}, [entity]
        while pending:
            definition = pending.pop()
            if not (definition.binding and definition.scope):
                continue
            for place in _ends(_Place(definition.binding.value, definition.scope)):
                meant = self._meant(place)
                if meant in self.relations or self._makes_goal(place, meant):
                    return True
                if meant and meant not in seen and meant not in self._others:
                    seen.add(meant)
                    pending.append(meant.sealed or meant)
        self._others |= seen
        return False

    def _meant(self, place: _Place) -> Global | None:
        expr = place.expr
        if not isinstance(expr, s.Name) or expr.path[0] in place.bound:
            return None
        return global_of(self.evaluator.lookup(place.scope.resolve(Global, expr.path)))

    def _makes_goal(self, place: _Place, meant: Global | None) -> bool:
        if meant:
            barrier = meant.path[0] == "OCanren" and meant.path[-1] in _BARRIERS
            return barrier or meant.primitive in primitives.GOALS
        if isinstance(place.expr, s.Apply):
            # A function that is given a goal, or an argument by name, most likely makes a goal.
            heads = [it.function if isinstance(it, s.Apply) else it for _, it in place.expr.args]
            given = [self._meant(place._replace(expr=head)) for head in heads]
            return bool(place.bound) and any(
                it and it.primitive in primitives.GOALS for it in given
            )
        return isinstance(place.expr, s.GoalForm)


def _ends(start: _Place) -> Iterator[_Place]:
    """The expressions that may give the result, and the functions that those call."""
    stack = [start]
    local: dict[s.Path, _Place] = {}
    while stack:
        place = stack.pop()
        yield place
        expr, scope, bound = place
        if isinstance(expr, s.Name) and expr.path in local:
            stack.append(local.pop(expr.path))
        elif isinstance(expr, s.Open):
            scope = scope.opened(expr.path, expr.alias)
        parts = {it: _Place(it, scope, bound.union(names)) for it, names in s.scoped_parts(expr)}
        if isinstance(expr, s.Let):
            local |= {(it.pattern.name,): parts[it.value] for it in expr.bindings}
        stack.extend(parts[part] for part in _last_parts(expr))


def _last_parts(expr: s.Expr) -> list[s.Expr]:
    match expr:
        case s.Apply(function=s.Name(path=("@@" | "|>" as pipe,)), args=(left, right)):
            return [(left if pipe == "@@" else right)[1]]
        case s.Let(body=last) | s.Lambda(body=last) | s.Open(body=last) | s.Apply(function=last):
            return [last]
        case s.Match(cases=cases):
            return [case.body for case in cases]
        case s.Other(what=what, parts=parts) if what in (why.SEQUENCE, why.AMBIGUOUS):
            return list(parts[-1:])
    return []
