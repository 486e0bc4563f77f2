"""When two branches of a choice cannot both succeed."""

from __future__ import annotations

from collections.abc import Container, Sequence
from itertools import takewhile

from ..core.terms import Con, Term, Var, replace, variables
from ..core.unify import TooLarge, Unifier
from .matching import WILDCARD, Differ, Let, Match, Same, Step, is_pure

_MAX_COMPARED = 24  # branches; in a wider choice only the outermost constructors are compared


def tested(steps: Sequence[Step], subjects: Container[Var]) -> dict[Var, Con]:
    """The pattern that `steps` first match each of `subjects` against."""
    found: dict[Var, Con] = {}
    for step in steps:
        if isinstance(step, Match) and step.subject in subjects:
            found.setdefault(step.subject, step.pattern)
    return found


def switches(branches: Sequence[dict[Var, Con]]) -> list[list[Var]]:
    """For each branch, the variables whose constructor rules out the later ones, if it is known."""
    result: list[list[Var]] = [[] for _ in branches]
    for var in dict.fromkeys(var for branch in branches for var in branch):
        names = [it[var].symbol.name if var in it else None for it in branches]
        last = {name: index for index, name in enumerate(names)}
        for index, name in enumerate(names):
            if name and last[name] == index and last.get(None, -1) < index:
                result[index].append(var)
    return result


def commits(branches: Sequence[Sequence[Step]], ground: Container[Var]) -> list[bool]:
    """For each branch, whether the ground tests that it starts with rule out all later ones."""
    guards = [list(takewhile(is_pure, steps)) for steps in branches]
    by_constructor = switches([tested(guard, ground) for guard in guards])
    return [
        index == len(guards) - 1
        or bool(by_constructor[index])
        or (
            len(guards) <= _MAX_COMPARED
            and all(_contradictory(guard, later, ground) for later in guards[index + 1 :])
        )
        for index, guard in enumerate(guards)
    ]


def _contradictory(first: list[Step], second: list[Step], shared: Container[Var]) -> bool:
    equal: list[tuple[Term, Term]] = []
    unequal: list[tuple[Term, Term]] = []
    for steps in (first, second):
        # Branches may use one `fresh` variable for different things.
        own: dict[Var, Term] = {}
        for step in steps:
            assert isinstance(step, Let | Match | Same | Differ)
            sides = step[0], step[1]
            own = {it: Var(it.name) for it in variables(sides) if it not in shared} | own
            pairs = unequal if isinstance(step, Differ) else equal
            pairs.append((replace(sides[0], own), replace(sides[1], own)))
    solver = Unifier()
    try:
        if not all(solver.unify(*pair) for pair in equal):
            return True
        return any(identical(solver.resolve(a), solver.resolve(b)) for a, b in unequal)
    except TooLarge:
        return False


def identical(left: Term, right: Term) -> bool:
    stack = [(left, right)]
    while stack:
        a, b = stack.pop()
        if a is b or WILDCARD in (a, b):
            continue
        if isinstance(a, Var) or isinstance(b, Var):
            return False
        if a.symbol.name != b.symbol.name or len(a.args) != len(b.args):
            return False
        stack += zip(a.args, b.args, strict=True)
    return True
