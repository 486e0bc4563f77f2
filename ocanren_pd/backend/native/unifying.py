"""Terms and unifications of the fair search, over OCanren's own terms.

A variable is *unborn* until the code needs it. Matching then just holds the part of a term that it
would be bound to. Exact code still does all that OCanren's numbers and printing depend on: it
joins such a variable with a part that is unbound, and makes it before it goes into another term or
meets what may be a wildcard.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass, field

from ...analysis.storing import may_be_wildcard
from ...core.goals import Diseq, Goal, Unify
from ...core.terms import Con, Term, Var, variables
from ..ocaml.names import Names
from ..templates import macros
from .layout import Layout, is_immediate

_MAX_PATTERN = 24  # nodes; a larger term is built and unified, which takes less code
_GUARD_DEPTH = 3  # constructors
_VARIABLE_SIZE = 6  # fields, so a node of that size has the head of a variable

Step = Callable[[str], str]  # the code of a step, given that of all after it


@dataclass(slots=True)
class Frame:
    """What the code holds at one point."""

    held: set[Var]
    values: set[Var] = field(default_factory=set)  # held only as their values
    walked: dict[Var, str] = field(default_factory=dict)  # what a choice has looked up
    apart: set[Var] = field(default_factory=set)  # unbound, and in no term that the search has met
    foreign: set[Var] = field(
        default_factory=set
    )  # made by the user's code, so anything may be in them

    def copy(self) -> Frame:
        sets = set(self.apart), set(self.foreign)
        return Frame(set(self.held), set(self.values), dict(self.walked), *sets)


def written(steps: Sequence[Step], then: str) -> str:
    for step in reversed(steps):
        then = step(then)
    return str(then)


class Unifying:
    """For the body of one function. Its methods change the frame, and add to `steps`."""

    def __init__(self, layout: Layout, exact: bool) -> None:
        self.syntax = macros("fair.ml.j2")
        self.exact = exact
        self.indices: dict[Var, str] = {}  # of exact code's variables
        self._layout = layout
        self._names = Names("_")

    def name(self, var: Var) -> str:
        return self._names.of(var, var.name)

    def let(self, name: str, value: str) -> Step:
        return lambda then: self.syntax.let(name, value, then)

    def made(self, var: Var, frame: Frame, steps: list[Step]) -> str:
        """The variable itself, for code that does not bind it or put it into a term of ours."""
        apart = var in frame.apart or var not in frame.held
        name = self.term(var, frame, steps)
        frame.apart.update([var] if apart else [])
        return name

    def term(self, term: Term, frame: Frame, steps: list[Step], stored: bool = True) -> str:
        """Unless it is `stored`, a variable's value will do for it."""
        if isinstance(term, Var):
            name, syntax = self.name(term), self.syntax
            frame.apart.discard(term)
            if term not in frame.held:
                index = self.indices[term] if self.exact else syntax.reserve(1)
                steps.append(self.let(name, syntax.variable(index)))
                frame.held.add(term)
            elif not stored:
                return frame.walked.get(term, name)
            elif term in frame.values:
                steps.append(self.let(name, syntax.named(name, self.indices[term])))
                frame.values.remove(term)
            return name
        if not isinstance(term, Con):
            return str(self.syntax.wildcard())
        if term.ground:
            return self._layout.constant(term)
        head, fields = self._layout.parts(term)
        return str(macros("terms.ml.j2").node(head, [self.term(it, frame, steps) for it in fields]))

    def test(self, goal: Unify | Diseq, frame: Frame, steps: list[Step]) -> bool:
        """False if it always fails."""
        syntax = self.syntax
        if isinstance(goal, Diseq):
            sides = self._sides(goal.left, goal.right, frame, steps)
            steps.append(self._attempt(syntax.diseq(*sides, not self.exact)))
            return True
        pairs, last = _equations(goal.left, goal.right), None
        if pairs is None:
            return False
        if not frame.foreign.isdisjoint(variables([goal.left, goal.right])):
            frame.apart.clear()
        for left, right in pairs:
            steps += [self._attempt(last)] if last else []
            last = self._equation(left, right, frame, steps)
        steps.append(self._attempt(syntax.finished(last)))
        return True

    def _sides(self, left: Term, right: Term, frame: Frame, steps: list[Step]) -> list[str]:
        """For the runtime to compare."""
        return [
            self.term(term, frame, steps, self.exact and may_be_wildcard(other, self.indices))
            for term, other in ((left, right), (right, left))
        ]

    def _attempt(self, state: str) -> Step:
        return lambda then: self.syntax.attempt(state, then)

    def _equation(self, left: Term, right: Term, frame: Frame, steps: list[Step]) -> str | None:
        """Returns the last step if that gives a state, which may have failed."""
        if (_is_new(right, frame) and not _is_unborn(left, frame)) or (
            isinstance(right, Var) and not isinstance(left, Var)
        ):
            left, right = right, left
        if isinstance(left, Var) and left in frame.apart and left not in variables([right]):
            return self._against(self.term(right, frame, steps, stored=False), left, frame, steps)
        if isinstance(left, Var) and left not in frame.held and left not in variables([right]):
            value = self.term(right, frame, steps, stored=False)
            if isinstance(right, Var):
                return self._against(value, left, frame, steps)
            steps.append(self.let(self.name(left), value))
            self._hold(left, frame)
            return None
        if isinstance(right, Var) and not _is_new(right, frame):
            return str(self.syntax.unify(*self._sides(left, right, frame, steps)))
        return self._against(self.term(left, frame, steps, stored=False), right, frame, steps)

    def _hold(self, var: Var, frame: Frame) -> None:
        frame.held.add(var)
        frame.values.update([var] if self.exact else [])

    def _against(self, value: str, term: Term, frame: Frame, steps: list[Step]) -> str | None:
        """Unify what the code has computed with a term."""
        syntax = self.syntax
        if isinstance(term, Var) and term not in frame.held:
            name, index = self.name(term), self.indices.get(term)
            adopting: Step = lambda then: syntax.adopt(name, value, index, then)  # noqa: E731
            steps.append(adopting if self.exact else self.let(name, value))
            self._hold(term, frame)
            return None
        if isinstance(term, Var) and term in frame.apart:
            frame.apart.remove(term)
            return str(syntax.take(self.name(term), value))
        if isinstance(term, Con) and not term.args and is_immediate(term.symbol):
            return str(syntax.unify_int(value, self._layout.constant(term)))
        if not isinstance(term, Con) or term.ground or term.size > _MAX_PATTERN:
            return str(syntax.unify(value, self.term(term, frame, steps, stored=self.exact)))
        steps.append(self._match(value, term, frame))
        return None

    def _match(self, value: str, pattern: Con, frame: Frame) -> Step:
        """Take a node apart, or bind a variable to a new one."""
        syntax, subject = self.syntax, self.name(Var("t"))
        head, fields = self._layout.parts(pattern)
        leaves = variables([pattern])
        new = [var for var in leaves if var not in frame.held]
        jump = syntax.jump(self.name(Var("matched")), [*map(self.name, new)])
        reading: list[Step] = []
        inner = frame.copy()
        for index, part in enumerate(fields):
            last = self._against(syntax.field(subject, index), part, inner, reading)
            reading += [self._attempt(last)] if last else []
        writing: list[Step] = []
        node = self.term(pattern, frame.copy(), writing)
        frame.apart -= leaves.keys()
        for var in new:
            self._hold(var, frame)
        test = syntax.is_node(subject, head, len(fields) == _VARIABLE_SIZE)
        writing.append(self._attempt(syntax.assign(subject, node)))
        ways = written(reading, jump), written(writing, jump)
        return lambda then: syntax.read_or_write(jump, then, subject, value, test, *ways)

    def guards(self, test: Goal, held: Container[Var], look_up: Callable[[Var], str]) -> list[str]:
        """Conditions on the `held` variables without which `test` fails. They bind nothing."""

        def operand(term: Term) -> str | None:
            if isinstance(term, Var):
                return look_up(term) if term in held else None
            return self._layout.constant(term) if isinstance(term, Con) and not term.args else None

        def fitting(value: str, term: Term, depth: int) -> Iterator[str]:
            if isinstance(term, Con) and term.args and depth:
                head, fields = self._layout.parts(term)
                name = self.name(Var("t"))
                parts = [self.syntax.walked(self.syntax.field(name, i)) for i in range(len(fields))]
                inner = [
                    it
                    for pair in zip(parts, fields, strict=True)
                    for it in fitting(*pair, depth - 1)
                ]
                yield (
                    self.syntax.may_hold(name, value, head, inner)
                    if inner
                    else self.syntax.may(value, head)
                )
            elif other := operand(term):
                immediate = isinstance(term, Con) and is_immediate(term.symbol)
                yield (self.syntax.may_int if immediate else self.syntax.may_unify)(value, other)

        if isinstance(test, Diseq):
            simple = all(
                it in held if isinstance(it, Var) else it.ground and not it.args
                for it in (test.left, test.right)
            )
            return (
                [self.syntax.may_differ(operand(test.left), operand(test.right))] if simple else []
            )
        assert isinstance(test, Unify)
        found: list[str] = []
        for left, right in _equations(test.left, test.right) or ():
            subject, other = (left, right) if isinstance(left, Var) else (right, left)
            if (
                isinstance(subject, Var)
                and subject in held
                and not (isinstance(other, Var) and other not in held)
            ):
                found += fitting(look_up(subject), other, _GUARD_DEPTH)
        return found


def _is_new(term: Term, frame: Frame) -> bool:
    return isinstance(term, Var) and (term not in frame.held or term in frame.apart)


def _is_unborn(term: Term, frame: Frame) -> bool:
    return isinstance(term, Var) and term not in frame.held


def _equations(left: Term, right: Term) -> list[tuple[Term, Term]] | None:
    """A unification with equal constructors taken apart, from the left. None if two differ."""
    found, stack = [], [(left, right)]
    while stack:
        a, b = stack.pop()
        if not (isinstance(a, Con) and isinstance(b, Con)):
            found.append((a, b))
        elif a.symbol.name != b.symbol.name:
            return None
        elif len(a.args) != len(b.args):  # `C pair` against `C (x, y)`
            found.append((a, b))
        elif a is not b or not a.ground:
            stack += zip(a.args[::-1], b.args[::-1], strict=True)
    return found
