"""One entry, from core to core: specialize, tidy, choose."""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from .choose import CLEAR_GAIN, FURTHER_GAIN, UNROLLING_GAIN, Judge, Version
from .core.callgraph import reachable
from .core.goals import (
    Call,
    Definition,
    Goal,
    Program,
    Relation,
    layered,
    map_bodies,
    map_calls,
    size,
)
from .core.unify import TooLarge
from .options import Strategy
from .search.samples import Sample
from .specialize.barriers import Outline, impure_relations, outline
from .specialize.conspd import conspd
from .specialize.cpd import cpd
from .specialize.driver import Driver
from .specialize.residualize import residualize
from .tidy import tidy
from .tidy.lower import lower
from .tidy.merge import canonical, numbered
from .tidy.read_ahead import read_ahead
from .tidy.simplify import simplify
from .tidy.unroll import unroll

STRATEGIES = {"conspd": conspd, "cpd": cpd}
_TIDYING_SAVES = 4  # at most this factor, so a larger program is not worth tidying
MAX_INPUT = 20_000  # nodes of an entry with the relations that it calls


def size_budget(size_before: int) -> int:
    return min(6 * size_before + 1_000, size_before + 5_000)


@dataclass(frozen=True, slots=True)
class Surroundings:
    """What the rest of the file adds to an entry."""

    by_name: Container[Relation] = ()  # recursive relations that are specialized already
    before: Program = field(default_factory=dict)  # every relation, as it was written
    done: Program = field(default_factory=dict)  # those rewritten so far, with their helpers
    typical: Sequence[Sample] = ()  # how the entry is queried
    only_typical: bool = False


@dataclass(frozen=True, slots=True)
class Optimized:
    entry: Definition
    program: Program
    strategy: str | None  # None if the original is kept
    reason: str
    size_before: int
    size_after: int
    gain: float | None = None

    def lowered(self) -> Version:
        program, entry = lower(self.program, self.entry)
        assert entry
        return Version(program, entry)

    def runnable(self, by_name: Program) -> Version:
        program, entry = self.lowered()
        return Version(layered(program, by_name), entry)


def optimize(
    program: Program, entry: Definition, strategy: Strategy, around: Surroundings | None = None
) -> Optimized:
    around = around or Surroundings()
    before = _size(program, entry)
    original = Optimized(entry, program, None, "", before, before)
    if before > MAX_INPUT:
        return replace(original, reason=f"it has {before} nodes, and the limit is {MAX_INPUT}")
    if not outline(program, entry).roots:
        return replace(original, reason="all of its goals are barriers")
    if strategy == "auto":
        chosen = _choose(original, candidates(program, entry, around), around)
        if chosen.gain is None and around.by_name:  # what won for a callee loses for this caller
            return optimize(program, entry, strategy, replace(around, by_name=()))
        return chosen
    parts = outline(program, entry)
    if result := candidate(parts, strategy, around, before):
        return result
    reason = "the result would be over the size budget"
    return replace(candidate(parts, "tidy", around, before) or original, reason=reason)


def candidates(program: Program, entry: Definition, around: Surroundings) -> list[Optimized]:
    """What `auto` chooses among, simplest first."""
    parts, before = outline(program, entry), _size(program, entry)
    built = [candidate(parts, name, around, before) for name in ("tidy", "cpd", "conspd")]
    # Strategies often agree, and then there is no need to run both.
    distinct: dict[Hashable, Optimized] = {}
    for result in filter(None, built):
        distinct.setdefault(_form(result), result)
    return list(distinct.values())


def candidate(parts: Outline, name: str, around: Surroundings, before: int) -> Optimized | None:
    """The entry under one strategy, or merely tidied. None if that is over the size budget."""
    budget = size_budget(before)
    for bold in (True, False) if name in STRATEGIES else (False,):
        try:
            pure, reason = map_bodies(parts.pure, simplify), "nothing is left to tidy"
            if name in STRATEGIES:
                driver = Driver(pure, STRATEGIES[name], bold, around.by_name)
                graphs = {root: driver.drive(root) for root in parts.roots}
                pure = residualize(graphs, driver.driving.procedures)
                reason = "the step budget ran out" if driver.exhausted else "the graph closed"
            own = {relation: it for relation, it in pure.items() if relation not in around.by_name}
            own = reachable(own, parts.roots)
            if _size(own, parts.entry) > _TIDYING_SAVES * budget:
                continue
            program, entry = _renamed(*parts.fill(tidy(own, parts.roots)))
        except TooLarge:
            continue
        if (after := _size(program, entry)) <= budget:
            return Optimized(entry, program, name, reason, before, after)
    return None


def _choose(original: Optimized, options: list[Optimized], around: Surroundings) -> Optimized:
    """Gains count from the file as it was. An entry that is kept still has its callees' gains."""
    if not options:
        return replace(original, reason="every candidate is over the size budget")
    now = layered(around.done, around.before)
    # The most specialized version wastes the least search on its way to an answer.
    source = None if around.only_typical else options[-1].runnable(now)
    before = Version(layered(original.program, around.before), original.entry)
    judge = Judge(before, around.typical, source)
    kept = Version(layered(around.done, layered(original.program, now)), original.entry)
    helped = any(relation in around.done for relation in original.program)
    gain = judge.gain(kept) if helped else 1.0
    best = replace(original, reason="no candidate is clearly faster", gain=gain)

    def better(best: Optimized, option: Optimized, margin: float) -> Optimized:
        gain = judge.gain(option.runnable(now))
        wins = gain and gain >= max(CLEAR_GAIN, margin * (best.gain or 1))
        return replace(option, gain=gain) if wins else best

    for option in options:
        best = better(best, option, FURTHER_GAIN)
    with suppress(TooLarge):
        for option in _unrolled(best if best.strategy else options[0]):
            best = better(best, option, UNROLLING_GAIN)
    return best


def _unrolled(base: Optimized) -> Iterator[Optimized]:
    impure = impure_relations(base.program)
    pure = {relation: it for relation, it in base.program.items() if relation not in impure}
    twice = unroll(pure, 2)
    ahead = read_ahead(pure) | {name: it for name, it in twice.items() if it is not pure[name]}
    sizes = {base.size_after}
    for loops in (twice, ahead, unroll(pure, 4)):
        program = {**base.program, **loops}
        after = _size(program, base.entry)
        if after not in sizes and after <= size_budget(base.size_before):
            reason = f"{base.reason}; its loops are unrolled"
            yield replace(base, program=program, size_after=after, reason=reason)
        sizes.add(after)


def _form(result: Optimized) -> Hashable:
    numbers = dict(zip(result.program, map(numbered, range(len(result.program))), strict=True))
    return tuple(canonical(it, numbers) for it in [result.entry, *result.program.values()])


def _size(program: Program, entry: Definition) -> int:
    return size(entry.body) + sum(size(definition.body) for definition in program.values())


def _renamed(program: Program, entry: Definition) -> tuple[Program, Definition]:
    """Copies of the user's relations may have lost arguments, so they become new relations."""
    new = {relation: Relation(relation.name) for relation in program}

    def rename(body: Goal) -> Goal:
        return map_calls(body, lambda call: Call(new.get(call.relation, call.relation), call.args))

    renamed = {new[relation]: it for relation, it in map_bodies(program, rename).items()}
    return renamed, Definition(entry.params, rename(entry.body))
