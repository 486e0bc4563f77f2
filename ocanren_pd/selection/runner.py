"""A version of an entry as a back end will run it, for the interpreter to run samples on."""

from __future__ import annotations

from collections.abc import Container
from contextlib import suppress
from functools import cached_property

from ..analysis.callgraph import impure_relations, reachable
from ..analysis.knowledge import Direction
from ..analysis.ordering import Ordering
from ..analysis.structure import Structure
from ..analysis.termination import Termination
from ..core.goals import Call, Definition, Relation, Version
from ..core.terms import variables
from ..core.unify import TooLarge
from ..interpreter.machine import Interpreter
from ..interpreter.samples import Sample
from ..passes.reorder import reorder
from ..passes.sequence import simplify_all
from .candidates import Target

_ENTRY = Relation("entry")  # as one more relation, it is compiled once for all samples


def query(sample: Sample) -> Definition:
    return Definition(tuple(variables(sample)), Call(_ENTRY, sample))


def direction_of(sample: Sample) -> Direction:
    return Direction.of(_ENTRY, (it.ground for it in sample))


class Runner:
    def __init__(self, version: Version, target: Target, reordered: Container[Direction]) -> None:
        """A sample runs in the written order unless its direction is among the `reordered`."""
        self._reordered = reordered
        self._program, self._target = {**version.program, _ENTRY: version.entry}, target
        self._written = Interpreter(self._program, lenient=True)
        self._ordered: dict[Direction, Interpreter] = {}

    def of(self, sample: Sample) -> Interpreter:
        """What runs the `query` of `sample`."""
        direction = direction_of(sample)
        if direction not in self._reordered or not isinstance(self._analysis, Ordering):
            return self._written
        if direction not in self._ordered:
            program, versions = reorder(self._analysis, [direction])
            self._ordered[direction] = self._written
            if versions[direction] is not _ENTRY:
                with suppress(TooLarge):
                    program = simplify_all(program)
                    program, entry = self._target.lower(program, program[versions[direction]])
                    self._ordered[direction] = Interpreter({**program, _ENTRY: entry}, lenient=True)
        return self._ordered[direction]

    def is_function(self) -> bool:
        """Whether the back end needs no search to get the last argument from the others."""
        inputs = [True] * (len(self._program[_ENTRY].params) - 1)
        analysis = self._analysis if inputs else None
        forward = Direction.of(_ENTRY, [*inputs, False])
        return isinstance(analysis, Ordering) and analysis.is_determinate(forward)

    def is_finite(self, sample: Sample) -> bool:
        return bool(self._analysis and self._analysis.finishes_after(Call(_ENTRY, sample), ()))

    @cached_property
    def _analysis(self) -> Termination | None:
        program = reachable(self._program, [_ENTRY])
        if impure_relations(program):
            return None
        if self._target.reorders:
            return Ordering(Structure(program), bold=True, hasty=True)
        return Termination(Structure(program))
