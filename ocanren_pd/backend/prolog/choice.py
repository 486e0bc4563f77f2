"""`--strategy auto` for Prolog: candidates that keep the order, judged by what they cost there."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from math import exp, log
from statistics import fmean

from ... import reasons as why
from ...core.goals import Version, total_size
from ...core.unify import TooLarge
from ...interpreter.samples import Sample, samples
from ...passes.specialize.leftmost import leftmost
from ...selection.candidates import Candidate, size_budget
from .cost import Machine, Run

_SETTINGS = ((1, 1), (3, 1), (1, 24), (3, 24))  # of `leftmost`, the most cautious first
_ANSWERS, _MAX_SAMPLES = 4, 24
_BUDGET = 60_000  # nanoseconds of the model, for the original on one sample
_TINY = 600  # added to both costs, so that one call more is no slowdown on the smallest data
_LARGE = 3_000  # from this cost on, samples weigh the same
_CLEAR_GAIN = 1.1  # on average, over the original and over each simpler choice
_WORST = 0.93  # on any sample


def choose(kept: Candidate) -> Candidate:
    original, best = Version(kept.program, kept.entry), kept
    options: dict[int, Version] = {}
    for width, branches in _SETTINGS:
        with suppress(TooLarge):
            version = leftmost(original, width, branches)
            if (size := total_size(*version)) <= size_budget(kept.size_before):
                options.setdefault(size, version)  # they often agree
    if not options:
        return replace(kept, reason=why.ALL_OVER_BUDGET)
    baselines = _baselines(original, list(options.values())[-1])
    for size, version in options.items():
        with suppress(TooLarge):
            gain = _gain(Machine(version), baselines)
            if gain >= _CLEAR_GAIN * (best.gain or 1):
                program, entry = version
                best = Candidate(entry, program, "cpd", why.CLOSED, kept.size_before, size, gain)
    return best


def _baselines(original: Version, source: Version) -> list[tuple[Sample, Run]]:
    """The original on samples that are made from the answers of `source`."""
    machine, made, found = (
        Machine(original, as_written=True),
        samples(*source, _ANSWERS, every=False),
        [],
    )
    for sample in made[:: 1 + len(made) // _MAX_SAMPLES]:
        with suppress(TooLarge):
            found.append((sample, machine.run(sample, _BUDGET)))
    return found


def _gain(machine: Machine, baselines: Sequence[tuple[Sample, Run]]) -> float:
    """A geometric mean, or zero if it is slower on some sample.

    Small samples weigh little: a call saved at the start says nothing about a loop.
    """
    ratios, weights = [], []
    for sample, before in baselines:
        most = None if before.finished else before.answers or 1
        after = machine.run(sample, 2 * _BUDGET, most)
        arrived = after.finished or after.answers == most
        if before.finished or before.answers:
            ratios.append((before.cost + _TINY) / (after.cost + _TINY) if arrived else 0)
            weights.append(min(before.cost, _LARGE))
        elif arrived:  # the original got nowhere, so this is a lower bound
            ratios.append(max(1, _BUDGET / (after.cost + _TINY)))
            weights.append(_TINY)
    if not any(weights) or min(ratios) < _WORST:
        return 0
    return exp(fmean(list(map(log, ratios)), weights))
