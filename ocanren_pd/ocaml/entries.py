"""The entries of a file: its relations, and the goals with known arguments that it runs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal

from ..core.goals import Barrier, Call, Definition, calls, free_variables
from ..core.terms import Var
from . import primitives
from . import syntax as s
from .evaluate import Env, Evaluator
from .expressions import AMBIGUOUS
from .lift import Lifter, TooManyGoals
from .modules import Item
from .scope import Global
from .values import (
    UNIT,
    Args,
    Function,
    Stuck,
    Unknown,
    Value,
    global_of,
    plain_tuple,
    span_of,
    unapply,
)

MAX_PARAMETERS = 64
_GOAL_MAKERS = ("debug_var", "structural", "only_head", "condo2", "wc", "tabled", "tabledrec")


@dataclass(slots=True, kw_only=True)
class Entry:
    """`definition` is None if the entry could not be read, and `reason` then says why."""

    kind: Literal["relation", "query", "labelled query", "quoted query"]
    name: str
    span: s.Span  # of a query, the text that gets wrapped
    item: Item
    env: Env  # where its generated code will stand
    entity: Global | None = None
    args: Args = field(default_factory=list)  # what it is applied to: variables, units and tuples
    outer: Mapping[Var, str] = field(default_factory=dict)  # plain variables that a query uses
    definition: Definition | None = None
    reason: str = ""


class EntryFinder:
    def __init__(self, lifter: Lifter) -> None:
        self.lifter = lifter
        self.evaluator: Evaluator = lifter.evaluator
        self._relational: set[Global] = set()

    def entries(self, item: Item) -> Iterator[Entry]:
        relations = [entry for entity in item.globals if (entry := self.relation(entity, item))]
        yield from relations
        covered = [it.entity.binding.value for it in relations if it.entity and it.entity.binding]
        for value in item.values:
            if value not in covered:
                yield from self._queries(value, Env(item.scope), item)

    def relation(self, entity: Global, item: Item) -> Entry | None:
        assert entity.binding
        span = entity.binding.span
        entry = Entry(
            kind="relation",
            name=".".join(entity.path),
            span=span._replace(end=span.start + len(entity.path[-1])),
            item=item,
            env=Env(item.after),
            entity=entity,
        )
        function = self.evaluator.lookup(entity)
        if global_of(function) is not entity:
            return None  # data, a term, or another name for a combinator
        if not self.read(entry, function) and not self._ends_in_goal(entity):
            return None
        self._relational.add(entity)
        for node in s.descendants(entity.binding.value):
            if isinstance(node, s.Other) and node.what == AMBIGUOUS:
                entry.definition, entry.reason = (
                    None,
                    f"line {node.span.location.line}: {AMBIGUOUS}",
                )
        return entry

    def read(self, entry: Entry, function: Value) -> bool:
        """Apply `function` to variables until it gives a goal. False if it does not."""
        params: list[Var] = []
        value = function
        try:
            while not self.evaluator.is_goal(value):
                wanted = self.evaluator.parameters(value)
                if not wanted or len(entry.args) > MAX_PARAMETERS:
                    raise Stuck(_describe(self._body(function, entry.args)))
                if any(param.label[:1] == "?" for param in wanted):
                    raise Stuck("it has an optional parameter")
                args = [(param.label, _argument(param.pattern, params)) for param in wanted]
                entry.args += args
                try:
                    value = self.evaluator.apply(value, args)
                except Stuck as stuck:
                    raise Stuck(_describe(self._body(function, entry.args)) or stuck) from None
            body = self.lifter.entry(value)
        except Stuck as stuck:
            entry.reason = str(stuck) or "it is not a function that we can read"
            return False
        except TooManyGoals:
            entry.reason = "it expands to too many goals"
            return True
        outer = [var for var in free_variables(body) if var not in params]
        entry.outer = {var: var.name for var in outer}
        entry.definition = Definition((*outer, *params), body)
        return True

    def _body(self, function: Value, args: Args) -> Value | None:
        entity = global_of(function)
        with suppress(Stuck):
            if entity and entity.binding and entity.scope and not args:
                return self.evaluator.evaluate(entity.binding.value, Env(entity.scope))
            return self.evaluator.call(unapply(function)[0], unapply(function)[1] + args)
        return None

    def _ends_in_goal(self, entity: Global) -> bool:
        """Whether a definition that we could not evaluate looks like a relation all the same."""
        assert entity.binding and entity.scope
        stack = [(entity.binding.value, entity.scope)]
        while stack:
            expr, scope = stack.pop()
            match expr:
                case s.GoalForm():
                    return True
                case s.Lambda(body=body) | s.Let(body=body) | s.Apply(function=body):
                    stack.append((body, scope))
                case s.Open(body=body):
                    stack.append((body, scope.opened(expr.path, expr.alias)))
                case s.Match(cases=cases):
                    stack.extend((case.body, scope) for case in cases)
                case s.Other(what=what, parts=parts) if what in ("a sequence", AMBIGUOUS):
                    stack.extend((part, scope) for part in parts[-1:])
                case s.Name(path=path):
                    meant = global_of(self.evaluator.lookup(scope.resolve(Global, path)))
                    if meant and (meant in self._relational or _makes_goal(meant)):
                        return True
        return False

    def _queries(self, expr: s.Expr, env: Env, item: Item) -> Iterator[Entry]:
        """Look for goals that are handed to a function, such as `run` or a test driver."""
        match expr:
            case s.Other(what="ocanrun", parts=(goal, handler)):
                yield from self._query("quoted query", goal, goal.span, env, item)
                yield from self._queries(handler, env, item)
                return
            case s.Other(binds=None):
                return
            case s.Apply(args=args):
                yield from self._queries(expr.function, env, item)
                for _, arg in args:
                    yield from self._handed(arg, env, item)
                return
            case s.Other(binds=tuple(binds)):
                env = _with_variables(env, binds)
            case s.Open():
                env = env.open(expr)
            case s.Let(bindings=bindings, body=body):
                names = [name for binding in bindings for name in binding.pattern.names()]
                inner = _with_variables(env, names)
                with suppress(Stuck):
                    known = self.evaluator.bind(expr, env).locals
                    inner = inner.bind({it: known[it] for it in names if _is_known(known[it])})
                for binding in bindings:
                    yield from self._queries(binding.value, inner if expr.recursive else env, item)
                yield from self._queries(body, inner, item)
                return
        for part, bound in s.scoped_parts(expr):
            yield from self._queries(part, _with_variables(env, tuple(bound)), item)

    def _handed(self, arg: s.Expr, env: Env, item: Item) -> Iterator[Entry]:
        match arg:
            case s.Construct(path=("REPR",), parts=(goal,)):
                yield from self._query("labelled query", goal, arg.span, env, item)
            case s.Construct(path=(s.TUPLE,), parts=parts):
                for part in parts:
                    yield from self._handed(part, env, item)
            case _ if self._is_function(arg, env) and (
                found := self._query("query", arg, arg.span, env, item)
            ):
                yield from found
            case _:
                yield from self._queries(arg, env, item)

    def _is_function(self, expr: s.Expr, env: Env) -> bool:
        """A lambda or a partial application. We do not evaluate every argument to find out."""
        if isinstance(expr, s.Apply) and isinstance(expr.function, s.Name):
            with suppress(Stuck):
                wanted = self.evaluator.parameters(self.evaluator.evaluate(expr.function, env))
                return len(wanted or ()) > len(expr.args)
        return isinstance(expr, s.Lambda)

    def _query(
        self,
        kind: Literal["query", "labelled query", "quoted query"],
        expr: s.Expr,
        span: s.Span,
        env: Env,
        item: Item,
    ) -> list[Entry]:
        entry = Entry(kind=kind, name="query", span=span, item=item, env=env)
        try:
            function = self.evaluator.evaluate(expr, env)
        except Stuck:
            return []
        if not isinstance(function, Function) or not self.read(entry, function):
            return []
        if entry.definition is None or isinstance(entry.definition.body, Barrier):
            return []
        known = [call for call in calls(entry.definition.body) if _knows_something(call)]
        visible = all(env.locals.get(name) is var for var, name in entry.outer.items())
        ambiguous = any(getattr(it, "what", "") == AMBIGUOUS for it in s.descendants(expr))
        if not known or not visible or ambiguous or not (span.verbatim or kind == "quoted query"):
            return []
        entry.name = f"query of {known[0].relation.name}"
        return [entry]


def _argument(pattern: s.Pattern, params: list[Var]) -> Value:
    if pattern[:2] == ("data", "()"):
        return UNIT
    if pattern[:2] == ("data", s.TUPLE):
        return plain_tuple([_argument(part, params) for part in pattern.parts])
    params.append(Var(pattern.name.split(" ")[-1] if pattern.kind == "name" else "x"))
    return params[-1]


def _describe(value: Value | None) -> str:
    if not isinstance(value, Unknown):
        return ""
    span = span_of(value)
    return f"line {span.location.line}: {value.symbol.name}" if span else value.symbol.name


def _makes_goal(entity: Global) -> bool:
    from_ocanren = entity.path[0] == "OCanren" and entity.path[-1] in _GOAL_MAKERS
    return from_ocanren or entity.primitive in primitives.GOALS


def _with_variables(env: Env, names: tuple[str, ...] | list[str]) -> Env:
    return env.bind({name: Var(name) for name in names}) if names else env


def _is_known(value: Value) -> bool:
    return not isinstance(value, Unknown | Var)


def _knows_something(call: Call) -> bool:
    static = unapply(call.relation.code)[1] if isinstance(call.relation.code, Value) else []
    return not all(isinstance(arg, Var) for arg in [*call.args, *[arg for _, arg in static]])
