"""From a tidy program to one that OCanren runs well. This is the last pass.

A branch makes one unification, and before it only the variables that this needs. OCaml builds a
goal before it runs, so what is costly to build, and any recursive call, stands under a function.
Every cycle has to suspend, or one endless branch starves the others; `conde` does so by itself,
so most cycles need no `delay`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from ..analysis.callgraph import impure_relations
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
    Version,
    building_cost,
    children,
    conj,
    conjuncts,
    free_variables,
    fresh,
    map_bodies,
    map_children,
    subgoals,
)
from ..core.graphs import components, is_cyclic
from ..core.terms import TUPLE, Con, Var

_COSTLY = 8  # goals; building fewer in vain is cheaper than the function that would put it off


def lower(program: Program, entry: Definition) -> Version:
    cost, impure = building_cost(program), impure_relations(program)

    def may_act(goal: Goal) -> bool:
        return isinstance(goal, Barrier) or (isinstance(goal, Call) and goal.relation in impure)

    def arrange(goal: Goal) -> Goal:
        # Building a barrier may have an effect, which a function around it would put off.
        if any(map(may_act, subgoals(goal))):
            return map_children(goal, arrange)
        return _arrange(goal, arrange, cost)

    lowered = map_bodies(program, arrange)
    lowered = _break_cycles(lowered, (Disj, Delay), Delay)
    lowered = _break_cycles(lowered, (Fresh, Delay), _lazy)
    return Version(lowered, Definition(entry.params, arrange(entry.body)))


def _lazy(goal: Goal) -> Goal:
    """Built when it is reached. That takes half the words of a `delay`, and does not suspend."""
    return Fresh((Var("_"),), goal)


def _arrange(goal: Goal, inner: Callable[[Goal], Goal], cost: Callable[[Goal], int]) -> Goal:
    new, body = (goal.variables, goal.body) if isinstance(goal, Fresh) else ((), goal)
    parts = conjuncts(body)
    simplified = all(isinstance(part, Unify | Diseq | Call | Disj) for part in parts)
    count = next((i for i, it in enumerate(parts) if isinstance(it, Call | Disj)), len(parts))
    if not simplified:
        return map_children(goal, inner)
    bindings = [it for it in parts[:count] if isinstance(it, Unify)]
    tests: list[Goal] = [*_merged(bindings), *[it for it in parts[:count] if isinstance(it, Diseq)]]
    rest = [map_children(it, inner) for it in parts[count:]]
    if not tests or not rest:
        return fresh(new, conj([*tests, *rest]))
    needed = free_variables(conj(tests))
    early, late = [it for it in new if it in needed], [it for it in new if it not in needed]
    if late:
        rest = [fresh(late, conj(rest))]
    elif cost(conj(rest)) >= _COSTLY:
        rest = [_lazy(conj(rest))]
    return fresh(early, Conj((*tests, *rest)))


def _merged(bindings: list[Unify]) -> list[Unify]:
    """One unification of tuples. An alias seldom fails and walks a whole term, so it goes last."""
    if len(bindings) < 2:
        return bindings
    bindings = sorted(bindings, key=lambda it: isinstance(it.right, Var))
    left, right = zip(*[(it.left, it.right) for it in bindings], strict=True)
    return [Unify(Con(TUPLE, left), Con(TUPLE, right))]


def _break_cycles(
    program: Program, guards: tuple[type[Goal], ...], guard: Callable[[Goal], Goal]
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
