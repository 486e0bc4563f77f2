"""The goals that users type on the command line. They are read as if they followed the file."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

from .... import reasons as why
from ....core.goals import Barrier, subgoals
from ....errors import Error
from ....files import source as sources
from ....files.source import Source
from ..evaluate.environment import Env
from ..evaluate.lift import TooManyGoals
from ..evaluate.parameters import parameters
from ..evaluate.values import Function, Stuck, Unknown, Value, stuck_on
from ..scopes.mentions import mentions
from ..scopes.modules import Elaborator, Item
from ..scopes.project import Unit
from ..scopes.scope import Global
from ..syntax import nodes as s
from ..syntax.tree import Tree
from .entry import Entry, Relations, read

_DEFINITION = re.compile(r"\s*[a-z_][\w']*[\w'\s()~]*=(?![=/])")


class TypedGoals:
    def __init__(self, unit: Unit, relations: Relations) -> None:
        self.relations = relations
        self.lifter, self.evaluator = relations.lifter, relations.evaluator
        self.sources: list[Source] = []
        self._syntax, self._scope = unit.syntax, unit.scope

    def add(self, text: str) -> Entry:
        """A `--goal`. Later ones may call it."""
        entry = self._definition(text, "--goal")
        self._scope = entry.item.after
        return entry

    def query(self, text: str, flag: str) -> Entry:
        """A definition, or a goal whose unknown names and missing arguments are its variables."""
        entry = (self._definition if _DEFINITION.match(text) else self._expression)(text, flag)
        if entry.definition is None:
            raise Error(f"cannot read this goal: {entry.reason}", entry.span.location)
        return entry

    def _definition(self, text: str, flag: str) -> Entry:
        if not _DEFINITION.match(text):
            example = "'sat s fm = evalo s fm !!true'"
            raise Error(f"{flag} takes a definition, such as {example}, not {text!r}")
        item = self._parse(text, flag, "let ")
        value = item.values[0]
        body, params = (value.body, value.params) if isinstance(value, s.Lambda) else (value, ())
        self._check(body, [name for it in params for name in it.pattern.names()], complete=True)
        entry = self.relations.entry(item.globals[0], item) if item.globals else None
        if entry is None:
            raise Error(f"{text!r} is not a goal", body.span.location)
        return entry

    def _expression(self, text: str, flag: str) -> Entry:
        item = self._parse(text, flag, "")
        goal = item.values[0]
        called = {name.path[-1] for name in _called(goal)}
        names = [it for it in s.free_names(goal) if it not in called and self._is_variable(it)]
        self._check(goal, names, complete=False)
        entry = Entry(kind="query", name=text, span=goal.span, item=item, env=Env(item.scope))
        try:
            read(self.lifter, entry, self.evaluator.evaluate(_over(names, goal), entry.env))
        except Stuck as stuck:
            entry.reason = stuck.reason
        return entry

    def _parse(self, text: str, flag: str, prefix: str) -> Item:
        """`prefix` is not part of what the user typed."""
        source = sources.from_text(prefix + text, flag)
        tree = Tree(s.Span(source, 0, len(source.text)), self._syntax)
        elaborator = Elaborator(tree)
        elaborator.structure(tree.root, self._scope, ())
        self.sources.append(source)
        if elaborator.errors or len(elaborator.items) != 1 or len(tree.root.children) > 1:
            place = elaborator.errors[0][0] if elaborator.errors else tree.span(tree.root)
            raise Error(f"syntax error in {text!r}", place.location)
        return elaborator.items[0]

    def _is_variable(self, name: str) -> bool:
        """OCanren's own `q` and `qr` count the variables of a `run`; nobody means those here."""
        entity = self._scope.resolve(Global, (name,))
        return not entity.known or entity.path in (("OCanren", "q"), ("OCanren", "qr"))

    def _check(self, goal: s.Expr, variables: list[str], complete: bool) -> None:
        self._check_names(goal, variables)
        with suppress(Stuck, TooManyGoals):
            env = Env(self._scope).bind_unknown(variables)
            value = self.evaluator.evaluate(goal, env)
            if complete or not parameters(self.evaluator, value):
                for part in self._unread_parts(value):
                    self._check_arity(part, goal)

    def _check_names(self, goal: s.Expr, variables: list[str]) -> None:
        """The relation has to be one that we see. A term may come from an unreadable module."""
        head = goal.function if isinstance(goal, s.Apply) else goal
        for entity in mentions(_over(variables, goal), self._scope):
            if not entity.known:
                names = (it for it in s.descendants(goal) if isinstance(it, s.Name))
                places = [it for it in names if it.path[-1] == entity.path[-1]]
                if head in places or not (len(entity.path) > 1 or self._scope.opens_unread()):
                    raise Error(f"unknown name {'.'.join(entity.path)}", places[0].span.location)

    def _unread_parts(self, value: Value) -> list[Value]:
        if not self.evaluator.is_goal(value):
            return [value]
        barriers = [it for it in subgoals(self.lifter.entry(value)) if isinstance(it, Barrier)]
        return [it.code for it in barriers if isinstance(it.code, Function | Unknown)]

    def _check_arity(self, value: Value, goal: s.Expr) -> None:
        if isinstance(value, Unknown) and stuck_on(value).reason == why.TOO_MANY_ARGUMENTS:
            raise Error("a relation is given too many arguments", goal.span.location)
        if missing := parameters(self.evaluator, value):
            message = f"a relation is given too few arguments: it takes {len(missing)} more"
            raise Error(message, goal.span.location)


def _called(goal: s.Expr) -> Iterator[s.Name]:
    heads = [it.function for it in s.descendants(goal) if isinstance(it, s.Apply)]
    return (it for it in [*heads, goal] if isinstance(it, s.Name))


def _over(variables: list[str], goal: s.Expr) -> s.Expr:
    params = tuple(s.Param(s.Pattern("name", name)) for name in variables)
    return s.Lambda(goal.span.derived(), params, goal) if params else goal
