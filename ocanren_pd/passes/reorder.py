"""Versions of a program's relations with their conjunctions ordered for a direction.

A version has the same answers in every direction. It is in normal form, so its unifications come
first, where they prune most. `analysis/ordering.py` chooses the order of its calls.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

from ..analysis.knowledge import Direction
from ..analysis.ordering import Ordering
from ..analysis.termination import Schedule
from ..core.goals import (
    Call,
    Conj,
    Definition,
    Diseq,
    Goal,
    Program,
    Relation,
    Unify,
    conj,
    conjuncts,
    disj,
    fresh,
    map_children,
    substitute,
)
from ..core.graphs import closure, reaching
from ..core.normal import Clause


class Reordered(NamedTuple):
    program: Program
    versions: dict[Direction, Relation]  # the relation itself, if its written order suits


def reorder(
    ordering: Ordering, wanted: Iterable[Direction], written: Iterable[Relation] = ()
) -> Reordered:
    """Directions that agree on every order share a version.

    The program also has the relations of `written`, in normal form and their own order.
    """
    structure, roots = ordering.structure, {it: ordering.settled(it) for it in wanted}
    graph = {
        direction: [it for it in ordering.callees(direction) if it.relation in structure.rules]
        for direction in closure(roots.values(), ordering.callees)
        if direction.relation in structure.rules
    }
    orders = {it: tuple(_order(each) for each in ordering.schedules(it)) for it in graph}
    changed = {it for it in graph if any(list(order) != sorted(order) for order in orders[it])}
    moved = reaching(graph, changed)
    classes = _classes({it: (it.relation, orders[it]) for it in graph}, graph)
    members = {classes[it]: it for it in graph if it in moved}
    new = {number: Relation(it.relation.name) for number, it in members.items()}

    def name(direction: Direction) -> Relation:
        return new[classes[direction]] if direction in moved else direction.relation

    def callees(relation: Relation) -> list[Relation]:
        called = (it for rule in structure.rules[relation] for it, _ in rule.body)
        return [it for it in called if it in structure.rules]

    program = {}
    for relation in closure([*written, *[it.relation for it in graph if it not in moved]], callees):
        clauses = [_goal(it.clause, it.clause.calls) for it in structure.rules[relation]]
        program[relation] = Definition(structure.procedures[relation].params, disj(clauses))
    for direction in members.values():
        clauses = []
        for sketch, steps in ordering.schedules(direction):
            clause = sketch.rule.clause
            calls = [Call(name(it.direction), clause.calls[it.place].args) for it in steps]
            clauses.append(_goal(clause, calls))
        params = structure.procedures[direction.relation].params
        program[name(direction)] = Definition(params, disj(clauses))
    return Reordered(program, {it: name(root) for it, root in roots.items()})


def unifying_first(goal: Goal) -> Goal:
    """The tests of each conjunction before its calls, and every suspension where it was."""
    goal = map_children(goal, unifying_first)
    if not isinstance(goal, Conj):
        return goal
    parts = conjuncts(conj(goal.goals))
    ordered = tuple(sorted(parts, key=lambda it: not isinstance(it, Unify | Diseq)))
    return goal if ordered == parts else Conj(ordered)


def _order(schedule: Schedule) -> tuple[int, ...]:
    return tuple(step.place for step in schedule.steps)


def _classes(
    labels: Mapping[Direction, Hashable], graph: Mapping[Direction, Sequence[Direction]]
) -> dict[Direction, int]:
    """Two are of one class if they have one label, and so have all that they call."""
    count = 0
    while True:
        numbers: dict[Hashable, int] = {}
        classes = {it: numbers.setdefault(label, len(numbers)) for it, label in labels.items()}
        if len(numbers) == count:
            return classes
        count = len(numbers)
        labels = {it: (classes[it], *[classes[callee] for callee in graph[it]]) for it in graph}


def _goal(clause: Clause, calls: Sequence[Call]) -> Goal:
    """With variables of its own, since several versions are made of one clause."""
    body = conj([*clause.unifications, *clause.disequalities, *calls])
    return substitute(fresh(clause.new, body), {})
