"""The entries inside code that is not itself read as a relation.

A query is a function that makes a goal and is handed to another, such as `run` or a test driver.
A branch is a goal that an unread relation ends in, such as an arm of its `match`. Local variables
whose values we do not know count as unknown terms.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from .... import reasons as why
from ....core.goals import Call, Delay, Disj, Goal, calls, subgoals
from ....core.terms import Var
from ..evaluate.environment import Env
from ..evaluate.lift import is_unspecialized, named_by
from ..evaluate.parameters import parameters
from ..evaluate.values import Function, Stuck, Unknown, global_of
from ..scopes.modules import Item
from ..scopes.scope import Global
from ..syntax import nodes as s
from .entry import Entry, Kind, Relations, ambiguity, read
from .plain_calls import PlainCall, plain_call


@dataclass(frozen=True, slots=True)
class Nested:
    relations: Relations
    item: Item
    owner: Global | None
    in_relation: bool
    foreign_calls: bool  # whether a mere call of another file's relation is a query
    plain_calls: list[PlainCall]  # it adds the queries that are no entries

    def entries(self, expr: s.Expr) -> Iterator[Entry]:
        return self._search(expr, Env(self.item.scope), last=self.in_relation)

    def _search(self, expr: s.Expr, env: Env, last: bool = False) -> Iterator[Entry]:
        """`last` if `expr` gives the result of the relation or of one of its branches."""
        if last and (found := self._branch(expr, env)):
            yield found
            return
        match expr:
            case s.Other(what=why.OCANRUN, parts=(goal, handler)):
                yield from self._query("quoted query", goal, goal.span, env)
                yield from self._search(handler, env)
            case s.Other(binds=tuple(names), parts=parts):
                for part in parts:
                    ends = last and expr.what == why.SEQUENCE and part is parts[-1]
                    yield from self._search(part, env.bind_unknown(names), ends)
            case s.Other():
                pass
            case s.Apply(args=args):
                yield from self._search(expr.function, env)
                for _, arg in args:
                    yield from self._handed(arg, env)
            case s.Open(body=body):
                yield from self._search(body, env.open(expr), last)
            case s.Let():
                yield from self._let(expr, env, last)
            case _:
                for part, bound in s.scoped_parts(expr):
                    if s.A_MODULE not in bound:
                        ends = self._ends_in(expr, part, last)
                        yield from self._search(part, env.bind_unknown(bound), ends)

    def _ends_in(self, expr: s.Expr, part: s.Expr, last: bool) -> bool:
        if isinstance(expr, s.Match):  # also that of a local function, which no call can unfold
            return self.in_relation and any(part is case.body for case in expr.cases)
        return last and isinstance(expr, s.Lambda) and part is expr.body

    def _let(self, let: s.Let, env: Env, last: bool) -> Iterator[Entry]:
        names = [name for binding in let.bindings for name in binding.pattern.names()]
        if s.A_MODULE in names:
            return
        inner = env.bind_unknown(names)
        for binding in let.bindings:
            yield from self._search(binding.value, inner if let.recursive else env)
        with suppress(Stuck):
            values = self.relations.evaluator.bind(let, env).locals
            inner = inner.bind(
                {it: values[it] for it in names if not isinstance(values[it], Unknown | Var)}
            )
        yield from self._search(let.body, inner, last)

    def _handed(self, arg: s.Expr, env: Env) -> Iterable[Entry]:
        match arg:
            case s.Construct(path=("REPR",), parts=(goal,)):
                return self._query("labelled query", goal, arg.span, env)
            case s.Construct(path=(s.TUPLE,), parts=parts):
                return [entry for part in parts for entry in self._handed(part, env)]
        is_function = self._is_function(arg, env)
        found = self._query("query", arg, arg.span, env) if is_function else []
        if is_function and not found and not self.in_relation:
            call = plain_call(arg, env, self.relations)
            self.plain_calls.extend([call] if call and any(call.given) else [])
        return found or self._search(arg, env)

    def _is_function(self, expr: s.Expr, env: Env) -> bool:
        """A lambda or a partial application. We do not evaluate every argument to find out."""
        evaluator = self.relations.evaluator
        if isinstance(expr, s.Apply) and isinstance(expr.function, s.Name):
            with suppress(Stuck):
                head = evaluator.evaluate(expr.function, env)
                partial = len(parameters(evaluator, head)) > len(expr.args)
                return partial or global_of(head) in self.relations.found
        return isinstance(expr, s.Lambda)

    def _branch(self, expr: s.Expr, env: Env) -> Entry | None:
        if isinstance(expr, s.Lambda) or not expr.span.verbatim:
            return None
        entry = self._read("branch", expr, expr.span, env)
        if entry and entry.definition and _is_promising(entry.definition.body, Call, Disj):
            entry.name = f"branch of {'.'.join(self.owner.path) if self.owner else 'a relation'}"
            return entry
        return None

    def _query(self, kind: Kind, expr: s.Expr, span: s.Span, env: Env) -> list[Entry]:
        entry = (
            self._read(kind, expr, span, env) if span.verbatim or kind == "quoted query" else None
        )
        if not (entry and entry.definition and (called := calls(entry.definition.body))):
            return []
        entry.name = f"query of {called[0].relation.name}"
        is_promising = _is_promising(entry.definition.body, Call)
        return [entry] if is_promising or self._is_foreign(called[0]) else []

    def _is_foreign(self, call: Call) -> bool:
        entity = named_by(call.relation) if self.foreign_calls else None
        own = self.item.span.source
        return bool(entity and entity.binding and entity.binding.span.source is not own)

    def _read(self, kind: Kind, expr: s.Expr, span: s.Span, env: Env) -> Entry | None:
        evaluator = self.relations.evaluator
        try:
            value = evaluator.evaluate(expr, env)
        except Stuck:
            return None
        if not (evaluator.is_goal(value) if kind == "branch" else isinstance(value, Function)):
            return None
        entry = Entry(kind=kind, name=kind, span=span, item=self.item, env=env, owner=self.owner)
        read(self.relations.lifter, entry, value)
        visible = all(env.locals.get(name) is var for var, name in entry.outer.items())
        return entry if visible and not ambiguity(expr) else None


def _is_promising(goal: Goal, *wanted: type[Goal]) -> bool:
    """Whether it has a `wanted` part. A mere call of another entry has nothing to gain."""
    if isinstance(goal, Delay):
        return _is_promising(goal.body, *wanted)
    if isinstance(goal, Call) and is_unspecialized(goal.relation.code):
        return len({arg for arg in goal.args if isinstance(arg, Var)}) < len(goal.args)
    return any(isinstance(part, wanted) for part in subgoals(goal))
