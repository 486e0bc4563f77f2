"""Where OCanren code enters native code: the text that stands among the user's own names."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ...core.goals import Definition, Goal, Version, free_variables, map_terms
from ...core.graphs import closure
from ...core.terms import Compound, Con, Opaque, Symbol, Term, Var, subterms, variables
from ...core.text import Level, Text
from ...frontend.ocaml.evaluate.values import global_of, ref, snippet_of
from ...frontend.ocaml.scopes.mentions import mentions, uses
from ...frontend.ocaml.scopes.scope import Global
from ...frontend.ocaml.syntax.nodes import Lambda
from ..ocaml.spelling import Speller
from ..ocanren.emitter import Emitter
from ..templates import macros
from .layout import Shape, field_order, is_immediate, is_nested


class Gate(NamedTuple):
    """The way into one root."""

    number: int
    functions: tuple[str, str | None]
    args: Sequence[Term]
    expressions: Sequence[tuple[int, str]]  # the plain OCaml that its relations evaluate
    outside: Sequence[str]  # the values in those that may hold the caller's variables
    lessons: Sequence[str] = ()  # what it has to learn of constructors before it first runs


class GatedEmitter(Emitter):
    """Writes OCanren. A goal that has a gate, by its `id`, runs only where native code cannot."""

    def __init__(self, version: Version, speller: Speller, gates: Mapping[int, Gate]) -> None:
        super().__init__(version.program, speller, [version.entry.body])
        self._speller, self._gates = speller, gates

    def _goal(self, goal: Goal, names: Mapping[Var, str]) -> Text:
        otherwise, gate = super()._goal(goal, names), self._gates.get(id(goal))
        if gate is None:
            return otherwise
        syntax = macros("native.ml.j2")
        args = [spelled(arg, self._speller, names).within(Level.PREFIX) for arg in gate.args]
        text = syntax.enter(
            *gate.functions, [*args, *gate.outside], gate.expressions, otherwise.text
        )
        if gate.lessons:
            return Text(syntax.introducing(gate.number, gate.lessons, text))
        return Text(text, Level.APPLY)


def spelled(term: Term, speller: Speller, names: Mapping[Var, str]) -> Text:
    if isinstance(term, Var):
        return Text(names.get(term, "_"))
    return speller.term(term, lambda part: spelled(part, speller, names))


def with_arguments(goal: Goal) -> tuple[Definition, list[Term]]:
    """`goal` over parameters, and their values. Plain OCaml over its free variables is one."""
    free = free_variables(goal)
    computed: dict[Term, Var] = {}

    def visit(term: Term) -> Term:
        if isinstance(term, Var) or term.ground:
            return term
        if isinstance(term, Opaque) and all(var in free for var in variables([term])):
            return computed.setdefault(term, Var("value"))
        return type(term)(term.symbol, tuple(map(visit, term.args)))

    body = map_terms(goal, visit)
    params = [var for var in free_variables(body) if var in free]
    return Definition((*computed.values(), *params), body), [*computed, *params]


def lesson(shape: Shape, slot: int, speller: Speller) -> str:
    """The code that builds a term with a constructor, for the runtime to look at."""
    symbol, arity = shape
    syntax, holes = macros("native.ml.j2"), [Var("hole") for _ in range(arity)]
    names = {holes[field]: syntax.hole(at) for at, field in enumerate(field_order(symbol, arity))}
    sample = spelled(Con(symbol, tuple(holes)), speller, names).within(Level.PREFIX)
    if arity:
        return str(syntax.learn_head(slot, arity, is_nested(symbol, arity), sample))
    return str(syntax.learn_atom(slot, is_immediate(symbol), sample))


def expressions(
    numbered: Iterable[tuple[tuple[Symbol, int], int]], speller: Speller
) -> list[tuple[int, str]]:
    syntax, result = macros("native.ml.j2"), []
    for (symbol, arity), slot in numbered:
        args = [Text(syntax.argument(index)) for index in range(arity)]
        result.append((slot, speller.foreign(symbol.code, args).within(Level.PREFIX)))
    return result


def outside_values(symbols: Iterable[Symbol], speller: Speller) -> list[str]:
    """What expressions take from a module that we cannot see into, such as a functor's parameter.

    A functor that is applied inside a search may be given that search's variables.
    """
    named: list[Global] = []
    for part in subterms([it.code for it in symbols if isinstance(it.code, Compound)]):
        if entity := global_of(part):
            named.append(entity)
        elif snippet := snippet_of(part):
            found = mentions(snippet.expr, snippet.scope)
            named += [it for it in found if it.path[1:] or it.path[0] not in snippet.names]
    return [
        speller.foreign(ref(entity), []).within(Level.PREFIX)
        for entity in closure(named, lambda it: uses(it) if _is_function(it) else [])
        if not _is_function(entity) and not all(it.known for it in closure([entity], uses))
    ]


def _is_function(entity: Global) -> bool:
    binding = (entity.sealed or entity).binding
    return bool(entity.primitive or (binding and isinstance(binding.value, Lambda)))
