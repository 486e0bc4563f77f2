"""The versions that can be made of an entry: specialized, tidied, unrolled."""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterator
from dataclasses import dataclass, replace

from .core.callgraph import reachable
from .core.goals import (
    Definition,
    Delay,
    Program,
    Relation,
    Version,
    layered,
    map_bodies,
    rename_calls,
    total_size,
)
from .core.unify import TooLarge
from .specialize.barriers import impure_relations, outline
from .specialize.conspd import conspd
from .specialize.cpd import cpd
from .specialize.driver import Driver
from .specialize.residualize import residualize
from .tidy import tidy
from .tidy.lower import lower, suspends
from .tidy.merge import canonical, numbered
from .tidy.read_ahead import read_ahead
from .tidy.simplify import simplify
from .tidy.unroll import unroll

STRATEGIES = {"conspd": conspd, "cpd": cpd}
_TIDYING_SAVES = 4  # at most this factor, so a larger program is not worth tidying


def size_budget(size_before: int) -> int:
    return min(6 * size_before + 1_000, size_before + 5_000)


@dataclass(frozen=True, slots=True)
class Optimized:
    entry: Definition
    program: Program
    strategy: str | None  # None if the original is kept
    reason: str
    size_before: int
    size_after: int
    gain: float | None = None
    delayed: bool = False  # the original suspended, and a caller's cycle may count on that

    def lowered(self) -> Version:
        program, entry = lower(self.program, self.entry)
        return Version(program, replace(entry, body=Delay(entry.body)) if self.delayed else entry)


def candidate(original: Version, name: str, by_name: Container[Relation] = ()) -> Optimized | None:
    """The entry under one strategy, or merely tidied. None if that is over the size budget."""
    parts, before = outline(*original), total_size(*original)
    for bold in (True, False) if name in STRATEGIES else (False,):
        try:
            pure, reason = map_bodies(parts.pure, simplify), "it needs no more than tidying"
            if name in STRATEGIES:
                driver = Driver(pure, STRATEGIES[name], bold, by_name)
                graphs = {root: driver.drive(root) for root in parts.roots}
                pure = residualize(graphs, driver.driving.procedures)
                reason = "the step budget ran out" if driver.exhausted else "the graph closed"
            own = reachable({it: pure[it] for it in pure if it not in by_name}, parts.roots)
            if total_size(own, parts.entry) > _TIDYING_SAVES * size_budget(before):
                continue
            program, entry = _renamed(*parts.fill(tidy(own, parts.roots)))
        except TooLarge:
            continue
        if (after := total_size(program, entry)) <= size_budget(before):
            still = suspends(entry.body, layered(program, original.program))
            delayed = not still and suspends(original.entry.body, original.program)
            return Optimized(entry, program, name, reason, before, after, delayed=delayed)
    return None


def candidates(original: Version, by_name: Container[Relation] = ()) -> list[Optimized]:
    """What `auto` chooses among, simplest first. Strategies often agree, and then count once."""
    distinct: dict[Hashable, Optimized] = {}
    for name in ("tidy", "cpd", "conspd"):
        if result := candidate(original, name, by_name):
            distinct.setdefault(_form(result), result)
    return list(distinct.values())


def unrolled(base: Optimized) -> Iterator[Optimized]:
    impure = impure_relations(base.program)
    pure = {relation: it for relation, it in base.program.items() if relation not in impure}
    twice = unroll(pure, 2)
    ahead = read_ahead(pure) | {name: it for name, it in twice.items() if it is not pure[name]}
    sizes = {base.size_after}
    for loops in (twice, ahead, unroll(pure, 4)):
        program = {**base.program, **loops}
        after = total_size(program, base.entry)
        if after not in sizes and after <= size_budget(base.size_before):
            reason = f"{base.reason}; its loops are unrolled"
            yield replace(base, program=program, size_after=after, reason=reason)
        sizes.add(after)


def _form(result: Optimized) -> Hashable:
    numbers = dict(zip(result.program, map(numbered, range(len(result.program))), strict=True))
    return tuple(canonical(it, numbers) for it in [result.entry, *result.program.values()])


def _renamed(program: Program, entry: Definition) -> tuple[Program, Definition]:
    """Copies of the user's relations may have lost arguments, so they become new relations."""
    new = {relation: Relation(relation.name) for relation in program}
    renamed = {new[relation]: rename_calls(it, new) for relation, it in program.items()}
    return renamed, rename_calls(entry, new)
