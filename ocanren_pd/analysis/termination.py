"""Proofs that a call finishes, so that it may run earlier than it was written.

A term is *rigid* if its spine has no variable: a list of known length, a whole number, a tree of
known shape. A call that succeeds may make its arguments rigid, and a relation that recurses on
ever smaller parts of a rigid argument finishes, in any direction. The proofs are about the normal
form, in which the unifications of a clause come before its calls.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from typing import Protocol

from ..core.goals import Call, Conj, Goal, Program, Relation, Unify, children
from ..core.graphs import on_cycles, reaching
from ..core.terms import Term, Var
from .callgraph import call_graph
from .structure import Rule, Structure

Mode = tuple[Relation, frozenset[int]]  # a relation, and its arguments that are rigid
MAX_MODES = 500  # past these, nothing more is proved


class Called(Protocol):
    @property
    def relation(self) -> Relation: ...
    @property
    def args(self) -> tuple[Term, ...]: ...


def unifying_late(program: Program) -> set[Relation]:
    """The relations that, as they are written, may recurse before one of their unifications."""
    graph = call_graph(program)
    recursive, late = reaching(graph, on_cycles(graph)), set()

    def visit(owner: Relation, goal: Goal, recursed: bool) -> bool:
        if isinstance(goal, Unify) and recursed:
            late.add(owner)
        after = recursed or (isinstance(goal, Call) and goal.relation in recursive)
        for part in children(goal):
            after |= visit(owner, part, after if isinstance(goal, Conj) else recursed)
        return after

    for relation, definition in program.items():
        visit(relation, definition.body, recursed=False)
    return reaching(graph, late)


def _callees(structure: Structure) -> dict[Relation, list[Relation]]:
    """The call graph without the clauses that fail, which the normal form never runs."""
    rules = structure.rules
    return {
        name: [callee for rule in rules[name] for callee, _ in rule.body if callee in rules]
        for name in rules
    }


class Termination:
    def __init__(self, structure: Structure, unproved: Container[Relation] = ()) -> None:
        """Nothing that leads to one of `unproved` is said to finish."""
        self.structure = structure
        self._unproved = reaching(_callees(structure), unproved) if unproved else set()
        self._exits: dict[Mode, frozenset[int]] = {}
        self._readers: dict[Mode, dict[Mode, None]] = {}  # whose exits were derived from its own
        self._stale: dict[Mode, None] = {}
        self._reading: Mode | None = None
        self._finishes: dict[Mode, bool] = {}

    def finishes_after(self, atom: Called, before: Sequence[Called]) -> bool:
        """Whether `atom` finishes in every state in which all of `before` have succeeded."""
        rigid = self._after([(it.relation, it.args) for it in before], set())
        return self._terminates(self._mode(atom.relation, atom.args, rigid))

    def _mode(self, relation: Relation, args: Sequence[Term], rigid: set[Term]) -> Mode:
        spine = self.structure.spine
        return relation, frozenset(i for i, it in enumerate(args) if rigid.issuperset(spine(it)))

    def _unknowns(self, args: Sequence[Term], positions: Iterable[int]) -> set[Term]:
        parts = [part for index in positions for part in self.structure.spine(args[index])]
        return {part for part in parts if isinstance(part, Var)}

    def _after(
        self, body: Sequence[tuple[Relation, Sequence[Term]]], rigid: set[Term]
    ) -> set[Term]:
        for relation, args in body:
            rigid = rigid | self._unknowns(args, self._exit(self._mode(relation, args, rigid)))
        return rigid

    def _exit(self, mode: Mode) -> frozenset[int]:
        """The arguments that are rigid in every answer: a greatest fixed point.

        Each mode starts from the hope that all of them are, and hopes only shrink. So a mode is
        looked at again at most once for each argument of each mode that it calls.
        """
        relation, given = mode
        if mode not in self._exits:
            if relation not in self.structure.rules or len(self._exits) >= MAX_MODES:
                return given
            self._exits[mode] = frozenset(range(len(self.structure.procedures[relation].params)))
            self._readers[mode], self._stale[mode] = {}, None
        if self._reading:
            self._readers[mode][self._reading] = None
            return self._exits[mode]
        while self._stale:
            self._revise(self._stale.popitem()[0])
        return self._exits[mode]

    def _revise(self, mode: Mode) -> None:
        relation, given = self._reading = mode
        found = self._exits[mode]
        for rule in self.structure.rules[relation]:
            rigid = self._after(rule.body, self._unknowns(rule.head, given))
            found &= given | self._mode(relation, rule.head, rigid)[1]
        self._reading = None
        if found != self._exits[mode]:
            self._exits[mode] = found
            self._stale |= self._readers[mode]

    def _terminates(self, mode: Mode) -> bool:
        relation, given = mode
        if relation in self._unproved:
            return False
        if relation in self.structure.finite:
            return True
        if mode not in self._finishes:
            if len(self._finishes) >= MAX_MODES:
                return False
            self._finishes[mode] = False  # a cycle through another relation proves nothing
            rules = self.structure.rules.get(relation)
            self._finishes[mode] = rules is not None and any(
                all(self._descends(mode, rule, index) for rule in rules)
                for index in [*sorted(given), None]
            )
        return self._finishes[mode]

    def _descends(self, mode: Mode, rule: Rule, index: int | None) -> bool:
        """Each recursive call takes a proper part of argument `index`, and the others finish."""
        rigid = self._unknowns(rule.head, mode[1])
        for relation, args in rule.body:
            inner = self._mode(relation, args, rigid)
            if relation is not mode[0]:
                if not self._terminates(inner):
                    return False
            elif (
                index is None
                or not inner[1] >= mode[1]
                or args[index] is rule.head[index]
                or args[index] not in self.structure.spine(rule.head[index])
            ):
                return False
            rigid = self._after([(relation, args)], rigid)
        return True
