"""The cost model: what a search would take on OCanren, from the work that ours counts."""

from __future__ import annotations

from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

from ..core.goals import Definition
from .machine import Interpreter
from .state import OutOfSteps, Work


def cost(work: Work) -> float:
    """About nanoseconds. docs/results.md says how the weights were fitted."""
    return (
        32 * work.unifications
        + 25 * work.matched
        + 16 * work.walked
        + 16 * work.skipped
        + 44 * work.lookups
        + 165 * work.stores
        + 40 * work.variables
        + 3 * work.goals
        + 18 * work.suspensions
        + 200
    )


class Run(NamedTuple):
    answers: int
    finished: bool
    cost: float  # to the end if it finished, else to its last answer
    spent: float  # in all


def measure(
    machine: Interpreter,
    query: Definition,
    steps: int,
    most: int | None = None,
    cost: Callable[[Work], float] = cost,
) -> Run:
    answers, to_last = 0, 0.0
    try:
        for _ in islice(machine.search(query, steps), most):
            answers, to_last = answers + 1, cost(machine.work)
        finished = answers != most
    except OutOfSteps:
        finished = False
    spent = cost(machine.work)
    return Run(answers, finished, spent if finished else to_last, spent)
