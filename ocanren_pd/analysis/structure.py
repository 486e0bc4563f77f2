"""How a program recurses: which relations, and along which arguments and constructor fields."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..core.goals import Program, Relation, Unify, subgoals, terms_of
from ..core.graphs import components, on_cycles, reaching
from ..core.normal import Clause, Procedure, normalize
from ..core.terms import Con, Term, Var, variables
from ..core.unify import TooLarge, Unifier

Field = tuple[str, int]


class Rule(NamedTuple):
    """A clause with its unifications solved, as in Prolog."""

    head: tuple[Term, ...]
    body: tuple[tuple[Relation, tuple[Term, ...]], ...]
    unequal: tuple[tuple[Term, Term], ...]
    clause: Clause


class Structure:
    def __init__(self, program: Program) -> None:
        self.procedures = normalize(program)
        everything = {
            relation: [call.relation for clause in procedure.clauses for call in clause.calls]
            for relation, procedure in self.procedures.items()
        }
        graph = {name: [it for it in to if it in everything] for name, to in everything.items()}
        groups = self.groups = components(graph)
        self.component = {name: index for index, group in enumerate(groups) for name in group}
        cyclic = self._cyclic = on_cycles(graph)
        # Every cycle passes through one of these, so only they need the whistle.
        self.recursive = {name for name in cyclic if not self.procedures[name].auxiliary}
        calling_out = {name for name in graph if len(graph[name]) < len(everything[name])}
        self.finite = set(graph) - reaching(graph, cyclic | calling_out)
        self.rules = {name: list(_rules(it)) for name, it in self.procedures.items()}
        self.inductive: dict[Relation, set[int]] = {name: set() for name in graph}
        self.spine_fields: set[Field] = set()
        self._find_inductive_arguments()
        ambiguous = _of_two_arities(program)
        self.spine_fields = {it for it in self.spine_fields if it[0] not in ambiguous}

    def _find_inductive_arguments(self) -> None:
        """An argument is inductive if a proper part of it is passed on round the recursion.

        So is an argument that a relation which is not recursive hands on to such a place.
        """
        passed = [
            (name, index, callee, position, path)
            for name, rules in self.rules.items()
            for rule in rules
            for callee, args in rule.body
            if self.is_round(name, callee) or (name not in self._cyclic and callee in self.rules)
            for index, pattern in enumerate(rule.head)
            for var, path in _paths(pattern, ())
            for position, arg in enumerate(args)
            if arg is var or (arg.size < pattern.size and var in variables(_last(arg)))
        ]
        # First all that is taken apart, then only what comes back to such a place.
        for name, index, callee, _, path in passed:
            if path and self.is_round(name, callee):
                self.inductive[name].add(index)
        for _ in self.procedures:
            more = [it for it in passed if it[3] in self.inductive[it[2]]]
            if all(index in self.inductive[name] for name, index, *_ in more):
                self.spine_fields = {field for *_, path in more for field in path}
                break
            for name, index, *_ in more:
                self.inductive[name].add(index)

    def is_round(self, caller: Relation, callee: Relation) -> bool:
        """Whether the call leads back to the caller."""
        return self.component.get(callee) == self.component[caller]

    def spine(self, term: Term) -> list[Term]:
        """The unknown parts of `term` that recursion can reach, such as the tail of a list."""
        found, stack = [], [term]
        while stack:
            part = stack.pop()
            if not isinstance(part, Con):
                found.append(part)
            elif not part.ground:
                name = part.symbol.name
                stack += [it for i, it in enumerate(part.args) if (name, i) in self.spine_fields]
        return found


def _rules(procedure: Procedure) -> Iterator[Rule]:
    for clause in procedure.clauses:
        try:
            rule = _rule(procedure, clause, clause.unifications)
        except TooLarge:  # left unsolved, a rule only says less
            rule = _rule(procedure, clause, ())
        if rule:
            yield rule


def _rule(procedure: Procedure, clause: Clause, solved: Sequence[Unify]) -> Rule | None:
    unifier = Unifier()
    if not all(unifier.unify(it.left, it.right) for it in solved):
        return None
    resolve = unifier.resolve if solved else lambda term: term
    body = [(call.relation, tuple(map(resolve, call.args))) for call in clause.calls]
    unequal = [(resolve(it.left), resolve(it.right)) for it in clause.disequalities]
    return Rule(tuple(map(resolve, procedure.params)), tuple(body), tuple(unequal), clause)


def _of_two_arities(program: Program) -> set[str]:
    """`C pair` may be `C (x, y)`, and then the number of a field says nothing."""
    stack = [it for d in program.values() for node in subgoals(d.body) for it in terms_of(node)]
    shapes, seen = set(), set()
    while stack:
        if isinstance(term := stack.pop(), Con) and term.args and id(term) not in seen:
            seen.add(id(term))
            shapes.add((term.symbol.name, len(term.args)))
            stack += term.args
    return {name for name, arity in shapes if arity > 1 and (name, 1) in shapes}


def _last(term: Term) -> list[Term]:
    """The tail of `b % rest`, which a relation over neighbouring elements passes on."""
    return list(term.args[-1:]) if isinstance(term, Con) else []


def _paths(term: Term, path: tuple[Field, ...]) -> Iterator[tuple[Var, tuple[Field, ...]]]:
    if isinstance(term, Var):
        yield term, path
    elif isinstance(term, Con) and not term.ground:
        for index, arg in enumerate(term.args):
            step = (term.symbol.name, index)
            yield from _paths(arg, path if step in path else (*path, step))
