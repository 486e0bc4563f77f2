"""A run of unifications and disequalities as the steps of a machine.

A variable starts *unborn*: nothing mentions it yet, so unifying it just gives a name to the other
side. It is *held* once the running program has a value for it, and we may know that this value is
ground. A logic variable is made only when an unborn one has to go into a term.

The only opaque term in these goals is `WILDCARD`, and they have no barrier.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from ..core.goals import Diseq, Goal, Unify
from ..core.terms import Compound, Con, Opaque, Symbol, Term, Var, variables

WILDCARD = Opaque(Symbol("__"))
_MAX_PATTERN = 24  # nodes; a larger term is built and unified, which takes less code
_MAX_VISITED = 200


class Born(NamedTuple):
    var: Var


class Let(NamedTuple):
    var: Var
    term: Term
    ground: bool


class Match(NamedTuple):
    """`pattern` gives the `new` variables their values. With `ground`, `subject` is ground."""

    subject: Var
    pattern: Con
    new: tuple[Var, ...]
    ground: bool
    ground_leaves: frozenset[Var] = frozenset()


class Same(NamedTuple):
    left: Term
    right: Term
    ground: bool


class Differ(NamedTuple):
    left: Term
    right: Term
    ground: bool


Step: TypeAlias = Born | Let | Match | Same | Differ


def is_pure(step: Step) -> bool:
    """Whether it only looks at ground terms, so that there is nothing to undo after it."""
    return isinstance(step, Let | Match | Same | Differ) and step.ground


class _Fails(Exception):
    pass


@dataclass(slots=True)
class Frame:
    """What is known at one point of a definition. Its methods add to `steps`."""

    held: dict[Var, bool]  # whether each is ground
    names: dict[Var, Term] = field(default_factory=dict)  # the variables that only name a term
    steps: list[Step] = field(default_factory=list)
    visited: int = 0  # nodes of patterns, which shared names can make exponentially many

    def take_steps(self) -> list[Step]:
        steps, self.steps = self.steps, []
        return steps

    def walk(self, term: Term) -> Term:
        while isinstance(term, Var) and term in self.names:
            term = self.names[term]
        return term

    def leaves(self, terms: Iterable[Term]) -> list[Var]:
        """The held and the unborn variables that `terms` are made of."""
        found, seen = list(variables(terms)), set()
        for var in found:
            if var in self.names and var not in seen:
                seen.add(var)
                found += variables([self.names[var]])
        return [var for var in dict.fromkeys(found) if var not in seen]

    def is_unborn(self, term: Term) -> bool:
        return isinstance(term, Var) and term not in self.held and term not in self.names

    def is_ground(self, term: Term) -> bool:
        return all(self.held.get(var, False) for var in self.leaves([term]))

    def need(self, term: Term) -> Term:
        """`term` over held variables, after the steps that give those their values."""
        if not isinstance(term, Var):
            args = () if term.ground else tuple([self.need(arg) for arg in term.args])
            return type(term)(term.symbol, args) if args else term
        if term in self.names:
            value = self.need(self.names[term])
            if isinstance(value, Var) or value.ground:
                return value
            self.held[term] = self.is_ground(value)
            del self.names[term]
            self.steps.append(Let(term, value, self.held[term]))
        elif term not in self.held:
            self.held[term] = False
            self.steps.append(Born(term))
        return term

    def solve(self, tests: Sequence[Goal]) -> bool:
        """Add the steps of `tests`, those on ground terms first. False if they cannot all hold."""
        disequalities = [it for it in tests if isinstance(it, Diseq)]
        try:
            pending = self._reduce([(it.left, it.right) for it in tests if isinstance(it, Unify)])
            while known := next((it for it in pending if self._has_ground_side(*it)), None):
                pending.remove(known)
                pending = self._reduce([*self._take_apart(*known), *pending])
            decided = [it for it in disequalities if all(map(self.is_ground, (it.left, it.right)))]
            for test in decided:
                self.steps.append(Differ(self.need(test.left), self.need(test.right), True))
            self._bind(pending)
        except _Fails:
            return False
        for test in disequalities:
            if test not in decided:
                ground = self.is_ground(test.left) and self.is_ground(test.right)
                self.steps.append(Differ(self.need(test.left), self.need(test.right), ground))
        return True

    def _reduce(self, pairs: list[tuple[Term, Term]]) -> list[tuple[Term, Term]]:
        """Do what can be done now. The pairs that are left have a held variable on the left."""
        left: list[tuple[Term, Term]] = []
        stack, seen = pairs[::-1], set()
        while stack:
            a, b = map(self.walk, stack.pop())
            if a is b or (id(a), id(b)) in seen:
                continue
            seen.add((id(a), id(b)))
            if self.is_unborn(b):
                a, b = b, a
            if isinstance(a, Var) and self.is_unborn(a):
                self._name(a, b)
            elif isinstance(a, Var) or isinstance(b, Var):
                left.append((a, b) if isinstance(a, Var) else (b, a))
            elif a.symbol.name != b.symbol.name:
                raise _Fails
            elif len(a.args) == len(b.args):
                stack += zip(a.args[::-1], b.args[::-1], strict=True)
            else:  # `C pair` against `C (x, y)`
                left.append((self._hold(a), b))
        return left

    def _name(self, var: Var, term: Term) -> None:
        if var in self.leaves([term]):
            raise _Fails
        self.names[var] = term

    def _hold(self, term: Term) -> Var:
        term = self.need(term)
        if isinstance(term, Var):
            return term
        var = Var("term")
        self.held[var] = self.is_ground(term)
        self.steps.append(Let(var, term, self.held[var]))
        return var

    def _has_ground_side(self, subject: Term, other: Term) -> bool:
        """Whether a ground value is compared or taken apart, and nothing is bound."""
        return self.is_ground(subject) and (isinstance(other, Compound) or self.is_ground(other))

    def _take_apart(self, subject: Term, other: Term) -> list[tuple[Term, Term]]:
        """Match a ground `subject`. Parts that are not ground are left for `_bind`."""
        assert isinstance(subject, Var)
        if self.is_ground(other) and (isinstance(other, Var) or other.size > _MAX_PATTERN):
            self.steps.append(Same(subject, self.need(other), True))
            return []
        later: list[tuple[Term, Term]] = []
        new: list[Var] = []

        def visit(part: Term, room: int) -> Term:
            self.visited += 1
            if self.visited > _MAX_VISITED and isinstance(part, Var) and part in self.names:
                # From here on a name is matched once, and its other places are compared with that.
                new.append(part)
                self.held[part] = True
                later.append((part, self.names.pop(part)))
                return part
            part = self.walk(part)
            if isinstance(part, Con) and (part.ground or room > 0):
                return (
                    part if part.ground else _with(part, [visit(it, room - 1) for it in part.args])
                )
            if isinstance(part, Var) and self.held.get(part) and part not in new:
                return part
            new.append(part if isinstance(part, Var) and self.is_unborn(part) else Var("part"))
            self.held[new[-1]] = True
            later.append((new[-1], part))
            return new[-1]

        pattern = visit(other, 4)
        assert isinstance(pattern, Con)
        self.steps.append(Match(subject, pattern, tuple(new), True))
        return later

    def _bind(self, pending: list[tuple[Term, Term]]) -> None:
        """Patterns come first: they fail sooner, and name parts that would need variables."""
        while pending := self._reduce(pending):
            ground = next((it for it in pending if self._has_ground_side(*it)), None)
            pair = ground or next((it for it in pending if isinstance(it[1], Con)), pending[0])
            pending.remove(pair)
            pending += self._take_apart(*pair) if ground else self._unify(*pair)

    def _unify(self, subject: Term, other: Term) -> list[tuple[Term, Term]]:
        assert isinstance(subject, Var)
        pattern = self._pattern(other) if isinstance(other, Con) else None
        if pattern is None:
            other = self.need(other)
            self.steps.append(Same(subject, other, False))
            loose, firm = (other, subject) if self.held[subject] else (subject, other)
            if isinstance(loose, Var) and self.is_ground(firm):
                self.names[loose] = firm  # from here on, the ground one stands for both
            return []
        leaves = variables([pattern])
        new = tuple(var for var in leaves if var not in self.held)
        ground = frozenset(var for var in leaves if self.held.get(var))
        self.held |= dict.fromkeys(new, False)
        self.steps.append(Match(subject, pattern, new, False, ground))
        if len(ground) == len(leaves):
            self.names[subject] = pattern
        return []

    def _pattern(self, term: Con) -> Con | None:
        """`term` over held and unborn variables, if that is small."""
        room = _MAX_PATTERN

        def visit(part: Term) -> Term:
            nonlocal room
            part, room = self.walk(part), room - 1
            if isinstance(part, Var) or part.ground or room < 0:
                return part
            return _with(part, [visit(arg) for arg in part.args])

        pattern = visit(term)
        return pattern if room >= 0 and isinstance(pattern, Con) else None


def _with(term: Compound, args: Sequence[Term]) -> Con:
    return Con(term.symbol, tuple(args))
