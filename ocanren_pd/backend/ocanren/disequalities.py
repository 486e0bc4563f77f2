"""An order of goals that OCanren cannot bear.

It keeps `(a, b) =/= (f c, c)` as a set of bindings and watches only one of them. Later goals can
make the set cyclic unnoticed, and reading the answer then overflows the stack. So we do not move
such a disequality in front of goals that ran before it.
"""

from __future__ import annotations

from collections.abc import Iterator

from ...analysis.callgraph import reachable
from ...core.goals import (
    Call,
    Conj,
    Definition,
    Diseq,
    Disj,
    Goal,
    Program,
    Version,
    calls,
    subgoals,
)
from ...core.unify import TooLarge, Unifier


def may_overflow(original: Version, result: Version) -> bool:
    if not any(_is_tangled(it) for goal in _bodies(result) for it in subgoals(goal)):
        return False
    early = (it for goal in _beside_search(result, first=True) for it in _run(goal, result.program))
    late = (
        it for goal in _beside_search(original, first=False) for it in _run(goal, original.program)
    )
    return any(map(_is_tangled, early)) and any(isinstance(it, Diseq) for it in late)


def _bodies(version: Version) -> list[Goal]:
    roots = [it.relation for it in calls(version.entry.body) if it.relation in version.program]
    return [it.body for it in (version.entry, *reachable(version.program, roots).values())]


def _run(goal: Goal, program: Program) -> Iterator[Goal]:
    """The nodes of `goal` and of all that it calls."""
    return (it for body in _bodies(Version(program, Definition((), goal))) for it in subgoals(body))


def _beside_search(version: Version, first: bool) -> Iterator[Goal]:
    """The conjuncts that run before a call or a choice, or else those that run after one."""
    for node in (it for body in _bodies(version) for it in subgoals(body)):
        goals = node.goals[:: -1 if first else 1] if isinstance(node, Conj) else ()
        for index, goal in enumerate(goals[:-1]):
            if any(isinstance(it, Call | Disj) for it in subgoals(goal)):
                yield Conj(goals[index + 1 :])
                break


def _is_tangled(goal: Goal) -> bool:
    """Whether it is a disequality of several bindings to terms with variables."""
    solver = Unifier()
    try:
        if not (isinstance(goal, Diseq) and solver.unify(goal.left, goal.right)):
            return False
    except TooLarge:
        return True
    return sum(not it.ground for it in solver.bindings.values()) > 1
