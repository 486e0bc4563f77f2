"""What a function value still has to be given."""

from __future__ import annotations

from typing import Protocol

from ..scopes.scope import Global
from ..syntax.nodes import Lambda, Param, Pattern
from . import primitives
from .values import Args, Function, Value, global_of, snippet_of, unapply


class Evaluating(Protocol):
    """The evaluator, as the parts that it is built from see it."""

    def lookup(self, entity: Global) -> Value: ...
    def definition(self, entity: Global) -> Value | None: ...
    def apply(self, function: Value, args: Args) -> Value: ...
    def call(self, head: Value, args: Args) -> Value: ...
    def is_goal(self, value: Value) -> bool: ...


def parameters(evaluator: Evaluating, function: Value) -> list[Param]:
    """As far as its text shows them: none for what is opaque or no function. May get `Stuck`."""
    if entity := global_of(function):
        if entity.primitive:
            return [Param(Pattern("any"))] * primitives.arity(entity.primitive)
        definition = evaluator.definition(entity)
        return parameters(evaluator, definition) if definition else []
    if not isinstance(function, Function):
        return []
    if (snippet := snippet_of(function)) and isinstance(snippet.expr, Lambda):
        return list(snippet.expr.params)
    head, args = unapply(function)
    params = parameters(evaluator, head)
    for label, _ in args:
        if taken := next((it for it in params if it.label[1:] == label[1:]), None):
            params.remove(taken)
    if any(param.label[:1] != "?" for param in params):
        return params
    result = evaluator.call(head, args)
    return parameters(evaluator, result) if result != function else []
