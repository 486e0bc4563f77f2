"""The code that shows the runtime how constructors lie in memory, spelled at one place."""

from __future__ import annotations

from collections.abc import Mapping

from ...core.goals import Goal, Relation, subgoals, terms_of
from ...core.terms import Con, Term, Var
from ...core.text import Level, Text
from ..ocaml.spelling import Speller
from ..templates import macros
from .layout import Layout, Shape, field_order, is_immediate, is_nested
from .program import Translator


class Lessons:
    def __init__(self, layout: Layout, translator: Translator) -> None:
        self._layout, self._translator = layout, translator
        self._shapes: dict[Relation, list[Shape]] = {}

    def of(self, goal: Goal, speller: Speller) -> list[str]:
        """For a translated goal and all that it calls. Raises `Refusal`."""
        shapes = dict.fromkeys(self._own(goal))
        for relation in self._translator.reached(goal):
            if relation not in self._shapes:
                self._shapes[relation] = self._own(self._translator.program[relation].body)
            shapes |= dict.fromkeys(self._shapes[relation])
        return [self._lesson(shape, speller) for shape in shapes]

    def _own(self, goal: Goal) -> list[Shape]:
        terms = [term for node in subgoals(goal) for term in terms_of(node)]
        return list(dict.fromkeys(self._layout.shapes(terms)))

    def _lesson(self, shape: Shape, speller: Speller) -> str:
        symbol, arity = shape
        syntax, holes = macros("glue.ml.j2"), [Var("hole") for _ in range(arity)]
        names = {holes[it]: syntax.hole(at) for at, it in enumerate(field_order(symbol, arity))}
        sample = spelled(Con(symbol, tuple(holes)), speller, names).within(Level.PREFIX)
        slot = self._layout.slot(shape)
        if arity:
            return str(syntax.learn_head(slot, arity, is_nested(symbol, arity), sample))
        return str(syntax.learn_atom(slot, is_immediate(symbol), sample))


def spelled(term: Term, speller: Speller, names: Mapping[Var, str]) -> Text:
    if isinstance(term, Var):
        return Text(names[term])
    return speller.term(term, lambda part: spelled(part, speller, names))
