"""Take several constructors off at once.

Binding `t` in `xs === h % t` walks all of `t` for the occurs check, so a loop over known data
spends its time there. Matching `a % (b % t)` walks half as often. The price is a branch for each
shorter input, which is a loss on small data, so only `auto` applies this, where it wins.
"""

from __future__ import annotations

from ...core.goals import (
    Call,
    Definition,
    Disj,
    Goal,
    Program,
    Relation,
    calls,
    conj,
    disj,
    disjuncts,
    fresh,
    instantiate,
    size,
)
from ...core.normal import flatten
from .simplify import simplify

_MAX_SIZE = 250  # nodes of an unrolled body


def unroll(program: Program, rounds: int) -> dict[Relation, Definition]:
    """Each simple loop does up to `rounds` rounds in one. `program` is tidy and pure."""
    result = dict(program)
    for relation, definition in program.items():
        for _ in range(rounds - 1 if _is_simple_loop(relation, definition.body) else 0):
            if size(result[relation].body) > _MAX_SIZE:
                break
            body = _once_more(result[relation].body, relation, definition)
            if size(body) <= _MAX_SIZE:
                result[relation] = Definition(definition.params, body)
    return result


def _is_simple_loop(relation: Relation, body: Goal) -> bool:
    """A choice, of which one branch takes an argument apart and makes the only recursive call."""
    own = [call for call in calls(body) if call.relation is relation]
    if not isinstance(body, Disj) or len(own) != 1:
        return False
    for flat in map(flatten, body.goals):
        if own[0] in flat.rest:
            return any(var in own[0].args for var in flat.matched())
    return False


def _once_more(body: Goal, relation: Relation, definition: Definition) -> Goal:
    """Unfold the recursive call where it stands, and give each of its branches the whole round."""
    branches: list[Goal] = []
    for branch in disjuncts(body):
        flat = flatten(branch)
        call = next(
            (it for it in flat.rest if isinstance(it, Call) and it.relation is relation), None
        )
        inner = instantiate(definition, call.args) if call else None
        if not isinstance(inner, Disj):
            branches.append(branch)
            continue
        for case in inner.goals:
            rest = [case if it is call else it for it in flat.rest]
            branches.append(fresh(flat.new, conj([*flat.unifications, *flat.disequalities, *rest])))
    return simplify(disj(branches))
