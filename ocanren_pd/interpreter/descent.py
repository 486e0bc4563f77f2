"""A seeded random search for answers of a chosen size.

OCanren's own search finds the smallest answers first, and those hide what a relation costs.
"""

from __future__ import annotations

from random import Random

from ..analysis.callgraph import call_graph
from ..core.goals import Disj, Goal, Program, calls, subgoals
from ..core.graphs import components
from ..core.terms import Var
from .machine import Code, Interpreter, Stream, Values
from .state import State


class Descent(Interpreter):
    """Depth first. At each choice it leans towards recursion for a while, and then away."""

    def __init__(self, program: Program) -> None:
        super().__init__(program, lenient=True)
        self._random = Random(0)
        self._rounds = 0
        self._taken: dict[int, int] = {}  # by choice, in the order in which they were first met
        self._recursive: dict[int, int] = {}  # how many recursive calls a branch has, by its `id`
        for group in components(call_graph(program)):
            for node in (node for relation in group for node in subgoals(program[relation].body)):
                for branch in node.goals if isinstance(node, Disj) else ():
                    self._recursive[id(branch)] = sum(it.relation in group for it in calls(branch))

    def aim_at(self, rounds: int) -> None:
        self._rounds, self._taken = rounds, {}

    def _merge(self, left: Stream, right: Stream) -> Stream:
        if left is None:
            return right
        self.work.suspensions += 4  # each is passed through at every later step
        if type(left) is tuple:
            return left[0], lambda: self._merge(left[1], right)
        return lambda: self._merge(left(), right)

    def _grows(self, choice: int) -> bool:
        """The outermost loop runs for all its rounds. Those inside it make small values."""
        taken = self._taken[choice] = self._taken.get(choice, 0) + 1
        outermost = choice == next(iter(self._taken))
        return taken <= self._rounds and (outermost or self._random.random() < 0.6)

    def _goal(self, goal: Goal, scope: list[Var]) -> Code:
        if not isinstance(goal, Disj):
            return super()._goal(goal, scope)
        codes = [self._goal(branch, scope) for branch in goal.goals]
        weights = [self._recursive.get(id(branch), 0) for branch in goal.goals]
        branching = max(weights, default=0) > 1

        def run(values: Values, state: State) -> Stream:
            # Trees need leaves on the way, or they would be all spine.
            grow = any(weights) and self._grows(id(goal))
            if grow and branching and self._taken[id(goal)] > 2:
                grow = self._random.random() < 0.7
            keys = [self._random.random() + (-bool(it) if grow else it) for it in weights]
            order = sorted(range(len(codes)), key=keys.__getitem__)

            def rest(index: int) -> Stream:
                if index == len(order):
                    return None
                stream = codes[order[index]](values, (state[0], state[1], object()))
                return self._merge(stream, lambda: rest(index + 1))

            return lambda: rest(0)

        return run
