"""`--strategy auto`: run the candidates on sample queries, and keep the one that clearly wins."""

from __future__ import annotations

from collections.abc import Sequence
from math import exp, log
from typing import NamedTuple

from .core.goals import Definition, Program
from .search.cost import Run, measure
from .search.interpreter import Interpreter
from .search.samples import Sample, query_of, samples

CLEAR_GAIN = 1.05  # on average, over the original
FURTHER_GAIN = 1.02  # over each simpler choice
_WORST = {True: 0.9, False: 0.6}  # on one sample, by whether it finishes: order blurs the others
_GENERATED_STEPS = 1_000
_TYPICAL_STEPS = 8_000
_TYPICAL_WEIGHT = 6
_MAX_SAMPLES = 20


class Version(NamedTuple):
    program: Program
    entry: Definition


class _Baseline(NamedTuple):
    sample: Sample
    steps: int
    weight: float
    run: Run


class Judge:
    """Predicts how many times faster than the original a version of an entry is."""

    def __init__(self, original: Version, typical: Sequence[Sample], generate: bool) -> None:
        plans = [(sample, _TYPICAL_STEPS, _TYPICAL_WEIGHT) for sample in typical[:4]]
        if generate:
            made = list(samples(*original, answers=2, every=False))
            plans += [(sample, _GENERATED_STEPS, 1) for sample in made[:_MAX_SAMPLES]]
        machine = Interpreter(original.program, lenient=True)
        self.baselines = []
        for sample, steps, weight in plans:
            run = measure(machine, query_of(original.entry, sample), steps)
            if run.finished or run.answers:
                trust = 1 if run.finished or run.answers >= 5 else 0.25
                self.baselines.append(_Baseline(sample, steps, weight * trust, run))

    def gain(self, version: Version) -> float | None:
        """None if it is slower on some sample."""
        machine, total = Interpreter(version.program, lenient=True), 0.0
        for sample, steps, weight, before in self.baselines:
            most = None if before.finished else before.answers
            after = measure(machine, query_of(version.entry, sample), 3 * steps, most)
            ratio = before.cost / after.spent
            if ratio < _WORST[before.finished] and weight >= 1:
                return None
            total += weight * log(ratio)
        return exp(total / sum(it.weight for it in self.baselines))
