"""The versions that can be made of an entry: specialized, tidied, unrolled."""

from __future__ import annotations

from collections.abc import Callable, Container, Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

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
from ..core.terms import Term, Var
from ..core.unify import TooLarge
from ..interpreter.cost import cost
from ..interpreter.state import Work
from ..passes.barriers import outline
from ..passes.lower import lower
from ..passes.sequence import STRATEGIES, Specializer, tidy
from ..passes.specialize.residualize import residualize
from ..passes.tidy.merge import canonical, numbered
from ..passes.tidy.read_ahead import read_ahead
from ..passes.tidy.unroll import unroll
from .allowance import UNLIMITED, Allowance, text_size

_TIDYING_SAVES = 4  # at most this factor, so a larger program is not worth tidying
_LEAST_BYTES = 4  # of text for a node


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
    directed: tuple[Directed, ...] = ()  # the first whose mode holds runs instead


class Directed(NamedTuple):
    """A version for one direction. Its first parameters stand for `values`."""

    values: tuple[Term, ...]
    ground: tuple[Var, ...]  # the parameters that have to be ground
    unbound: tuple[Var, ...]  # and those that have to be variables
    result: Candidate


@dataclass(frozen=True, slots=True)
class Target:
    """What choosing a candidate has to know about a back end."""

    lower: Callable[[Program, Definition], Version]  # to the form that the back end writes
    cost: Callable[[Work], float]
    auto: Callable[[Candidate], Candidate] | None = None  # if its search is not OCanren's
    # Whether it orders the calls for each direction by itself. That needs loops as they are.
    reorders: bool = False
    effort: float = 1  # its share of the usual budgets
    bulk: float = 1  # its code for each byte of OCanren
    clear_gain: float = 1.05  # that a candidate needs on average, over the original
    guards: bool = False  # whether it can write `Candidate.directed`

    def lowered(self, result: Candidate) -> Version:
        program, entry = self.lower(result.program, result.entry)
        return Version(program, replace(entry, body=Delay(entry.body)) if result.delayed else entry)


OCANREN = Target(lower, cost, guards=True)


def candidate(original: Version, name: str, by_name: Container[Relation] = ()) -> Candidate | None:
    """The entry under one strategy, or merely tidied. None if that is over the size budget."""
    return _Maker(original, by_name, UNLIMITED).candidate(name)


def candidates(
    original: Version, by_name: Container[Relation] = (), allowance: Allowance = UNLIMITED
) -> list[Candidate]:
    """What `auto` chooses among, simplest first. Strategies often agree, and then count once."""
    maker, distinct = _Maker(original, by_name, allowance), dict[Hashable, Candidate]()
    for name in ("tidy", "cpd", "conspd"):
        if result := maker.candidate(name):
            distinct.setdefault(_form(result), result)
    return list(distinct.values())


class _Maker:
    """The work that the candidates of one entry have in common is done once."""

    def __init__(
        self, original: Version, by_name: Container[Relation], allowance: Allowance
    ) -> None:
        self.original, self.by_name, self.allowance = original, by_name, allowance
        self.parts, self.before = outline(*original), total_size(*original)
        self.specializer = Specializer(self.parts.pure, self.parts.roots, by_name)
        self.most = min(size_budget(self.before), allowance.most / _LEAST_BYTES)

    def candidate(self, name: str) -> Candidate | None:
        parts, original = self.parts, self.original
        for pure, reason in self._specialized(name):
            own = reachable({it: pure[it] for it in pure if it not in self.by_name}, parts.roots)
            if total_size(own, parts.entry) > _TIDYING_SAVES * self.most:
                continue
            try:
                program, entry = _renamed(*parts.fill(tidy(own, parts.roots)))
            except TooLarge:
                continue
            after = total_size(program, entry)
            if after <= self.most and text_size(Version(program, entry)) <= self.allowance.most:
                still = suspends(entry.body, layered(program, original.program))
                delayed = not still and suspends(original.entry.body, original.program)
                return Candidate(entry, program, name, reason, self.before, after, delayed=delayed)
        return None

    def _specialized(self, name: str) -> Iterator[tuple[Program, why.Reason]]:
        if name not in STRATEGIES:
            with suppress(TooLarge):
                yield self.specializer.simplified, why.TIDIED
            return
        for driver, graphs in self.specializer.attempts(name, self.allowance.driving):
            reason = why.OUT_OF_STEPS if driver.exhausted else why.CLOSED
            yield residualize(graphs, driver.driving.procedures), reason


def as_written(kept: Candidate) -> Candidate:
    """The entry with its own copy of the relations that it calls, so that its search is unchanged.

    Lowering moves no suspension of a program that has not been simplified.
    """
    program, entry = _renamed(kept.program, kept.entry)
    return replace(kept, entry=entry, program=program, strategy="tidy", reason=why.KEEPS_SHAPE)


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
