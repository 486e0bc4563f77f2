"""The core as Horn clauses, with unifications folded into the heads, where Prolog indexes them.

A choice that only constraints precede becomes clauses of its relation. Any other becomes a
relation of its own, so the result does not multiply out. Terms come in as Prolog's.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from ...core.goals import FAILURE, Call, Diseq, Disj, Goal, Relation, Unify, free_variables
from ...core.normal import Flat, flatten
from ...core.terms import Term, variables
from ...core.unify import TooLarge, Unifier, decide

# The most nodes of shared constraints that we copy into each branch of a choice.
_MAX_PREFIX = 200


@dataclass(frozen=True, slots=True)
class Clause:
    head: tuple[Term, ...]
    body: tuple[Unify | Diseq | Call, ...]


class Clauses:
    def __init__(self) -> None:
        self.of: dict[Relation, list[Clause]] = {}

    def add(self, relation: Relation, head: tuple[Term, ...], body: Goal) -> None:
        self.of.setdefault(relation, [])
        for flat in _branches(Flat(), body):
            calls = [self._call(relation, goal) for goal in flat.rest]
            try:
                clause = _folded(head, flat, calls)
            except TooLarge:  # terms that share parts, and would be huge written out
                clause = Clause(head, (*flat.unifications, *flat.disequalities, *calls))
            if clause:
                self.of[relation].append(clause)

    def _call(self, owner: Relation, goal: Goal) -> Call:
        if isinstance(goal, Call):
            return goal
        choice, params = Relation(owner.name), tuple(free_variables(goal))
        self.add(choice, params, goal)
        return Call(choice, params)


def _branches(before: Flat, goal: Goal) -> Iterator[Flat]:
    flat = flatten(goal)
    flat.unifications[:0] = before.unifications
    flat.disequalities[:0] = before.disequalities
    prefix: list[Unify | Diseq] = [*flat.unifications, *flat.disequalities]
    match flat.rest:
        case [Disj(goals)] if sum(it.left.size + it.right.size for it in prefix) <= _MAX_PREFIX:
            for branch in goals:
                yield from _branches(flat, branch)
        case rest if FAILURE not in rest:
            yield flat


def _folded(head: tuple[Term, ...], flat: Flat, calls: list[Call]) -> Clause | None:
    """None if the clause cannot succeed."""
    unifier, outer = Unifier(), variables(head)
    # A clause's own names say more than those of parameters, which all clauses share.
    if not all(unifier.unify(it.left, it.right, outer) for it in flat.unifications):
        return None
    body: list[Diseq | Call] = []
    for it in flat.disequalities:
        decided = decide(Diseq(unifier.resolve(it.left), unifier.resolve(it.right)))
        if decided is False:
            return None
        if decided is not True:
            body.append(decided)
    body += [Call(it.relation, tuple(map(unifier.resolve, it.args))) for it in calls]
    return Clause(tuple(map(unifier.resolve, head)), tuple(body))
