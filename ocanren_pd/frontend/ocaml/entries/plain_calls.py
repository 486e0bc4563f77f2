"""The direction of a query that only calls a relation, told from its text.

Its other arguments need not be read: what mentions none of the query's unknowns is likely to be
ground. That is a hint, and whoever follows it has to test it.
"""

from __future__ import annotations

from contextlib import suppress
from typing import NamedTuple

from ..evaluate.environment import Env
from ..evaluate.evaluator import Evaluator
from ..evaluate.values import Stuck, global_of
from ..scopes.scope import Global
from ..syntax import nodes as s


class PlainCall(NamedTuple):
    callee: Global
    given: tuple[bool, ...]  # for each argument that is written; any further ones are unknown


def plain_call(query: s.Expr, env: Env, evaluator: Evaluator) -> PlainCall | None:
    """`query` is a function or a partial application."""
    unknowns: list[str] = []
    while not isinstance(query, s.Apply):
        if not isinstance(query, s.Lambda):
            return None
        unknowns += [name for _, bound in s.scoped_parts(query) for name in bound]
        query = query.body
    if isinstance(query.function, s.Name) and not any(label for label, _ in query.args):
        with suppress(Stuck):
            if callee := global_of(evaluator.evaluate(query.function, env.bind_unknown(unknowns))):
                given = (set(unknowns).isdisjoint(s.free_names(arg)) for _, arg in query.args)
                return PlainCall(callee, tuple(given))
    return None
