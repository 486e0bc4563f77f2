"""Pure Prolog to the core: the goals, and the predicates that they reach.

A predicate is a disjunction of its clauses, and a clause is its head's unifications, then its
body. Anything on the way that is not pure is an error at its place.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from ...core.goals import (
    FAILURE,
    SUCCESS,
    Call,
    Definition,
    Diseq,
    Goal,
    Program,
    Relation,
    Unify,
    conj,
    disj,
    fresh,
)
from ...core.terms import Term, Var, variables
from ...files.source import from_text
from . import grammar, parser
from .builtins import CONTROL, impurity
from .database import Database, Rule, add_clause, indicator
from .functors import structure
from .syntax import Document, Indicator, Node, Span, Structure, Variable, is_callable

FLAG = "--as-dif"


@dataclass(frozen=True, slots=True)
class Query:
    """A call that the output has to answer. The definition's parameters are its variables."""

    predicate: Indicator
    call: Call
    span: Span

    @property
    def definition(self) -> Definition:
        return Definition(tuple(variables(self.call.args)), self.call)


def lift(database: Database, goals: Sequence[str], as_dif: bool) -> tuple[list[Query], Program]:
    """With no goals, a module's exports are asked, and of any other file every predicate."""
    wanted = [_goal(database, text) for text in goals]
    if not goals:
        named = database.exports if database.module else database.places.items()
        wanted = [_most_general(database, predicate, span) for predicate, span in named]
    lifter = _Lifter(database, as_dif)
    queries = [Query(node.indicator, lifter.call(node, _Scope()), node.span) for node in wanted]
    program = {}
    for predicate in lifter.reached:
        program[lifter.relations[predicate]] = lifter.definition(predicate)
    return queries, program


def _goal(database: Database, text: str) -> Structure:
    items = grammar.goal(Document(from_text(text, "--goal")))
    node = parser.term(items, database.dialect, items[0].span)
    if isinstance(node, Structure) and node.indicator == (":-", 2):
        head = node.args[0]
        if isinstance(head, Structure) and head.indicator in database.predicates:
            raise head.span.error(f"{head.indicator} is defined already. Choose another name.")
        add_clause(database, node)
        assert isinstance(head, Structure)
        return _most_general(database, head.indicator, head.span)
    if predicate := indicator(node):
        return _most_general(database, predicate, node.span)
    if not isinstance(node, Structure) or not is_callable(node) or node.indicator in CONTROL:
        raise node.span.error(
            "a goal is one call, such as app(X, [a], Y). "
            "Give anything else a name: 'both(X) :- p(X), q(X)'."
        )
    return node


def _most_general(database: Database, predicate: Indicator, span: Span) -> Structure:
    # The number keeps namesakes apart. It is no part of the variable's hint.
    names = _parameter_names(predicate, database.predicates.get(predicate, []))
    args = [Variable(f"{name} {index}", span) for index, name in enumerate(names)]
    return Structure(predicate.name, tuple(args), span)


def _parameter_names(predicate: Indicator, rules: list[Rule]) -> list[str]:
    def name(index: int) -> str:
        args = (rule.head.args[index] for rule in rules)
        names = (it.name for it in args if isinstance(it, Variable) and it.name != "_")
        return next(names, f"A{index + 1}")

    return [name(index) for index in range(predicate.arity)]


class _Scope:
    """The variables of one clause."""

    def __init__(self) -> None:
        self.named: dict[str, Var] = {}
        self.new: list[Var] = []

    def term(self, node: Node) -> Term:
        if isinstance(node, Structure):
            if node.indicator == ("'.'", 2):
                raise node.span.error("'.'/2 is a list in some Prologs and not in others")
            return structure(node.name, tuple([self.term(arg) for arg in node.args]))
        if node.name == "_" or node.name not in self.named:
            self.named[node.name] = Var(node.name.partition(" ")[0])
            self.new.append(self.named[node.name])
        return self.named[node.name]


class _Lifter:
    def __init__(self, database: Database, as_dif: bool) -> None:
        self.database = database
        self.as_dif = as_dif
        self.relations: dict[Indicator, Relation] = {}
        self.reached: list[Indicator] = []

    def definition(self, predicate: Indicator) -> Definition:
        rules = self.database.predicates[predicate]
        params = tuple(map(Var, _parameter_names(predicate, rules)))
        return Definition(params, disj([self._clause(params, rule) for rule in rules]))

    def _clause(self, params: tuple[Var, ...], rule: Rule) -> Goal:
        scope, matched = _Scope(), []
        for param, arg in zip(params, rule.head.args, strict=True):
            # A variable that is a whole argument is that parameter: an alias would cost time.
            if isinstance(arg, Variable) and (arg.name == "_" or arg.name not in scope.named):
                scope.named[arg.name] = param
            else:
                matched.append((param, arg))
        head = [Unify(param, scope.term(arg)) for param, arg in matched]
        body = self._body(rule.body, scope) if rule.body else SUCCESS
        return fresh(scope.new, conj([*head, body]))

    def _body(self, node: Node, scope: _Scope) -> Goal:
        match node:
            case Variable():
                raise node.span.error("a variable as a goal is not pure Prolog")
            case Structure("','", (_, _)):
                return conj([self._body(part, scope) for part in _chain(node)])
            case Structure(";" | "'|'", (_, _)):
                return disj([self._body(part, scope) for part in _chain(node)])
            case Structure("true", ()):
                return SUCCESS
            case Structure("fail" | "false", ()):
                return FAILURE
            case Structure("=" | "unify_with_occurs_check", (left, right)):
                return Unify(scope.term(left), scope.term(right))
            case Structure("dif" | "\\==" | "\\=" as name, (left, right)):
                if name != "dif" and not self.as_dif:
                    raise node.span.error(
                        f"{name} agrees with a disequality on ground terms only. "
                        f"Write dif/2, or pass {FLAG} to have it read as that."
                    )
                return Diseq(scope.term(left), scope.term(right))
        if not is_callable(node):
            raise node.span.error(f"{node.name} is not a goal")
        return self.call(node, scope)

    def call(self, node: Structure, scope: _Scope) -> Call:
        predicate = node.indicator
        if predicate not in self.relations:
            if predicate in self.database.obstacles:
                span, reason = self.database.obstacles[predicate]
                raise span.error(reason)
            if predicate not in self.database.predicates:
                raise node.span.error(impurity(predicate) or self._undefined(predicate))
            self.relations[predicate] = Relation(predicate.name)
            self.reached.append(predicate)
        return Call(self.relations[predicate], tuple([scope.term(arg) for arg in node.args]))

    def _undefined(self, predicate: Indicator) -> str:
        defined = self.database.predicates
        near = [str(it) for it in defined if it.name == predicate.name]
        near = near or get_close_matches(str(predicate), list(map(str, defined)), 1, 0.8)
        problem = f"{predicate} is not defined in {self.database.path}."
        if near:
            return f"{problem} Did you mean {' or '.join(near)}?"
        return f"{problem} Libraries are not read: add its clauses, or declare it dynamic to fail."


def _chain(node: Structure) -> list[Node]:
    """The operands of an operator that nests to the right."""
    parts: list[Node] = []
    rest: Node = node
    while isinstance(rest, Structure) and rest.indicator == node.indicator:
        parts.append(rest.args[0])
        rest = rest.args[1]
    return [*parts, rest]
