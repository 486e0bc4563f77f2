"""Which goals can be compiled, and the form in which they are: that of `analysis.matching`.

Nothing here changes the order of a search.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Hashable, Iterator

from ...analysis.matching import WILDCARD, Computed
from ...core.goals import (
    Barrier,
    Call,
    Conj,
    Definition,
    Diseq,
    Disj,
    Fresh,
    Goal,
    Program,
    Relation,
    calls,
    children,
    instantiate,
    map_children,
    map_terms,
    size,
    subgoals,
)
from ...core.graphs import closure, components, is_cyclic
from ...core.terms import Con, Opaque, Symbol, Term, Var, replace
from ...frontend.ocaml.evaluate.wildcards import WildDiseq

_MAX_INLINED = 30  # nodes


class Translator:
    """Turns the relations of `source` into those of `program`, which keep their identity."""

    def __init__(
        self,
        source: Program,
        skipped: Container[Relation],
        describe: Callable[[Barrier], WildDiseq | None],
        expressions: dict[tuple[Symbol, int], int],
    ) -> None:
        self.source = dict(source)
        self.program: dict[Relation, Definition] = {}
        self._skipped = skipped
        self._describe = describe
        self._expressions = expressions  # the user's plain OCaml, numbered; with its arity
        self._by_code: dict[Hashable, Relation] = {it.code: it for it in source}
        self._better: dict[Relation, Relation] = {}
        self._pure: dict[Relation, bool] = {}
        self._loops: dict[Relation, bool] = {}
        self._inlined: set[Relation] = set()

    def replace(self, relation: Relation, definition: Definition) -> None:
        """What is translated from now on calls this version of `relation`."""
        self._better[relation] = Relation(relation.name)
        self.source[self._better[relation]] = definition

    def is_pure(self, goal: Goal) -> bool:
        """Whether all of `goal` can be compiled."""
        self._classify(self._callees(goal))
        return self._is_pure(goal)

    def loops(self, goal: Goal) -> bool:
        """Whether a pure goal reaches a recursion."""
        self._classify(self._callees(goal))
        return any(self._loops[it] for it in self._callees(goal))

    def translate(self, definition: Definition) -> Definition:
        """A pure definition. The relations that it reaches go into `program`."""
        for group, cyclic in self._groups(self._callees(definition.body), self.program):
            for relation in group:
                params, body = self.source[relation].params, self._goal(self.source[relation].body)
                self.program[relation] = Definition(params, body)
                choice = any(isinstance(node, Disj) for node in subgoals(body))
                if not cyclic and not choice and size(body) <= _MAX_INLINED:
                    self._inlined.add(relation)
        return Definition(definition.params, self._goal(definition.body))

    def reached(self, goal: Goal) -> list[Relation]:
        """What a translated goal calls, directly or not."""

        def callees(body: Goal) -> list[Relation]:
            return [call.relation for call in calls(body)]

        return closure(callees(goal), lambda it: callees(self.program[it].body))

    def _as_call(self, goal: Goal) -> Call | None:
        """The specializer fences off a call of a relation with a wildcard in it."""
        if isinstance(goal, Barrier) and goal.code in self._by_code:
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
            found = self._callees(self.source[relation].body) if relation in self.source else []
            graph[relation] = [it for it in found if it not in done]
            return graph[relation]

        closure([it for it in roots if it not in done], callees)
        return ((group, is_cyclic(group, graph)) for group in components(graph))

    def _classify(self, roots: list[Relation]) -> None:
        for group, cyclic in self._groups(roots, self._pure):
            self._pure |= dict.fromkeys(group, True)
            self._loops |= dict.fromkeys(group, cyclic)
            known = all(it in self.source and it not in self._skipped for it in group)
            bodies = [self.source[it].body for it in group] if known else []
            self._pure |= dict.fromkeys(group, known and all(map(self._is_pure, bodies)))
            self._loops |= dict.fromkeys(group, any(map(self.loops, bodies)))

    def _is_pure(self, goal: Goal) -> bool:
        return all(
            self._pure[call.relation]
            if (call := self._as_call(node))
            else not isinstance(node, Barrier) or self._describe(node)
            for node in subgoals(goal)
        )

    def _goal(self, goal: Goal) -> Goal:
        if children(goal):
            return map_children(goal, self._goal)
        goal = self._as_call(goal) or goal
        if isinstance(goal, Barrier) and (wild := self._describe(goal)):
            anything = dict.fromkeys(wild.wildcards, WILDCARD)
            goal = Diseq(replace(wild.left, anything), replace(wild.right, anything))
        computed: dict[Var, Goal] = {}
        goal = map_terms(goal, lambda term: self._term(term, computed))
        if isinstance(goal, Call) and goal.relation in self._inlined:
            goal = instantiate(self.program[goal.relation], goal.args)
        return Fresh(tuple(computed), Conj((*computed.values(), goal))) if computed else goal

    def _term(self, term: Term, computed: dict[Var, Goal]) -> Term:
        if isinstance(term, Var) or term.ground or term == WILDCARD:
            return term
        args = tuple([self._term(arg, computed) for arg in term.args])
        if not isinstance(term, Opaque):
            return Con(term.symbol, args)
        slot = self._expressions.setdefault((term.symbol, len(args)), len(self._expressions))
        result = Var("value")
        computed[result] = Barrier(Computed(slot), (result, *args))
        return result
