"""One goal expression as a site.

OCaml builds all the goals that stand under one `fresh` or `delay` before any of them runs, from
right to left. A leaf that may have an effect is evaluated just then, at the start of that *region*.
Any other is evaluated when the search reaches it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ....core.embedded import Evaluate, Step
from ....core.goals import (
    FAILURE,
    SUCCESS,
    Barrier,
    Conj,
    Delay,
    Diseq,
    Disj,
    Fresh,
    Goal,
    Unify,
    free_variables,
)
from ....core.terms import Con, Var, subterms
from ....files.lexer import tokens
from ..evaluate import primitives
from ..evaluate.environment import Env
from ..evaluate.forms import check_expansion
from ..evaluate.lift import Lifter, TooManyGoals
from ..evaluate.values import Stuck, Unknown, Value, global_of, has_effect
from ..syntax import nodes as s
from .inference import may_need_types, may_refine_its_type
from .positions import positions_in
from .site import Code, Place, Site, has_blanks, writing

_LAZY_OPERATORS = (("&&",), ("||",), ("&",), ("or",))


class NoText(Exception):
    """A part that has to stay the user's OCaml has no text of its own."""


@dataclass(frozen=True, slots=True)
class Context:
    lifter: Lifter
    is_compilable: Callable[[Goal, Env], bool]  # of a goal with no leaves, at a place
    places: Callable[[s.Expr, Env], Sequence[Place]]  # those inside an expression

    def value(self, expr: s.Expr, env: Env) -> Value | None:
        try:
            return self.lifter.evaluator.evaluate(expr, env)
        except Stuck:
            return None

    def primitive(self, expr: s.Expr, env: Env) -> str:
        value = self.value(expr, env) if isinstance(expr, s.Name) else None
        return primitives.name_of(value) if value else ""

    def call(self, expr: s.Expr, env: Env) -> tuple[s.Expr, list[tuple[str, s.Expr]]]:
        """The function and the arguments of `expr`, also through `@@` and `|>`."""
        if not isinstance(expr, s.Apply):
            return expr, []
        args = list(expr.args)
        pipe = self.primitive(expr.function, env)
        if pipe in ("@@", "|>") and len(args) == 2:
            function, args = (args[0][1], args[1:]) if pipe == "@@" else (args[1][1], args[:1])
        else:
            function = expr.function
        head, earlier = self.call(function, env)
        return head, earlier + args


@dataclass(slots=True, eq=False)
class _Leaf:
    result: Var
    expr: s.Expr
    env: Env
    effect: bool
    combinator: str = ""


class SiteReader:
    """For one site."""

    def __init__(self, context: Context, env: Env) -> None:
        self._context, self._root = context, env
        self._visible = {it: name for name, it in env.locals.items() if isinstance(it, Var)}
        self._own: set[Var] = set()  # the variables that the site makes
        self._parts: list[_Leaf | tuple[s.Expr, Env]] = []  # leaves and compiled goals, as written
        self._region: list[_Leaf] = []  # those that are evaluated at its start
        self._hoisted: list[_Leaf] = []
        self._slots: list[_Leaf] = []

    def site(self, expr: s.Expr, call: Value | None = None) -> Site | None:
        """None if no part of `expr` can be compiled. `call` is a call that means the same."""
        text, goal = writing(expr), (call and self._lifted(call))
        goal = goal or self._compound(expr, self._root)
        if not (goal and text):
            return None
        built = [(it.result, self._code(it)) for it in [*self._region[::-1], *self._hoisted]]
        leaves = [self._code(it) for it in self._slots]
        outer = {it: self._visible[it] for it in free_variables(goal) if it in self._visible}
        positions = list(positions_in(expr, self._root))
        return Site(text, self._root, goal, outer, built, leaves, self._typing(leaves), positions)

    def _goal(self, expr: s.Expr, env: Env) -> Goal:
        mark = self._mark()
        try:
            if goal := self._compound(expr, env):
                return goal
        except NoText:
            self._undo(mark)
        return self._run(self._leaf(expr, env))

    def _run(self, leaf: _Leaf) -> Goal:
        return self._with([leaf], Barrier(Step.RUN, (leaf.result,)))

    def _compound(self, expr: s.Expr, env: Env) -> Goal | None:
        """None if `expr` is a leaf."""
        if inner := quotation(expr):
            return self._compound(inner, env)
        if isinstance(expr, s.GoalForm):
            return self._form(expr, env)
        if has_blanks(expr):
            return None
        head, labelled = self._context.call(expr, env)
        name, args = self._context.primitive(head, env), [arg for _, arg in labelled]
        if primitives.GOALS.get(name) == len(args) and not any(label for label, _ in labelled):
            goal = self._combinator(name, head, args, env)
            self._parts += [(expr, env)] if name in ("unify", "diseq") else []
            return goal or self._pure(expr, env)
        return self._pure(expr, env)

    def _combinator(self, name: str, head: s.Expr, args: list[s.Expr], env: Env) -> Goal | None:
        match name.split(), args:
            case ["success" | "failure"], []:
                return SUCCESS if name == "success" else FAILURE
            case ["unify" | "diseq"], [left, right] if not any(map(may_refine_its_type, args)):
                leaves: list[_Leaf] = []
                sides = self._term(left, env, leaves), self._term(right, env, leaves)
                return self._with(leaves, (Unify if name == "unify" else Diseq)(*sides))
            case ["conj" | "disj"], _:
                return (Conj if name == "conj" else Disj)(self._goals(args, env))
            case ["all" | "conde"], [s.Construct(path=(s.LIST,), parts=items)] if items:
                return (Conj if name == "all" else Disj)(self._goals(items, env))
            case ["all" | "conde"], [goals] if not writing(head):  # as a prefix operator
                return self._run(self._leaf(goals, env, name))
            case ["delay"], [s.Lambda(params=(param,), body=body)] if not param.pattern.names():
                return Delay(self._under([body], env, [])[1])
            case ["fresh", count], [s.Lambda(body=body) as function]:
                names = _variable_names(function, int(count))
                return Fresh(*self._under([body], env, names)) if names else None
            case ["wc"], [s.Lambda(body=body) as function]:
                names = _variable_names(function, 1)
                return _with_wildcards(*self._under([body], env, names)) if names else None
        return None

    def _goals(self, exprs: Sequence[s.Expr], env: Env) -> tuple[Goal, ...]:
        return tuple([self._goal(expr, env) for expr in exprs])

    def _form(self, form: s.GoalForm, env: Env) -> Goal | None:
        try:
            check_expansion(self._context.lifter.evaluator, form, env)
        except Stuck:
            return None
        if form.keyword == s.WILDCARD and not _has_distinct_blanks(form):
            return None
        new, body = self._under(form.goals, env, form.names)
        if form.wild:
            return _with_wildcards(new, body)
        body = Delay(body) if form.delayed else body
        return Fresh(new, body) if new else body

    def _under(
        self, exprs: Sequence[s.Expr], env: Env, names: Sequence[str]
    ) -> tuple[tuple[Var, ...], Goal]:
        """New variables, and the region that is the conjunction of `exprs`."""
        new = tuple([Var(name.split()[0] if name else "any") for name in names])
        self._own.update(new)
        outer, self._region = self._region, []
        try:
            goals = self._goals(exprs, env.bind(dict(zip(names, new, strict=True))))
            goal = goals[0] if len(goals) == 1 else Conj(goals)
            first = [self._evaluation(leaf) for leaf in reversed(self._region)]
        finally:
            self._region = outer
        return new, Conj((*first, goal)) if first else goal

    def _pure(self, expr: s.Expr, env: Env) -> Goal | None:
        """The goal that `expr` evaluates to, if all of it can be compiled but for some terms."""
        mark, leaves = self._mark(), list[_Leaf]()
        value = self._context.value(expr, env)
        goal = value and self._lifted(value)
        if not goal and value and isinstance(expr, s.Apply):
            try:
                value = self._abstracted(expr, env, leaves)
            except NoText:
                value = None
            goal = value and self._lifted(value) if leaves else None
        if not goal:
            self._undo(mark)
            return None
        self._parts.append((expr, env))
        return self._with(leaves, goal)

    def _lifted(self, value: Value) -> Goal | None:
        lifter = self._context.lifter
        if has_effect(value) or not lifter.evaluator.is_goal(value):
            return None
        try:
            goal = lifter.entry(value)
        except (Stuck, TooManyGoals):
            return None
        return goal if self._accepts(goal) else None

    def _accepts(self, goal: Goal) -> bool:
        known = all(it in self._own or it in self._visible for it in free_variables(goal))
        return known and self._context.is_compilable(goal, self._root)

    def _is_term(self, value: Value | None) -> bool:
        if not (value and all(isinstance(it, Var | Con) for it in _unshared(value))):
            return False
        return self._accepts(Unify(value, value))

    def _term(self, expr: s.Expr, env: Env, leaves: list[_Leaf]) -> Value:
        """The term of `expr`, with a variable for each part that is left to the program."""
        value = self._context.value(expr, env)
        if not self._is_term(value):
            mark, count = self._mark(), len(leaves)
            try:
                value = self._abstracted(expr, env, leaves)
            except NoText:
                value = None
            if not self._is_term(value):
                self._undo(mark)
                leaves[count:] = [self._leaf(expr, env, is_term=True)]
                value = leaves[-1].result
        assert value
        return value

    def _abstracted(self, expr: s.Expr, env: Env, leaves: list[_Leaf]) -> Value | None:
        """The value of `expr`, once its arguments that we cannot run have become terms."""
        names: dict[str, Value] = {}

        def argument(arg: s.Expr) -> s.Expr:
            value = self._context.value(arg, env)
            if isinstance(arg, s.Construct):
                return visit(arg)
            if not isinstance(arg, s.Apply | s.Name | s.Field | s.Injection):
                return arg
            if value and not (_is_opaque(value, self._context) or _holds_opaque(value)):
                return arg
            name = f"part {len(names)}"
            names[name] = self._term(arg, env, leaves)
            return s.Name(arg.span.derived(), (name,))

        def visit(node: s.Expr) -> s.Expr:
            span = node.span.derived()
            if isinstance(node, s.Construct):
                return replace(node, span=span, parts=tuple(map(argument, node.parts)))
            if isinstance(node, s.Injection):
                return replace(node, span=span, term=visit(node.term))
            if isinstance(node, s.Apply) and _is_plain_call(node):
                return replace(
                    node, span=span, args=tuple(("", argument(it)) for _, it in node.args)
                )
            return node

        changed = visit(expr)
        return self._context.value(changed, env.bind(names)) if names else None

    def _leaf(self, expr: s.Expr, env: Env, combinator: str = "", is_term: bool = False) -> _Leaf:
        if not writing(expr):
            raise NoText
        value = self._context.value(expr, env)
        leaf = _Leaf(Var("leaf"), expr, env, not value or has_effect(value), combinator)
        self._own.add(leaf.result)
        self._parts.append(leaf)
        if leaf.effect:
            self._region.append(leaf)
        elif (is_term or isinstance(expr, s.Name)) and not self._mentioned(expr, env):
            self._hoisted.append(leaf)
        return leaf

    def _with(self, leaves: Sequence[_Leaf], goal: Goal) -> Goal:
        """`goal`, after those of its leaves that have not been evaluated before."""
        late = [self._evaluation(it) for it in leaves if not (it.effect or it in self._hoisted)]
        return Conj((*late, goal)) if late else goal

    def _evaluation(self, leaf: _Leaf) -> Goal:
        self._slots.append(leaf)
        args = leaf.result, *self._mentioned(leaf.expr, leaf.env).values()
        return Barrier(Evaluate(len(self._slots) - 1, leaf.effect), args)

    def _mentioned(self, expr: s.Expr, env: Env) -> dict[str, Var]:
        """The site's variables in `expr`. What we do not parse may mention any of its words."""
        names, text = list(s.free_names(expr)), writing(expr)
        if text and any(isinstance(it, s.Other) for it in s.descendants(expr)):
            names += [it.text for it in tokens(text.span.text) if it.kind == "name"]
        found = {name: env.locals.get(name) for name in names}
        return {name: it for name, it in found.items() if isinstance(it, Var) and it in self._own}

    def _mark(self) -> list[int]:
        return [len(it) for it in (self._parts, self._region, self._hoisted, self._slots)]

    def _undo(self, mark: list[int]) -> None:
        del self._parts[mark[0] :], self._region[mark[1] :]
        del self._hoisted[mark[2] :], self._slots[mark[3] :]

    def _code(self, leaf: _Leaf) -> Code:
        text = writing(leaf.expr)
        assert text
        places = self._context.places(leaf.expr, leaf.env)
        return Code(leaf.expr, text, self._mentioned(leaf.expr, leaf.env), places, leaf.combinator)

    def _typing(self, leaves: list[Code]) -> list[tuple[int | None, Code]]:
        pairs = zip(self._slots, leaves, strict=True)
        if not any(code.variables and may_need_types(it.expr, it.env) for it, code in pairs):
            return []
        found: list[tuple[int | None, Code]] = []
        for part in self._parts:
            if isinstance(part, _Leaf):
                slots = [i for i, it in enumerate(self._slots) if it is part]
                found += [(slot, leaves[slot]) for slot in slots]
            elif (text := writing(part[0])) and (variables := self._mentioned(*part)):
                found.append((None, Code(part[0], text, variables)))
        return found


def quotation(expr: s.Expr) -> s.Expr | None:
    """What is inside `expr`, if that is no more than a pair of braces."""
    if isinstance(expr, s.GoalForm) and not (expr.names or expr.delayed):
        return expr.goals[0]
    return expr.body if isinstance(expr, s.Let) and not expr.bindings else None


def _variable_names(function: s.Lambda, count: int) -> list[str]:
    """The names of a function of so many variables, or none if it is not written as one."""
    plain = all(
        it.pattern.kind in ("name", "any") and not (it.label or it.pattern.parts)
        for it in function.params
    )
    return (
        [it.pattern.name for it in function.params]
        if plain and len(function.params) == count
        else []
    )


def _with_wildcards(new: Sequence[Var], goal: Goal) -> Goal:
    return Conj((*[Barrier(Step.WILDCARD, (it,)) for it in new], goal))


def _has_distinct_blanks(form: s.GoalForm) -> bool:
    """Two `__` in one column are one variable, though the ppx makes two."""
    names = [it.path[0] for it in s.descendants(form) if isinstance(it, s.Name)]
    return form.wild or sum(name in form.names for name in names) == len(form.names)


def _is_plain_call(call: s.Apply) -> bool:
    """Whether OCaml evaluates all its arguments, from right to left."""
    lazy = isinstance(call.function, s.Name) and call.function.path[-1:] in _LAZY_OPERATORS
    return not (lazy or call.labelled or any(label for label, _ in call.args))


def _unshared(value: Value) -> list[Value]:
    return [] if value.ground else list(subterms([value]))


def _holds_opaque(value: Value) -> bool:
    return isinstance(value, Con) and not all(isinstance(it, Var | Con) for it in _unshared(value))


def _is_opaque(value: Value, context: Context) -> bool:
    entity = global_of(value)
    if entity and not entity.primitive:
        return context.lifter.evaluator.definition(entity) is None
    return isinstance(value, Unknown)
