"""One entry, from core to core: specialize, tidy, choose."""

from __future__ import annotations

from collections.abc import Container, Hashable, Sequence
from dataclasses import dataclass, field, replace

from .choose import CLEAR_GAIN, FURTHER_GAIN, Judge, Version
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
from .specialize.barriers import Outline, outline
from .specialize.conspd import conspd
from .specialize.cpd import cpd
from .specialize.driver import Driver
from .specialize.residualize import residualize
from .tidy import tidy
from .tidy.lower import lower
from .tidy.merge import canonical, numbered
from .tidy.simplify import simplify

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
        return _choose(original, candidates(program, entry, around), around)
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
    judge = Judge(
        Version(layered(original.program, around.before), original.entry),
        around.typical,
        generate=not around.only_typical,
    )
    if not judge.baselines:
        return replace(original, reason="no sample query ends or has an answer to judge it by")
    now = layered(around.done, around.before)
    kept = Version(layered(around.done, layered(original.program, now)), original.entry)
    helped = any(relation in around.done for relation in original.program)
    gain = judge.gain(kept) if helped else 1.0
    best = replace(original, reason="no candidate is clearly faster", gain=gain)
    for option in options:
        program, entry = option.lowered()
        gain = judge.gain(Version(layered(program, now), entry))
        if gain and gain >= max(CLEAR_GAIN, FURTHER_GAIN * (best.gain or 1)):
            best = replace(option, gain=gain)
    return best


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
