"""From a tidy program to one that OCanren runs well. This is the last pass.

OCaml builds a goal before it runs, so a recursive call has to stand under a function. And every
cycle has to suspend, or one endless branch starves the others. `conde` suspends by itself, so
most cycles need no `delay`.
"""

from __future__ import annotations

import os
from collections.abc import Iterator

from ..core.callgraph import components, is_cyclic
from ..core.goals import (
    Barrier,
    Call,
    Conj,
    Definition,
    Delay,
    Diseq,
    Disj,
    Fresh,
    Goal,
    Program,
    Relation,
    Unify,
    children,
    conj,
    conjuncts,
    free_variables,
    fresh,
    map_bodies,
    map_children,
    subgoals,
)
from ..core.terms import TUPLE, Con, Var

K = os.environ.get("K", "")


def lower(
    program: Program, entry: Definition | None
) -> tuple[dict[Relation, Definition], Definition | None]:
    program = map_bodies(program, _arrange)
    program = _break_cycles(program, (Disj, Delay), Delay)
    program = _break_cycles(program, (Fresh, Delay), _lazy)
    return program, entry and Definition(entry.params, _arrange(entry.body))


def _lazy(goal: Goal) -> Goal:
    """Built when it is reached. That takes half the words of a `delay`, and does not suspend."""
    return Delay(goal) if "D" in K else Fresh((Var("_"),), goal)


def _arrange(goal: Goal, in_branch: bool = False) -> Goal:
    if any(isinstance(node, Barrier | Delay) for node in subgoals(goal)):
        return map_children(goal, _arrange)
    new, body = (goal.variables, goal.body) if isinstance(goal, Fresh) else ((), goal)
    if isinstance(body, Fresh) or any(isinstance(it, Conj | Fresh) for it in conjuncts(body)):
        return map_children(goal, _arrange)
    parts = list(conjuncts(body))
    bindings = [it for it in parts if isinstance(it, Unify)]
    tests: list[Goal] = [*_merged(bindings), *[it for it in parts if isinstance(it, Diseq)]]
    rest = [
        Disj(tuple(_arrange(branch, True) for branch in it.goals)) if isinstance(it, Disj) else it
        for it in parts
        if not isinstance(it, Unify | Diseq)
    ]
    if not tests or not rest:
        return fresh(new, _chain(tests + rest))
    early = free_variables(conj(tests))
    late = [var for var in new if var not in early]
    after = _chain(rest)
    if "E" in K:
        return fresh(new, _chain(tests + rest))
    after = fresh(late, after) if late or "L" not in K or not in_branch else _lazy(after)
    return fresh([var for var in new if var in early], Conj((*tests, after)))


def _chain(goals: list[Goal]) -> Goal:
    if "R" in K and len(goals) > 2:
        return Conj((goals[0], _chain(goals[1:])))
    return conj(goals)


def _merged(bindings: list[Unify]) -> list[Unify]:
    """One unification of tuples. What can fail at once comes first, and aliases last."""
    if "G" in K:
        bindings = sorted(bindings, key=lambda it: not it.right.ground)
    bindings = sorted(bindings, key=lambda it: isinstance(it.right, Var))
    if len(bindings) < 2 or "M" in K:
        return bindings
    left, right = zip(*[(it.left, it.right) for it in bindings], strict=True)
    return [Unify(Con(TUPLE, left), Con(TUPLE, right))]


def _break_cycles(
    program: Program, guards: tuple[type[Goal], ...], guard: "type[Delay]"
) -> dict[Relation, Definition]:
    """Put `guard` around each call on a cycle that passes through none of `guards`."""

    def exposed(goal: Goal) -> Iterator[Relation]:
        if isinstance(goal, Call) and goal.relation in program:
            yield goal.relation
        elif not isinstance(goal, guards):
            for child in children(goal):
                yield from exposed(child)

    def protect(goal: Goal, cycle: list[Relation]) -> Goal:
        if isinstance(goal, Call) and goal.relation in cycle:
            return guard(goal)
        if isinstance(goal, guards):
            return goal
        return map_children(goal, lambda child: protect(child, cycle))

    graph = {relation: list(exposed(it.body)) for relation, it in program.items()}
    result = dict(program)
    for group in components(graph):
        for relation in group if is_cyclic(group, graph) else ():
            definition = program[relation]
            result[relation] = Definition(definition.params, protect(definition.body, group))
    return result
