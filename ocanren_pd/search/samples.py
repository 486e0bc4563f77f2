"""Queries in every direction, made up from a relation's own answers.

The core has no types, so the only values known to suit a relation are those it produces. A
seeded random descent finds answers of a useful size. A query then gives some of their arguments.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations
from random import Random

from ..core.goals import Definition, Disj, Goal, Program, calls, instantiate
from ..core.terms import Con, Symbol, Term, Var, replace, variables
from .answers import reify
from .interpreter import Code, Interpreter, OutOfSteps, Stream, Values
from .state import State

Sample = tuple[Term, ...]  # an argument for each parameter

_DESCENT_STEPS = 600
_STRANGER = Con(Symbol("<other>"))
_MAX_ANSWER = 300  # nodes


def query_of(entry: Definition, sample: Sample) -> Definition:
    return Definition(tuple(variables(sample)), instantiate(entry, sample))


class _Descent(Interpreter):
    """Depth first. It prefers branches that recurse while it has fuel, and then those that end."""

    def __init__(self, program: Program) -> None:
        super().__init__(program, lenient=True)
        self.random = Random(0)
        self.fuel = 0

    def _merge(self, left: Stream, right: Stream) -> Stream:
        if left is None:
            return right
        self.work.suspensions += 1
        if type(left) is tuple:
            return left[0], lambda: self._merge(left[1], right)
        return lambda: self._merge(left(), right)

    def _goal(self, goal: Goal, scope: list[Var]) -> Code:
        if not isinstance(goal, Disj):
            return super()._goal(goal, scope)
        branches = [(self._goal(it, scope), min(len(calls(it)), 2)) for it in goal.goals]

        def run(values: Values, state: State) -> Stream:
            grow = self.fuel > 0 and self.random.random() < 0.85
            self.fuel -= any(weight for _, weight in branches)
            keys = [self.random.random() + (-bool(it) if grow else it) for _, it in branches]
            order = [branches[index][0] for index in sorted(range(len(keys)), key=keys.__getitem__)]

            def rest(index: int) -> Stream:
                if index == len(order):
                    return None
                stream = order[index](values, (state[0], state[1], object()))
                return self._merge(stream, lambda: rest(index + 1))

            return lambda: rest(0)

        return run


def grounded(terms: Sample) -> Sample:
    """With a new constant for each variable. That satisfies every disequality of an answer."""
    constants = {it: Con(Symbol(f"<{n}>")) for n, it in enumerate(variables(terms))}
    return tuple(replace(term, constants) for term in terms)


def ground_answers(program: Program, entry: Definition, count: int) -> list[Sample]:
    """Up to `count` different answers, largest first."""
    machine, found = _Descent(program), dict[Sample, None]()
    for fuel in [40, 20, 30, 12, 6, 3, 1, 0] * (1 + count // 3):
        machine.fuel = fuel
        with suppress(OutOfSteps, StopIteration):
            terms = reify(*next(machine.search(entry, _DESCENT_STEPS))).terms
            if sum(term.size for term in terms) <= _MAX_ANSWER:
                found[grounded(terms)] = None
        if len(found) > count:
            break
    return sorted(found, key=lambda answer: -sum(term.size for term in answer))[:count]


def directions(arity: int, every: bool) -> list[Sequence[int]]:
    """Which arguments are given: all, all but one, and one; with `every`, any (up to six)."""
    sizes = range(arity, 0, -1) if every and arity <= 6 else dict.fromkeys([arity, arity - 1, 1])
    return [given for size in sizes if size > 0 for given in combinations(range(arity), size)]


def samples(program: Program, entry: Definition, answers: int, every: bool) -> list[Sample]:
    """The most general query, each answer in each direction, and some that should fail.

    Those mix two answers, or with `every`, have one argument that no clause has heard of.
    """
    params = entry.params
    found = ground_answers(program, entry, answers)
    made: list[Sample] = [params]
    for answer in found:
        for given in directions(len(params), every):
            made.append(tuple(answer[i] if i in given else it for i, it in enumerate(params)))
    strangers = [_STRANGER] if every else []
    for index in range(len(params))[0 if every else -1 :]:
        for answer, other in zip(found, [*found[1:], None], strict=False):
            for value in [other[index]] if other else strangers:
                made.append((*answer[:index], value, *answer[index + 1 :]))
    return list(dict.fromkeys(made))
