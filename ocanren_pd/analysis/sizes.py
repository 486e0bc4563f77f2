"""Inequalities between the sizes of a relation's arguments, such as `xs + ys <= zs` of `appendo`.

They hold of every ground instance of every answer. All of a simple form are assumed, and those that
some clause does not imply are dropped until the rest imply one another.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple, TypeAlias

from ..core.goals import Relation
from ..core.terms import TUPLE, Con, Term
from .structure import Structure

# A linear form over the sizes of variables, with its constant under None.
Form: TypeAlias = dict[Term | None, int]
Called: TypeAlias = tuple[Relation, tuple[Term, ...]]

_PAIRS_UP_TO = 5  # arguments; a relation with more gets no sums
_LONGEST_PROOF = 4  # inequalities that are added up
_EFFORT = 10_000  # steps of all proofs together


class Bound(NamedTuple):
    """The `parts` and the `margin` together are at most the `whole`."""

    parts: tuple[int, ...]
    margin: int
    whole: int


class Sizes:
    def __init__(self, structure: Structure, whole_terms: bool) -> None:
        """A size counts the constructors that have fields: all, or those of the spine."""
        self._structure, self._whole_terms = structure, whole_terms
        self._bounds: dict[Relation, list[Bound]] = {}
        self._forms: dict[Term, Form] = {}
        self._known: dict[tuple[Called, ...], list[Form]] = {}
        self._margins: dict[tuple[Term, Term, tuple[Called, ...]], int | None] = {}
        self._effort = _EFFORT

    def margin(self, larger: Term, smaller: Term, earlier: tuple[Called, ...]) -> int | None:
        """By how much, 0 or 1, the one is proved to exceed the other after the `earlier` calls."""
        key = larger, smaller, earlier
        if key not in self._margins:
            if earlier not in self._known:
                self._known[earlier] = self._facts(earlier)
            slack, facts = _minus(self._form(larger), self._form(smaller)), self._known[earlier]
            at_least = self._follows(slack, facts)
            more = at_least and self._follows(_minus(slack, {None: 1}), facts)
            self._margins[key] = int(more) if at_least else None
        return self._margins[key]

    def bounds(self, relation: Relation) -> list[Bound]:
        structure = self._structure
        if relation not in self._bounds and relation in structure.rules:
            group = structure.groups[structure.component[relation]]
            self._bounds |= {it: _all(len(structure.procedures[it].params)) for it in group}
            while sum(map(self._revise, group)):
                pass
        return self._bounds.get(relation, [])

    def _facts(self, calls: Iterable[Called]) -> list[Form]:
        """Forms that are not negative once `calls` have succeeded."""
        return [
            self._slack(bound, args)
            for relation, args in calls
            for bound in _strongest(self.bounds(relation))
        ]

    def _revise(self, relation: Relation) -> bool:
        """Whether any was dropped. Rules without calls come first, as they refute the most."""
        before = len(self._bounds[relation])
        for rule in sorted(self._structure.rules[relation], key=lambda it: len(it.body)):
            facts = self._facts(rule.body) if self._bounds[relation] else []
            kept: dict[Bound, None] = {}
            for it in self._bounds[relation]:
                is_open = all(weaker in kept for weaker in _weaker(it))
                if is_open and self._follows(self._slack(it, rule.head), facts):
                    kept[it] = None
            self._bounds[relation] = list(kept)
        return len(self._bounds[relation]) < before

    def _follows(self, goal: Form, facts: Sequence[Form], room: int = _LONGEST_PROOF) -> bool:
        """Whether `goal` is some of the facts, plus something that cannot be negative."""
        short = [key for key, factor in goal.items() if factor < 0]
        if not short or not room or not facts or self._effort < 0:
            return not short
        self._effort -= 1
        # Some fact has to make up for each key, so the one with the fewest is tried.
        fewest = min(([it for it in facts if it.get(key, 0) < 0] for key in short), key=len)
        return any(self._follows(_minus(goal, fact), facts, room - 1) for fact in fewest)

    def _slack(self, bound: Bound, args: Sequence[Term]) -> Form:
        form = _minus(self._form(args[bound.whole]), {None: bound.margin})
        for index in bound.parts:
            form = _minus(form, self._form(args[index]))
        return form

    def _form(self, term: Term) -> Form:
        if term not in self._forms:
            form: Form = {None: 0}
            stack, fields = [term], self._structure.spine_fields
            while stack:
                if not isinstance(part := stack.pop(), Con):
                    form[part] = form.get(part, 0) + 1
                    continue
                name, args = part.symbol.name, enumerate(part.args)
                inner = [it for index, it in args if self._whole_terms or (name, index) in fields]
                # A tuple is free, so that `C pair` and `C (x, y)` have one size.
                form[None] += bool(inner) and name != TUPLE.name
                stack += inner
            self._forms[term] = form
        return self._forms[term]


def _all(arity: int) -> list[Bound]:
    return [
        Bound(parts, margin, whole)
        for whole in range(arity)
        for count in (1, 2)[: 1 + (arity <= _PAIRS_UP_TO)]
        for parts in combinations([it for it in range(arity) if it != whole], count)
        for margin in (0, 1)
    ]


@cache
def _weaker(bound: Bound) -> list[Bound]:
    """Those that it implies in one step. `_all` lists them before it."""
    fewer = [(it,) for it in bound.parts] if bound.parts[1:] else []
    return [bound._replace(parts=it) for it in fewer] + [bound._replace(margin=0)] * bound.margin


def _strongest(bounds: list[Bound]) -> list[Bound]:
    implied = {weaker for it in bounds for weaker in _weaker(it)}
    return [it for it in bounds if it not in implied]


def _minus(form: Form, other: Form) -> Form:
    return form | {key: form.get(key, 0) - factor for key, factor in other.items()}
