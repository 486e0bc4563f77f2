"""Proofs that a call finishes in a direction, by size change (Lee, Jones and Ben-Amram, 2001).

A call finishes if every endless chain of calls from it would make some known argument smaller
again and again. The proofs are about the normal form, in which the unifications of a clause come
before its calls.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol, TypeAlias

from ..core.goals import Call, Conj, Goal, Program, Relation, Unify, children
from ..core.graphs import closure, components, is_cyclic, on_cycles, reaching
from ..core.terms import Term
from .callgraph import call_graph
from .knowledge import GROUND, RIGID, UNKNOWN, Atom, Direction, Knowledge, Known, Sketch
from .sizes import Sizes
from .structure import Structure

_MOST_OF_ONE = 24  # directions of a relation; a further one counts as one with nothing known
_MOST_CHANGES = 1_500  # that one proof may look at

# Of a call or a chain of calls: a measure of the callee is at most one of the caller, or less.
Measure: TypeAlias = tuple[int, bool]  # an argument, and whether all of it counts or its spine
Change: TypeAlias = frozenset[tuple[Measure, Measure, bool]]


class Called(Protocol):
    @property
    def relation(self) -> Relation: ...
    @property
    def args(self) -> tuple[Term, ...]: ...


class Step(NamedTuple):
    """A call of a rule, by its place in the text."""

    place: int
    direction: Direction


class Schedule(NamedTuple):
    """The calls of a rule in the order in which they run."""

    sketch: Sketch
    steps: tuple[Step, ...]


def unifying_late(program: Program) -> set[Relation]:
    """The relations that, as they are written, may recurse before one of their unifications."""
    graph = call_graph(program)
    recursive, late = reaching(graph, on_cycles(graph)), set()

    def visit(owner: Relation, goal: Goal, recursed: bool) -> bool:
        if isinstance(goal, Unify) and recursed:
            late.add(owner)
        after = recursed or (isinstance(goal, Call) and goal.relation in recursive)
        for part in children(goal):
            after |= visit(owner, part, after if isinstance(goal, Conj) else recursed)
        return after

    for relation, definition in program.items():
        visit(relation, definition.body, recursed=False)
    return reaching(graph, late)


def _callees(structure: Structure) -> dict[Relation, list[Relation]]:
    """The call graph without the clauses that fail, which the normal form never runs."""
    rules = structure.rules
    return {
        name: [callee for rule in rules[name] for callee, _ in rule.body if callee in rules]
        for name in rules
    }


class Termination:
    """For calls in the order in which they are written. `Ordering` chooses its own."""

    def __init__(
        self, structure: Structure, unproved: Container[Relation] = (), hasty: bool = False
    ) -> None:
        """Nothing that leads to one of `unproved` is said to finish.

        With `hasty`, no proof looks at what earlier calls say of sizes.
        """
        self._tries = (False,) if hasty else (False, True)
        self.structure, self.knowledge = structure, Knowledge(structure)
        self._unproved = reaching(_callees(structure), unproved) if unproved else set()
        self._sizes = {whole: Sizes(structure, whole) for whole in (True, False)}
        self._admitted: dict[Direction, Direction] = {}
        self._counts: Counter[Relation] = Counter()
        self._schedules: dict[Direction, list[Schedule]] = {}
        self._finishes: dict[Direction, bool] = {}

    def finishes_after(self, atom: Called, before: Sequence[Called]) -> bool:
        """Whether `atom` finishes in every state in which all of `before` have succeeded."""
        *earlier, last = self.knowledge.atoms((it.relation, it.args) for it in [*before, atom])
        return self.finishes(last.direction(self.knowledge.after(earlier, Known())))

    def finishes(self, direction: Direction) -> bool:
        if direction.relation in self._unproved or direction.relation not in self.structure.rules:
            return False
        return (
            direction.relation in self.structure.finite or self._finishes[self.settled(direction)]
        )

    def schedules(self, direction: Direction) -> list[Schedule]:
        """One for each rule. A relation that is called by name has none."""
        known = direction.relation in self.structure.rules
        return self._schedules[self.settled(direction)] if known else []

    def callees(self, direction: Direction) -> list[Direction]:
        return _called(self.schedules(direction))

    def settled(self, direction: Direction) -> Direction:
        """The direction that stands for this one, with all of its recursion decided."""
        direction = self._admit(direction)
        while direction not in self._finishes:
            self._attempt(direction)
        return direction

    def _admit(self, direction: Direction) -> Direction:
        if direction not in self._admitted:
            self._counts[direction.relation] += 1
            blind = Direction(direction.relation, UNKNOWN * len(direction.known))
            full = self._counts[direction.relation] > _MOST_OF_ONE
            self._admitted[direction] = blind if full else direction
        return self._admitted[direction]

    def _attempt(self, root: Direction) -> None:
        """Decide what `root` reaches in its own recursion, callees first, or learn from failing."""
        drafts: dict[Direction, list[Schedule]] = {}

        def undecided(direction: Direction) -> list[Direction]:
            if direction not in drafts:
                sketches = self.knowledge.sketches(direction.relation)
                drafts[direction] = [self._schedule(direction, it) for it in sketches]
            return [it for it in _called(drafts[direction]) if self._is_undecided(root, it)]

        graph = {it: undecided(it) for it in closure([root], undecided)}
        for group in components(graph):
            outside = [it for own in group for it in _called(drafts[own]) if it not in group]
            finite = all(map(self.finishes, outside)) and (
                not is_cyclic(group, graph) or self._descends({it: drafts[it] for it in group})
            )
            if not finite and self._reconsiders(group, drafts):
                return
            self._schedules |= {it: drafts[it] for it in group}
            self._finishes |= dict.fromkeys(group, finite)

    def _is_undecided(self, caller: Direction, callee: Direction) -> bool:
        is_round = self.structure.is_round(caller.relation, callee.relation)
        return is_round and callee not in self._finishes

    def _schedule(self, caller: Direction, sketch: Sketch) -> Schedule:
        known, left = Known().given(sketch.head, caller.known), dict(enumerate(sketch.body))
        steps, done = [], list[Atom]()
        while left:
            place = self._next(caller, left, known)
            done.append(left.pop(place))
            steps.append(Step(place, self._admit(done[-1].direction(known))))
            known = self.knowledge.after(done, known) if left else known
        return Schedule(sketch, tuple(steps))

    def _next(self, caller: Direction, left: Mapping[int, Atom], known: Known) -> int:
        return next(iter(left))

    def _reconsiders(
        self, group: Sequence[Direction], drafts: Mapping[Direction, list[Schedule]]
    ) -> bool:
        """Whether to draft again, now that `group` has turned out to have no proof."""
        return False

    def _descends(self, group: Mapping[Direction, list[Schedule]]) -> bool:
        """What earlier calls say of sizes is costly to find, so it is tried second."""
        if not all(it.known.strip(UNKNOWN) for it in group):
            return False
        return any(_always_shrinks(self._changes(group, it)) for it in self._tries)

    def _changes(
        self, group: Mapping[Direction, list[Schedule]], with_facts: bool
    ) -> Iterator[tuple[Direction, Direction, Change]]:
        for caller, schedules in group.items():
            for sketch, steps in schedules:
                calls = [sketch.rule.body[it.place] for it in steps]
                for count, (_, callee) in enumerate(steps):
                    if callee in group:
                        given = _measured(caller, sketch.rule.head)
                        passed = _measured(callee, calls[count][1])
                        earlier = tuple(calls[:count]) if with_facts else ()
                        yield caller, callee, frozenset(self._arcs(given, passed, earlier))

    def _arcs(
        self,
        given: Mapping[Measure, Term],
        passed: Mapping[Measure, Term],
        earlier: tuple[tuple[Relation, tuple[Term, ...]], ...],
    ) -> Iterator[tuple[Measure, Measure, bool]]:
        for a, b in ((a, b) for a in given for b in passed if a[1] == b[1]):
            if (margin := self._sizes[a[1]].margin(given[a], passed[b], earlier)) is not None:
                yield a, b, margin > 0


def _called(schedules: Sequence[Schedule]) -> list[Direction]:
    return [step.direction for schedule in schedules for step in schedule.steps]


def _measured(direction: Direction, args: Sequence[Term]) -> dict[Measure, Term]:
    kinds = {GROUND: (True, False), RIGID: (False,), UNKNOWN: ()}
    return {(at, whole): args[at] for at, it in enumerate(direction.known) for whole in kinds[it]}


def _always_shrinks(calls: Iterable[tuple[Direction, Direction, Change]]) -> bool:
    """Whether each chain of `calls` that can repeat for ever makes a measure smaller."""
    onward: dict[Direction, dict[tuple[Direction, Change], None]] = {}
    for caller, callee, change in calls:
        if not change:
            return False
        onward.setdefault(caller, {})[callee, change] = None
    chains = [(caller, *it) for caller, own in onward.items() for it in own]
    seen = set(chains)
    for start, end, change in chains:
        shrinks = any(less and a == b for a, b, less in change)
        repeats = start == end and not shrinks and _then(change, change) == change
        if repeats or not change or len(chains) > _MOST_CHANGES:
            return False
        for callee, last in onward[end]:
            if (longer := (start, callee, _then(change, last))) not in seen:
                seen.add(longer)
                chains.append(longer)
    return True


def _then(first: Change, second: Change) -> Change:
    arcs = {(a, c, less or lesser) for a, b, less in first for d, c, lesser in second if b == d}
    return frozenset((a, c, less) for a, c, less in arcs if less or (a, c, True) not in arcs)
