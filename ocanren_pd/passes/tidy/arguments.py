"""Redundant argument filtering, both ways (Leuschel and Sørensen, 1996).

FAR drops an argument that the relation never looks at. RAF drops one that no caller looks at:
each passes a variable of its own making that it uses nowhere else. A variable that links two
calls is used twice, so it stays.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import reduce
from operator import or_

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
from ...core.graphs import closure
from ...core.terms import Compound, Term, Var, variables
from .simplify import simplify

Position = tuple[Relation, int]
Positions = set[Position]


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
    """A parameter is needed if a goal other than a call has it, or it goes to a needed one."""
    passed_from: dict[Position, list[Position]] = {}
    needed: list[Position] = []
    for relation, definition in program.items():
        places = {param: (relation, index) for index, param in enumerate(definition.params)}
        for node in subgoals(definition.body):
            for index, term in enumerate(terms_of(node)):
                own = [places[var] for var in variables([term]) if var in places]
                if isinstance(node, Call) and (node.relation, index) in erased:
                    passed_from.setdefault((node.relation, index), []).extend(own)
                else:
                    needed += own
    return erased.difference(closure(needed, lambda it: passed_from.get(it, ())))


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
    result: Counter[Var] = Counter()
    stack: list[Goal | Term] = [goal]
    while stack:
        node = stack.pop()
        if isinstance(node, Var):
            result[node] += 1
        elif isinstance(node, Compound):
            stack += () if node.ground else node.args
        elif isinstance(node, Disj):
            result.update(reduce(or_, map(occurrences, node.goals), Counter[Var]()))
        else:
            stack += terms_of(node) or children(node)
    return result


def _localize(
    relation: Relation, definition: Definition, erased: Positions
) -> tuple[tuple[Var, ...], Goal]:
    """The definition with its erased parameters as variables of its own."""
    own = [it for index, it in enumerate(definition.params) if (relation, index) in erased]
    params = tuple(it for it in definition.params if it not in own)
    return params, simplify(fresh(own, definition.body)) if own else definition.body


def _kept(call: Call, erased: Positions) -> tuple[Term, ...]:
    return tuple(it for i, it in enumerate(call.args) if (call.relation, i) not in erased)


def _erase(program: Program, erased: Positions) -> Program:
    if not erased:
        return program
    result, changed = {}, {relation for relation, _ in erased}
    for relation, definition in program.items():
        params, body = _localize(relation, definition, erased)
        if relation in changed or any(call.relation in changed for call in calls(body)):
            body = simplify(map_calls(body, lambda call: Call(call.relation, _kept(call, erased))))
        result[relation] = Definition(params, body)
    return result
