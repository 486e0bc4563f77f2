"""The versions that can be made of an entry: specialized, tidied, unrolled."""

from __future__ import annotations

from collections.abc import Callable, Container, Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from .. import reasons as why
from ..analysis.callgraph import impure_relations, reachable, suspends
from ..core.goals import (
    Definition,
    Delay,
    Program,
    Relation,
    Version,
    layered,
    rename_calls,
    total_size,
)
from ..core.unify import TooLarge
from ..interpreter.cost import cost
from ..interpreter.state import Work
from ..passes.barriers import Outline, outline
from ..passes.lower import lower
from ..passes.sequence import STRATEGIES, attempts, simplify_all, tidy
from ..passes.specialize.residualize import residualize
from ..passes.tidy.merge import canonical, numbered
from ..passes.tidy.read_ahead import read_ahead
from ..passes.tidy.unroll import unroll

_TIDYING_SAVES = 4  # at most this factor, so a larger program is not worth tidying


def size_budget(size_before: int) -> int:
    return min(6 * size_before + 1_000, size_before + 5_000)


@dataclass(frozen=True, slots=True)
class Candidate:
    entry: Definition
    program: Program
    strategy: str | None  # None if the original is kept
    reason: why.Reason
    size_before: int
    size_after: int
    gain: float | None = None
    delayed: bool = False  # the original suspended, and a caller's cycle may count on that


@dataclass(frozen=True, slots=True)
class Target:
    """What choosing a candidate has to know about a back end."""

    lower: Callable[[Program, Definition], Version]  # to the form that the back end writes
    cost: Callable[[Work], float]

    def lowered(self, result: Candidate) -> Version:
        program, entry = self.lower(result.program, result.entry)
        return Version(program, replace(entry, body=Delay(entry.body)) if result.delayed else entry)


OCANREN = Target(lower, cost)


def candidate(original: Version, name: str, by_name: Container[Relation] = ()) -> Candidate | None:
    """The entry under one strategy, or merely tidied. None if that is over the size budget."""
    parts, before = outline(*original), total_size(*original)
    for pure, reason in _specialized(parts, name, by_name):
        try:
            own = reachable({it: pure[it] for it in pure if it not in by_name}, parts.roots)
            if total_size(own, parts.entry) > _TIDYING_SAVES * size_budget(before):
                continue
            program, entry = _renamed(*parts.fill(tidy(own, parts.roots)))
        except TooLarge:
            continue
        if (after := total_size(program, entry)) <= size_budget(before):
            still = suspends(entry.body, layered(program, original.program))
            delayed = not still and suspends(original.entry.body, original.program)
            return Candidate(entry, program, name, reason, before, after, delayed=delayed)
    return None


def _specialized(
    parts: Outline, name: str, by_name: Container[Relation]
) -> Iterator[tuple[Program, why.Reason]]:
    if name not in STRATEGIES:
        with suppress(TooLarge):
            yield simplify_all(parts.pure), why.TIDIED
        return
    for driver, graphs in attempts(parts.pure, parts.roots, name, by_name):
        reason = why.OUT_OF_STEPS if driver.exhausted else why.CLOSED
        yield residualize(graphs, driver.driving.procedures), reason


def candidates(original: Version, by_name: Container[Relation] = ()) -> list[Candidate]:
    """What `auto` chooses among, simplest first. Strategies often agree, and then count once."""
    distinct: dict[Hashable, Candidate] = {}
    for name in ("tidy", "cpd", "conspd"):
        if result := candidate(original, name, by_name):
            distinct.setdefault(_form(result), result)
    return list(distinct.values())


def unrolled(base: Candidate) -> Iterator[Candidate]:
    impure = impure_relations(base.program)
    pure = {relation: it for relation, it in base.program.items() if relation not in impure}
    twice = unroll(pure, 2)
    ahead = read_ahead(pure) | {name: it for name, it in twice.items() if it is not pure[name]}
    sizes = {base.size_after}
    for loops in (twice, ahead, unroll(pure, 4)):
        program = {**base.program, **loops}
        after = total_size(program, base.entry)
        if after not in sizes and after <= size_budget(base.size_before):
            reason = why.UNROLLED.of(base.reason)
            yield replace(base, program=program, size_after=after, reason=reason)
        sizes.add(after)


def _form(result: Candidate) -> Hashable:
    numbers = dict(zip(result.program, map(numbered, range(len(result.program))), strict=True))
    return tuple(canonical(it, numbers) for it in [result.entry, *result.program.values()])


def _renamed(program: Program, entry: Definition) -> tuple[Program, Definition]:
    """Copies of the user's relations may have lost arguments, so they become new relations."""
    new = {relation: Relation(relation.name) for relation in program}
    renamed = {new[relation]: rename_calls(it, new) for relation, it in program.items()}
    return renamed, rename_calls(entry, new)
