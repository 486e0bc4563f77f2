"""Specializing around barriers.

All that leads to a barrier keeps its shape, so no binding, failure or branch moves across one.
Each stretch of pure goals in between is taken out as a root of its own, and put back afterwards.
"""

from __future__ import annotations

from itertools import groupby
from typing import NamedTuple

from ..analysis.callgraph import impure_relations, reachable
from ..core.goals import (
    Barrier,
    Call,
    Conj,
    Definition,
    Goal,
    Program,
    Relation,
    conj,
    free_variables,
    instantiate,
    map_bodies,
    map_calls,
    map_children,
    subgoals,
)


class Outline(NamedTuple):
    pure: Program  # with the roots
    roots: list[Relation]
    impure: Program  # calls the roots
    entry: Definition

    def fill(self, specialized: Program) -> tuple[dict[Relation, Definition], Definition]:
        """The program and the entry, with `specialized` in the place of `pure`."""

        def put_back(body: Goal) -> Goal:
            return map_calls(body, lambda call: _inlined(call, specialized, self.roots))

        helpers = {name: it for name, it in specialized.items() if name not in self.roots}
        entry = Definition(self.entry.params, put_back(self.entry.body))
        return map_bodies(self.impure, put_back) | helpers, entry


def _inlined(call: Call, program: Program, roots: list[Relation]) -> Goal:
    return instantiate(program[call.relation], call.args) if call.relation in roots else call


def _left_chain(goal: Goal) -> list[Goal]:
    """`a &&& b &&& c` as one list. A conjunction folds from the left, so this is the same goal."""
    if not isinstance(goal, Conj) or not goal.goals:
        return [goal]
    return [*_left_chain(goal.goals[0]), *goal.goals[1:]]


def outline(program: Program, entry: Definition) -> Outline:
    impure = impure_relations(program)
    roots: dict[Relation, Definition] = {}

    def is_pure(goal: Goal) -> bool:
        return not any(
            isinstance(node, Barrier) or (isinstance(node, Call) and node.relation in impure)
            for node in subgoals(goal)
        )

    def take_out(goal: Goal) -> Goal:
        if is_pure(goal):
            root, params = Relation("goal"), tuple(free_variables(goal))
            roots[root] = Definition(params, goal)
            return Call(root, params)
        if isinstance(goal, Conj):
            runs = [(pure, list(run)) for pure, run in groupby(_left_chain(goal), is_pure)]
            goal = Conj(tuple(it for pure, run in runs for it in ([conj(run)] if pure else run)))
        return map_children(goal, take_out)

    entry = Definition(entry.params, take_out(entry.body))
    skeleton = map_bodies({name: it for name, it in program.items() if name in impure}, take_out)
    return Outline(reachable({**program, **roots}, roots), list(roots), skeleton, entry)
