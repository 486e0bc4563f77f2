"""Unrolling for loops that branch, such as automata: look at the next constructor early.

If every way through a branch hands the rest of the input to a relation that matches on it, the
branch is split by what that match can find. The constructors exclude each other, so each answer
still comes once. As with `unroll`, the gain is one occurs check for two elements.
"""

from __future__ import annotations

from ...analysis.callgraph import call_graph
from ...core.goals import (
    Call,
    Definition,
    Disj,
    Goal,
    Program,
    Relation,
    Unify,
    calls,
    children,
    conj,
    disj,
    disjuncts,
    fresh,
    instantiate,
    map_calls,
    size,
)
from ...core.graphs import components, is_cyclic
from ...core.normal import flatten
from ...core.terms import Con, Var
from .factor import factor
from .simplify import simplify

_MAX_SIZE = 600  # nodes of a new body
_MAX_CASES = 3

Cases = dict[str, Con]  # a pattern for each constructor's name


def read_ahead(program: Program) -> dict[Relation, Definition]:
    """`program` is tidy, and has no barriers."""
    graph, result = call_graph(program), dict(program)
    for group in components(graph):
        loop = {it: program[it] for it in group if size(program[it].body) <= _MAX_SIZE}
        for relation, definition in loop.items() if is_cyclic(group, graph) else ():
            body = disj(new for old in disjuncts(definition.body) for new in _split(old, loop))
            if size(body) <= _MAX_SIZE:
                result[relation] = Definition(definition.params, body)
    return result


def _split(branch: Goal, loop: Program) -> list[Goal]:
    flat = flatten(branch)
    passed = {arg for call in calls(branch) if call.relation in loop for arg in call.args}
    for rest in (var for var in flat.matched() if var in passed):
        cases = _cases(conj(flat.rest), rest, loop)
        if cases and len(cases) <= _MAX_CASES:
            break
    else:
        return [branch]

    def unfold(call: Call) -> Goal:
        matches = call.relation in loop and rest in call.args
        return instantiate(loop[call.relation], call.args) if matches else call

    body = conj([*flat.unifications, *flat.disequalities, map_calls(conj(flat.rest), unfold)])
    split = []
    for pattern in cases.values():
        new = tuple(Var(getattr(arg, "name", "x")) for arg in pattern.args)
        case = conj([Unify(rest, Con(pattern.symbol, new)), body])
        split.append(factor(simplify(fresh([*flat.new, *new], case)), loop))
    return split


def _cases(goal: Goal, var: Var, loop: Program) -> Cases | None:
    """The constructors of which `var` has one in every answer to `goal`, if we can tell."""
    if isinstance(goal, Call):
        if goal.relation not in loop or var not in goal.args:
            return None
        definition = loop[goal.relation]
        return _cases(definition.body, definition.params[goal.args.index(var)], {})
    if isinstance(goal, Unify) and goal.left is var and isinstance(goal.right, Con):
        return {goal.right.symbol.name: goal.right}
    found = [_cases(part, var, loop) for part in children(goal)]
    if not isinstance(goal, Disj):
        return next(filter(None, found), None)
    known = [cases for cases in found if cases]
    return {k: v for cases in known for k, v in cases.items()} if len(known) == len(found) else None
