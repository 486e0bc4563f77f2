"""Versions of an entry whose calls are reordered first, for readable OCanren.

The constants of an entry hold in every call, so an order that needs no more replaces the written
one. An order that needs ground parameters, or ground values of plain OCaml, runs behind a test.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence
from contextlib import suppress
from dataclasses import replace

from .. import reasons as why
from ..analysis.callgraph import impure_relations, reachable, suspends
from ..analysis.knowledge import GROUND, UNKNOWN, Direction
from ..analysis.ordering import Ordering
from ..analysis.structure import Structure
from ..analysis.termination import Termination
from ..core.goals import Call, Definition, Delay, Goal, Relation, Version, calls, instantiate
from ..core.terms import Var
from ..core.unify import TooLarge
from ..interpreter.samples import Sample, ground_answers
from ..passes.lower import lower
from ..passes.opaque import with_arguments
from ..passes.reorder import reorder
from ..passes.sequence import simplify_all
from .auto import Surroundings
from .candidates import OCANREN, Candidate, Directed, as_written, candidate
from .judge import Judge

_CLEAR_GAIN = 1.2
_SAMPLES = 3

Select = Callable[[Version, Surroundings], Candidate]


def with_directions(
    original: Version, general: Candidate, around: Surroundings, select: Select
) -> Candidate:
    """`general` is what `select` has made of the entry in its written order."""
    root = Relation("goal")
    if root in impure_relations({**original.program, root: original.entry}):
        return general
    with suppress(TooLarge):
        always = _Orders(original, around, select).best(general, ())
        if always:
            return replace(always, reason=why.REORDERED.of(always.reason))
        if directed := _directed(original, general, around, select):
            fallback = general if general.strategy else as_written(general)
            first = directed[0]
            names = [it.name if it in original.entry.params else "its data" for it in first.ground]
            names = list(dict.fromkeys(names))
            reason = why.DIRECTED.of(f"{' and '.join(names)} {'are' if names[1:] else 'is'}")
            size = fallback.size_after + sum(it.result.size_after for it in directed)
            return replace(fallback, directed=directed, reason=reason, size_after=size)
    return general


def _directed(
    original: Version, general: Candidate, around: Surroundings, select: Select
) -> tuple[Directed, ...]:
    if not around.modes:
        return ()
    program, entry = original
    opened, args = with_arguments(_unwrapped(original))
    given = {var: it for var, it in zip(opened.params, args, strict=True) if it is not var}
    version = Version(program, Definition((*given, *entry.params), opened.body))
    orders, found = _Orders(version, around, select), {}
    for mode in around.modes:
        used = (it for it in version.entry.params if it in opened.params)
        ground = tuple(it for it in used if it in given or it in mode)
        if ground and ground not in found and (result := orders.best(None, ground)):
            found[ground] = Directed(tuple(given.values()), ground, result)
    return tuple(sorted(found.values(), key=lambda it: -len(it.ground)))


def _unwrapped(version: Version) -> Goal:
    """An entry that is a relation only calls it, and its plain OCaml stands in that."""
    body = version.entry.body
    if isinstance(body, Call) and body.relation in version.program:
        return instantiate(version.program[body.relation], body.args)
    return body


class _Orders:
    def __init__(self, original: Version, around: Surroundings, select: Select) -> None:
        self._original, self._around, self._select = original, around, select
        self._root = Relation("goal")
        program = {**original.program, self._root: original.entry}
        self._ordering = Ordering(Structure(reachable(program, [self._root])))

    def best(self, rival: Candidate | None, ground: Sequence[Var]) -> Candidate | None:
        """The version for when `ground` are, if it is better than `rival`, or the original."""
        original, params = self._original, self._original.entry.params
        direction = Direction(
            self._root, "".join(GROUND if it in ground else UNKNOWN for it in params)
        )
        ordered = self._reordered(direction)
        if ordered is None:
            return None
        typical = self._samples(ordered, ground) if ground else self._around.typical
        # A call by name might run another order than the one that was proved to finish.
        around = replace(self._around, by_name=(), done={}, modes=())
        around = replace(around, typical=typical, only_typical=True) if ground else around
        chosen = self._select(ordered, replace(around, searches=typical) if ground else around)
        result = chosen if chosen.strategy else candidate(ordered, "tidy")
        if result is None:
            return None
        source = None if around.only_typical else ordered
        gain = 1.0
        if typical or source:
            gain = Judge(original, typical, source).gain(OCANREN.lowered(result)) or 0
        written = Termination(self._ordering.structure)
        rescues = self._ordering.finishes(direction) and not written.finishes(direction)
        if (gain and rescues) or gain >= _CLEAR_GAIN * (rival and rival.gain or 1):
            return replace(result, gain=gain if gain >= _CLEAR_GAIN else None)
        return None

    def _reordered(self, direction: Direction) -> Version | None:
        """None if no call moves."""
        program, versions = reorder(self._ordering, [direction])
        if versions[direction] is self._root:
            return None
        program = simplify_all(program)
        entry = program[versions[direction]]
        program, entry = lower(reachable(program, [it.relation for it in calls(entry.body)]), entry)
        if suspends(self._original.entry.body, self._original.program):
            entry = (
                entry if suspends(entry.body, program) else replace(entry, body=Delay(entry.body))
            )
        return Version(program, entry)

    def _samples(self, version: Version, ground: Container[Var]) -> list[Sample]:
        params = version.entry.params
        return [
            tuple(
                value if var in ground else var for var, value in zip(params, answer, strict=True)
            )
            for answer in ground_answers(*version, _SAMPLES)
        ]
