"""Solve unifications at compile time.

Afterwards a goal is `fresh new (bindings, disequalities, calls and disjunctions)`. A variable
that the goal itself makes is never bound, only replaced, so no alias is left. A variable is made
in the branches that use it, what a branch can no longer do is gone, and so is every `Delay`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from ...core.goals import (
    FAILURE,
    Diseq,
    Disj,
    Fresh,
    Goal,
    Unify,
    calls,
    children,
    conj,
    disj,
    fresh,
    map_terms,
    terms_of,
)
from ...core.normal import flatten
from ...core.terms import Term, Var, variables
from ...core.unify import Unifier, decide


class _Known(NamedTuple):
    """What holds where a goal starts."""

    bindings: dict[Var, Term]
    replaced: dict[Var, Term]  # those of the bindings whose variables no longer exist
    disequalities: list[Diseq]
    free: _Free


class _Free:
    """The free variables of goals. Each level of a nest asks for those of all the inner ones."""

    def __init__(self) -> None:
        self._found: dict[int, tuple[Goal, set[Var]]] = {}  # the goal keeps its `id` in use

    def __call__(self, goal: Goal) -> set[Var]:
        if known := self._found.get(id(goal)):
            return known[1]
        if terms := terms_of(goal):
            found = set(variables(terms))
        else:
            found = set().union(*map(self, children(goal)))
            found.difference_update(goal.variables if isinstance(goal, Fresh) else ())
        self._found[id(goal)] = goal, found
        return found


def simplify(goal: Goal) -> Goal:
    return _conjunction(goal, _Known({}, {}, [], _Free()))


def _conjunction(goal: Goal, known: _Known) -> Goal:
    flat = flatten(goal)
    local, solver = set(flat.new), Unifier(known.bindings)
    if not all(solver.unify(it.left, it.right, local) for it in flat.unifications):
        return FAILURE
    added = list(solver.bindings.items())[len(known.bindings) :]
    gone = Unifier(known.replaced | {var: term for var, term in added if var in local})
    bound = {var for var, _ in added}
    older = _undecided(known.disequalities, solver, lambda it: bound.isdisjoint(known.free(it)))
    newer = _undecided(flat.disequalities, solver, lambda _: False)
    if older is None or newer is None:
        return FAILURE
    newer = [it for it in newer if it not in older]
    checks = [Unify(var, term) for var, term in added if var not in local] + solver.deferred
    front = [map_terms(it, gone.resolve) for it in checks] + newer
    rest = [it if isinstance(it, Disj) else map_terms(it, gone.resolve) for it in flat.rest]

    new = [var for var in flat.new if var not in solver.bindings]
    parts = front + rest if new and any(isinstance(it, Disj) for it in rest) else []
    uses = [variables(map(gone.resolve, known.free(it))) for it in parts]
    counts = Counter(var for used in uses for var in used)
    inner = _Known(solver.bindings, gone.bindings, older + newer, known.free)
    collapsed = False
    for index, part in enumerate(rest):
        if isinstance(part, Disj):
            own = [var for var in new if counts[var] == 1 and var in uses[len(front) + index]]
            rest[index] = _disjunction(part, own, inner)
            if rest[index] == FAILURE:
                return FAILURE
            new = [var for var in new if var not in own]
            collapsed |= not isinstance(rest[index], Disj)
    body = conj(front + rest)
    used = known.free(body) if new else set()
    result = fresh([var for var in new if var in used], body)
    # A choice with one branch left is no choice, and what that branch binds can move up.
    return _conjunction(result, known) if collapsed else result


def _disjunction(goal: Disj, own: list[Var], known: _Known) -> Goal:
    branches = [_conjunction(fresh(own, branch), known) for branch in goal.goals]
    live = [branch for branch in branches if branch != FAILURE]
    flat: list[Goal] = []
    for branch in live:
        # Elsewhere than in last place, nesting decides how the search is shared out.
        nested = isinstance(branch, Disj) and (branch is live[-1] or not calls(branch))
        flat += branch.goals if isinstance(branch, Disj) and nested else [branch]
    return disj(flat)


def _undecided(
    disequalities: list[Diseq], solver: Unifier, untouched: Callable[[Diseq], bool]
) -> list[Diseq] | None:
    remaining: dict[Diseq, None] = {}
    for it in disequalities:
        verdict = it if untouched(it) else decide(Diseq(*map(solver.resolve, (it.left, it.right))))
        if verdict is False:
            return None
        if verdict is not True:
            remaining[verdict] = None
    return list(remaining)
