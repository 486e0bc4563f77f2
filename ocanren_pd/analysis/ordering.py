"""The order in which the calls of each clause should run, for each direction.

A call overtakes another only if it is proved to finish where it then stands. The calls that it
passes see more bindings than before, and that never makes a finite search endless.

The order of a recursion and its proof depend on each other. So a recursive call with anything known
is first hoped to finish, and the order is chosen again for each hope that turns out false.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Mapping, Sequence

from ..core.goals import Relation
from ..core.graphs import closure
from .determinacy import are_exclusive
from .knowledge import GROUND, UNKNOWN, Atom, Direction, Known, amount
from .structure import Structure
from .termination import Schedule, Termination

_LOOK_AHEAD = 24  # calls of a conjunction that may overtake the first
_MOST_DRAFTS = 300  # of clauses, in one recursion; after that, nothing more is hoped of it


class Ordering(Termination):
    def __init__(
        self,
        structure: Structure,
        unproved: Container[Relation] = (),
        bold: bool = False,
        hasty: bool = False,
    ) -> None:
        """With `bold`, a call without a proof may overtake one that is sure to guess for ever.

        That is only for a search that runs beside the one in the written order.
        """
        super().__init__(structure, unproved, hasty)
        self._bold = bold
        self._refuted: set[Direction] = set()
        self._hoped: set[Direction] = set()
        self._drafted: Counter[int] = Counter()  # in vain, for each recursion
        self._exclusive: dict[Direction, bool] = {}
        self._determinate: dict[Direction, bool] = {}

    def reachable(self, direction: Direction) -> list[Direction]:
        defined = direction.relation in self.structure.rules
        return closure([self.settled(direction) if defined else direction], self.callees)

    def has_one_rule_left(self, direction: Direction) -> bool:
        if direction not in self._exclusive:
            rules = self.structure.rules.get(direction.relation)
            self._exclusive[direction] = rules is not None and are_exclusive(rules, direction.known)
        return self._exclusive[direction]

    def is_determinate(self, direction: Direction) -> bool:
        """Whether it never has to choose, so that it has at most one answer."""
        if direction not in self._determinate:
            self._determinate[direction] = self.has_one_rule_left(direction) and all(
                map(self.has_one_rule_left, self.reachable(direction))
            )
        return self._determinate[direction]

    def _next(self, caller: Direction, left: Mapping[int, Atom], known: Known) -> int:
        first, *later = list(left)[: 1 + _LOOK_AHEAD]
        ways = {it: left[it].direction(known) for it in (first, *later)}
        if not later:
            return first
        if self._may_finish(caller, ways[first]):
            if not ways[first].known.strip(GROUND) or self._is_simple(caller, ways[first]):
                return first
            outer = [it for it in later if not self._is_round(caller, ways[it])]
            useful = (it for it in outer if self._narrows(left[it], left[first], known))
            return next(useful, first)
        finite = [it for it in later if self._may_finish(caller, ways[it])]
        if helpful := [it for it in finite if self._helps(caller, left[it], left[first], known)]:
            return max(helpful, key=lambda it: self._merit(caller, ways[it]))
        if self._bold and self._is_blind(ways[first]):
            return max(ways, key=lambda it: amount(ways[it].known) / (len(ways[it].known) or 1))
        return first

    def _helps(self, caller: Direction, atom: Atom, unproved: Atom, known: Known) -> bool:
        """A call may finish without our proving it, and then a search before it only multiplies."""
        own, other = atom.direction(known), unproved.direction(known)
        if self._is_blind(other) and amount(own.known):
            return True
        if not self._is_round(caller, own) and self._narrows(atom, unproved, known):
            return True
        told = unproved.direction(self.knowledge.after([atom], known))
        return told != other and self._may_finish(caller, told)

    def _is_round(self, caller: Direction, callee: Direction) -> bool:
        return self.structure.is_round(caller.relation, callee.relation)

    def _may_finish(self, caller: Direction, callee: Direction) -> bool:
        if not self._is_round(caller, callee) or self._admit(callee) in self._finishes:
            return self.finishes(callee)
        callee = self._admit(callee)
        hopeless = callee in self._refuted or callee.relation in self._unproved
        component = self.structure.component[callee.relation]
        if hopeless or not amount(callee.known) or self._drafted[component] > _MOST_DRAFTS:
            return False
        self._hoped.add(callee)
        return True

    def _is_simple(self, caller: Direction, callee: Direction) -> bool:
        """Determinate. Of a call that may still be undecided, only its own rules are looked at."""
        if self._is_round(caller, callee):
            return self.has_one_rule_left(callee)
        return self.is_determinate(callee)

    def _narrows(self, atom: Atom, search: Atom, known: Known) -> bool:
        """Whether `atom` is a test, or a function that tells `search` more."""
        direction = atom.direction(known)
        if direction.known.strip(GROUND):
            if not amount(direction.known) or not self.is_determinate(direction):
                return False
            told = self.knowledge.after([atom], known).of(search.args)
            if told.count(GROUND) == known.of(search.args).count(GROUND):
                return False
        return self.finishes(direction) and self.is_determinate(direction)

    def _merit(self, caller: Direction, callee: Direction) -> tuple[bool, bool, bool, bool]:
        """A test, a function, a search with ground results, and one that has something to go by."""
        return (
            not callee.known.strip(GROUND),
            self._is_simple(caller, callee) and amount(callee.known) > 0,
            not self.knowledge.exit(callee).strip(GROUND),
            amount(callee.known) > 0,
        )

    def _is_blind(self, direction: Direction) -> bool:
        """Whether none of the arguments that it recurses on is known."""
        places = self.structure.inductive.get(direction.relation, ())
        unknown = [direction.known[it] == UNKNOWN for it in places]
        return all(unknown) and (bool(places) or not amount(direction.known))

    def _reconsiders(
        self, group: Sequence[Direction], drafts: Mapping[Direction, list[Schedule]]
    ) -> bool:
        """The direction that knows least is given up first: the others may do without it."""
        hoped = [it for it in group if it in self._hoped and it not in self._refuted]
        if hoped:
            component = self.structure.component[group[0].relation]
            self._drafted[component] += sum(map(len, drafts.values()))
        if hoped and self._drafted[component] > _MOST_DRAFTS:
            self._refuted |= self._hoped.intersection(drafts)
        least = min((amount(it.known) for it in hoped), default=0)
        self._refuted.update(it for it in hoped if amount(it.known) == least)
        return bool(hoped)
