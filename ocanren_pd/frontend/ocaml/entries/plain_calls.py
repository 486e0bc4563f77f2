"""The direction of the first call in a query that we cannot read, told from its text.

Its other arguments need not be read: what mentions none of the query's unknowns is likely to be
ground. That is a hint, and whoever follows it has to test it.
"""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

from ..evaluate.environment import Env
from ..evaluate.values import Stuck, global_of
from ..scopes.scope import Global
from ..syntax import nodes as s
from .entry import Relations


class PlainCall(NamedTuple):
    callee: Global
    given: tuple[bool, ...]  # for each argument that is written; any further ones are unknown


def plain_call(
    query: s.Expr, env: Env, relations: Relations, unknowns: frozenset[str] = frozenset()
) -> PlainCall | None:
    """`query` is a function or a partial application, and `unknowns` are bound inside it."""
    if isinstance(query, s.Apply) and isinstance(query.function, s.Name):
        with suppress(Stuck):
            value = relations.evaluator.evaluate(query.function, env.bind_unknown(unknowns))
            if (callee := global_of(value)) and callee in relations.found:
                given = tuple(unknowns.isdisjoint(s.free_names(it)) for _, it in query.args)
                return None if any(label for label, _ in query.args) else PlainCall(callee, given)
    for part, bound in s.scoped_parts(query):
        if found := plain_call(part, env, relations, unknowns.union(bound)):
            return found
    return None
