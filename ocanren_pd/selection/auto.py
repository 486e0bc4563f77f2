"""`--strategy auto`: take the candidate that clearly wins on sample queries, if there is one."""

from __future__ import annotations

from collections.abc import Container, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from .. import reasons as why
from ..analysis.callgraph import nearest
from ..core.goals import Program, Relation, Version, calls, layered
from ..core.graphs import closure
from ..core.terms import Var
from ..core.unify import TooLarge
from ..interpreter.samples import Sample
from .allowance import UNLIMITED, Allowance, text_size
from .candidates import Candidate, Target, as_written, candidates, unrolled
from .judge import Judge

_FURTHER_GAIN = 1.02  # over each simpler choice
_UNROLLING_GAIN = 1.05  # more, since it loses on data smaller than the samples
_CALLED_BY_NAME = 20  # relations that the samples run besides the entry's own; the rest succeed


class Mode(NamedTuple):
    """What is to be tested of an entry's parameters."""

    ground: Container[Var]
    unbound: Container[Var]
    is_guess: bool = False  # so only an order that ends a search is worth a version


@dataclass(frozen=True, slots=True)
class Surroundings:
    """What the rest of the file adds to an entry."""

    by_name: Container[Relation] = ()  # recursive or large relations that have had their turn
    before: Program = field(default_factory=dict)  # every relation, as it was written
    done: Program = field(default_factory=dict)  # those rewritten so far, with their helpers
    typical: Sequence[Sample] = ()  # how the entry is queried
    only_typical: bool = False
    searches: Sequence[Sample] = ()  # queries that may be run for many answers, typical or not
    allowance: Allowance = UNLIMITED
    modes: Sequence[Mode] = ()  # that are worth a version of their own


def choose(kept: Candidate, around: Surroundings, target: Target) -> Candidate:
    """Gains count from the file as it was. An entry that is kept still has its callees' gains."""
    allowance = around.allowance.scaled(target.effort, target.bulk)
    options = candidates(Version(kept.program, kept.entry), around.by_name, allowance)
    no_gain = why.NO_GAIN if options else why.ALL_OVER_BUDGET
    if target.reorders:  # it makes a normal form of its own, so tidying would only add a copy
        options = [it for it in options if it.strategy != "tidy"]
    most = len(kept.program) + _CALLED_BY_NAME
    before = nearest(layered(kept.program, around.before), kept.entry, most)
    improved = _improved(before, around.done)

    def runnable(option: Candidate) -> Version:
        program, entry = target.lowered(option)
        return Version({**before, **improved, **program}, entry)

    def size(option: Candidate) -> int:
        return text_size(target.lowered(option)) if option.strategy else 0

    def better(best: Candidate, option: Candidate, margin: float) -> Candidate:
        if (wanted := size(option)) > allowance.most:
            return best
        # Where staying as it is would be slower, anything that is not is worth its size.
        charge = allowance.charge(wanted) / allowance.charge(size(best)) if best.gain else 1
        least = max(target.clear_gain, margin * (best.gain or 1) * charge)
        gain = judge.gain(runnable(option), least)
        return replace(option, gain=gain) if gain else best

    if not options and not improved:
        return replace(kept, reason=no_gain)
    original = Version(before, kept.entry)
    # The most specialized version wastes the least search on its way to an answer.
    source = None if around.only_typical else runnable(options[-1]) if options else original
    judge = Judge(original, around.typical, source, target, around.searches, allowance.sampling)
    gain = judge.gain(Version({**before, **improved}, kept.entry)) if improved else 1.0
    best = replace(kept, reason=no_gain, gain=gain)
    for option in options:
        best = better(best, option, _FURTHER_GAIN)
    if best.gain is None and around.by_name:  # what won for a callee loses for this caller
        options = candidates(Version(kept.program, kept.entry), (), allowance.halved())
        for option in options:
            best = better(best, option, _FURTHER_GAIN)
    may_unroll = options and not target.reorders
    with suppress(TooLarge):
        for option in unrolled(best if best.strategy else options[0]) if may_unroll else ():
            best = better(best, option, _UNROLLING_GAIN)
    if best.gain is None and size(copy := as_written(kept)) <= allowance.most:
        return replace(copy, gain=1.0)
    return best


def _improved(before: Program, done: Program) -> Program:
    """The new versions of the relations of `before`, with their helpers."""

    def helpers(relation: Relation) -> list[Relation]:
        return [it.relation for it in calls(done[relation].body) if it.relation.code is None]

    return {it: done[it] for it in closure([it for it in before if it in done], helpers)}
