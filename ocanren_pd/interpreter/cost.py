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


def native_cost(work: Work) -> float:
    """The same for native code, which builds no goals and never looks into a ground term."""
    return 8 * work.unifications + 3 * work.matched + 37 * work.stores + 5 * work.variables + 230


class Run(NamedTuple):
    costs: list[float]  # up to each answer
    finished: bool
    spent: float  # in all

    @property
    def answers(self) -> int:
        return len(self.costs)

    @property
    def cost(self) -> float:
        """To the end if it finished, else to its last answer."""
        return self.spent if self.finished else self.costs[-1] if self.costs else 0


def measure(
    machine: Interpreter,
    query: Definition,
    steps: int,
    most: int | None = None,
    cost: Callable[[Work], float] = cost,
) -> Run:
    costs = []
    try:
        for _ in islice(machine.search(query, steps), most):
            costs.append(cost(machine.work))
        finished = len(costs) != most
    except OutOfSteps:
        finished = False
    return Run(costs, finished, cost(machine.work))
