"""Groundness and determinism: what a relation is when it is called in one direction.

A *mode* has a letter for each argument:

    i  in: ground
    o  out: a variable that nothing else mentions, so its value can simply be returned
    _  the same, and the caller never looks at it
    ?  any term

A relation in a mode has a *plan*: its branches as steps, in the order in which they are written.
It is a *function* if it has only ground results and its ground tests leave at most one branch.
Both are assumed at first, and given up where a branch shows otherwise.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ..core.goals import (
    Call,
    Definition,
    Goal,
    Program,
    Relation,
    Unify,
    disjuncts,
    size,
    terms_of,
)
from ..core.graphs import closure, components
from ..core.normal import flatten
from ..core.terms import Con, Term, Var, variables
from .callgraph import call_graph
from .exclusion import commits
from .knowledge import Direction
from .matching import Frame, Step, is_pure
from .structure import Structure
from .termination import Termination

IN, OUT, UNUSED, ANY = "i", "o", "_", "?"
_WORDS = {IN: "in", OUT: "out", UNUSED: "out", ANY: "any"}
_MAX_RESULTS = 6  # more would not all be passed in registers, and the call would take stack
_MAX_MODES = 12  # of one relation
# Of all directed versions. Each is a function, and thousands of those overflow ocamlopt's stack.
_MAX_BRANCHES = 1_500
_GROWTH, _ALLOWANCE = 4, 2_000  # nodes of all directed versions: so many times the program, plus


class Moded(NamedTuple):
    relation: Relation
    mode: str

    @property
    def direction(self) -> Direction:
        return Direction.of(self.relation, (it == IN for it in self.mode))

    def __str__(self) -> str:
        return " ".join([self.relation.name, *[_WORDS[letter] for letter in self.mode]])


class Invoke(NamedTuple):
    """A call. `args` are its `i` and `?` arguments, and `results` take the `o` ones."""

    callee: Moded
    args: tuple[Term, ...]
    results: tuple[Var, ...]


@dataclass(frozen=True, slots=True)
class Branch:
    tests: list[Step]  # all before the first call
    rest: list[Step | Invoke]
    results: tuple[Term, ...]
    commits: bool  # once its ground tests hold, no later branch can succeed
    # If it recurses and builds a parameter: those of its patterns' subjects that may be bound.
    builds_unless: tuple[Var, ...] | None


@dataclass(frozen=True, slots=True)
class Plan:
    inputs: dict[Var, bool]  # whether each is ground
    branches: list[Branch]
    ground: tuple[bool, ...]  # of each result
    function: bool

    @property
    def callees(self) -> list[Moded]:
        return [it.callee for b in self.branches for it in b.rest if isinstance(it, Invoke)]


class _Procedure(NamedTuple):
    params: tuple[Var, ...]
    clauses: list[list[Goal]]  # tests, and then calls
    size: int


class Modes:
    """The plans of a program in normal form. Its goals are those of `analysis.matching`."""

    def __init__(self, program: Program, original_size: int) -> None:
        self.plans: dict[Moded, Plan] = {}
        self._program = program
        self._procedures = {name: _procedure(it) for name, it in program.items()}
        self._component = {
            it: group[0] for group in components(call_graph(program)) for it in group
        }
        self._assumed: dict[Moded, tuple[tuple[bool, ...], bool]] = {}
        self._callers: dict[Moded, dict[Moded, None]] = {}
        self._stale: dict[Moded, None] = {}
        self._counts: Counter[Relation] = Counter()
        self._room = _ALLOWANCE + _GROWTH * original_size
        self._branches = 0

    def version(self, relation: Relation, mode: str) -> Moded | None:
        """Plan `relation` in `mode`, with all that it calls. None if the budget is used up."""
        wanted = self._request(Moded(relation, mode))
        while self._stale:
            moded = self._stale.popitem()[0]
            plan = self.plans[moded] = self._plan(moded)
            if (plan.ground, plan.function) != self._assumed[moded]:
                self._assumed[moded] = plan.ground, plan.function
                self._stale |= self._callers[moded]
        return wanted

    def reachable(self, roots: Iterable[Moded]) -> list[Moded]:
        return closure(roots, lambda it: self.plans[it].callees)

    def is_finite(self, moded: Moded) -> bool:
        """A function is run without its partly known results, so it needs a proof of its own."""
        functions = [it for it in self.reachable([moded]) if self.plans[it].function]
        return all(self._termination.finishes(it.direction) for it in [moded, *functions])

    @cached_property
    def _termination(self) -> Termination:
        return Termination(Structure(self._program))

    def _request(self, moded: Moded) -> Moded | None:
        if moded not in self._assumed:
            if set(moded.mode) - {ANY}:
                _, clauses, weight = self._procedures[moded.relation]
                full = self._counts[moded.relation] >= _MAX_MODES or weight > self._room
                full |= self._branches + len(clauses) > _MAX_BRANCHES
                if full or moded.mode.count(OUT) > _MAX_RESULTS:
                    return None
                self._counts[moded.relation] += 1
                self._room -= weight
                self._branches += len(clauses)
            self._assumed[moded] = (True,) * moded.mode.count(OUT), ANY not in moded.mode
            self._callers[moded], self._stale[moded] = {}, None
        return moded

    def _plan(self, moded: Moded) -> Plan:
        procedure = self._procedures[moded.relation]
        letters = dict(zip(procedure.params, moded.mode, strict=True))
        inputs = {var: letter == IN for var, letter in letters.items() if letter in (IN, ANY)}
        outputs = [var for var, letter in letters.items() if letter == OUT]
        ground, function = self._assumed[moded]
        drafts = []
        for clause in procedure.clauses:
            frame = Frame(dict(inputs))
            if (steps := self._steps(moded, clause, frame, outputs)) is not None:
                results = tuple(map(frame.need, outputs))
                ground = tuple(
                    a and frame.is_ground(b) for a, b in zip(ground, results, strict=True)
                )
                steps += frame.take_steps()
                count = next(
                    (i for i, it in enumerate(steps) if isinstance(it, Invoke)), len(steps)
                )
                tests = [it for it in steps[:count] if not isinstance(it, Invoke)]
                drafts.append((tests, steps[count:], results, self._builds(moded, clause, letters)))
        committing = commits([it[0] for it in drafts], [it for it in inputs if inputs[it]])
        branches = [
            Branch(tests, rest, results, commit, None if all(committing) else builds)
            for (tests, rest, results, builds), commit in zip(drafts, committing, strict=True)
        ]
        function = (
            function
            and all(ground)
            and all(committing)
            and all(
                self._assumed[it.callee][1] if isinstance(it, Invoke) else is_pure(it)
                for branch in branches
                for it in [*branch.tests, *branch.rest]
            )
        )
        return Plan(inputs, branches, ground, function)

    def _steps(
        self, caller: Moded, clause: list[Goal], frame: Frame, outputs: list[Var]
    ) -> list[Step | Invoke] | None:
        """None if the clause fails whatever its arguments are."""
        last_use = {var: len(clause) for var in outputs}
        for index, goal in reversed(list(enumerate(clause))):
            last_use = dict.fromkeys(variables(terms_of(goal)), index) | last_use
        if not frame.solve([it for it in clause if not isinstance(it, Call)]):
            return None
        steps: list[Step | Invoke] = []
        for index, goal in enumerate(clause):
            if isinstance(goal, Call):
                live = set(frame.leaves([var for var, at in last_use.items() if at > index]))
                invoke, checks = self._invoke(caller, goal, frame, live)
                steps += [*frame.take_steps(), invoke]
                if not frame.solve(checks):
                    return None
        return steps + [*frame.take_steps()]

    def _invoke(
        self, caller: Moded, call: Call, frame: Frame, live: set[Var]
    ) -> tuple[Invoke, list[Goal]]:
        """The call, and the unifications of its results with what the caller knew of them."""
        args = [frame.walk(arg) for arg in call.args]
        uses = Counter(var for arg in args for var in frame.leaves([arg]))
        lone = [isinstance(it, Var) and frame.is_unborn(it) and uses[it] == 1 for it in args]
        mode = "".join(
            IN if frame.is_ground(arg) else ANY if not alone else OUT if arg in live else UNUSED
            for arg, alone in zip(args, lone, strict=True)
        )
        if not caller.mode.strip(ANY):  # this version has to do without functions and their stack
            mode = ANY * len(args)
        # A function gains nothing from a partly known result, so it is run without.
        callee = self._function(caller, Moded(call.relation, mode.replace(ANY, OUT)))
        callee = (
            callee
            or self._request(Moded(call.relation, mode))
            or self._request(Moded(call.relation, ANY * len(args)))
        )
        assert callee
        self._callers[callee][caller] = None
        pairs = list(zip(args, callee.mode, lone, strict=True))
        passed = tuple(frame.need(arg) for arg, letter, _ in pairs if letter in (IN, ANY))
        wanted = [(arg, alone) for arg, letter, alone in pairs if letter == OUT]
        results = [arg if alone and isinstance(arg, Var) else Var("got") for arg, alone in wanted]
        frame.held |= zip(results, self._assumed[callee][0], strict=True)
        checks: list[Goal] = [Unify(a, b) for a, (b, _) in zip(results, wanted, strict=True)]
        return Invoke(callee, passed, tuple(results)), checks

    def _function(self, caller: Moded, moded: Moded) -> Moded | None:
        if IN not in moded.mode or not self._request(moded):
            return None
        self._callers[moded][caller] = None
        return moded if self._assumed[moded][1] else None

    def _builds(
        self, moded: Moded, clause: list[Goal], letters: Mapping[Var, str]
    ) -> tuple[Var, ...] | None:
        own = self._component[moded.relation]
        if not any(isinstance(it, Call) and self._component[it.relation] is own for it in clause):
            return None
        subjects = [
            a
            for goal in clause
            if isinstance(goal, Unify)
            for pair in _equated(goal.left, goal.right)
            for a, b in (pair, pair[::-1])
            if isinstance(a, Var) and a in letters and isinstance(b, Con) and not b.ground
        ]
        if not subjects or any(letters[var] == IN for var in subjects):
            return None
        return tuple(var for var in dict.fromkeys(subjects) if letters[var] == ANY)


def _equated(left: Term, right: Term) -> list[tuple[Term, Term]]:
    """Lowering merges the unifications of a branch into one of two tuples."""
    if isinstance(left, Con) and isinstance(right, Con) and not (left.ground or right.ground):
        return [it for pair in zip(left.args, right.args, strict=False) for it in _equated(*pair)]
    return [(left, right)]


def _procedure(definition: Definition) -> _Procedure:
    flats = map(flatten, disjuncts(definition.body))
    clauses: list[list[Goal]] = [[*it.unifications, *it.disequalities, *it.rest] for it in flats]
    return _Procedure(definition.params, clauses, sum(size(it) for c in clauses for it in c))
