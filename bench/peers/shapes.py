"""Which blocks need a tag in Scheme, where the only compound term is the pair.

A programmer writes a list's cell as one pair, and tags a constructor that could be taken for
another. Terms that can meet are found by merging places, as monomorphic type inference does.
"""

from __future__ import annotations

from collections.abc import Iterable

from ocanren_pd.core.goals import Call, Goal, Program, subgoals, terms_of
from ocanren_pd.core.terms import Symbol, Term, Var


class _Place:
    def __init__(self) -> None:
        self.merged: _Place | None = None
        self.blocks: dict[tuple[Symbol, int], list[_Place]] = {}

    def root(self) -> _Place:
        place = self
        while place.merged:
            place = place.merged
        return place


class Shapes:
    def __init__(self, program: Program, others: Iterable[Goal]) -> None:
        # By identity: equal terms may stand in places of different types.
        self._places: dict[int, _Place] = {}
        for body in [*[it.body for it in program.values()], *others]:
            for node in subgoals(body):
                terms = terms_of(node)
                partners = program[node.relation].params if isinstance(node, Call) else terms[::-1]
                for term, partner in zip(terms, partners, strict=True):
                    _merge(self._place(term), self._place(partner))

    def is_only_block(self, term: Term) -> bool:
        return len(self._place(term).root().blocks) == 1

    def _place(self, term: Term) -> _Place:
        if id(term) not in self._places:
            place = self._places[id(term)] = _Place()
            if not isinstance(term, Var) and term.args:
                place.blocks[term.symbol, len(term.args)] = [self._place(it) for it in term.args]
        return self._places[id(term)]


def _merge(first: _Place, second: _Place) -> None:
    pending = [(first, second)]
    while pending:
        old, kept = (place.root() for place in pending.pop())
        if old is not kept:
            old.merged = kept
            for key, fields in old.blocks.items():
                pending += zip(fields, kept.blocks.setdefault(key, fields), strict=True)
