"""Relations as functions from terms and a state to a stream, in exactly OCanren's order.

Two facts allow all that is done here. A unification has at most one answer and does not suspend,
so a run of them can be solved in any order, as part of the goal that follows it. And as it has no
effect, it can run before a `delay` that it stands under: if it fails, the stream is `Doomed`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Container
from typing import NamedTuple

from ...analysis.exclusion import switches, tested
from ...analysis.matching import Frame, Step
from ...core.goals import (
    Barrier,
    Call,
    Conj,
    Definition,
    Delay,
    Diseq,
    Disj,
    Fresh,
    Goal,
    Relation,
    Unify,
    children,
    free_variables,
)
from ...core.terms import Var
from .layout import Layout
from .steps import StepWriter


class _Start(NamedTuple):
    """A goal as new variables, tests, a goal that may suspend, and those that are bound to it."""

    new: list[Var]
    tests: list[Goal]
    first: Goal | None
    later: list[Goal]


class _Stretch(NamedTuple):
    """Steps that run at once. `steps` is None if they always fail."""

    new: list[Var]
    steps: list[Step] | None
    fail: str


def fair_body(
    definition: Definition, layout: Layout, name_of: Callable[[Relation], str], ranked: bool
) -> tuple[list[str], str]:
    """The parameters and the body of a definition's function."""
    writer = _Fair(layout, name_of, ranked)
    frame = Frame(dict.fromkeys(definition.params, False))
    return [writer.name(it) for it in definition.params], writer.goal(definition.body, frame)


class _Fair(StepWriter):
    def __init__(self, layout: Layout, name_of: Callable[[Relation], str], ranked: bool) -> None:
        super().__init__(layout)
        self._name_of, self._ranked = name_of, ranked

    def goal(self, goal: Goal, frame: Frame) -> str:
        return self._written(*self._plan(goal, frame))

    def _plan(self, goal: Goal, frame: Frame) -> tuple[list[_Stretch], str]:
        """The tests before and just after a first suspension, and the code of all the rest."""
        stretches, suspends = [], False
        while True:
            start = _start(goal)
            fail = self.syntax.doomed() if suspends else self.syntax.dead()
            frame.declare(start.new)
            if self._ranked and start.new:
                base = self.name(Var(f"rank_{start.new[0].name}"))
                self.ranks |= {it: self.syntax.rank(base, i) for i, it in enumerate(start.new)}
                self.ranks[start.new[0]] = base
            solved = frame.solve(start.tests) and start.first != Disj(())
            stretches.append(_Stretch(start.new, frame.take_steps() if solved else None, fail))
            if not solved:
                return stretches, fail
            if suspends or start.later or not isinstance(start.first, Delay):
                rest = self._rest(start, frame)
                return stretches, self.syntax.later(rest) if suspends else rest
            goal, suspends = start.first.body, True

    def _written(self, stretches: list[_Stretch], text: str, walked: Container[Var] = ()) -> str:
        for index, (new, steps, fail) in reversed(list(enumerate(stretches))):
            untouched = not any(it.steps for it in stretches[:index])
            text = (
                fail
                if steps is None
                else self.steps(steps, text, fail, walked if untouched else ())
            )
            if self._ranked and new and steps is not None:
                text = self.syntax.let(self.ranks[new[0]], self.syntax.reserve(len(new)), text)
        return text

    def _rest(self, start: _Start, frame: Frame) -> str:
        if start.first is None:
            return str(self.syntax.done())
        segments = _segments(start.later)
        # Each segment is a function of its own, so what two of them share has to exist by now.
        uses = Counter(
            v for it in [start.first, *segments] for v in frame.leaves(free_variables(it))
        )
        for var in [var for var, count in uses.items() if count > 1 and segments]:
            frame.need(var)
        shared = frame.take_steps()
        goals = [self.goal(segment, frame.branch()) for segment in segments]
        text = self._suspending(start.first, frame)
        return self.steps(shared, self.syntax.chain(text, goals) if goals else text, "")

    def _suspending(self, goal: Goal, frame: Frame) -> str:
        if isinstance(goal, Call):
            args = [self.term(frame.need(arg)) for arg in goal.args]
            text = self.syntax.call(self._name_of(goal.relation), args)
            return self.steps(frame.take_steps(), text, "")
        return self._choice(goal, frame) if isinstance(goal, Disj) else self.goal(goal, frame)

    def _choice(self, goal: Disj, frame: Frame) -> str:
        plans = [self._plan(branch, frame.branch()) for branch in goal.goals]
        firsts = [next((it for it in plan[0] if it.steps != []), None) for plan in plans]
        patterns = [tested(it.steps or [], frame.held) if it else {} for it in firsts]
        subjects = dict.fromkeys(var for branch in patterns for var in branch)
        branches = []
        for plan, first, wanted, deciding in zip(
            plans, firsts, patterns, switches(patterns, later_only=False), strict=True
        ):
            # A branch that is the only one left can go on in the state as it is.
            text = self.syntax.forked([*map(self.name, deciding)], self._written(*plan, subjects))
            if first and wanted:
                text = self.syntax.check(self.guards(wanted), text, first.fail)
            branches.append(text)
        return str(self.syntax.choice([*map(self.name, subjects)], branches))


def _is_immediate(goal: Goal) -> bool:
    if isinstance(goal, Conj | Fresh):
        return all(map(_is_immediate, children(goal)))
    return isinstance(goal, Unify | Diseq | Barrier)


def _start(goal: Goal) -> _Start:
    new: list[Var] = []
    tests: list[Goal] = []
    pending = [goal]
    while pending:
        match node := pending.pop():
            case Conj(goals):
                pending += goals[::-1]
            case Fresh(variables, body):
                new += variables
                pending.append(body)
            case Unify() | Diseq() | Barrier():
                tests.append(node)
            case _:
                return _Start(new, tests, node, pending[::-1])
    return _Start(new, tests, None, [])


def _segments(goals: list[Goal]) -> list[Goal]:
    """Each test joins the goal after it. With the one before it, the order would change."""
    segments: list[list[Goal]] = [[]]
    for goal in goals:
        segments[-1].append(goal)
        if not _is_immediate(goal):
            segments.append([])
    return [Conj(tuple(segment)) for segment in segments if segment]
