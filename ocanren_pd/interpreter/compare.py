"""Whether two versions of a relation give the same answers to a query."""

from __future__ import annotations

from collections import Counter
from enum import Enum
from typing import NamedTuple

from ..core.goals import Conj, Definition, Unify, fresh
from ..core.terms import Term
from .answers import Answer, solve
from .machine import Foreign, Interpreter
from .samples import grounded

_PATIENCE = 30  # times the steps of the original, before a search counts as endless
_MOST = 12  # answers of an endless search that are passed to the other version


class Verdict(Enum):
    COMPLETE = "both searches ended with the same answers"
    BOUNDED = "no difference in the answers found within the limit"
    IMPOSSIBLE = "the search ran into opaque code"
    DIFFERENT = "they differ"


class Comparison(NamedTuple):
    verdict: Verdict
    problem: str = ""
    answer: Answer | None = None


class Side(NamedTuple):
    machine: Interpreter
    query: Definition


def compare(original: Side, specialized: Side, steps: int) -> Comparison:
    try:
        return _compare(original, specialized, steps)
    except Foreign:
        return Comparison(Verdict.IMPOSSIBLE)


def _compare(original: Side, specialized: Side, steps: int) -> Comparison:
    before = solve(*original, steps)
    after = solve(*specialized, steps * (_PATIENCE if before.finished else 1))
    old, new = Counter(before.answers), Counter(after.answers)
    for answer in [*old, *new]:
        lost = after.finished and new[answer] < old[answer]
        if lost or (before.finished and new[answer] > old[answer]):
            counts = f"the original gives it {old[answer]} time(s), the result {new[answer]}"
            return Comparison(Verdict.DIFFERENT, counts, answer)
    if before.finished and not after.finished:
        return Comparison(Verdict.DIFFERENT, "the original's search ends, the result's does not")
    if before.finished:
        return Comparison(Verdict.COMPLETE)
    # The order may differ, so each side is asked about the answers that only the other found.
    for found, other, side, name in [
        (old, new, specialized, "result"),
        (new, old, original, "original"),
    ]:
        # Its constants are new: the query has some of its own, which the answer may forbid.
        for answer in [it for it in found if it not in other][:_MOST]:
            check = solve(
                side.machine, _given(side.query, grounded(answer.terms, "any ")), steps, most=1
            )
            if check.finished:
                return Comparison(Verdict.DIFFERENT, f"the {name} rejects it", answer)
    return Comparison(Verdict.BOUNDED)


def _given(query: Definition, values: tuple[Term, ...]) -> Definition:
    bindings = map(Unify, query.params, values)
    return Definition((), fresh(query.params, Conj((*bindings, query.body))))
