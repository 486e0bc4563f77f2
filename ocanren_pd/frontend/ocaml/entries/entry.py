"""Entries, the pieces of a file that are optimized one by one, and reading a relation as one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from .... import reasons as why
from ....core.goals import Call, Definition, Relation, free_variables
from ....core.terms import Var
from ..evaluate.environment import Env
from ..evaluate.lift import Lifter, TooManyGoals
from ..evaluate.parameters import parameters
from ..evaluate.values import UNIT, Args, Stuck, Unknown, Value, global_of, plain_tuple, stuck_on
from ..scopes.modules import Item
from ..scopes.scope import Global
from ..syntax import nodes as s
from .recognize import Recognizer

MAX_PARAMETERS = 64

# A branch is a goal inside a relation that cannot be read as a whole.
Kind: TypeAlias = Literal["relation", "branch", "query", "labelled query", "quoted query"]


@dataclass(slots=True, kw_only=True, eq=False)
class Entry:
    """`definition` is None if the entry could not be read, and `reason` then says why."""

    kind: Kind
    name: str
    span: s.Span  # of a relation, its name; of the others, the text that gets wrapped
    item: Item
    env: Env  # where its generated code will stand
    entity: Global | None = None  # of a relation
    owner: Global | None = None  # the definition that it is, or stands in
    args: Args = field(default_factory=list)  # what it is applied to: variables, units and tuples
    outer: Mapping[Var, str] = field(default_factory=dict)  # the local variables that it uses
    definition: Definition | None = None
    reason: why.Reason = why.NOT_A_FUNCTION

    @property
    def relation(self) -> Relation | None:
        """What calls of it are in the core."""
        body = self.definition.body if self.definition and self.entity else None
        return body.relation if isinstance(body, Call) else None


class Relations:
    """Tells the relations among a file's definitions, which it has to be shown in order."""

    def __init__(self, lifter: Lifter) -> None:
        self.lifter = lifter
        self.evaluator = lifter.evaluator
        self.found: set[Global] = set()
        self._recognizer = Recognizer(self.evaluator, self.found)

    def is_relation(self, entity: Global) -> bool:
        return entity in self.found or self._recognizer.is_relation(entity)

    def entry(self, entity: Global, item: Item) -> Entry | None:
        assert entity.binding
        span = entity.binding.span
        entry = Entry(
            kind="relation",
            name=".".join(entity.path),
            span=span._replace(end=span.start + len(entity.path[-1])),
            item=item,
            env=Env(item.after),
            entity=entity,
            owner=entity,
        )
        function = self.evaluator.lookup(entity)
        if global_of(function) is not entity:
            return None  # data, a term, or another name for a combinator
        if not read(self.lifter, entry, function) and not self._recognizer.is_relation(entity):
            return None
        self.found.add(entity)
        if place := ambiguity(entity.binding.value):
            entry.definition, entry.reason = None, _explained(Stuck(why.AMBIGUOUS, place), entry)
        return entry


def read(lifter: Lifter, entry: Entry, value: Value) -> bool:
    """Apply `value` to variables until it is a goal, and define `entry` as that. False if never."""
    evaluator = lifter.evaluator
    params: list[Var] = []
    try:
        while not evaluator.is_goal(value):
            wanted = parameters(evaluator, value)
            if isinstance(value, Unknown):
                raise stuck_on(value)
            if (entity := global_of(value)) and entity in evaluator.obstacles:
                raise evaluator.obstacles[entity]
            if not wanted or len(entry.args) > MAX_PARAMETERS:
                raise Stuck(why.NOT_A_FUNCTION)
            if any(param.label[:1] == "?" for param in wanted):
                raise Stuck(why.OPTIONAL)
            args = [(param.label, _argument(param.pattern, params)) for param in wanted]
            entry.args += args
            value = evaluator.apply(value, args)
        body = lifter.entry(value)
    except Stuck as stuck:
        entry.reason = _explained(stuck, entry)
        return False
    except TooManyGoals:
        entry.reason = why.TOO_MANY_GOALS
        return True
    outer = [var for var in free_variables(body) if var not in params]
    entry.outer = {var: var.name for var in outer}
    entry.definition = Definition((*outer, *params), body)
    return True


def ambiguity(expr: s.Expr) -> s.Expr | None:
    """A part whose meaning depends on a preprocessor that we do not know."""
    others = (it for it in s.descendants(expr) if isinstance(it, s.Other))
    return next((it for it in others if it.what == why.AMBIGUOUS), None)


def _argument(pattern: s.Pattern, params: list[Var]) -> Value:
    if pattern[:2] == ("data", "()"):
        return UNIT
    if pattern[:2] == ("data", s.TUPLE):
        return plain_tuple([_argument(part, params) for part in pattern.parts])
    params.append(Var(pattern.name.split(" ")[-1] if pattern.kind == "name" else "x"))
    return params[-1]


def _explained(stuck: Stuck, entry: Entry) -> why.Reason:
    if not stuck.cause:
        return stuck.reason
    place = stuck.cause.span.location
    if stuck.cause.span.source is entry.span.source:
        return why.AT_LINE.of(place.line, stuck.reason)
    return why.AT_LINE_OF.of(place.line, place.path, stuck.reason)
