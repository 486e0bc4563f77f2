"""Answers in a canonical form: equal when they differ only in names or equivalent constraints."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice

from ..core.goals import Definition, Diseq
from ..core.terms import TUPLE, Con, Term, Var, numbering, replace, variables
from ..core.unify import TooLarge, Unifier
from .machine import Interpreter, Values
from .state import Cell, OutOfSteps, State, to_term

# "Not all of these bindings at once."
Constraint = tuple[tuple[Var, Term], ...]


@dataclass(frozen=True, slots=True)
class Answer:
    terms: tuple[Term, ...]
    constraints: frozenset[Constraint]

    def disequalities(self) -> list[Diseq]:
        return [_disequality(it) for it in sorted(self.constraints, key=repr)]


@dataclass(frozen=True, slots=True)
class Outcome:
    answers: list[Answer]
    finished: bool  # there are no more


def solve(machine: Interpreter, query: Definition, steps: int, most: int | None = None) -> Outcome:
    """The first answers to `query`. Raises `Foreign` if it runs into opaque code."""
    answers = []
    try:
        for values, state in islice(machine.search(query, steps), most):
            answers.append(reify(values, state, bare=True))
            machine.charge(answers[-1].terms)
    except OutOfSteps:
        return Outcome(answers, finished=False)
    return Outcome(answers, finished=len(answers) != most)


def reify(values: Values, state: State, bare: bool = False) -> Answer:
    bindings, waiting, _ = state
    names: dict[Cell, Var] = {}
    terms = [to_term(value, bindings, names, bare) for value in values]
    renaming = numbering(terms)
    order = variables(renaming.values())
    constraints: set[Constraint] = set()
    for pair in (pair for pairs in waiting.values() for pair in pairs):
        left, right = (replace(to_term(side, bindings, names, bare), renaming) for side in pair)
        try:
            constraints.update(filter(None, [_solved(left, right, order)]))
        except TooLarge:
            raise OutOfSteps from None
    strongest = [a for a in constraints if not any(b != a and _implies(b, a) for b in constraints)]
    return Answer(tuple([replace(term, renaming) for term in terms]), frozenset(strongest))


def _solved(left: Term, right: Term, order: dict[Var, None]) -> Constraint | None:
    """The bindings that would violate a disequality. None if the answer cannot violate it."""
    unifier = Unifier()
    if not unifier.unify(left, right):
        return None
    bindings = {var: unifier.resolve(var) for var in unifier.bindings}
    # A variable that the answer does not show can always take a value that satisfies it.
    if any(var not in order for var in variables([*bindings, *bindings.values()])):
        return None
    # Of the variables that are made equal, the first in the answer stands for all.
    first: dict[Var, Term] = {}
    for var in order:
        if isinstance(value := bindings.get(var, var), Var):
            first.setdefault(value, var)
    solved = [(var, replace(bindings.get(var, var), first)) for var in order]
    return tuple((var, value) for var, value in solved if var is not value)


def _disequality(constraint: Constraint) -> Diseq:
    if len(constraint) == 1:
        return Diseq(*constraint[0])
    left, right = zip(*constraint, strict=True)
    return Diseq(Con(TUPLE, left), Con(TUPLE, right))


def _implies(strong: Constraint, weak: Constraint) -> bool:
    violation = dict(weak)
    return all(replace(var, violation) == replace(value, violation) for var, value in strong)
