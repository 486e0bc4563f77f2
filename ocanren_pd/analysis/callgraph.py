"""What calls what, and what follows from that."""

from __future__ import annotations

from collections.abc import Iterable

from ..core.goals import (
    Barrier,
    Call,
    Definition,
    Delay,
    Disj,
    Goal,
    Program,
    Relation,
    calls,
    children,
    subgoals,
)
from ..core.graphs import closure, reaching


def call_graph(program: Program) -> dict[Relation, list[Relation]]:
    """Each relation's callees, without those that the program does not define."""
    return {
        relation: [call.relation for call in calls(definition.body) if call.relation in program]
        for relation, definition in program.items()
    }


def reachable(program: Program, roots: Iterable[Relation]) -> dict[Relation, Definition]:
    def callees(relation: Relation) -> list[Relation]:
        return [it.relation for it in calls(program[relation].body) if it.relation in program]

    defined = [it for it in roots if it in program]
    return {relation: program[relation] for relation in closure(defined, callees)}


def nearest(program: Program, entry: Definition, most: int) -> dict[Relation, Definition]:
    """The relations that an entry is closest to. All that it reaches may be a whole large file."""
    found: dict[Relation, Definition] = {}
    pending = [entry]
    for definition in pending:
        for relation in (call.relation for call in calls(definition.body)):
            if relation in program and relation not in found and len(found) < most:
                found[relation] = program[relation]
                pending.append(found[relation])
    return found


def impure_relations(program: Program) -> set[Relation]:
    direct = {
        relation
        for relation, definition in program.items()
        if any(isinstance(node, Barrier) for node in subgoals(definition.body))
    }
    return reaching(call_graph(program), direct)


def suspends(goal: Goal, program: Program) -> bool:
    """Whether `goal` gives other branches a turn before its first answer."""
    seen: set[Relation] = set()

    def check(part: Goal) -> bool:
        if isinstance(part, Call) and part.relation in program and part.relation not in seen:
            seen.add(part.relation)
            return check(program[part.relation].body)
        return isinstance(part, Disj | Delay) or any(map(check, children(part)))

    return check(goal)
