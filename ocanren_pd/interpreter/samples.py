"""Queries in every direction, made up from a relation's own answers.

The core has no types, so the only values known to suit a relation are those that it produces.
A query gives some of the arguments of an answer, and leaves the others unknown.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations, islice

from ..analysis.callgraph import nearest
from ..core.goals import Definition, Program, instantiate
from ..core.terms import Con, Symbol, Term, replace, variables
from .answers import reify
from .descent import Descent
from .machine import Interpreter
from .state import OutOfSteps

Sample = tuple[Term, ...]  # an argument for each parameter

_ROUNDS = (48, 16, 4, 24, 8, 12, 6, 2, 3, 1, 0)  # of recursion, that descents aim at in turn
_DESCENT_STEPS = 600
_MAX_ANSWER = 400  # nodes
_MAX_RELATIONS = 200
_STRANGER = Con(Symbol("<other>"))


def query_of(entry: Definition, sample: Sample) -> Definition:
    return Definition(tuple(variables(sample)), instantiate(entry, sample))


def grounded(terms: Sample, prefix: str = "") -> Sample:
    """With a new constant for each variable. That satisfies every disequality of an answer."""
    constants = {it: Con(Symbol(f"<{prefix}{n}>")) for n, it in enumerate(variables(terms))}
    return tuple(replace(term, constants) for term in terms)


def ground_answers(program: Program, entry: Definition, count: int) -> list[Sample]:
    """Up to `count` different answers, large and small."""
    found: dict[Sample, None] = {}

    def keep(terms: Sample) -> None:
        if len(found) < count and sum(term.size for term in terms) <= _MAX_ANSWER:
            found[grounded(terms)] = None

    machine = Descent(nearest(program, entry, _MAX_RELATIONS))
    for rounds in _ROUNDS:
        machine.aim_at(rounds)
        with suppress(OutOfSteps):
            for answer in islice(machine.search(entry, _DESCENT_STEPS), len(found) < count):
                keep(reify(*answer).terms)
    if len(found) < count:  # a puzzle, say, where only a fair search gets anywhere
        answers = []
        with suppress(OutOfSteps):
            for answer in islice(Interpreter(program, True).search(entry, 4 * _DESCENT_STEPS), 20):
                answers.append(reify(*answer).terms)
        for terms in reversed(answers):
            keep(terms)
    return list(found)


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
