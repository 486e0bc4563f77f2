"""The cost of a finite search that is too long to run, from a random part of it (Knuth, 1975).

Each goal is run on all the states that reach it. When those are many, a few are drawn to stand
for the rest, and what they cost counts that many times.
"""

from __future__ import annotations

from collections.abc import Callable
from random import Random
from typing import NamedTuple

from ..core.goals import Call, Conj, Definition, Delay, Disj, Fresh, Goal, Program
from ..core.terms import Var
from .machine import Interpreter, Values
from .state import Cell, OutOfSteps, State, Work

_INTO_CALL = 12  # states
_OUT_OF_CHOICE = 150  # more, since the next test may leave only a rare one

_MAX_HELD = 1_000_000  # bindings and frames of the paths that wait for a call to return


class _Path(NamedTuple):
    frames: tuple[Values, ...]  # the variables of each call that it is in
    state: State
    weight: float  # how many paths it stands for


def estimate(
    program: Program, query: Definition, steps: int, cost: Callable[[Work], float]
) -> float | None:
    """None if even that part takes more than `steps`, or too much memory."""
    survey, scope = _Survey(program, cost), object()
    survey.limit = steps
    cells = tuple(Cell(-1 - index, scope) for index in range(len(query.params)))
    try:
        survey.run(query.body, list(query.params), [_Path((cells,), ({}, {}, scope), 1)])
    except OutOfSteps:
        return None
    return survey.total


class _Survey(Interpreter):
    def __init__(self, program: Program, cost: Callable[[Work], float]) -> None:
        super().__init__(program, lenient=True)
        self._cost, self._random = cost, Random(0)
        self.total = self._charged = cost(self.work)
        self._held = 0

    def run(self, goal: Goal, scope: list[Var], paths: list[_Path]) -> list[_Path]:
        if not paths:
            return paths
        self.work.suspensions += len(paths)
        self._charge(sum(it.weight for it in paths) / len(paths))
        self._check()
        match goal:
            case Conj(goals):
                for part in goals:
                    paths = self.run(part, scope, paths)
                return paths
            case Disj(goals):
                found = []
                for branch in goals:
                    forked = [it._replace(state=(*it.state[:2], object())) for it in paths]
                    found += self.run(branch, scope, forked)
                return self._thinned(found, _OUT_OF_CHOICE)
            case Delay(body):
                return self.run(body, scope, paths)
            case Fresh(new, body):
                frames = [(*it.frames[-1], *self._cells(len(new), it.state)) for it in paths]
                return self._within(frames, body, [*scope, *new], paths)
            case Call(relation, args) if relation in self.program:
                paths = self._thinned(paths, _INTO_CALL)
                terms, callee = [self._term(arg, scope) for arg in args], self.program[relation]
                frames = [tuple([term(it.frames[-1]) for term in terms]) for it in paths]
                return self._within(frames, callee.body, list(callee.params), paths)
        code, found = self._goal(goal, scope), []
        for path in paths:
            if stream := code(path.frames[-1], path.state):
                found.append(path._replace(state=stream[0]))
            self._charge(path.weight)
        return found

    def _within(
        self, frames: list[Values], goal: Goal, scope: list[Var], paths: list[_Path]
    ) -> list[_Path]:
        pairs = zip(paths, frames, strict=True)
        inner = [it._replace(frames=(*it.frames, frame)) for it, frame in pairs]
        # Each path has its own copy of all before it, so a long descent takes quadratic room.
        held = sum(len(it.frames) + len(it.state[0]) + len(it.state[1]) for it in inner)
        self._held += held
        if self._held > _MAX_HELD:
            raise OutOfSteps
        found = self.run(goal, scope, inner)
        self._held -= held
        return [it._replace(frames=it.frames[:-1]) for it in found]

    def _cells(self, count: int, state: State) -> list[Cell]:
        self.work.variables += count
        return [Cell(self.work.variables - count + index, state[2]) for index in range(count)]

    def _charge(self, weight: float) -> None:
        spent = self._cost(self.work)
        self.total, self._charged = self.total + weight * (spent - self._charged), spent

    def _thinned(self, paths: list[_Path], width: int) -> list[_Path]:
        """Draw at even distances along the weights, which varies less than drawing each anew."""
        if len(paths) <= width:
            return paths
        stride = sum(it.weight for it in paths) / width
        drawn, ahead = [], stride * self._random.random()
        for path in paths:
            hits = int((ahead + path.weight) // stride)
            ahead += path.weight - hits * stride
            drawn += [path._replace(weight=hits * stride)] if hits else []
        return drawn
