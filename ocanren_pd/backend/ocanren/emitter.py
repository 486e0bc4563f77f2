"""Core goals as OCanren text, node for node: every decision about speed is already taken."""

from __future__ import annotations

from collections.abc import Callable, Container, Hashable, Iterable, Mapping, Sequence
from typing import Protocol

from ...analysis.callgraph import call_graph
from ...core.goals import (
    Barrier,
    Call,
    Conj,
    Delay,
    Diseq,
    Disj,
    Fresh,
    Goal,
    Program,
    Relation,
    Unify,
    free_variables,
    subgoals,
    terms_of,
)
from ...core.graphs import components, is_cyclic
from ...core.terms import Compound, Term, Var
from ...core.text import Level, Text, apply
from ..ocaml.names import pick
from ..templates import macros

_FRESH = ("one", "two", "three", "four", "five")
_COMBINATORS = ("===", "=/=", "&&&", "conde", "delay", "success", "failure")
_LINE = 60  # a conjunction that is shorter stays on one line


class Spelling(Protocol):
    """How things are written at the place where the code will stand."""

    @property
    def used(self) -> set[str]:
        """The unqualified names that its answers so far rely on. We never shadow those."""

    def combinator(self, path: str) -> Text:
        """One of OCanren's own values, such as "conde" or "Fresh.two"."""

    def term(self, term: Compound, show: Callable[[Term], Text]) -> Text: ...

    def foreign(self, code: Hashable, args: Sequence[Text]) -> Text:
        """A barrier, or a call to a relation that the program does not define."""


class Emitter:
    """Writes the relations of `program`, and `goals` that call them."""

    def __init__(self, program: Program, spelling: Spelling, goals: Iterable[Goal] = ()) -> None:
        self.program = program
        self.spelling = spelling
        self.syntax = macros("ocanren.ml.j2")
        self.relations: dict[Relation, str] = {}
        self._reserve([*goals, *[definition.body for definition in program.values()]])
        self.taken = set(spelling.used)

    def _reserve(self, goals: list[Goal]) -> None:
        """Spell all that is foreign once, to learn which names it needs."""

        def show(term: Term) -> Text:
            return Text("_") if isinstance(term, Var) else self.spelling.term(term, show)

        for name in _COMBINATORS:
            self.spelling.combinator(name)
        for node in (node for goal in goals for node in subgoals(goal)):
            args = [show(term) for term in terms_of(node)]
            if isinstance(node, Barrier):
                self.spelling.foreign(node.code, args)
            elif isinstance(node, Call) and node.relation not in self.program:
                self.spelling.foreign(node.relation.code, args)

    def groups(self, keep_visible: Container[str] = ()) -> list[str]:
        """A `let` for each component, since inside one `let rec` a relation has a single type."""
        for relation in self.program:
            self.relations[relation] = pick(relation.name, self.taken, keep_visible)
            self.taken.add(self.relations[relation])
        graph = call_graph(self.program)
        order = {relation: index for index, relation in enumerate(self.program)}
        return [
            self.syntax.bindings(
                [self._definition(relation) for relation in sorted(group, key=order.__getitem__)],
                is_cyclic(group, graph),
            )
            for group in components(graph)
        ]

    def expression(self, goal: Goal, names: Mapping[Var, str]) -> str:
        """`goal` with the program as its local definitions. `names` has its free variables."""
        groups = self.groups(set(names.values()))
        return str(self.syntax.local(groups, self._goal(goal, names).text))

    def _definition(self, relation: Relation) -> tuple[str, list[str], str]:
        definition = self.program[relation]
        names = self._bind(definition.params, {}, definition.body)
        params = [names[param] for param in definition.params]
        return self.relations[relation], params, self._goal(definition.body, names).text

    def _bind(self, new: Sequence[Var], names: Mapping[Var, str], body: Goal) -> dict[Var, str]:
        used = free_variables(body)
        visible = {name for var, name in names.items() if var in used}
        inner = dict(names)
        for var in new:
            inner[var] = pick(var.name, self.taken, visible) if var in used else "_"
            visible.add(inner[var])
        return inner

    def _goal(self, goal: Goal, names: Mapping[Var, str]) -> Text:
        spelling, syntax = self.spelling, self.syntax

        def show(term: Term) -> Text:
            return Text(names[term]) if isinstance(term, Var) else spelling.term(term, show)

        args = [show(term) for term in terms_of(goal)]
        match goal:
            case Unify() | Diseq():
                return apply(spelling.combinator("===" if type(goal) is Unify else "=/="), args)
            case Call(relation) if relation in self.program:
                return apply(Text(self.relations[relation]), args or [Text("()")])
            case Call(Relation(code=code)) | Barrier(code):
                return spelling.foreign(code, args)
            case Conj(()) | Disj(()):
                return spelling.combinator("success" if type(goal) is Conj else "failure")
            case Conj(goals):
                return self._conjunction([self._goal(part, names) for part in goals])
            case Disj(goals):
                branches = [self._goal(branch, names).text for branch in goals]
                text = syntax.goal_list(spelling.combinator("conde").text, branches)
            case Delay(body):
                delay = spelling.combinator("delay").text
                text = syntax.binder(delay, [], self._goal(body, names).text)
            case Fresh(new, body):
                now, later = new[: len(_FRESH)], new[len(_FRESH) :]
                body = Fresh(later, body) if later else body
                inner = self._bind(now, names, body)
                binder = spelling.combinator(f"Fresh.{_FRESH[len(now) - 1]}").text
                bound = [inner[var] for var in now]
                text = syntax.binder(binder, bound, self._goal(body, inner).text)
        return Text(text, Level.APPLY)

    def _conjunction(self, parts: list[Text]) -> Text:
        both = self.spelling.combinator("&&&")
        if both.text != "( &&& )":  # shadowed here, so it cannot stand between its operands
            every = self.spelling.combinator("?&").text
            return Text(self.syntax.goal_list(every, [part.text for part in parts]), Level.APPLY)
        goals = [it.text if it.level < Level.LOOSE else self.syntax.group(it.text) for it in parts]
        text = self.syntax.conjunction("&&&", goals)
        if len(text) <= _LINE and text.count("\n") == len(goals) - 1:
            text = text.replace("\n", " ")
        return Text(text, Level.LOOSE)
