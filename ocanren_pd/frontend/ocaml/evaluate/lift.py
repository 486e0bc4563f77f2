"""From goal values to the core.

A function that makes a goal gives one relation for each shape of its arguments. Relations,
lambdas and plain data are part of the shape, so they are specialized away here, and the core is
first-order. Closures that keep growing, and plain data that never repeats, blow a whistle; the
outermost such call is then left to the program, as a barrier.
"""

from __future__ import annotations

from itertools import islice

from .... import reasons as why
from ....core.embedding import embeds
from ....core.goals import (
    FAILURE,
    SUCCESS,
    Barrier,
    Call,
    Conj,
    Definition,
    Delay,
    Diseq,
    Disj,
    Fresh,
    Goal,
    Relation,
    Unify,
    calls,
    fresh,
)
from ....core.graphs import closure
from ....core.normal import flatten
from ....core.terms import Compound, Var, replace, variables
from ....core.unify import TooLarge, Unifier
from ..scopes.project import builtin
from ..scopes.scope import Global
from ..syntax import nodes as s
from .environment import environment
from .evaluator import Evaluator
from .parameters import parameters
from .values import (
    UNIT,
    Function,
    GoalValue,
    Stuck,
    Value,
    applied,
    as_term,
    global_of,
    has_effect,
    items_of,
    positional,
    ref,
    shape_of,
    snippet_of,
    unapply,
)
from .wildcards import Wildcards

MAX_NESTED_INSTANCES = 40  # of one function, each inside the last
MAX_GOALS = 50_000  # lifted for one entry
# Closures can double the instances at each level of nesting. So an entry may spend only this much
# on the functions that it has lifted before, and `REPEATS` times what it spent on new ones.
MAX_REPEATED_WORK = 2_000  # goals, and nodes of shapes
REPEATS = 20


class _Grows(Exception):
    def __init__(self, function: object) -> None:
        self.function = function


class TooManyGoals(Exception):
    """An entry expands to more than `MAX_GOALS` goals."""


def named_by(relation: Relation) -> Global | None:
    assert isinstance(relation.code, Compound)
    return global_of(unapply(relation.code)[0])


def is_unspecialized(shape: object) -> bool:
    """A module's relation as it is, with no argument specialized away."""
    if not isinstance(shape, Compound):
        return False
    head, args = unapply(shape)
    return bool(global_of(head)) and all(isinstance(arg, Var) for _, arg in args)


def _group(shape: Value) -> object:
    """The `let rec` of a function, within which OCaml gives it a single type."""
    head = unapply(shape)[0]
    entity, snippet = global_of(head), snippet_of(head)
    if entity:
        return entity.scope if entity.recursive else entity
    return snippet and (snippet.group or snippet.expr)


class Lifter:
    def __init__(self, evaluator: Evaluator, exact: bool = False) -> None:
        """With `exact`, the core has every variable and suspension that the source has."""
        self.evaluator = evaluator
        self._exact = exact
        self.program: dict[Relation, Definition] = {}
        self.closed: set[Relation] = set()  # their bodies would not type-check elsewhere
        self.wildcards = Wildcards()
        self._instances: dict[Value, Relation] = {}
        self._open: dict[object, list[Value]] = {}  # the shapes being lifted, by function
        self._goals = 0
        self._seen: set[object] = set()  # the functions lifted for this entry
        self._repeating = False
        self._credit = 0
        self._explosive: set[Global] = set()  # they ran out of it, so their callers do not try
        self._probing = False

    def entry(self, value: Value) -> Goal:
        self._goals, count = 0, len(self._instances)
        self._seen, self._credit = set(), MAX_REPEATED_WORK
        try:
            return self._goal(value)
        except (TooManyGoals, TooLarge):
            self._forget(count)
            if self._credit < 0 and (entity := global_of(unapply(value)[0])):
                self._explosive.add(entity)
            raise TooManyGoals from None

    def _forget(self, count: int) -> None:
        """Drop the newer relations: they may call one that will never be defined."""
        for shape in self._newer(count):
            self.program.pop(self._instances.pop(shape), None)

    def _newer(self, count: int) -> list[Value]:
        return list(islice(reversed(self._instances), max(len(self._instances) - count, 0)))

    def _charge(self, work: int) -> None:
        self._credit += -work if self._repeating else REPEATS * work
        if self._credit < 0 or self._goals > MAX_GOALS:
            raise TooManyGoals

    def _goal(self, value: Value) -> Goal:
        self._goals += 1
        self._charge(1)
        snippet = snippet_of(value)
        try:
            if isinstance(value, GoalValue) and snippet and isinstance(snippet.expr, s.GoalForm):
                return self._form(value, snippet.expr)
            if self.evaluator.is_goal(value):
                head, args = unapply(value)
                entity = global_of(head)
                if entity and entity.primitive == "wc":
                    return self.wildcards.barrier(value, self._opened)
                if entity and entity.primitive in ("unify", "diseq") and has_effect(value):
                    return Barrier(*shape_of(value))
                if entity and entity.primitive:
                    return self._primitive(entity.primitive, [arg for _, arg in args])
                return self._call(applied(GoalValue, head, args))
        except Stuck:
            if snippet and not snippet.expr.span.verbatim:
                raise
        return Barrier(*shape_of(value))

    def _form(self, value: Compound, form: s.GoalForm) -> Goal:
        if form.wild:
            return self.wildcards.barrier(value, self._opened)
        new, body = self._opened(value)
        if form.keyword == s.WILDCARD and not isinstance(body, Unify):
            raise Stuck(why.WILDCARD)
        return fresh(new, Delay(body) if form.delayed else body)

    def _opened(self, value: Value) -> tuple[list[Var], Goal]:
        """The variables that a form or a `wc` makes, and the goal under them."""
        snippet = snippet_of(value)
        assert isinstance(value, Compound)
        if not (snippet and isinstance(snippet.expr, s.GoalForm)):
            new = [Var("any")]
            return new, self._goal(self.evaluator.apply(value.args[1], positional(new)))
        form = snippet.expr
        new = [Var(name.split()[0]) for name in form.names]
        env = environment(value).bind(dict(zip(form.names, new, strict=True)))
        goals = tuple([self._goal(self.evaluator.evaluate(goal, env)) for goal in form.goals])
        return new, goals[0] if len(goals) == 1 else Conj(goals)

    def _primitive(self, name: str, args: list[Value]) -> Goal:
        match name.split(), args:
            case ["unify" | "diseq"], [left, right]:
                return (Unify if name == "unify" else Diseq)(as_term(left), as_term(right))
            case ["conj" | "disj"], _:
                return (Conj if name == "conj" else Disj)(tuple(map(self._goal, args)))
            case ["all" | "conde"], [goals]:
                return (Conj if name == "all" else Disj)(tuple(map(self._goal, items_of(goals))))
            case ["delay"], [thunk]:
                return Delay(self._goal(self.evaluator.apply(thunk, positional([UNIT]))))
            case ["fresh", count], [body]:
                hints = [it.pattern.name for it in parameters(self.evaluator, body)]
                new = tuple(map(Var, [*hints, *["x"] * int(count)][: int(count)]))
                return Fresh(new, self._goal(self.evaluator.apply(body, positional(new))))
        return SUCCESS if name == "success" else FAILURE

    def _call(self, value: Compound) -> Goal:
        if self._probing:
            raise Stuck(why.CALL)
        head, args = unapply(value)
        args = [(label, self._by_value(arg) or arg) for label, arg in args]
        shape, terms = shape_of(applied(GoalValue, head, args))
        if global_of(head) in self._explosive:
            return Barrier(shape, terms)
        if shape not in self._instances:
            snippet = snippet_of(head)
            function = snippet.expr if snippet else head
            outer = self._open.setdefault(function, [])
            if len(outer) >= MAX_NESTED_INSTANCES or sum(embeds(it, shape) for it in outer) > 1:
                raise _Grows(function)
            count, repeating = len(self._instances), self._repeating
            outer.append(shape)
            self._repeating = function in self._seen
            self._seen.add(function)
            try:
                self._charge(shape.size if self._repeating else 0)
                self._define(shape)
            except (_Grows, Stuck) as error:
                self._forget(count)
                if isinstance(error, Stuck) or (error.function == function and len(outer) == 1):
                    return Barrier(shape, terms)
                raise
            finally:
                outer.pop()
                if not outer:
                    del self._open[function]
                self._repeating = repeating
            call = Call(self._instances[shape], terms)
            self._keep_to_this_call(call.relation, count)
            return call
        return Call(self._instances[shape], terms)

    def _keep_to_this_call(self, relation: Relation, count: int) -> None:
        """Do not reuse a helper that has become part of its caller's recursion.

        `allo valido` may be polymorphic, but inside `valido`'s `let rec` it has a single type.
        """
        if is_unspecialized(relation.code):
            return
        open_groups = {_group(shapes[0]) for shapes in self._open.values()}
        new = [it for it in self._newer(count) if _group(it) not in open_groups]
        helpers = [shape for shape in new if not is_unspecialized(shape)]
        if relation.code in helpers and not self._is_complete(relation):
            for shape in helpers:
                del self._instances[shape]

    def _is_complete(self, relation: Relation) -> bool:
        def callees(caller: Relation) -> list[Relation]:
            body = self.program[caller].body if caller in self.program else SUCCESS
            return [call.relation for call in calls(body)]

        return all(it in self.program for it in closure([relation], callees))

    def _by_value(self, arg: Value) -> Value | None:
        """`( === ) term` for a function that does no more than that.

        In call-by-name code an accumulator is such a function, wrapped once more on each round.
        As a term it is a dynamic argument, and the shape stops growing.
        """
        if self._exact or not (isinstance(arg, Function) and snippet_of(arg)):
            return None
        result, unifier = Var("result"), Unifier()
        self._probing = True
        try:
            flat = flatten(self._goal(self.evaluator.apply(arg, positional([result]))))
        except Stuck:
            return None
        finally:
            self._probing = False
        local = {result, *flat.new}
        solved = all(unifier.unify(it.left, it.right, local) for it in flat.unifications)
        if flat.rest or flat.disequalities or not solved or unifier.deferred:
            return None
        term = unifier.resolve(result)
        if not local.issuperset(unifier.bindings) or not local.isdisjoint(variables([term])):
            return None
        return applied(Function, ref(builtin("===")), positional([term]))

    def _define(self, shape: Value) -> None:
        head, args = unapply(shape)
        assert isinstance(head, Compound)
        relation = self._instances[shape] = Relation(self._name(head, args), shape)
        hints = self._hints(shape)
        params = {hole: Var(hints.get(hole, "x")) for hole in variables([shape])}
        body = self._goal(self.evaluator.call(*unapply(replace(shape, params))))
        self.program[relation] = Definition(tuple(params.values()), body)
        entity, snippet = global_of(head), snippet_of(head)
        binding = entity.binding if entity else snippet and snippet.binding
        recursive = entity.recursive if entity else snippet and snippet.group
        if (entity and entity.sealed) or (recursive and binding and binding.polymorphic):
            self.closed.add(relation)

    @staticmethod
    def _name(head: Compound, args: list[tuple[str, Value]]) -> str:
        """`mapo_noto` for `mapo noto`."""
        heads = [head, *[unapply(arg)[0] for _, arg in args]]
        words = [it.symbol.name for it in heads if isinstance(it, Compound)]
        return "_".join(word for word in words if word.replace("_", "").isalnum()) or "relation"

    def _hints(self, shape: Value) -> dict[Value, str]:
        """The user's name for each placeholder: the parameter or variable that holds it."""
        hints: dict[Value, str] = {}
        head, args = unapply(shape)
        params = parameters(self.evaluator, head)
        for param, (_, arg) in zip(params, args, strict=False):
            hints.update(dict.fromkeys(variables([arg]), param.pattern.name.split(" ")[-1] or "x"))
        if isinstance(head, Function) and (snippet := snippet_of(head)):
            for name, captured in zip(snippet.names, head.args, strict=True):
                hints.update(dict.fromkeys(variables([captured]), name))
        return hints
