"""Do once what neighbouring branches all begin with. The order of branches stays.

A common pattern is matched once: a mismatch then skips them all, and a match pays for one occurs
check. A common call is made once only where it is the very first goal of each branch: taking it
past a branch's own bindings could make it endless.
"""

from __future__ import annotations

from itertools import takewhile

from ...core.generalization import msg
from ...core.goals import (
    SUCCESS,
    Call,
    Definition,
    Disj,
    Goal,
    Program,
    Unify,
    conj,
    disj,
    free_variables,
    fresh,
    map_children,
    subgoals,
    substitute,
)
from ...core.normal import Flat, flatten
from ...core.terms import (
    SUCC,
    ZERO,
    Con,
    Opaque,
    Term,
    Var,
    placeholder,
    replace,
    same_head,
    subterms,
    variables,
)
from .simplify import simplify

# Testing a constant is cheap, and a group costs one more choice.
_MIN_CONSTANT_GROUP = 4


def factor(goal: Goal, program: Program) -> Goal:
    """`goal` is simplified, and so is the result."""
    factored = _factor(goal, program)
    return goal if factored == goal else simplify(factored)


def _factor(goal: Goal, program: Program) -> Goal:
    if not isinstance(goal, Disj):
        return map_children(goal, lambda child: _factor(child, program))
    flats = [flatten(branch) for branch in goal.goals]
    patterns = [_patterns(flat) for flat in flats]
    branches: list[Goal] = []
    start = 0
    while start < len(flats):
        count = _pattern_run(patterns, start)
        end = start + (count if count > 1 else _call_run(flats, start, program))
        if count > 1:
            branches.append(_share_pattern(goal.goals[start:end], patterns[start:end], program))
        elif end - start > 1:
            branches.append(_share_call(flats[start:end], program))
        else:
            branches.append(_factor(goal.goals[start], program))
        start = end
    return disj(branches)


def _patterns(flat: Flat) -> dict[Var, Con]:
    return {
        it.left: it.right
        for it in flat.unifications
        if isinstance(it.left, Var) and isinstance(it.right, Con) and it.left not in flat.new
        if not any(isinstance(part, Opaque) for part in subterms([it.right]))
    }


def _pattern_run(patterns: list[dict[Var, Con]], start: int) -> int:
    """How many branches from `start` on are worth grouping by one variable's constructor."""
    best = 1
    for var, first in patterns[start].items():
        end = start + 1
        while end < len(patterns) and var in patterns[end] and same_head(patterns[end][var], first):
            end += 1
        count = end - start
        if not first.ground or count >= _MIN_CONSTANT_GROUP or count == len(patterns):
            best = max(best, count)
    return best


def _share_pattern(
    branches: tuple[Goal, ...], patterns: list[dict[Var, Con]], program: Program
) -> Goal:
    """State the pattern in front. Simplifying then takes it out of the branches."""
    group = Disj(branches)
    outer = free_variables(group)
    shared = [
        var
        for var, first in patterns[0].items()
        if all(var in it and same_head(it[var], first) for it in patterns)
    ]
    common: list[Term] = [patterns[0][var] for var in shared]
    for other in patterns[1:]:
        common = msg([other[var] for var in shared], common, outer)[0]
    new = [var for var in variables(common) if var not in outer]
    grouped = simplify(fresh(new, conj([*map(Unify, shared, common), group])))
    return grouped if isinstance(grouped, Disj) else _factor(grouped, program)


def _first_call(flat: Flat) -> tuple[Call, list[Var]] | None:
    """The call that a branch starts with, its own variables numbered, and those variables."""
    call = flat.rest[0] if flat.rest and not flat.unifications and not flat.disequalities else None
    if not isinstance(call, Call):
        return None
    own = [var for var in variables(call.args) if var in flat.new]
    numbers = {var: placeholder(index) for index, var in enumerate(own)}
    return Call(call.relation, tuple(replace(arg, numbers) for arg in call.args)), own


def _call_run(flats: list[Flat], start: int, program: Program) -> int:
    first = _first_call(flats[start])
    if not first or not _types_are_fixed(first[0], len(first[1]), program):
        return 1
    calls = (_first_call(flats[index]) for index in range(start, len(flats)))
    return len(list(takewhile(lambda it: it and it[0] == first[0], calls)))


def _types_are_fixed(call: Call, own: int, program: Program) -> bool:
    """Whether the branches' own variables, here placeholders, have the same types in all of them.

    The relation may be polymorphic. It shows a type by binding the argument to a number or a
    literal, or to another argument, which has no such variable.
    """
    unknown = set(map(placeholder, range(own)))
    definition = program.get(call.relation, Definition((), SUCCESS))
    args: dict[Term, Term] = dict(zip(definition.params, call.args, strict=False))
    fixed = set()
    for node in (it for it in subgoals(definition.body) if isinstance(it, Unify)):
        for one, other in ((node.left, node.right), (node.right, node.left)):
            outer = isinstance(args.get(other), Var) and args[other] not in unknown
            if one in args and (outer or _is_monomorphic(other)):
                fixed.add(args[one])
    return unknown <= fixed


def _is_monomorphic(term: Term) -> bool:
    name = term.symbol.name if isinstance(term, Con) and term.symbol.code is None else ""
    return name in (ZERO.name, SUCC.name, "true", "false") or name[:1] in tuple("\"'-0123456789")


def _share_call(flats: list[Flat], program: Program) -> Goal:
    owns = [it[1] for it in map(_first_call, flats) if it]
    new = [Var(var.name) for var in owns[0]]
    renamings = [dict(zip(own, new, strict=True)) for own in owns]
    tails = [
        substitute(
            fresh([it for it in flat.new if it not in renaming], conj(flat.rest[1:])), renaming
        )
        for flat, renaming in zip(flats, renamings, strict=True)
    ]
    call = substitute(flats[0].rest[0], renamings[0])
    return fresh(new, conj([call, _factor(simplify(Disj(tuple(tails))), program)]))
