"""One entry, from core to core: specialize, tidy, choose."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Container, Sequence
from dataclasses import dataclass, field, replace

from .choose import CLEAR_GAIN, Judge, Version
from .core.goals import Call, Definition, Goal, Program, Relation, map_bodies, map_calls, size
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

STRATEGIES = {"conspd": conspd, "cpd": cpd}
MAX_INPUT = 20_000  # nodes of an entry with the relations that it calls


def size_budget(size_before: int) -> int:
    return min(6 * size_before + 1_000, size_before + 5_000)


@dataclass(frozen=True, slots=True)
class Surroundings:
    """What the rest of the file adds to an entry."""

    by_name: Container[Relation] = ()  # recursive relations that are specialized already
    runtime: Program = field(default_factory=dict)  # what relations do when called by name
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
    parts = outline(program, entry)
    if not parts.roots:
        return replace(original, reason="all of its goals are barriers")
    if strategy == "auto":
        built = [candidate(parts, name, around, before) for name in ("tidy", "cpd", "conspd")]
        return _choose(original, [it for it in built if it], around)
    if result := candidate(parts, strategy, around, before):
        return result
    reason = "the result would be over the size budget"
    return replace(candidate(parts, "tidy", around, before) or original, reason=reason)


def candidate(parts: Outline, name: str, around: Surroundings, before: int) -> Optimized | None:
    """The entry under one strategy, or merely tidied. None if that is over the size budget."""
    pure, reason = parts.pure, "nothing is left to tidy"
    try:
        if name in STRATEGIES:
            driver = Driver(pure, STRATEGIES[name], around.by_name)
            graphs = {root: driver.drive(root) for root in parts.roots}
            pure = residualize(graphs, driver.driving.procedures)
            reason = "the step budget ran out" if driver.exhausted else "the process graph closed"
        own = {relation: it for relation, it in pure.items() if relation not in around.by_name}
        program, entry = _renamed(*parts.fill(tidy(own, parts.roots)))
    except TooLarge:
        return None
    after = _size(program, entry)
    fits = after <= size_budget(before)
    return Optimized(entry, program, name, reason, before, after) if fits else None


def _choose(original: Optimized, candidates: list[Optimized], around: Surroundings) -> Optimized:
    """Candidates come simplest first, and a later one has to be clearly better."""
    baseline = Version(ChainMap(around.runtime, original.program), original.entry)  # type: ignore[arg-type]
    judge = Judge(baseline, around.typical, generate=not around.only_typical)
    if not judge.baselines:
        return replace(original, reason="no sample query ends or has an answer to judge it by")
    best, tried = replace(original, reason="no candidate is clearly faster", gain=1.0), set()
    for option in candidates:
        if option.size_after not in tried:  # strategies often agree, and then so do their sizes
            tried.add(option.size_after)
            program, entry = option.lowered()
            gain = judge.gain(Version(ChainMap(program, around.runtime), entry))  # type: ignore[arg-type]
            if gain and best.gain and gain >= CLEAR_GAIN * best.gain:
                best = replace(option, gain=gain)
    return best


def _size(program: Program, entry: Definition) -> int:
    return size(entry.body) + sum(size(definition.body) for definition in program.values())


def _renamed(program: Program, entry: Definition) -> tuple[Program, Definition]:
    """Copies of the user's relations may have lost arguments, so they become new relations."""
    new = {relation: Relation(relation.name) for relation in program}

    def rename(body: Goal) -> Goal:
        return map_calls(body, lambda call: Call(new.get(call.relation, call.relation), call.args))

    renamed = {new[relation]: it for relation, it in map_bodies(program, rename).items()}
    return renamed, Definition(entry.params, rename(entry.body))
