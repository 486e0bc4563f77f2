"""Which goals can be compiled with no help from the user's code, and the form in which they are.

In that form a wildcard is the term `WILDCARD`, small relations are inlined, and an opaque term,
which has no variable, is a parameter. Nothing here changes the order of a search.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Hashable, Iterator
from functools import partial

from ...analysis.matching import WILDCARD
from ...core.goals import (
    Barrier,
    Call,
    Definition,
    Diseq,
    Disj,
    Goal,
    Program,
    Relation,
    calls,
    children,
    instantiate,
    layered,
    map_calls,
    map_children,
    size,
    subgoals,
)
from ...core.graphs import closure, components, is_cyclic
from ...core.terms import Term, replace, variables
from ...frontend.ocaml.evaluate.wildcards import WildDiseq
from ...passes.opaque import opaque_in, over

_MAX_INLINED = 30  # nodes


class Translator:
    """Turns the relations of `source` into those of `program`, which keep their identity."""

    def __init__(
        self,
        source: Program,
        is_skipped: Callable[[Relation], bool],
        describe: Callable[[Barrier], WildDiseq | None],
        opaque: bool,
    ) -> None:
        """`source` may grow. Only with `opaque` may a goal have opaque terms."""
        self.added: dict[Relation, Definition] = {}
        self.program: dict[Relation, Definition] = {}
        self._source = layered(self.added, source)
        self._is_skipped, self._describe, self._opaque = is_skipped, describe, opaque
        self._by_code: dict[Hashable, Relation] = {it.code: it for it in source}
        self._better: dict[Relation, Relation] = {}
        self._pure: dict[Relation, bool] = {}
        self._loops: dict[Relation, bool] = {}
        self._needs: dict[Relation, list[Term]] = {}  # the values of its first parameters
        self._inlined: set[Relation] = set()

    def replace(self, relation: Relation, definition: Definition) -> None:
        """What is translated from now on calls this version of `relation`."""
        self._better[relation] = Relation(relation.name)
        self.added[self._better[relation]] = definition

    def is_pure(self, goal: Goal) -> bool:
        """Whether all of `goal` can be compiled."""
        self._classify(self._callees(goal))
        return self._is_pure(goal)

    def loops(self, goal: Goal) -> bool:
        """Whether a pure goal reaches a recursion."""
        self._classify(self._callees(goal))
        return any(self._loops[it] for it in self._callees(goal))

    def translate(self, goal: Goal) -> Goal:
        """A goal whose calls are pure. The relations that it reaches go into `program`."""
        for group, cyclic in self._groups(self._callees(goal), self.program):
            bodies = {it: self._goal(self._source[it].body) for it in group}
            needs = list(dict.fromkeys(it for body in bodies.values() for it in opaque_in(body)))
            self._needs |= dict.fromkeys(group, needs)
            for relation, body in bodies.items():
                passing = map_calls(body, partial(self._call, group=bodies))
                self.program[relation] = over(needs, self._source[relation].params, passing)
                choice = any(isinstance(node, Disj) for node in subgoals(body))
                if not cyclic and not choice and size(body) <= _MAX_INLINED:
                    self._inlined.add(relation)
        return self._goal(goal)

    def reached(self, goal: Goal) -> list[Relation]:
        """What a translated goal calls, directly or not."""

        def callees(body: Goal) -> list[Relation]:
            return [call.relation for call in calls(body)]

        return closure(callees(goal), lambda it: callees(self.program[it].body))

    def _as_call(self, goal: Goal) -> Call | None:
        """The specializer fences off a call of a relation with a wildcard in it."""
        if isinstance(goal, Barrier) and self._opaque and goal.code in self._by_code:
            goal = Call(self._by_code[goal.code], goal.args)
        if not isinstance(goal, Call):
            return None
        return Call(self._better.get(goal.relation, goal.relation), goal.args)

    def _callees(self, goal: Goal) -> list[Relation]:
        return [call.relation for node in subgoals(goal) if (call := self._as_call(node))]

    def _groups(
        self, roots: list[Relation], done: Container[Relation]
    ) -> Iterator[tuple[list[Relation], bool]]:
        """The components that are not `done`, callees first, and whether each is a cycle."""
        graph: dict[Relation, list[Relation]] = {}

        def callees(relation: Relation) -> list[Relation]:
            found = self._callees(self._source[relation].body) if relation in self._source else []
            graph[relation] = [it for it in found if it not in done]
            return graph[relation]

        closure([it for it in roots if it not in done], callees)
        return ((group, is_cyclic(group, graph)) for group in components(graph))

    def _classify(self, roots: list[Relation]) -> None:
        for group, cyclic in self._groups(roots, self._pure):
            self._pure |= dict.fromkeys(group, True)
            self._loops |= dict.fromkeys(group, cyclic)
            known = all(it in self._source and not self._is_skipped(it) for it in group)
            bodies = [self._source[it].body for it in group] if known else []
            self._pure |= dict.fromkeys(group, known and all(map(self._is_pure, bodies)))
            self._loops |= dict.fromkeys(group, any(map(self.loops, bodies)))

    def _is_pure(self, goal: Goal) -> bool:
        for node in map(self._plain, (it for it in subgoals(goal) if not children(it))):
            if isinstance(node, Barrier) or (
                isinstance(node, Call) and not self._pure[node.relation]
            ):
                return False
            if any(not self._opaque or variables([it]) for it in opaque_in(node)):
                return False
        return True

    def _plain(self, goal: Goal) -> Goal:
        """A barrier as the call or the disequality that it stands for, if any."""
        goal = self._as_call(goal) or goal
        if isinstance(goal, Barrier) and (wild := self._describe(goal)):
            anything = dict.fromkeys(wild.wildcards, WILDCARD)
            return Diseq(replace(wild.left, anything), replace(wild.right, anything))
        return goal

    def _goal(self, goal: Goal) -> Goal:
        if children(goal):
            return map_children(goal, self._goal)
        goal = self._plain(goal)
        if not isinstance(goal, Call) or goal.relation not in self.program:
            return goal
        args = *self._needs[goal.relation], *goal.args
        if goal.relation in self._inlined:
            return instantiate(self.program[goal.relation], args)
        return Call(goal.relation, args)

    def _call(self, call: Call, group: Container[Relation]) -> Call:
        if call.relation not in group:
            return call
        return Call(call.relation, (*self._needs[call.relation], *call.args))
