"""What every pass may assume of a program, and has to leave true."""

from __future__ import annotations

from collections.abc import Iterator

from .goals import Call, Definition, Delay, Disj, Fresh, Goal, Program, Relation, children, terms_of
from .graphs import on_cycles
from .terms import Var, variables


def faults(program: Program, entry: Definition | None = None, lowered: bool = False) -> list[str]:
    """Tidying drops suspensions, so only a `lowered` program needs one on every cycle."""
    named = [(relation.name, it) for relation, it in program.items()]
    found = []
    for name, definition in [*named, *([("the entry", entry)] if entry else [])]:
        problems = _faults(Fresh(definition.params, definition.body), frozenset(), program)
        found += [f"{name}: {problem}" for problem in problems]
    if lowered:
        eager = {name: list(_eager_calls(it.body, program)) for name, it in program.items()}
        cyclic = on_cycles(eager)
        found += [f"{it.name}: a cycle with no suspension" for it in program if it in cyclic]
    return found


def _faults(goal: Goal, scope: frozenset[Var], program: Program) -> Iterator[str]:
    yield from (f"{it.name} is not bound" for it in variables(terms_of(goal)) if it not in scope)
    if isinstance(goal, Fresh):
        for var in goal.variables:
            if var in scope:
                yield f"{var.name} is bound twice"
            scope |= {var}
    elif isinstance(goal, Call):
        callee = program.get(goal.relation)
        if callee is None and goal.relation.code is None:
            yield f"{goal.relation.name} is neither defined nor called by name"
        elif callee and len(callee.params) != len(goal.args):
            yield f"{goal.relation.name} is given the wrong number of arguments"
    for child in children(goal):
        yield from _faults(child, scope, program)


def _eager_calls(goal: Goal, program: Program) -> Iterator[Relation]:
    if isinstance(goal, Call) and goal.relation in program:
        yield goal.relation
    elif not isinstance(goal, Disj | Delay):
        for child in children(goal):
            yield from _eager_calls(child, program)
