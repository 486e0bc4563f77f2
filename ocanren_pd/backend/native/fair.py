"""Relations as functions from terms and a state to a stream, in exactly OCanren's order.

Exact code also takes its variables' numbers when OCanren would, and ends each unification by
itself, since a `structural` constraint may observe it. A choice first asks which branches can get
past their first tests. The others only suspend as often as they would have, and if one is left,
it binds variables in place.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...analysis.storing import Parameter
from ...core import embedded
from ...core.goals import (
    FAILURE,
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
    subgoals,
)
from ...core.terms import Var
from .layout import Layout
from .unifying import Frame, Step, Unifying, written

_MAX_GUARDED = 60  # branches of a choice; each has a bit of one integer


class Callees(NamedTuple):
    name_of: Callable[[Relation], str]
    stored: Container[Parameter] | None  # None for code that need not be exact


def fair_body(definition: Definition, layout: Layout, callees: Callees) -> tuple[list[str], str]:
    """The parameters and the body of a definition's function."""
    width = leaf_width(definition.body)
    writer = _Fair(layout, callees, width or 0)
    params = [*[writer.syntax.leaves()] * (width is not None), *map(writer.name, definition.params)]
    return params, writer.goal(definition.body, Frame(set(definition.params)))


def leaf_width(goal: Goal) -> int | None:
    """How many variables the function of a site's leaves takes. None if it has no leaves."""
    evaluations = [it for it in subgoals(goal) if isinstance(it, Barrier) and _evaluation(it)]
    return max((len(it.args) - 1 for it in evaluations), default=None)


class _Fair(Unifying):
    def __init__(self, layout: Layout, callees: Callees, width: int) -> None:
        super().__init__(layout, callees.stored is not None)
        self._callees, self._width = callees, width

    def goal(self, goal: Goal, frame: Frame, dead: str | None = None) -> str:
        """`dead` is a condition under which the goal's first test is sure to fail."""
        syntax, pending, steps = self.syntax, [goal], list[Step]()
        while pending:
            match node := pending.pop():
                case Conj(goals):
                    pending += goals[::-1]
                case Fresh(new, body):
                    self._reserve(new, steps)
                    pending.append(body)
                case Unify() | Diseq():
                    steps += [self._unless(dead, syntax.dead())] if dead else []
                    dead = None
                    if not self.test(node, frame, steps):
                        return written(steps, syntax.dead())
                case Barrier(embedded.Step.WILDCARD, (Var() as result,)):
                    steps.append(self.let(self.name(result), syntax.wildcard()))
                    frame.held.add(result)
                case Barrier(embedded.Evaluate(slot), (Var() as result, *args)):
                    terms = [self.made(it, frame, steps) for it in args if isinstance(it, Var)]
                    value = syntax.evaluate(slot, terms, self._width)
                    steps.append(self.let(self.name(result), value))
                    frame.held.add(result)
                    frame.foreign.add(result)
                case _:
                    return written(steps, self._conjunction(node, pending[::-1], frame, dead))
        return written(steps, syntax.done())

    def _unless(self, condition: str, stream: str) -> Step:
        return lambda then: self.syntax.unless(condition, stream, then)

    def _reserve(self, new: Sequence[Var], steps: list[Step]) -> str | None:
        """Returns the name of the first index, if the code takes any."""
        if not (self.exact and new):
            return None
        base = self.name(Var("index"))
        self.indices |= {it: self.syntax.index(base, offset) for offset, it in enumerate(new)}
        steps.append(self.let(base, self.syntax.reserve(len(new))))
        return base

    def _doom(self, dead: str | None, delay: Delay, steps: list[Step]) -> str | None:
        """Test `dead` before the suspension if nothing can tell. Returns what is left to test."""
        if not dead or any(map(self._is_seen, _start(delay.body))):
            return dead
        steps.append(self._unless(dead, self.syntax.doomed()))
        return None

    def _conjunction(self, first: Goal, later: list[Goal], frame: Frame, dead: str | None) -> str:
        """`first` may suspend."""
        segments, steps = _segments(later), list[Step]()
        dead = self._doom(dead, first, steps) if isinstance(first, Delay) else dead
        # Each segment is a function of its own, so what two of them share has to exist by now.
        uses = Counter(var for it in [first, *segments] for var in free_variables(it))
        unborn = [var for var, count in uses.items() if count > 1 and var not in frame.held]
        for var in unborn:
            self.made(var, frame, steps)
        # Any goal may reach a variable that the user's code has seen, but only its own among these.
        goals, untouched = [], set(unborn) - free_variables(first).keys()
        for segment in segments:
            goals.append(self.goal(segment, replace(frame.copy(), apart=set(untouched))))
            untouched -= free_variables(segment).keys()
        text = self._suspending(first, frame, dead)
        return written(steps, self.syntax.chain(text, goals) if goals else text)

    def _is_seen(self, node: Goal) -> bool:
        """Whether it matters when this node, on the way to a first test, is passed."""
        evaluation = _evaluation(node)
        numbered = self.exact and isinstance(node, Fresh)
        return isinstance(node, Delay) or numbered or bool(evaluation and evaluation.effect)

    def _suspending(self, goal: Goal, frame: Frame, dead: str | None) -> str:
        steps: list[Step] = []
        match goal:
            case Call(relation, args):
                stored = self._callees.stored or ()
                terms = [
                    self.term(it, frame, steps, (relation, i) in stored)
                    for i, it in enumerate(args)
                ]
                return written(steps, self.syntax.call(self._callees.name_of(relation), terms))
            case Barrier(_, (leaf,)):
                return str(self.syntax.run(self.term(leaf, frame, steps)))
            case Delay(body):
                return str(self.syntax.later(self.goal(body, frame, dead)))
        assert isinstance(goal, Disj)
        return self._choice(goal, frame) if goal.goals else str(self.syntax.dead())

    def _choice(self, choice: Disj, frame: Frame) -> str:
        """Choices that stand directly in it share its guards and its scope."""
        syntax, steps = self.syntax, list[Step]()
        branches = list(_branches(choice))
        looked_up: dict[Var, str] = {}

        def look_up(var: Var) -> str:
            return looked_up.setdefault(var, self.name(Var(var.name)))

        def guards(branch: Goal) -> list[str]:
            tests = self._first_tests(branch) if len(branches) <= _MAX_GUARDED else []
            return [it for test in tests for it in self.guards(test, frame.held, look_up)]

        conditions = [guards(branch) for branch in branches]
        live = self.name(Var("live")) if any(conditions) else None
        for var, name in looked_up.items():
            steps.append(self.let(name, syntax.walked(self.term(var, frame, steps, stored=False))))
        frame.walked |= looked_up
        bits = [(1 << i, it) for i, it in enumerate(conditions) if branches[i] != FAILURE]
        steps += [self.let(live, syntax.live(bits))] if live else []
        steps.append(self.let("s", syntax.branch(live)))
        deaths = iter(
            [syntax.is_dead(live, 1 << i) if it else None for i, it in enumerate(conditions)]
        )
        return written(steps, self._tree(choice, frame, deaths))

    def _tree(self, choice: Disj, frame: Frame, deaths: Iterator[str | None]) -> str:
        """A branch that suspends at once goes on in the choice's function: a closure of its own
        would be most of what a wide search keeps alive."""
        syntax, run = self.syntax, self.name(Var("run"))
        bits = (2 * len(choice.goals)).bit_length()
        branches: list[str] = []
        points: list[str] = []
        for goal in choice.goals:
            new, delay = (goal.variables, goal.body) if isinstance(goal, Fresh) else ((), goal)
            if isinstance(goal, Disj) and goal.goals:
                branches.append(self._tree(goal, frame, deaths))
            elif isinstance(delay, Delay):
                dead, steps = next(deaths), list[Step]()
                base = self._reserve(new, steps)
                dead = self._doom(dead, delay, steps)
                resume = syntax.resume(run, len(choice.goals) + len(points), base, bits)
                branches.append(written(steps, resume))
                text = self.goal(delay.body, frame.copy(), dead)
                points.append(syntax.let(base, syntax.resumed_index(bits), text) if base else text)
            else:
                branches.append(self.goal(goal, frame.copy(), next(deaths)))
        return str(syntax.choice(run, branches, points, bits))

    def _first_tests(self, branch: Goal) -> Iterator[Goal]:
        """The tests that a branch starts with, as far as nothing between them is seen."""
        started = False
        for node in _flattened(branch):
            if isinstance(node, Unify | Diseq):
                started = True
                yield node
            elif not _is_passed(node) or (started and self._is_seen(node)):
                return


def _evaluation(node: Goal) -> embedded.Evaluate | None:
    code = node.code if isinstance(node, Barrier) else None
    return code if isinstance(code, embedded.Evaluate) else None


def _is_passed(node: Goal) -> bool:
    """Whether a search goes on from this node to the next one that `_flattened` gives."""
    is_value = isinstance(node, Barrier) and node.code is not embedded.Step.RUN
    return is_value or isinstance(node, Conj | Fresh | Delay)


def _flattened(goal: Goal) -> Iterator[Goal]:
    """The nodes in the order in which they run, up to the end of the first `Delay`."""
    pending = [goal]
    while pending:
        yield (node := pending.pop())
        if isinstance(node, Delay):
            pending.clear()
        pending += children(node)[::-1] if _is_passed(node) else ()


def _start(goal: Goal) -> Iterator[Goal]:
    """The nodes before the first test."""
    for node in _flattened(goal):
        if not _is_passed(node):
            return
        yield node


def _branches(goal: Goal) -> Iterator[Goal]:
    if isinstance(goal, Disj) and goal.goals:
        for part in goal.goals:
            yield from _branches(part)
    else:
        yield goal


def _is_immediate(goal: Goal) -> bool:
    if isinstance(goal, Conj | Fresh):
        return all(map(_is_immediate, children(goal)))
    return isinstance(goal, Unify | Diseq) or (isinstance(goal, Barrier) and _is_passed(goal))


def _segments(goals: list[Goal]) -> list[Goal]:
    """Each test joins the goal after it. With the one before it, the order would change."""
    segments: list[list[Goal]] = [[]]
    for goal in goals:
        segments[-1].append(goal)
        if not _is_immediate(goal):
            segments.append([])
    return [Conj(tuple(segment)) for segment in segments if segment]
