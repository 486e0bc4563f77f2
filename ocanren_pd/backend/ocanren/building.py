"""OCaml builds a goal before it runs, and building a barrier may have an effect.

So a goal that leads to a barrier must not get a function around it, which would put that off.
"""

from __future__ import annotations

from dataclasses import replace

from ...analysis.callgraph import impure_relations
from ...core.goals import (
    SUCCESS,
    Barrier,
    Conj,
    Definition,
    Delay,
    Goal,
    Program,
    Version,
    map_bodies,
    map_calls,
    map_children,
    subgoals,
)
from ...selection.candidates import OCANREN, Candidate

_MARK = Barrier("the call before this leads to a barrier", ())


def _lower(program: Program, entry: Definition) -> Version:
    """Lowering leaves a goal with a barrier in its shape, so we show it those behind calls."""
    impure = impure_relations(program)
    if not impure:
        return OCANREN.lower(program, entry)

    def marked(body: Goal) -> Goal:
        return map_calls(body, lambda it: Conj((it, _MARK)) if it.relation in impure else it)

    def unmarked(goal: Goal) -> Goal:
        if isinstance(goal, Conj) and goal.goals[1:] == (_MARK,):
            return goal.goals[0]
        return map_children(goal, unmarked)

    entry = replace(entry, body=marked(entry.body))
    program, entry = OCANREN.lower(map_bodies(program, marked), entry)
    return Version(map_bodies(program, unmarked), replace(entry, body=unmarked(entry.body)))


TARGET = replace(OCANREN, lower=_lower)


def built_at_once(version: Version, result: Candidate) -> Version:
    """`version`, with a `delay` that was added for the callers' sake beside its goal."""
    program, entry = version
    goals = (it for definition in (entry, *program.values()) for it in subgoals(definition.body))
    impure = any(isinstance(it, Barrier) for it in goals)
    if result.delayed and impure and isinstance(entry.body, Delay):
        return Version(program, replace(entry, body=Conj((Delay(SUCCESS), entry.body.body))))
    return version
