"""Versions of an entry whose calls are reordered first, for readable OCanren.

An order that is good for one direction can be ruinous for another. So it replaces the written one
only in a query that has all its data in its text, and otherwise runs behind a test of its mode.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from .. import reasons as why
from ..analysis.callgraph import impure_relations, reachable, suspends
from ..analysis.knowledge import Direction
from ..analysis.ordering import Ordering
from ..analysis.structure import Structure
from ..analysis.termination import Termination
from ..analysis.unified import unified_parameters
from ..core.goals import (
    Call,
    Definition,
    Delay,
    Goal,
    Program,
    Relation,
    Version,
    calls,
    instantiate,
)
from ..core.terms import Var
from ..core.unify import TooLarge
from ..interpreter.samples import Sample, ground_answers
from ..passes.lower import lower
from ..passes.opaque import with_arguments
from ..passes.reorder import reorder
from ..passes.sequence import simplify_all
from .auto import Surroundings
from .candidates import Candidate, Directed, as_written, candidate
from .judge import Judge

_CLEAR_GAIN = 1.2
_SURE_GAIN = 10  # that specializing the written order is not tried against
_SAMPLES = 3
_ROOT = Relation("goal")

Select = Callable[[Version, Surroundings], Candidate]


def with_directions(original: Version, around: Surroundings, select: Select) -> Candidate:
    """`select` gives what is best for a version, in the order that this has."""
    found = list[Directed]()
    if _ROOT not in impure_relations(_rooted(original)):
        with suppress(TooLarge):
            found = _directed(original, around, select)
    if found and not (found[0].ground or found[0].unbound):
        ordered = replace(found[0].result, reason=why.REORDERED.of(found[0].result.reason))
        if not ordered.gain or ordered.gain >= _SURE_GAIN:
            return ordered
        return max(select(original, around), ordered, key=lambda it: it.gain or 1)
    general = select(original, around)
    if not found:
        return general
    fallback = general if general.strategy else as_written(general)
    size = fallback.size_after + sum(it.result.size_after for it in found)
    reason = why.DIRECTED.of("; ".join(_words(it, original.entry.params) for it in found))
    return replace(fallback, directed=tuple(found), reason=reason, size_after=size)


def _rooted(version: Version) -> Program:
    """With the entry as one more relation."""
    return reachable({**version.program, _ROOT: version.entry}, [_ROOT])


def _words(directed: Directed, params: Sequence[Var]) -> str:
    if not directed.unbound:
        return "ground data"
    words = dict.fromkeys(directed.ground, "in") | dict.fromkeys(directed.unbound, "out")
    return " ".join(words.get(it, "any") for it in params)


def _directed(original: Version, around: Surroundings, select: Select) -> list[Directed]:
    """Plain OCaml inside its terms is likely to be ground too, and is tested with the rest."""
    program, entry = original
    opened, args = with_arguments(_unwrapped(original))
    given = {var: it for var, it in zip(opened.params, args, strict=True) if it is not var}
    version = Version(program, Definition((*given, *entry.params), opened.body))
    orders, found = _Orders(version, around, select), []
    # The test would raise on a function, which only a term cannot be.
    terms = unified_parameters(orders.program, _ROOT)
    used = [it for it in version.entry.params if it in terms]
    for mode in around.modes:
        ground = tuple(it for it in used if it in given or it in mode.ground)
        unbound = tuple(it for it in used if it in mode.unbound)
        is_tested = ground or unbound or not given
        if is_tested and (result := orders.best(ground, mode.is_guess)):
            found.append(Directed(tuple(given.values()), ground, unbound, result))
    tested = [it for it in found if it.ground or it.unbound]
    return sorted(tested, key=lambda it: -len(it.ground) - len(it.unbound)) or found[:1]


def _unwrapped(version: Version) -> Goal:
    """An entry that is a relation only calls it, and its plain OCaml stands in that."""
    body = version.entry.body
    if isinstance(body, Call) and body.relation in version.program:
        return instantiate(version.program[body.relation], body.args)
    return body


class _Orders:
    def __init__(self, original: Version, around: Surroundings, select: Select) -> None:
        self._original, self._around, self._select = original, around, select
        self.program = _rooted(original)

    @cached_property
    def _ordering(self) -> Ordering:
        return Ordering(Structure(self.program))

    def best(self, ground: Sequence[Var], must_end: bool) -> Candidate | None:
        """The version for when `ground` are and the others unknown, if its order is the better."""
        params = self._original.entry.params
        direction = Direction.of(_ROOT, (it in ground for it in params))
        program, versions = reorder(self._ordering, [direction], written=[_ROOT])
        if versions[direction] is _ROOT:
            return None
        program = simplify_all(program)
        ordered, written = (self._runnable(program, it) for it in (versions[direction], _ROOT))
        typical = self._samples(ordered, ground) if ground else [params]
        judge = Judge(written, typical, None)
        gain = (judge.gain(ordered) or 0) if typical else 1
        is_better = (gain >= _CLEAR_GAIN and not must_end) or judge.is_ended_by(ordered)
        if not (is_better or (gain and self._rescues(direction))):
            return None
        # A call by name might run another order than the one that was proved to finish.
        near = replace(self._around, by_name=(), done={}, modes=())
        near = replace(near, typical=typical, only_typical=True, searches=typical)
        chosen = self._select(ordered, near) if typical else None
        result = chosen if chosen and chosen.strategy else candidate(ordered, "tidy")
        whole = gain * (result.gain or 1) if result and gain >= _CLEAR_GAIN else None
        return result and replace(result, gain=whole)

    def _rescues(self, direction: Direction) -> bool:
        written = Termination(self._ordering.structure)
        return self._ordering.finishes(direction) and not written.finishes(direction)

    def _runnable(self, program: Program, root: Relation) -> Version:
        entry = program[root]
        program, entry = lower(reachable(program, [it.relation for it in calls(entry.body)]), entry)
        suspended = suspends(self._original.entry.body, self._original.program)
        if suspended and not suspends(entry.body, program):
            entry = replace(entry, body=Delay(entry.body))
        return Version(program, entry)

    def _samples(self, version: Version, ground: Container[Var]) -> list[Sample]:
        params = version.entry.params
        return [
            tuple(
                value if var in ground else var for var, value in zip(params, answer, strict=True)
            )
            for answer in ground_answers(*version, _SAMPLES)
        ]
