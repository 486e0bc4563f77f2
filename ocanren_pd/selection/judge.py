"""How much faster a version of an entry runs sample queries than the original does."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import exp, log
from typing import NamedTuple

from ..core.goals import Version
from ..interpreter.cost import Run, cost, measure
from ..interpreter.machine import Interpreter
from ..interpreter.samples import Sample, directions, query_of, samples
from ..interpreter.state import Work

_GENERATED_STEPS = 1_200
_GENERAL_STEPS = 4_000  # for the query that gives nothing, as generators are asked
_TYPICAL_STEPS = 8_000
_TYPICAL_WEIGHT = 6
_MAX_TYPICAL = 4
_MAX_GENERATED = 32
_TINY = 5_000  # nanoseconds


class _Baseline(NamedTuple):
    sample: Sample
    steps: int
    run: Run
    weight: float
    worst: float  # a candidate with a lower ratio on this sample is refused


class Judge:
    def __init__(
        self,
        original: Version,
        typical: Sequence[Sample],
        source: Version | None,
        cost: Callable[[Work], float] = cost,
    ) -> None:
        """Further samples are made from the answers of `source`, any version of the same entry."""
        self.cost = cost
        plans = [(sample, _TYPICAL_STEPS, _TYPICAL_WEIGHT) for sample in typical[:_MAX_TYPICAL]]
        if source:
            ways = len(directions(len(source.entry.params), every=False)) or 1
            answers = min(6, max(3, _MAX_GENERATED // ways))
            general, *made = samples(*source, answers, every=False)
            plans.append((general, _GENERAL_STEPS, 2))
            plans += [(it, _GENERATED_STEPS, 1) for it in made[:: 1 + len(made) // _MAX_GENERATED]]
        machine = Interpreter(original.program, lenient=True)
        self.baselines = []
        for sample, steps, weight in plans:
            run = measure(machine, query_of(original.entry, sample), steps, None, cost)
            trust, worst = _trust(run)
            self.baselines.append(_Baseline(sample, steps, run, weight * trust, worst))

    def gain(self, version: Version) -> float | None:
        """A weighted geometric mean. None if `version` is slower on some sample."""
        machine, total = Interpreter(version.program, lenient=True), 0.0
        for sample, steps, before, weight, worst in self.baselines:
            query = query_of(version.entry, sample)
            if before.finished or before.answers:
                most = None if before.finished else before.answers
                ratio = before.cost / measure(machine, query, 3 * steps, most, self.cost).spent
            else:  # the original got nowhere, so this is a lower bound
                after = measure(machine, query, steps, 1, self.cost)
                ratio = max(1, before.spent / after.spent) if after.finished or after.answers else 1
            if ratio < worst:
                return None
            total += weight * log(ratio)
        return exp(total / sum(it.weight for it in self.baselines))


def _trust(run: Run) -> tuple[float, float]:
    """How much a sample counts, and the lowest ratio that is still no slowdown to be feared.

    The cost of the first few answers of an endless search is mostly the luck of their order.
    """
    if run.finished:
        return (1, 0.9) if run.cost >= _TINY else (0.25, 0.33)
    return (1, 0.7) if run.answers >= 8 else (0.25, 0)
