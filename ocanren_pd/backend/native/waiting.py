"""Relations as OCaml for the search whose calls wait for their arguments (`runtime/agenda.mli`).

A relation is an entry that looks which of its clauses may match, a function for each clause, and
its *code*, by which the agenda runs either.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from ...analysis.guessing import changing, consumed, sufficient
from ...analysis.matching import Frame
from ...analysis.ordering import Ordering
from ...analysis.structure import Rule
from ...core.goals import Relation
from ...core.terms import Con, Term, Var, replace, variables
from ..templates import macros
from .depth_first import Function
from .layout import Layout
from .steps import StepWriter

MOST_ARGUMENTS = 60  # a set of them is the bits of an integer
_DEPTH = 3  # to which a guard looks into a pattern
_INSIDE = 1  # levels of two terms that are compared, below their heads, at which a call wakes
_MOST_COMPARED = 12  # nodes of a disequality that a guard builds

Naming = Callable[[Relation, int | str], str]  # of a clause by its number, "entry" or "code"


class _Facts(NamedTuple):
    """As in `Agenda.relation`."""

    free: list[int]
    finite: int
    telling: int
    watched: list[int]


class Waiting(StepWriter):
    def __init__(self, layout: Layout, ordering: Ordering, name_of: Naming) -> None:
        super().__init__(layout)
        self._ordering, self._structure, self._name_of = ordering, ordering.structure, name_of
        self._words = macros("waiting.ml.j2")

    def functions(self, relation: Relation) -> list[Function]:
        words, rules = self._words, self._structure.rules[relation]
        params = self._structure.procedures[relation].params
        names = [self.name(var) for var in params]
        entry, code = self._name_of(relation, "entry"), self._name_of(relation, "code")
        bodies = [self._clause(relation, params, rule) for rule in rules]
        used = [consumed(self._structure, relation, rule) for rule in rules]
        chooses = len(rules) > 1 or any(used)
        clauses = [self._name_of(relation, it) for it in range(len(rules))] if chooses else []
        if chooses:
            facts = _Facts(
                [1 if it is None else _set(it) for it in used],
                _set(sufficient(self._ordering, relation)),
                _set(changing(self._structure, relation)),
                [0] * len(params),
            )
            guards = [self._guard(params, rule, facts.watched) for rule in rules]
            building = [[names[at] for at in it or ()] for it in used]
            body = words.choice(code, names, guards, clauses, building, facts)
        else:
            body = bodies[0] if bodies else words.failure()
        taken = [words.params(names)]
        return [
            (entry, taken, words.entry(code, names, body)),
            *[(name, taken, text) for name, text in zip(clauses, bodies, strict=False)],
            (code, [words.code_params()], words.code(entry, clauses, names)),
        ]

    def _clause(self, relation: Relation, params: tuple[Var, ...], rule: Rule) -> str:
        words, clause, frame = self._words, rule.clause, Frame(dict.fromkeys(params, False))
        if not frame.solve([*clause.unifications, *clause.disequalities]):
            return str(words.failure())
        # What a recursion needs to know is mostly decided at its outer levels, so those come first.
        ordered = sorted(
            clause.calls, key=lambda it: self._structure.is_round(relation, it.relation)
        )
        calls = [
            words.call(
                self._name_of(call.relation, "entry"),
                [self.term(frame.need(arg)) for arg in call.args],
            )
            for call in ordered
        ]
        return self.steps(frame.take_steps(), words.all(calls), words.failure())

    def _guard(self, params: tuple[Var, ...], rule: Rule, watched: list[int]) -> str:
        """Holds if the rule may match, and binds nothing. How deep it looks goes into `watched`."""
        words = self._words
        looks: list[Callable[[str], str]] = []  # each is put around the rest
        holders: dict[Var, Term] = {}
        origins: dict[Var, tuple[int, int]] = {}  # the argument that a variable is in, and how deep
        comparisons: list[str] = []

        def look(place: int, depth: int) -> None:
            watched[place] = max(watched[place], depth)

        def visit(subject: Var, pattern: Term, place: int, depth: int) -> None:
            if isinstance(pattern, Var) and pattern in holders:
                comparisons.append(words.may_unify(self.term(holders[pattern]), self.name(subject)))
                look(*origins[pattern])
                look(place, depth + _INSIDE)
            elif isinstance(pattern, Var):
                holders[pattern], origins[pattern] = subject, (place, depth + _INSIDE)
            elif isinstance(pattern, Con):
                looks.append(partial(words.and_then, *self.guards({subject: pattern})))
                look(place, depth)
                fields = self.layout.parts(pattern)[1] if pattern.args and depth < _DEPTH else ()
                for index, field in enumerate(fields, 1):
                    if not isinstance(field, Var) or field in compared:
                        part, value = Var("part"), words.part(self.name(subject), index)
                        looks.append(partial(words.naming, self.name(part), value))
                        visit(part, field, place, depth + 1)

        compared = _repeated([*rule.head, *[it for pair in rule.unequal for it in pair]])
        for place, pair in enumerate(zip(params, rule.head, strict=True)):
            visit(*pair, place, 1)
        for sides in rule.unequal:
            needed = variables(sides)
            if needed.keys() <= holders.keys() and sum(it.size for it in sides) <= _MOST_COMPARED:
                comparisons.append(
                    words.may_differ(*[self.term(replace(it, holders)) for it in sides])
                )
                for var in needed:
                    look(*origins[var])
        text = str(words.all(comparisons))
        for around in reversed(looks):
            text = around(text)
        return text


def _set(places: Iterable[int]) -> int:
    return sum(2 << place for place in places)


def _repeated(terms: list[Term]) -> set[Var]:
    seen, found = set[Var](), set[Var]()
    while terms:
        if isinstance(term := terms.pop(), Var):
            (found if term in seen else seen).add(term)
        elif not term.ground:
            terms += term.args
    return found
