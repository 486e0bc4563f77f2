"""Redundant argument filtering, both ways (Leuschel and Sørensen, 1996).

FAR drops an argument that the relation never looks at. RAF drops one that no caller looks at:
each passes a variable of its own making that it uses nowhere else. A variable that links two
calls is used twice, so it stays.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from ...core.goals import (
    Call,
    Definition,
    Disj,
    Goal,
    Program,
    Relation,
    calls,
    children,
    fresh,
    map_calls,
    subgoals,
    terms_of,
)
from ...core.terms import Term, Var, subterms, variables
from .simplify import simplify

Positions = set[tuple[Relation, int]]


def filter_arguments(program: Program, roots: Sequence[Relation]) -> dict[Relation, Definition]:
    for redundant in (raf, far):
        candidates = {
            (relation, index)
            for relation, definition in program.items()
            if relation not in roots
            for index in range(len(definition.params))
        }
        program = _erase(program, redundant(program, candidates))
    return dict(program)


def far(program: Program, erased: Positions) -> Positions:
    while True:
        needed = set()
        for relation, definition in program.items():
            nodes = subgoals(definition.body)
            used = variables(term for node in nodes for term in _kept(node, erased))
            needed |= {(relation, i) for i, param in enumerate(definition.params) if param in used}
        if needed.isdisjoint(erased):
            return erased
        erased = erased - needed


def raf(program: Program, erased: Positions) -> Positions:
    erased, pending = set(erased), dict.fromkeys(program)
    while pending:
        relation = next(iter(pending))  # callers come first, and the roots give up nothing
        del pending[relation]
        params, body = _localize(relation, program[relation], erased)
        counts = occurrences(body)
        for call in calls(body):
            for index, arg in enumerate(call.args):
                looked_at = not isinstance(arg, Var) or arg in params or counts[arg] > 1
                if looked_at and (call.relation, index) in erased:
                    erased.remove((call.relation, index))
                    pending[call.relation] = None
    return erased


def occurrences(goal: Goal) -> Counter[Var]:
    """How often each variable occurs on the branch that has it most."""
    result = Counter(it for it in subterms(terms_of(goal)) if isinstance(it, Var))
    for child in children(goal):
        if isinstance(goal, Disj):
            result |= occurrences(child)
        else:
            result.update(occurrences(child))
    return result


def _localize(
    relation: Relation, definition: Definition, erased: Positions
) -> tuple[tuple[Var, ...], Goal]:
    """The definition with its erased parameters as variables of its own."""
    own = [it for index, it in enumerate(definition.params) if (relation, index) in erased]
    params = tuple(it for it in definition.params if it not in own)
    return params, simplify(fresh(own, definition.body)) if own else definition.body


def _kept(goal: Goal, erased: Positions) -> tuple[Term, ...]:
    if isinstance(goal, Call):
        return tuple(it for i, it in enumerate(goal.args) if (goal.relation, i) not in erased)
    return terms_of(goal)


def _erase(program: Program, erased: Positions) -> Program:
    if not erased:
        return program
    result = {}
    for relation, definition in program.items():
        params, body = _localize(relation, definition, erased)
        body = map_calls(body, lambda call: Call(call.relation, _kept(call, erased)))
        result[relation] = Definition(params, simplify(body))
    return result
