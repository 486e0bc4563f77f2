"""Normal form: a relation is a list of clauses, and a clause is constraints, then calls.

A disjunction inside a conjunction becomes a call to an auxiliary relation, so the normal form
is as large as the program and no larger. Constraints move to the front of their clause, which
can only cut a search short. The program that comes in has no barriers.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from .goals import (
    Call,
    Conj,
    Definition,
    Delay,
    Diseq,
    Disj,
    Fresh,
    Goal,
    Program,
    Relation,
    Unify,
    free_variables,
)
from .terms import Con, Var, variables


@dataclass(slots=True)
class Flat:
    """A goal as one conjunction: `fresh new (unifications, disequalities, rest)`."""

    new: list[Var] = field(default_factory=list)
    unifications: list[Unify] = field(default_factory=list)
    disequalities: list[Diseq] = field(default_factory=list)
    rest: list[Goal] = field(default_factory=list)

    def matched(self) -> list[Var]:
        """Its own variables that stand inside a pattern, such as `t` of `xs === h % t`."""
        parts = variables(it.right for it in self.unifications if isinstance(it.right, Con))
        return [var for var in parts if var in self.new]


def flatten(goal: Goal) -> Flat:
    flat, stack = Flat(), [goal]
    while stack:
        match node := stack.pop():
            case Conj(goals) | Disj((_,) as goals):
                stack.extend(goals[::-1])
            case Fresh(new, body):
                flat.new.extend(new)
                stack.append(body)
            case Delay(body):
                stack.append(body)
            case Unify():
                flat.unifications.append(node)
            case Diseq():
                flat.disequalities.append(node)
            case _:
                flat.rest.append(node)
    return flat


@dataclass(frozen=True, slots=True)
class Clause:
    new: tuple[Var, ...]
    unifications: tuple[Unify, ...]
    disequalities: tuple[Diseq, ...]
    calls: tuple[Call, ...]


@dataclass(frozen=True, slots=True)
class Procedure:
    params: tuple[Var, ...]
    clauses: tuple[Clause, ...]
    auxiliary: bool  # a disjunction of the source, not a relation


def normalize(program: Program) -> dict[Relation, Procedure]:
    result: dict[Relation, Procedure] = {}

    def define(relation: Relation, definition: Definition, auxiliary: bool) -> None:
        clauses = tuple(clauses_of(relation, definition.body))
        result[relation] = Procedure(definition.params, clauses, auxiliary)

    def clauses_of(owner: Relation, body: Goal) -> Iterable[Clause]:
        """A body that ends in its only disjunction has a clause for each branch of that."""
        top = flatten(body)
        match top:
            case Flat(_, _, [], [Disj(branches)]):
                prefix, flats = top, list(map(flatten, branches))
            case _:
                prefix, flats = Flat(), [top]
        for flat in flats:
            yield Clause(
                (*prefix.new, *flat.new),
                (*prefix.unifications, *flat.unifications),
                tuple(flat.disequalities),
                tuple(call_to(owner, part) for part in flat.rest),
            )

    def call_to(owner: Relation, goal: Goal) -> Call:
        if isinstance(goal, Call):
            return goal
        relation, params = Relation(owner.name), tuple(free_variables(goal))
        define(relation, Definition(params, goal), auxiliary=True)
        return Call(relation, params)

    for relation, definition in program.items():
        define(relation, definition, auxiliary=False)
    return result
