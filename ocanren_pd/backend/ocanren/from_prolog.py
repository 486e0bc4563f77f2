"""A core program from Prolog as a whole OCanren module, with one type for all its terms."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

from ...core.goals import (
    SUCCESS,
    Call,
    Definition,
    Disj,
    Goal,
    Program,
    Relation,
    conj,
    fresh,
    map_bodies,
    map_calls,
    map_children,
    subgoals,
    terms_of,
)
from ...core.normal import flatten
from ...core.terms import CONS, NIL, TUPLE, Compound, Term, Var, unroll
from ...core.text import Level, Text, apply, identifier, list_of, tuple_of
from ...frontend.prolog.functors import functor
from ...frontend.prolog.syntax import CELL, COMMA, CURLY, EMPTY, Indicator
from ...passes.lower import lower
from ..ocaml.names import pick, string_literal
from ..templates import macros
from .emitter import Emitter

# OCaml allows a type 246 constructors with arguments. The functors after these are `Other`.
_MAX_WITH_ARGUMENTS = 240
# A list of this many items is written as a list, and not as cells within cells.
_LONG_LIST = 3
_INJECT = identifier(["!!"])
_WORDS = {
    EMPTY: "Nil",
    CELL: "Cons",
    COMMA: "Comma",
    CURLY: "Curly",
    "+": "Plus",
    "-": "Minus",
    "*": "Times",
    "/": "Slash",
    "=": "Equals",
    ":": "Colon",
    ";": "Semicolon",
    ":-": "Neck",
    "->": "Arrow",
}


@dataclass(frozen=True, slots=True)
class _Constructor:
    name: str
    literal: str  # the functor's name, as an OCaml string
    args: list[str]


def write_module(program: Program) -> str:
    """Each relation is a top-level definition. Of two namesakes, the first keeps its name."""
    program = map_bodies(program, _constraints_first)
    spelling = _Spelling(program)
    lowered, _ = lower(_named(program, spelling.used), Definition((), SUCCESS))
    groups = Emitter(lowered, spelling).groups()
    return str(macros("prolog_module.ml.j2").module(spelling.constructors.values(), groups))


def _named(program: Program, reserved: set[str]) -> Program:
    """A name that has to change must not take the name of another predicate."""
    taken, names = set(reserved), {}
    for relation in program:
        if pick(relation.name, taken) == relation.name:
            names[relation] = Relation(relation.name)
            taken.add(relation.name)
    for relation, definition in program.items():
        if relation not in names:
            stem = re.sub(r"\W+", "_", relation.name, flags=re.ASCII).strip("_") or "op"
            names[relation] = Relation(pick(f"{stem}_{len(definition.params)}", taken))
            taken.add(names[relation].name)

    def rename(body: Goal) -> Goal:
        return map_calls(body, lambda call: Call(names[call.relation], call.args))

    return {names[relation]: it for relation, it in map_bodies(program, rename).items()}


def _constraints_first(goal: Goal) -> Goal:
    """In Prolog's order a call may run before the unification that would have ended it."""
    flat = flatten(goal)
    rest = [map_children(it, _constraints_first) if type(it) is Disj else it for it in flat.rest]
    return fresh(flat.new, conj([*flat.unifications, *flat.disequalities, *rest]))


class _Spelling:
    def __init__(self, program: Program) -> None:
        self.used = {"list", "show", "term", "view", "conde", "delay", "failure", "success"}
        self.constructors: dict[Indicator, _Constructor] = {}
        self._taken = {"Other", "None", "Some", "Var", "Value"}
        self._numbers: Counter[str] = Counter()
        self._with_arguments = 0
        self._declare(Indicator(EMPTY, 0))
        self._declare(Indicator(CELL, 2))
        nodes = [node for it in program.values() for node in subgoals(it.body)]
        stack = [term for node in nodes for term in terms_of(node)][::-1]
        while stack:
            if not isinstance(term := stack.pop(), Var):
                self._declare(Indicator(functor(term.symbol), len(term.args)))
                stack.extend(term.args[::-1])

    def _declare(self, indicator: Indicator) -> None:
        name, arity = indicator
        if indicator in self.constructors or (
            arity and self._with_arguments == _MAX_WITH_ARGUMENTS
        ):
            return
        self._with_arguments += arity > 0
        chosen = stem = _WORDS.get(name) or _stem(name)
        while chosen in self._taken:
            self._numbers[stem] += 1
            chosen = f"{stem}_{self._numbers[stem]}"
        self._taken.add(chosen)
        args = [f"x{index + 1}" for index in range(arity)]
        self.constructors[indicator] = _Constructor(
            chosen, string_literal(name.encode("utf-8")), args
        )

    def combinator(self, path: str) -> Text:
        self.used.add(path)
        return identifier(path.split("."))

    def term(self, term: Compound, show: Callable[[Term], Text]) -> Text:
        if term.symbol == CONS:
            cells, end = unroll(term, CONS)
            if len(cells) >= _LONG_LIST and not isinstance(end, Var) and end.symbol == NIL:
                return apply(Text("list"), [list_of([show(cell.args[0]) for cell in cells])])
        args = [show(arg) for arg in term.args]
        if term.symbol == TUPLE:
            return apply(_INJECT, [tuple_of(args)])
        name = functor(term.symbol)
        if constructor := self.constructors.get(Indicator(name, len(args))):
            value = apply(Text(constructor.name), [tuple_of(args)] if args else [])
        else:
            value = apply(
                Text("Other"),
                [tuple_of([Text(string_literal(name.encode("utf-8"))), list_of(args)])],
            )
        return Text("!!" + value.within(Level.ATOM), Level.PREFIX)

    def foreign(self, code: Hashable, args: Sequence[Text]) -> Text:
        raise AssertionError("a program from Prolog defines all that it calls")


def _stem(name: str) -> str:
    words = re.sub(r"[\W_]+", "_", name.replace("-", "minus_", name[0] == "-"), flags=re.ASCII)
    words = words.strip("_")[:40]
    if name[0] == '"':
        return f"String_{words}".rstrip("_")
    if name.removeprefix("-")[:1].isdigit():
        return f"Number_{words}"
    return words[0].upper() + words[1:] if words[:1].isalpha() else f"Atom_{words}".rstrip("_")
