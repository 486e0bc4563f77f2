"""An evaluator for the pure part of OCaml, over unknown logic variables.

It runs what OCaml would run while building a goal: constructor functions, plain parameters,
closures. It stops at goals, which stay suspended as values. What it cannot run becomes an
`Unknown` that keeps the user's text, so no spelling is ever guessed at. That is an `Effect`
unless every step of it was run or is known to be harmless.
"""

from __future__ import annotations

from collections.abc import Iterable

from .... import reasons as why
from ....core.terms import Compound, Con, Symbol, Var
from ..scopes.scope import LIBRARY, Global
from ..syntax import nodes as s
from . import primitives
from .data import construct, field_of, record
from .environment import Env, bind_recursive, environment
from .forms import check_expansion
from .makers import Makers, made_by
from .matching import assign, match, optional
from .values import (
    Args,
    Data,
    EffectfulGoal,
    Function,
    GoalValue,
    Harmless,
    Snippet,
    Stuck,
    Unknown,
    Value,
    applied,
    global_of,
    has_effect,
    pure,
    ref,
    snippet_of,
    stuck_on,
    unapply,
    unknown,
)

MAX_STEPS = 100_000  # for one call with all that it calls; past that, it is left to the program
STEPS_PER_BYTE = 100  # of a file, which has ten times `MAX_STEPS` besides
MAX_REPEATED = 100  # steps of harmless code, which may come to run more often than it did
MAX_NODES = 500_000  # of a value as a tree, which sharing can make exponential in the text


class _Endless(Exception):
    pass


class _Huge(Stuck):
    """No `Unknown` stands in for such a value: it would hold the parts, and be as large."""


class Evaluator:
    def __init__(self, file_size: int) -> None:
        self.spent = 0  # steps
        self._allowance = 10 * MAX_STEPS + STEPS_PER_BYTE * file_size
        self._once = 0  # the steps among those that defined globals
        self.constants: dict[int, Global] = {}  # the `id` of a term, and the global that holds it
        self._values: dict[Global, Value | None] = {}
        self.obstacles: dict[Global, Stuck] = {}  # why a global that has a definition is opaque
        self._makers = Makers(self)
        self._relations: set[tuple[s.Expr, int]] = set()  # functions that make a goal of n args
        self._entered: set[tuple[s.Expr, int] | None] = set()
        self._endless: set[Value] = set()
        self._deadline: int | None = None  # of the outermost call

    def evaluate(self, expr: s.Expr, env: Env) -> Value:
        """Raises `Stuck` only for a huge value, or if `expr` has no text to fall back on."""
        start = self.spent - self._once
        self.spent += 1
        if self._deadline is not None and self.spent > self._deadline:
            raise _Endless
        try:
            value = self._evaluate(expr, env)
            if value.size > MAX_NODES:
                raise _Huge(why.HUGE_VALUE)
            return value
        except Stuck as stuck:
            cause = stuck.cause or (expr if expr.span.source.path != LIBRARY else None)
            if isinstance(stuck, _Huge):
                raise _Huge(stuck.reason, cause) from None
            if not expr.span.verbatim:  # the code around it is cut short, so it is not `Harmless`
                raise Stuck(stuck.reason, cause) from None
            snippet = Snippet(expr, env.scope, (), cause=cause)
            code = env.capture(Unknown, "", snippet, s.free_names(expr))
            return self._unknown(code, stuck, start)

    def _unknown(self, code: Compound, stuck: Stuck, start: int) -> Value:
        cheap = self.spent - self._once - start <= MAX_REPEATED
        return unknown(code, stuck.reason, cheap and isinstance(stuck, Harmless))

    def _evaluate(self, expr: s.Expr, env: Env) -> Value:
        match expr:
            case s.Name(path=path):
                if len(path) == 1 and path[0] in env.locals:
                    return env.locals[path[0]]
                if path == (s.WILDCARD,):
                    raise Stuck(why.WILDCARD)
                return self.lookup(env.scope.resolve(Global, path))
            case s.Apply():
                return self._application(expr, env)
            case s.Literal(name=name, text=text):
                return Data(Symbol(name, text))
            case s.Construct(path=path, parts=parts):
                values = [self.evaluate(part, env) for part in parts]
                return construct(path, values, env.scope, expr.annotated or None)
            case s.Injection(constructor=path, term=term):
                return self._makers.quoted(path, self.evaluate(term, env), env.scope)
            case s.Lambda():
                return env.close(Function, expr)
            case s.GoalForm():
                return self._form(expr, env)
            case s.Let(body=body):
                return self.evaluate(body, self.bind(expr, env))
            case s.Open(body=body):
                if hidden := env.doubtful(expr):
                    raise Stuck(why.MAY_BE_HIDDEN.of(".".join(expr.path), hidden[0]))
                return self.evaluate(body, env.open(expr))
            case s.Match(subject=subject, cases=cases):
                return self._select(pure(self.evaluate(subject, env)), cases, env)
            case s.Record(fields=fields):
                return record([(path, self.evaluate(it, env)) for path, it in fields], env.scope)
            case s.Field(record=whole, name=name):
                return field_of(self.evaluate(whole, env), name, env.scope)
        assert isinstance(expr, s.Other)
        raise (Harmless if expr.pure else Stuck)(expr.what)

    def _form(self, form: s.GoalForm, env: Env) -> Value:
        check_expansion(self, form, env)
        try:  # with no function around them, its goals are built right now
            now = () if form.names or form.delayed else form.goals
            effectful = any(has_effect(self.evaluate(goal, env)) for goal in now)
        except Stuck:
            effectful = True
        return env.close(EffectfulGoal if effectful else GoalValue, form)

    def _application(self, expr: s.Apply, env: Env) -> Value:
        start = self.spent - self._once
        function = self.evaluate(expr.function, env)
        args: Args = []
        for label, arg in expr.args:
            receiver = args[0][1] if args and primitives.name_of(function) == "@@" else function
            args.append((label, self._argument(arg, receiver, env)))
        try:
            return self.apply(function, args)
        except Stuck as stuck:
            # The user's text is kept as it is. Our own would only obscure the call.
            if _is_users(expr) or isinstance(stuck, _Huge):
                raise
            return self._unknown(applied(Unknown, function, args), stuck, start)

    def _argument(self, expr: s.Expr, receiver: Value, env: Env) -> Value:
        injected = primitives.name_of(receiver) in ("inj", "wrap")
        if (
            injected
            and isinstance(expr, s.Construct)
            and not expr.annotated
            and expr.path[-1][0].isupper()
        ):
            fields = [self.evaluate(part, env) for part in expr.parts]
            return construct(expr.path, fields, env.scope, typed=False)
        return self.evaluate(expr, env)

    def _select(self, value: Value, cases: Iterable[s.Case], env: Env) -> Value:
        for pattern, guard, body in cases:
            bound: dict[str, Value] = {}
            if match(pattern, value, bound):
                inner = env.bind(bound)
                if not guard or match(s.Pattern("data", "true"), self.evaluate(guard, inner), {}):
                    return self.evaluate(body, inner)
        raise Stuck(why.MATCH_FAILS)

    def bind(self, let: s.Let, env: Env) -> Env:
        if let.recursive:
            if not all(isinstance(it.value, s.Lambda) for it in let.bindings):
                raise Stuck(why.RECURSIVE_VALUE)
            own = [it.pattern.name for it in let.bindings]
            free = [name for it in let.bindings for name in s.free_names(it.value)]
            return bind_recursive(let, env, [it for it in dict.fromkeys(free) if it not in own])
        bound: dict[str, Value] = {}
        for binding in let.bindings:
            if not match(binding.pattern, pure(self._bound_value(binding, env)), bound):
                raise Stuck(why.MATCH_FAILS)
        return env.bind(bound)

    def _bound_value(self, binding: s.Binding, env: Env) -> Value:
        if not isinstance(binding.value, s.Lambda):
            return self.evaluate(binding.value, env)
        snippet = Snippet(binding.value, env.scope, (), binding)
        return env.capture(Function, binding.pattern.name, snippet, s.free_names(binding.value))

    def lookup(self, entity: Global) -> Value:
        """Data and terms are taken in. Functions, goals and opaque values are kept by name."""
        value = self.definition(entity)
        alias = global_of(value) if value and not entity.sealed else None
        if value and (isinstance(value, Con | Data) or (alias and alias.primitive)):
            return value
        return ref(entity)

    def definition(self, entity: Global) -> Value | None:
        """What a global is defined as, or None if it is opaque."""
        if entity not in self._values:
            self._values[entity] = None
            start = self.spent - self._once
            try:
                value = self._values[entity] = self._define(entity)
            except Stuck as stuck:
                self.obstacles[entity] = stuck
                return None
            finally:
                self._once = self.spent - start
            if isinstance(value, Con):
                self.constants.setdefault(id(value), entity)
        return self._values[entity]

    def _define(self, entity: Global) -> Value | None:
        value: Value
        if entity.sealed:
            value = self.lookup(entity.sealed)
            if isinstance(value, Data) or (isinstance(value, Con) and value.args):
                return None  # its parts may have types that the signature hides
        elif entity.binding and entity.scope:
            bound: dict[str, Value] = {}
            whole = pure(self._bound_value(entity.binding, Env(entity.scope)))
            if not match(entity.binding.pattern, whole, bound):
                return None
            value = bound[entity.path[-1]]
            if entity.recursive and (alias := global_of(value)) and alias.scope is entity.scope:
                raise Stuck(why.RECURSIVE_VALUE)
        elif entity.primitive.startswith("term ") and not primitives.arity(entity.primitive):
            return primitives.apply(entity, [], self.apply)
        else:
            return None
        if isinstance(value, Con) and not value.args:
            return made_by(entity, ref(entity), value)
        if isinstance(value, Unknown):
            raise stuck_on(value)
        return value

    def apply(self, function: Value, args: Args) -> Value:
        head, earlier = unapply(function) if isinstance(function, Function) else (function, [])
        args = earlier + args
        entity = global_of(head)
        if entity and entity.primitive:
            return primitives.apply(entity, args, self.apply)
        for _, arg in args:
            pure(arg)
        snippet = snippet_of(self.definition(entity) or head) if entity else snippet_of(head)
        if isinstance(head, Var) or not (entity or (snippet and snippet.binding)):
            return self.call(head, args)
        # A combinator of goals is expanded where it is used. Any other goal becomes a call.
        recursive = entity.recursive if entity else bool(snippet and snippet.group)
        inline = (
            not recursive
            and not (entity and entity.sealed)
            and any(_holds_goal(arg) for _, arg in args)
        )
        if snippet and (snippet.expr, len(args)) in self._relations and not inline:
            return applied(GoalValue, head, args)
        # Over terms alone a function has nothing to branch on, so if it reaches itself, it is a
        # relation. That also holds for code written for a `conde` that delayed its branches.
        on_terms = all(isinstance(arg, Var | Con) and not label for label, arg in args)
        key = (snippet.expr, len(args)) if snippet and on_terms and not head.args else None
        if key in self._entered:
            return applied(GoalValue, head, args)
        self._entered.update([key] if key else [])
        try:
            result = self.call(head, args)
        finally:
            self._entered.discard(key)
        if isinstance(result, Unknown):
            raise stuck_on(result, Stuck if has_effect(result) else Harmless)
        if self.is_goal(result) and not inline:
            if isinstance(result, EffectfulGoal):
                return applied(EffectfulGoal, head, args)
            if snippet and on_terms:
                self._relations.add((snippet.expr, len(args)))
            return applied(GoalValue, head, args)
        if isinstance(result, Function):
            return applied(Function, head, args)
        return self._stamped(entity, result) if entity else result

    def _stamped(self, entity: Global, result: Value) -> Value:
        if isinstance(result, Con) and (maker := self._makers.of(entity)):
            return Con(maker.symbol, result.args)
        if entity.sealed:
            raise (Stuck if has_effect(result) else Harmless)(why.SEALED.of(entity.path[-1]))
        return result

    def is_goal(self, value: Value) -> bool:
        entity = global_of(value)
        if entity and not entity.primitive:
            return bool((inner := self.definition(entity)) and self.is_goal(inner))
        if entity:
            return primitives.GOALS.get(entity.primitive) == 0
        return isinstance(value, GoalValue)

    def call(self, head: Value, args: Args) -> Value:
        """Enter `head`, even if it is a relation."""
        if self._deadline is not None:
            return self._call(head, args)
        key = applied(Unknown, head, args)
        self._deadline = self.spent + self._steps_for_a_call()
        try:
            if key not in self._endless:
                return self._call(head, args)
        except (_Endless, RecursionError):
            self._endless.add(key)
        finally:
            self._deadline = None
        raise Stuck(why.TOO_LONG)

    def _steps_for_a_call(self) -> int:
        """When the file's allowance is gone, there is still enough for an ordinary relation."""
        if self.spent >= self._allowance or len(self._endless) >= 10:
            return MAX_STEPS // 100
        return MAX_STEPS // 10 if self._endless else MAX_STEPS  # where one was endless, more are

    def _call(self, head: Value, args: Args) -> Value:
        if entity := global_of(head):
            value = self.definition(entity)
            if value is None:
                raise Stuck(why.OPAQUE.of(".".join(entity.path[-2:])))
            if not snippet_of(value) or not args:
                return self.apply(value, args) if args else value
            head = value
        snippet = snippet_of(head)
        if isinstance(head, Unknown):
            raise stuck_on(head)
        if isinstance(head, GoalValue):
            raise Stuck(why.TOO_MANY_ARGUMENTS)
        if not (isinstance(head, Function) and snippet and isinstance(snippet.expr, s.Lambda)):
            raise Stuck(why.UNKNOWN_FUNCTION)
        assigned = assign(snippet.expr.params, args)
        if assigned is None:
            return applied(Function, head, args)
        given, rest = assigned
        env, bound = environment(head), dict[str, Value]()
        for index, param in enumerate(snippet.expr.params):
            label, value = given.get(index, ("", None))
            if param.label[:1] == "?":
                value = optional(param, label, value, env.scope)
                if value is None and param.default:
                    value = pure(self.evaluate(param.default, env.bind(bound)))
            if value is None or not match(param.pattern, value, bound):
                raise Stuck(why.MATCH_FAILS)
        result = self.evaluate(snippet.expr.body, env.bind(bound))
        return self.apply(pure(result), rest) if rest else result


def _is_users(expr: s.Expr) -> bool:
    return expr.span.verbatim and expr.span.source.path != LIBRARY


def _holds_goal(value: Value) -> bool:
    if isinstance(value, Data):
        return any(isinstance(item, GoalValue) for item in value.args)
    return isinstance(value, GoalValue)
