"""Remove the relations that nothing calls, and the calls that can never succeed."""

from __future__ import annotations

from collections.abc import Sequence

from ...analysis.callgraph import call_graph, reachable
from ...core.goals import (
    FAILURE,
    Call,
    Definition,
    Disj,
    Goal,
    Program,
    Relation,
    children,
    map_bodies,
    map_calls,
)
from ...core.graphs import components
from .simplify import simplify


def remove_dead_code(program: Program, roots: Sequence[Relation]) -> dict[Relation, Definition]:
    program = reachable(program, roots)
    hopeless = set(program)

    def may_succeed(goal: Goal) -> bool:
        if isinstance(goal, Call):
            return goal.relation not in hopeless
        return (any if isinstance(goal, Disj) else all)(map(may_succeed, children(goal)))

    for group in components(call_graph(program)):
        while found := [it for it in group if it in hopeless and may_succeed(program[it].body)]:
            hopeless.difference_update(found)
    if not hopeless:
        return program

    def prune(body: Goal) -> Goal:
        return simplify(
            map_calls(body, lambda call: FAILURE if call.relation in hopeless else call)
        )

    return reachable(map_bodies(program, prune), roots)
