"""How much faster a version of an entry runs sample queries than the original does."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from math import exp, log
from typing import NamedTuple

from ..analysis.knowledge import Direction
from ..core.goals import Version
from ..interpreter.cost import Run, measure
from ..interpreter.estimate import estimate
from ..interpreter.samples import Sample, directions, samples
from .candidates import OCANREN, Target
from .depth import MANY_ANSWERS, stays_ahead
from .runner import Runner, direction_of, query

_GENERATED_STEPS = 1_200
_GENERAL_STEPS = 4_000  # for the query that gives nothing, as generators are asked
_TYPICAL_STEPS = 8_000
_DEEP_STEPS = 16_000
_ESTIMATE_STEPS = 100_000
_TYPICAL_WEIGHT = 6
_MAX_TYPICAL = 4
_MAX_SEARCHES = 3
_MAX_GENERATED = 32
_MAX_REORDERED = 2  # directions
_TINY = 5_000  # nanoseconds
_FUNCTION_GAIN = 4  # of native code, over a search that does the same steps
_ESTIMATE_ERROR = 1.25  # an estimated gain is believed only beyond this


class _Baseline(NamedTuple):
    sample: Sample
    steps: int
    run: Run
    weight: float
    worst: float  # a candidate with a lower ratio on this sample is refused
    endless: bool  # the file may run this search for long, and nothing says that it ends
    estimate: float | None  # of the whole of a finite search that gave no answer in time


class Judge:
    def __init__(
        self,
        original: Version,
        typical: Sequence[Sample],
        source: Version | None,
        target: Target = OCANREN,
        searches: Sequence[Sample] = (),
        effort: float = 1,
    ) -> None:
        """Further samples are made from the answers of `source`, any version of the same entry.

        `searches` are how the entry is really run, so a version has to keep its lead on them.
        """
        self.target = target
        plans = dict.fromkeys(typical[:_MAX_TYPICAL], (_TYPICAL_STEPS, _TYPICAL_WEIGHT))
        searches = searches[:_MAX_SEARCHES]
        plans = dict.fromkeys(searches, (_GENERAL_STEPS, 2)) | plans
        if source:
            most = round(_MAX_GENERATED * effort)
            ways = len(directions(len(source.entry.params), every=False)) or 1
            answers = min(6, max(3 if effort > 0.5 else 2, most // ways))
            _, *made = samples(*source, answers, every=False)
            plans.setdefault(original.entry.params, (round(_GENERAL_STEPS * effort), 2))
            for sample in made[:: 1 + len(made) // most]:
                plans.setdefault(sample, (_GENERATED_STEPS, 1))
        self._reordered: set[Direction] = set()
        self._original = Runner(original, target, self._reordered)
        self._deep = cache(lambda it: self._measure(self._original, it, _DEEP_STEPS))
        # Choosing an order is costly, so it is done where the written one is least likely to do.
        for sample in plans if target.reorders else ():
            has_data = sample in typical or any(it.ground for it in sample)
            is_open = has_data and len(self._reordered) < _MAX_REORDERED
            if is_open and not self._measure(self._original, sample, _GENERATED_STEPS).finished:
                self._reordered.add(direction_of(sample))
        self.baselines = [
            self._baseline(sample, *plan, sample in searches) for sample, plan in plans.items()
        ]

    def _baseline(self, sample: Sample, steps: int, weight: float, search: bool) -> _Baseline:
        run = self._measure(self._original, sample, steps)
        long = search and not run.finished
        endless = long and not self._original.is_finite(sample)
        whole = long and not endless and not run.answers
        guess = self._estimate(self._original, sample, run) if whole else None
        trust, worst = (1, 0.7) if guess else _trust(run)
        return _Baseline(sample, steps, run, weight * trust, worst, endless, guess)

    def gain(self, version: Version, least: float = 0) -> float | None:
        """A weighted geometric mean. None if that is under `least`, if `version` is slower on some
        sample, or if it may fall behind in a long search."""
        machine, total, searches = Runner(version, self.target, self._reordered), 0.0, []
        for baseline in self.baselines:
            after = self._follow(machine, baseline.sample, baseline.run, baseline.steps)
            ratio = self._ratio(machine, baseline, after)
            if ratio < baseline.worst:
                return None
            total += baseline.weight * log(ratio)
            searches += [(baseline, after)] if baseline.endless else []
        gain = exp(total / sum(it.weight for it in self.baselines))
        if gain >= least and self.target.reorders and self._original.is_function():
            gain /= 1 if machine.is_function() else _FUNCTION_GAIN
        return gain if gain >= least and all(self._lasts(machine, *it) for it in searches) else None

    def is_ended_by(self, version: Version) -> bool:
        """Whether `version` finishes a sample that the original does not, with steps to spare."""
        machine = Runner(version, self.target, self._reordered)
        unfinished = (it for it in self.baselines if not it.run.finished)
        return any(self._measure(machine, it.sample, it.steps // 2).finished for it in unfinished)

    def _ratio(self, machine: Runner, baseline: _Baseline, after: Run) -> float:
        before = baseline.run
        if before.finished or before.answers:
            return before.cost / after.spent
        # The original got nowhere, so this is a lower bound.
        ratio = max(1, before.spent / after.spent) if after.finished or after.answers else 1
        if baseline.estimate and (whole := self._estimate(machine, baseline.sample, after)):
            estimated = baseline.estimate / whole
            return estimated if estimated < 1 else max(ratio, estimated / _ESTIMATE_ERROR)
        return ratio

    def _lasts(self, machine: Runner, baseline: _Baseline, after: Run) -> bool:
        verdict = stays_ahead(baseline.run, after)
        if verdict is None:
            before = self._deep(baseline.sample)
            verdict = stays_ahead(
                before, self._follow(machine, baseline.sample, before, _DEEP_STEPS)
            )
        return bool(verdict)

    def _follow(self, machine: Runner, sample: Sample, before: Run, steps: int) -> Run:
        """As far as the original got, or to a first answer."""
        if before.finished:
            return self._measure(machine, sample, 3 * steps)
        return self._measure(
            machine, sample, steps * (2 if before.answers else 1), before.answers or 1
        )

    def _measure(self, machine: Runner, sample: Sample, steps: int, most: int | None = None) -> Run:
        return measure(machine.of(sample), query(sample), steps, most, self.target.cost)

    def _estimate(self, machine: Runner, sample: Sample, run: Run) -> float | None:
        """None too if it is less than `run` has spent already: the states drawn were all doomed."""
        whole = estimate(
            machine.of(sample).program, query(sample), _ESTIMATE_STEPS, self.target.cost
        )
        return whole if whole and whole >= run.spent else None


def _trust(run: Run) -> tuple[float, float]:
    """How much a sample counts, and the lowest ratio that is still no slowdown to be feared."""
    if run.finished:
        return (1, 0.9) if run.cost >= _TINY else (0.25, 0.33)
    return (1, 0.7) if run.answers >= MANY_ANSWERS else (0.25, 0)
