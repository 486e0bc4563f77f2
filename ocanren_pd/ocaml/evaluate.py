"""An evaluator for the pure part of OCaml, over unknown logic variables.

It runs what OCaml would run while building a goal: constructor functions, plain parameters,
closures. It stops at goals, which stay suspended as values. What it cannot run becomes an
`Unknown` that keeps the user's text, so no spelling is ever guessed at.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ..core.terms import Compound, Con, Symbol, Var, placeholder
from . import primitives
from . import syntax as s
from .effects import WILDCARD, Effects
from .matching import assign, match
from .scope import Constructor, Global, Label, Scope
from .values import (
    UNIT,
    Args,
    Data,
    Effect,
    EffectfulGoal,
    Function,
    GoalValue,
    Maker,
    Snippet,
    Stuck,
    Unknown,
    Value,
    applied,
    global_of,
    has_effect,
    items_of,
    plain_list,
    positional,
    ref,
    snippet_of,
    unapply,
)

MAX_STEPS = 100_000  # for one call with all that it calls; past that, it is left to the program


class Env(NamedTuple):
    scope: Scope
    locals: Mapping[str, Value] = {}

    def bind(self, values: Mapping[str, Value]) -> Env:
        return Env(self.scope, {**self.locals, **values})

    def open(self, expr: s.Open) -> Env:
        scope = self.scope.opened(expr.path, expr.alias)
        hidden = [it for it in self.locals if scope.find(Global, it) != self.scope.find(Global, it)]
        return Env(scope, {name: it for name, it in self.locals.items() if name not in hidden})

    def capture(
        self, kind: type[Compound], name: str, snippet: Snippet, free: Iterable[str]
    ) -> Compound:
        names = tuple([it for it in free if it in self.locals])
        values = tuple([self.locals[it] for it in names])
        return kind(Symbol(name, snippet._replace(names=names)), values)

    def close(self, kind: type[Compound], expr: s.Expr, name: str = "") -> Compound:
        return self.capture(kind, name, Snippet(expr, self.scope, ()), s.free_names(expr))


def environment(value: Compound) -> Env:
    """The surroundings that a snippet was captured in."""
    snippet = snippet_of(value)
    assert snippet
    env = Env(snippet.scope, dict(zip(snippet.names, value.args, strict=True)))
    return _bind_recursive(snippet.group, env, snippet.names) if snippet.group else env


def _bind_recursive(group: s.Let, env: Env, free: Iterable[str]) -> Env:
    functions: dict[str, Value] = {}
    for it in group.bindings:
        snippet = Snippet(it.value, env.scope, (), it, group)
        functions[it.pattern.name] = env.capture(Function, it.pattern.name, snippet, free)
    return env.bind(functions)


class _Endless(Exception):
    pass


class Evaluator:
    def __init__(self) -> None:
        self.effects = Effects()
        self.constants: dict[int, Global] = {}  # the `id` of a term, and the global that holds it
        self._values: dict[Global, Value | None] = {}
        self._makers: dict[Global, Con | None] = {}
        self._relations: set[tuple[s.Expr, int]] = set()  # functions that make a goal of n args
        self._entered: set[tuple[s.Expr, int] | None] = set()
        self._endless: set[Value] = set()
        self._steps: int | None = None

    def evaluate(self, expr: s.Expr, env: Env) -> Value:
        """Raises `Stuck` only if `expr` has no text of its own to fall back on."""
        if self._steps is not None:
            self._steps += 1
            if self._steps > MAX_STEPS:
                raise _Endless
        try:
            return self._evaluate(expr, env)
        except Stuck as stuck:
            if not expr.span.verbatim:
                raise
            return self._classified(env.close(Unknown, expr, str(stuck)))

    def _classified(self, code: Compound) -> Value:
        return Effect(code.symbol, code.args) if self.effects.possible(code) else code

    def _evaluate(self, expr: s.Expr, env: Env) -> Value:
        match expr:
            case s.Name(path=path):
                if len(path) == 1 and path[0] in env.locals:
                    return env.locals[path[0]]
                if path == (WILDCARD,):
                    raise Stuck("a wildcard")
                return self.lookup(env.scope.resolve(Global, path))
            case s.Apply():
                return self._application(expr, env)
            case s.Literal(name=name, text=text):
                return Data(Symbol(name, text))
            case s.Construct(path=path, parts=parts):
                return _construct(path, [self.evaluate(part, env) for part in parts], env.scope)
            case s.Lambda():
                return env.close(Function, expr)
            case s.GoalForm():
                return env.close(GoalValue, expr)
            case s.Let(body=body):
                return self.evaluate(body, self.bind(expr, env))
            case s.Open(body=body):
                return self.evaluate(body, env.open(expr))
            case s.Match(subject=subject, cases=cases):
                return self._select(_pure(self.evaluate(subject, env)), cases, env)
            case s.Record(fields=fields):
                return self._record(sorted(fields, key=lambda field: field[0][-1]), env)
            case s.Field(record=record, name=name):
                value = self.evaluate(record, env)
                if isinstance(value, Data) and name in (keys := value.symbol.name[1:-1].split(";")):
                    return value.args[keys.index(name)]
                raise Stuck("a field of a record that is not known")
        assert isinstance(expr, s.Other)
        raise Stuck(expr.what)

    def _application(self, expr: s.Apply, env: Env) -> Value:
        function = self.evaluate(expr.function, env)
        args = [(label, self.evaluate(arg, env)) for label, arg in expr.args]
        try:
            return self.apply(function, args)
        except Stuck as stuck:
            if expr.span.verbatim or any(has_effect(arg) for _, arg in args):
                raise
            return self._classified(applied(Unknown, function, args, str(stuck)))

    def _select(self, value: Value, cases: Iterable[s.Case], env: Env) -> Value:
        for pattern, guard, body in cases:
            bound: dict[str, Value] = {}
            if match(pattern, value, bound):
                inner = env.bind(bound)
                if not guard or match(s.Pattern("data", "true"), self.evaluate(guard, inner), {}):
                    return self.evaluate(body, inner)
        raise Stuck("a match that fails")

    def _record(self, fields: list[tuple[s.Path, s.Expr]], env: Env) -> Value:
        module = max((path[:-1] for path, _ in fields), key=len)
        labels = tuple(env.scope.resolve(Label, (*module, path[-1])) for path, _ in fields)
        if any(label.mutable for label in labels):
            raise Stuck("a record that may be mutable")
        name = "{" + ";".join(path[-1] for path, _ in fields) + "}"
        return Data(Symbol(name, labels), tuple(_pure(self.evaluate(it, env)) for _, it in fields))

    def bind(self, let: s.Let, env: Env) -> Env:
        if let.recursive:
            if not all(isinstance(it.value, s.Lambda) for it in let.bindings):
                raise Stuck("a recursive value")
            own = [it.pattern.name for it in let.bindings]
            free = [name for it in let.bindings for name in s.free_names(it.value)]
            return _bind_recursive(let, env, [it for it in dict.fromkeys(free) if it not in own])
        bound: dict[str, Value] = {}
        for binding in let.bindings:
            if not match(binding.pattern, _pure(self._bound_value(binding, env)), bound):
                raise Stuck("a match that fails")
        return env.bind(bound)

    def _bound_value(self, binding: s.Binding, env: Env) -> Value:
        if not isinstance(binding.value, s.Lambda):
            return self.evaluate(binding.value, env)
        snippet = Snippet(binding.value, env.scope, (), binding)
        return env.capture(Function, binding.pattern.name, snippet, s.free_names(binding.value))

    def lookup(self, entity: Global) -> Value:
        """Data and terms are taken in. Functions, goals and opaque values are kept by name."""
        value = self.definition(entity)
        alias = global_of(value) if value else None
        if value and (isinstance(value, Con | Data) or (alias and alias.primitive)):
            return value
        return ref(entity)

    def definition(self, entity: Global) -> Value | None:
        """What a global is defined as, or None if it is opaque."""
        if entity not in self._values:
            self._values[entity] = None
            try:
                value = self._values[entity] = self._define(entity)
            except Stuck:
                return None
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
            whole = _pure(self._bound_value(entity.binding, Env(entity.scope)))
            if not match(entity.binding.pattern, whole, bound):
                return None
            value = bound[entity.path[-1]]
        elif entity.primitive.startswith("term ") and not primitives.arity(entity.primitive):
            return self._primitive(entity, [])
        else:
            return None
        if isinstance(value, Con) and not value.args:
            return _made_by(entity, ref(entity), value)
        return None if isinstance(value, Unknown) else value

    def _maker(self, entity: Global) -> Con | None:
        """If `entity` applies a constructor to its parameters: that term, over placeholders."""
        if entity not in self._makers:
            self._makers[entity] = None
            params = self.parameters(ref(entity)) or []
            holes = [UNIT if it.pattern.name == "()" else Var("") for it in params]
            try:
                term = self.call(ref(entity), positional(holes)) if params else None
            except Stuck:
                return None
            own = [hole for hole in holes if hole is not UNIT]
            exact = isinstance(term, Con) and sorted(map(id, term.args)) == sorted(map(id, own))
            if exact and isinstance(term, Con) and not any(it.label for it in params):
                fields = [placeholder(term.args.index(it)) if it in own else UNIT for it in holes]
                made = _made_by(entity, applied(Unknown, ref(entity), positional(fields)), term)
                self._makers[entity] = made if made is not term else None
        return self._makers[entity]

    def parameters(self, function: Value) -> list[s.Param] | None:
        """The parameters that a function still takes, as far as its text shows them."""
        head, args = unapply(function)
        entity, snippet = global_of(head), snippet_of(head)
        if entity and entity.primitive:
            params = [s.Param(s.Pattern("any"))] * primitives.arity(entity.primitive)
        elif entity and (value := self.definition(entity)):
            params = self.parameters(value) or []
        elif snippet and isinstance(head, Function) and isinstance(snippet.expr, s.Lambda):
            params = list(snippet.expr.params)
        else:
            return None
        for index, (label, _) in enumerate(args):
            taken = next((it for it in params if it.label[1:] == label[1:]), None)
            if not taken:
                break
            params.remove(taken)
            if all(it.label[:1] == "?" for it in params) and index + 1 == len(args):
                break
        if args and not params and isinstance(function, Function):
            return self.parameters(self.call(head, args))
        return params if isinstance(function, Function) or entity else None

    def apply(self, function: Value, args: Args) -> Value:
        head, earlier = unapply(function) if isinstance(function, Function) else (function, [])
        args = earlier + args
        entity = global_of(head)
        if entity and entity.primitive:
            return self._primitive(entity, args)
        for _, arg in args:
            _pure(arg)
        snippet = snippet_of(self.definition(entity) or head) if entity else snippet_of(head)
        if isinstance(head, Var) or not (entity or (snippet and snippet.binding)):
            return self.call(head, args)
        # A combinator of goals is expanded where it is used. Any other goal becomes a call.
        recursive = entity.recursive if entity else bool(snippet and snippet.group)
        inline = not recursive and not (entity and entity.sealed) and any(map(_is_goal, args))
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
            raise Stuck(result.symbol.name)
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
        if isinstance(result, Con) and (maker := self._maker(entity)):
            return Con(maker.symbol, result.args)
        if entity.sealed:
            raise Stuck(f"{entity.path[-1]} is behind a signature with abstract types")
        return result

    def is_goal(self, value: Value) -> bool:
        entity = global_of(value)
        if entity and not entity.primitive:
            return bool((inner := self.definition(entity)) and self.is_goal(inner))
        return primitives.GOALS.get(entity.primitive) == 0 if entity else _is_goal(("", value))

    def call(self, head: Value, args: Args) -> Value:
        """Enter `head`, even if it is a relation."""
        if self._steps is not None:
            return self._call(head, args)
        key = applied(Unknown, head, args)
        self._steps = 0
        try:
            if key not in self._endless:
                return self._call(head, args)
        except (_Endless, RecursionError):
            self._endless.add(key)
        finally:
            self._steps = None
        raise Stuck("a computation that is too long")

    def _call(self, head: Value, args: Args) -> Value:
        if entity := global_of(head):
            value = self.definition(entity)
            if value is None:
                raise Stuck(f"{'.'.join(entity.path[-2:])} is opaque")
            if not snippet_of(value) or not args:
                return self.apply(value, args) if args else value
            head = value
        snippet = snippet_of(head)
        if isinstance(head, GoalValue):
            raise Stuck(TOO_MANY_ARGUMENTS)
        if not (isinstance(head, Function) and snippet and isinstance(snippet.expr, s.Lambda)):
            raise Stuck("a call of a function that is not known")
        assigned = assign(snippet.expr.params, args)
        if assigned is None:
            return applied(Function, head, args)
        given, rest = assigned
        env, bound = environment(head), dict[str, Value]()
        for index, param in enumerate(snippet.expr.params):
            label, value = given.get(index, ("", None))
            if param.label[:1] == "?":
                value = self._optional(param, label, value, env.bind(bound))
            if value is None or not match(param.pattern, value, bound):
                raise Stuck("a match that fails")
        result = self.evaluate(snippet.expr.body, env.bind(bound))
        return self.apply(result, rest) if rest else result

    def _optional(self, param: s.Param, label: str, value: Value | None, env: Env) -> Value:
        if label[:1] == "?" and value is not None:
            if not param.default:
                return value
            some = s.Pattern("data", "Some", (s.Pattern("name", "it"),))
            found: dict[str, Value] = {}
            value = found["it"] if match(some, value, found) else None
        if not param.default:
            return _construct(("Some" if value else "None",), [value] if value else [], env.scope)
        return value or _pure(self.evaluate(param.default, env))

    def _primitive(self, entity: Global, args: Args) -> Value:
        name, count = entity.primitive, primitives.arity(entity.primitive)
        if len(args) < count:
            return applied(Function, ref(entity), [(label, _pure(arg)) for label, arg in args])
        values = [arg for _, arg in args[:count]]
        if any(label for label, _ in args[:count]):
            raise Stuck("a labelled argument that we do not expect")
        if name in ("@@", "|>"):
            function, arg = values if name == "@@" else values[::-1]
            return self.apply(_pure(function), [("", arg), *args[count:]])
        if len(args) > count:
            raise Stuck(TOO_MANY_ARGUMENTS)
        if name in ("conde", "all") and not items_of(values[0]):
            raise Stuck("an empty list of goals, which raises")
        if name in primitives.CONNECTIVES and any(map(has_effect, values)):
            return applied(EffectfulGoal, ref(entity), args)
        values = [_pure(value) for value in values]
        if name in primitives.GOALS:
            return applied(GoalValue, ref(entity), args)
        return primitives.compute(entity, values, lambda f, x: _pure(self.apply(f, [("", x)])))


TOO_MANY_ARGUMENTS = "a call with too many arguments"


def _is_goal(arg: tuple[str, Value]) -> bool:
    value = arg[1]
    if isinstance(value, Data):
        return any(isinstance(item, GoalValue) for item in value.args)
    return isinstance(value, GoalValue)


def _pure(value: Value) -> Value:
    if has_effect(value):
        raise Stuck(value.symbol.name if isinstance(value, Effect) else "code with an effect")
    return value


def _construct(path: s.Path, parts: list[Value], scope: Scope) -> Value:
    if path == (s.LIST,):
        return plain_list(parts)
    if path == (s.PREPEND,):
        return plain_list([parts[0], *items_of(parts[1])])
    entity = scope.resolve(Constructor, path) if path[-1][0].isupper() else None
    return Data(Symbol(path[-1], entity), tuple(map(_pure, parts)))


def _made_by(entity: Global, shape: Value, term: Con) -> Con:
    """`term`, remembering that `shape` builds it. Outside a signature nothing else may."""
    code = term.symbol.code
    if not entity.sealed and not isinstance(code, Maker):
        return term
    inner = code.shapes if isinstance(code, Maker) and not entity.sealed else ()
    return Con(Symbol(term.symbol.name, Maker((shape, *inner))), term.args)
