"""The places in an expression, wherever they stand in the plain OCaml around them."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import suppress

from .... import reasons as why
from ....core.goals import Call, Goal
from ....core.terms import Var
from ..evaluate import primitives
from ..evaluate.environment import Env
from ..evaluate.lift import Lifter, is_unspecialized, named_by
from ..evaluate.values import Function, Stuck, Unknown, Value, global_of
from ..scopes.modules import Item
from ..scopes.scope import Global, Module, Scope
from ..syntax import nodes as s
from .goals import Context, NoText, SiteReader, quotation
from .observers import is_blind, is_pure_reifier
from .positions import positions_in
from .site import Code, Labelled, Left, Place, Replacement, Site, has_blanks, writing

# What the runtime calls its version of each of OCanren's functions.
_COMBINATORS = {
    (*module, name): native
    for module, names in {
        (): "===:unify unify =/=:diseq diseq &&&:conj conj |||:disj disj ?|:conde conde ?&:all "
        "success failure delay call_fresh wc only_head condo2 debug_var structural",
        ("Fresh",): "one two three four five q:one qr:two qrs:three qrst:four pqrst:five",
        ("Std",): "only_head debug_var structural",
        ("Std", "List"): "mapo foldro filtero lookupo",
    }.items()
    for word in names.split()
    for name, native in [(word.partition(":")[0], word.rpartition(":")[2])]
}
_OBSERVERS = (("debug_var",), ("structural",))  # their arguments decide what replaces them
_NEVER_NATIVE = {("Tabling", "tabled"), ("Tabling", "tabledrec")}


class Finder:
    def __init__(
        self,
        lifter: Lifter,
        is_compilable: Callable[[Goal, Env], bool],
        is_relation: Callable[[Global], bool],
        compiled: Container[Global],
    ) -> None:
        """`lifter` has to be exact. A lone call of a `compiled` relation needs no site."""
        self._context = Context(lifter, is_compilable, self.places)
        self._evaluator = lifter.evaluator
        self._is_relation, self._compiled = is_relation, compiled

    def in_definition(self, value: s.Expr, item: Item, owner: Global | None) -> list[Place]:
        """The places in one of an item's values."""
        named = owner and owner.binding and owner.binding.pattern.kind == "name"
        function = self._evaluator.lookup(owner) if owner and named else None
        return list(self._function(value, Env(item.scope), function))

    def places(self, expr: s.Expr, env: Env) -> list[Place]:
        return list(self._visit(expr, env))

    def _visit(self, expr: s.Expr, env: Env) -> Iterator[Place]:
        if writing(expr) and self._may_be_site(expr, env):
            place = self._site(expr, env)
            yield from [place] if place else []
            if isinstance(place, Site) or (place and has_blanks(expr)):
                return
        if has_blanks(expr):
            yield from [Left(text, why.WILDCARD)] if (text := writing(expr)) else []
            return
        match expr:
            case s.Name():
                yield from self._name(expr, env, [])
                yield from positions_in(expr, env)
            case s.Apply():
                yield from self._application(expr, env)
            case s.Construct(path=("REPR",), parts=(query,)):
                yield from self._labelled(expr, query, env)
            case s.Lambda():
                yield from self._function(expr, env, None)
            case s.Let():
                yield from self._let(expr, env)
            case s.Open(body=body):
                yield from self._visit(body, env.open(expr))
            case s.Other():
                yield from self._other(expr, env)
            case _:
                for part, names in s.scoped_parts(expr):
                    yield from self._visit(part, _binding(env, names))

    def _may_be_site(self, expr: s.Expr, env: Env) -> bool:
        """Only what has the look of a goal is evaluated."""
        if inner := quotation(expr):
            return self._may_be_site(inner, env)
        if not isinstance(expr, s.Apply):
            return isinstance(expr, s.GoalForm)
        head, _ = self._context.call(expr, env)
        value = self._context.value(head, env) if isinstance(head, s.Name) else None
        if entity := value and global_of(value):
            return entity.primitive in primitives.GOALS or self._is_relation(entity)
        return isinstance(value, Function)

    def _site(self, expr: s.Expr, env: Env, call: Value | None = None) -> Place | None:
        text = writing(expr)
        assert text
        try:
            site = SiteReader(self._context, env).site(expr, call)
        except NoText:
            return Left(text, why.NO_TEXT)
        if site is None:
            is_form = isinstance(expr, s.GoalForm) and not quotation(expr)
            return Left(text, why.OTHER_EXPANSION) if is_form else None
        lone = site.goal.relation if isinstance(site.goal, Call) and not call else None
        is_compiled = lone and is_unspecialized(lone.code) and named_by(lone) in self._compiled
        return None if is_compiled else site

    def _function(self, expr: s.Expr, env: Env, function: Value | None) -> Iterator[Place]:
        """`function` is the value of `expr`, if it has a name."""
        if not isinstance(expr, s.Lambda):
            yield from self._visit(expr, env)
            return
        inner = _binding(env, [name for it in expr.params for name in it.pattern.names()])
        for default in (it.default for it in expr.params if it.default):
            yield from self._visit(default, inner)
        # A pure relation is compiled once, for its own body and for its callers alike.
        call = function and writing(expr.body) and self._own_call(function, expr, inner)
        site = self._site(expr.body, inner, call) if call else None
        yield from [site] if isinstance(site, Site) else self._visit(expr.body, inner)

    def _own_call(self, function: Value, expr: s.Lambda, env: Env) -> Value | None:
        names = [it.pattern.name for it in expr.params if it.pattern.kind == "name"]
        if len(set(names)) < len(expr.params) or any(it.label[:1] == "?" for it in expr.params):
            return None
        with suppress(Stuck):
            args = [(it.label, env.locals[it.pattern.name]) for it in expr.params]
            call = self._evaluator.apply(function, args)
            return call if self._evaluator.is_goal(call) else None
        return None

    def _let(self, let: s.Let, env: Env) -> Iterator[Place]:
        names = [name for binding in let.bindings for name in binding.pattern.names()]
        inner, known = _binding(env, names), dict[str, Value]()
        with suppress(Stuck):
            values = self._evaluator.bind(let, env).locals
            known = {it: values[it] for it in names if not isinstance(values[it], Unknown | Var)}
        inner = inner.bind(known)
        for binding in let.bindings:
            function = known.get(binding.pattern.name) if binding.pattern.kind == "name" else None
            yield from self._function(binding.value, inner if let.recursive else env, function)
        yield from self._visit(let.body, inner)

    def _other(self, expr: s.Other, env: Env) -> Iterator[Place]:
        names = expr.binds if expr.binds is not None else expr.rebinds
        if names is not None and expr.what not in (why.AMBIGUOUS, why.QUOTATION):
            inner = _binding(env, names)
            for part in expr.parts:
                yield from self._visit(part, inner)
        elif (text := writing(expr)) and any(self._is_goal(it, env) for it in s.descendants(expr)):
            yield Left(text, expr.what if names is not None else why.INSIDE.of(expr.what))

    def _is_goal(self, expr: s.Expr, env: Env) -> bool:
        is_combinator = isinstance(expr, s.Name) and _library_path(expr, env) in _COMBINATORS
        return is_combinator or isinstance(expr, s.GoalForm)

    def _labelled(self, expr: s.Expr, query: s.Expr, env: Env) -> Iterator[Place]:
        text, inner = writing(expr), writing(query)
        places = self.places(query, env)
        if text and places and inner and isinstance(query, s.Lambda):
            yield Labelled(text, Code(query, inner, {}, places))
        elif text and places:
            yield Left(text, why.INSIDE.of("REPR"))

    def _application(self, expr: s.Apply, env: Env) -> Iterator[Place]:
        head, args = self._context.call(expr, env)
        if isinstance(head, s.Name) and _library_path(head, env)[-1:] in _OBSERVERS:
            yield from self._name(head, env, [arg for label, arg in args if not label])
            parts = [arg for _, arg in args]
        else:
            parts = [part for part, _ in s.scoped_parts(expr)]
        for part in parts:
            yield from self._visit(part, env)

    def _name(self, name: s.Name, env: Env, args: list[s.Expr]) -> Iterator[Place]:
        text, path = writing(name), _library_path(name, env)
        if text and path in _NEVER_NATIVE:
            yield Left(text, why.RUNS_IN_OCANREN.of(".".join(path)))
        elif text and (original := _COMBINATORS.get(path)):
            yield Replacement(text, name.path, original, _variant(original, args, env))


def _variant(combinator: str, args: list[s.Expr], env: Env) -> str:
    """The cheapest version of a combinator that its arguments allow."""
    if combinator == "structural" and args[1:] and is_pure_reifier(args[1], env):
        return "structural_pure"
    if combinator == "debug_var" and args[2:]:
        blind = [it.lower() for it in ("Var", "Value") if is_blind(args[2], it)]
        return "_".join([combinator, *["blind"] * bool(blind), *blind * (len(blind) == 1)])
    return combinator


def _library_path(name: s.Name, env: Env) -> s.Path:
    """Where a name lies in OCanren. One that an unread module may hide counts too, because the
    program compares its value with OCanren's before it replaces it."""
    if len(name.path) == 1 and name.path[0] in env.locals:
        return ()
    entity = env.scope.resolve(Global, name.path)
    hidden = env.scope.find(Global, name.path[0]) if len(name.path) == 1 else None
    path = (entity if entity.known else hidden or entity).path
    return path[1:] if path[0] == "OCanren" else ()


def _binding(env: Env, names: Iterable[str]) -> Env:
    """Under binders whose values and modules we do not know."""
    names = list(names)
    modules = [it.removeprefix(s.MODULE_NAMED) for it in names if it.startswith(s.MODULE_NAMED)]
    if modules:
        opaque = Scope(env.scope).define(
            {(Module, it): Module((it,), known=False) for it in modules}
        )
        env = Env(opaque, env.locals)
    return env.bind_unknown(names)
