"""What a query costs on SWI-Prolog, in nanoseconds: a depth-first search that keeps count.

It runs the very clauses that would be written. Prolog indexes them by the principal functor of one
argument, and makes a choice point only if another clause is left to try.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from ...core.goals import Call, Definition, Diseq, Relation, Unify, Version, instantiate, terms_of
from ...core.terms import Term, Var, replace, variables
from ...core.unify import Unifier, decide
from .clauses import Clause, Clauses

_CALL, _CHOICE, _NODE, _DIF = 40, 40, 5, 80
_HASH = 20  # for an index on another argument than the first
_SUSPENDED_DIF = 1_000  # with its waking

# The goals to run, as a linked list that branches share.
_Goals: TypeAlias = "tuple[Unify | Diseq | Call, _Goals] | None"


class Run(NamedTuple):
    cost: int  # up to the end, or else up to the last answer
    answers: int
    finished: bool


class Machine:
    def __init__(self, version: Version, as_written: bool = False) -> None:
        """An entry `as_written` is a call of the user's, with no clause around it to pay for."""
        self.clauses, self.entry = Clauses(), version.entry
        params, body = self.entry.params, self.entry.body
        if not (isinstance(body, Call) and (as_written or body.args == params)):
            call = Call(Relation("entry"), params)
            self.clauses.add(call.relation, params, body)
            self.entry = Definition(params, call)
        for relation, definition in version.program.items():
            self.clauses.add(relation, definition.params, definition.body)

    def run(self, args: Sequence[Term], budget: int, most: int | None = None) -> Run:
        """Search until the cost passes `budget`, or for `most` answers. May raise `TooLarge`."""
        unifier, cost, found = Unifier(), 0, Run(0, 0, False)
        # Each choice: goals, the clauses left for the first, waiting difs, the number of bindings.
        choices: list[tuple[_Goals, list[Clause] | None, tuple[Diseq, ...], int]]
        start = instantiate(self.entry, args)
        assert isinstance(start, Call)
        choices = [((start, None), None, (), 0)]
        while choices and cost < budget and found.answers != most:
            goals, clauses, waiting, bound = choices.pop()
            while len(unifier.bindings) > bound:
                unifier.bindings.popitem()
            if goals is None:
                found = Run(cost, found.answers + 1, False)
                continue
            goal, rest = goals
            if isinstance(goal, Call):
                if clauses is None:
                    clauses, index = self._indexed(goal, unifier)
                    cost += _CALL + (_HASH if index else 0)
                if not clauses:
                    continue
                if clauses[1:]:
                    cost += _CHOICE
                    choices.append((goals, clauses[1:], waiting, bound))
                head, body = _renamed(clauses[0])
                pairs = list(zip(goal.args, head, strict=True))
                cost += _NODE * sum(_read(unifier, given, term) for given, term in pairs)
                for part in reversed(body):
                    cost += _NODE * sum(term.size for term in terms_of(part))
                    rest = part, rest
            else:
                pairs = [(goal.left, goal.right)] if isinstance(goal, Unify) else []
            if all(unifier.unify(right, left) for left, right in pairs):
                new = (goal,) if isinstance(goal, Diseq) else ()
                pending = _undecided((*waiting, *new), unifier)
                if new:
                    cost += _SUSPENDED_DIF if pending and len(pending) > len(waiting) else _DIF
                if pending is not None:
                    choices.append((rest, None, pending, len(unifier.bindings)))
        return found if choices else Run(cost, found.answers, True)

    def _indexed(self, call: Call, unifier: Unifier) -> tuple[list[Clause], int]:
        """The clauses to try, by the first argument that rules some out, and its position."""
        clauses = self.clauses.of[call.relation]
        for index, arg in enumerate(map(unifier.walk, call.args)):
            if not isinstance(arg, Var):
                fitting = [it for it in clauses if _may_match(arg, it.head[index])]
                if len(fitting) < len(clauses):
                    return fitting, index
        return clauses, 0


def _renamed(clause: Clause) -> tuple[list[Term], list[Unify | Diseq | Call]]:
    terms = [*clause.head, *[term for goal in clause.body for term in terms_of(goal)]]
    new: dict[Var, Term] = {var: Var(var.name) for var in variables(terms)}
    body: list[Unify | Diseq | Call] = [
        Call(it.relation, tuple([replace(arg, new) for arg in it.args]))
        if isinstance(it, Call)
        else type(it)(replace(it.left, new), replace(it.right, new))
        for it in clause.body
    ]
    return [replace(term, new) for term in clause.head], body


def _may_match(given: Term, pattern: Term) -> bool:
    return isinstance(given, Var) or isinstance(pattern, Var) or given.symbol == pattern.symbol


def _read(unifier: Unifier, given: Term, pattern: Term) -> int:
    """The nodes of a head that are matched or built."""
    given = unifier.walk(given)
    if isinstance(given, Var) or isinstance(pattern, Var):
        return pattern.size
    if given.symbol != pattern.symbol:
        return 1
    return 1 + sum(_read(unifier, *pair) for pair in zip(given.args, pattern.args, strict=True))


def _undecided(waiting: tuple[Diseq, ...], unifier: Unifier) -> tuple[Diseq, ...] | None:
    """None if one of them fails."""
    found = [decide(Diseq(unifier.resolve(it.left), unifier.resolve(it.right))) for it in waiting]
    return None if False in found else tuple(it for it in found if isinstance(it, Diseq))
