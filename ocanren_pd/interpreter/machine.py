"""An interpreter for the core, with OCanren's order of search. It is the oracle for each stage.

A stream is None, an answer with a rest, or a function that gives a stream. Each goal is compiled
once to a function from its variables' values and a state to a stream.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from operator import itemgetter
from typing import Any, TypeAlias

from ..core.goals import (
    Barrier,
    Call,
    Conj,
    Definition,
    Delay,
    Diseq,
    Disj,
    Fresh,
    Goal,
    Program,
    Relation,
    Unify,
    building_cost,
)
from ..core.terms import Opaque, Term, Var
from .state import Cell, OutOfSteps, State, Value, Work, forbid, ground, unify

Stream: TypeAlias = Any
Values: TypeAlias = tuple[Value, ...]
Code: TypeAlias = Callable[[Values, State], Stream]


class Foreign(Exception):
    """The search came to code that only OCaml can run. Its argument is the core's for that code."""


class Interpreter:
    """With `lenient`, a barrier succeeds and an opaque term is a constant: for estimates only."""

    def __init__(self, program: Program, lenient: bool = False) -> None:
        self.program = program
        self.lenient = lenient
        self.work = Work()
        self.limit = 0
        self._calls = 0  # they cost OCanren next to nothing, but a cycle may do nothing else
        self._compiled: dict[Relation, Code] = {}
        self._built = building_cost(program)

    def steps(self) -> int:
        """Roughly in proportion to our own time, whatever the search spends it on."""
        work = self.work
        nodes = work.lookups + work.matched + work.walked
        return work.unifications + (work.suspensions + self._calls) // 4 + nodes // 20

    def search(self, query: Definition, limit: int) -> Iterator[tuple[Values, State]]:
        """The values of the query's parameters, with each state in which it succeeds."""
        work = self.work = Work()
        self.limit, self._calls = limit, 0
        scope = object()
        cells = tuple(Cell(index - len(query.params), scope) for index in range(len(query.params)))
        try:
            stream = self._goal(query.body, list(query.params))(cells, ({}, {}, scope))
            while stream is not None:
                if type(stream) is tuple:
                    yield cells, stream[0]
                    stream = stream[1]
                else:
                    work.suspensions += 1
                    self._check()
                    stream = stream()
        except RecursionError:  # a cycle with no suspension, which overflows in OCaml too
            raise OutOfSteps from None

    def charge(self, answer: Sequence[Term]) -> None:
        """Count reading an answer against the limit: an endless search has ever larger ones."""
        self.limit -= sum(term.size for term in answer) // 4

    def _check(self) -> None:
        if self.steps() > self.limit:
            raise OutOfSteps

    def _merge(self, left: Stream, right: Stream) -> Stream:
        if left is None:
            return right() if callable(right) else right
        self.work.suspensions += 1
        merge = self._merge
        if type(left) is tuple:
            return left[0], lambda: merge(right() if callable(right) else right, left[1])
        return lambda: merge(right() if callable(right) else right, left)

    def _bind(self, stream: Stream, code: Code, values: Values) -> Stream:
        if stream is None:
            return None
        self.work.suspensions += 1
        bind = self._bind
        if type(stream) is not tuple:
            return lambda: bind(stream(), code, values)
        rest = stream[1]
        return self._merge(
            code(values, stream[0]), lambda: bind(rest() if callable(rest) else rest, code, values)
        )

    def _term(self, term: Term, scope: list[Var]) -> Callable[[Values], Value]:
        if isinstance(term, Var):
            return itemgetter(scope.index(term))
        if term.ground:
            value = ground(term)
            return lambda _: value
        if isinstance(term, Opaque) and not self.lenient:
            return _foreign(term.symbol.code)
        name, symbol = term.symbol.name, term.symbol
        args = [self._term(arg, scope) for arg in term.args]
        if len(args) == 2:
            first, second = args
            return lambda values: (name, 0, symbol, first(values), second(values))
        return lambda values: (name, 0, symbol, *[arg(values) for arg in args])

    def _goal(self, goal: Goal, scope: list[Var]) -> Code:
        match goal:
            case Unify(left, right) | Diseq(left, right):
                solve = unify if type(goal) is Unify else forbid
                a, b = self._term(left, scope), self._term(right, scope)

                def constrain(values: Values, state: State) -> Stream:
                    result = solve(a(values), b(values), state, self.work)
                    return result and (result, None)

                return constrain
            case Conj(goals):
                return self._conj([self._goal(part, scope) for part in goals])
            case Disj(goals):
                return self._disj([self._goal(branch, scope) for branch in goals])
            case Fresh(new, body):
                return self._fresh(len(new), self._lambda(body, [*scope, *new]))
            case Delay(body):
                code = self._lambda(body, scope)
                return lambda values, state: lambda: code(values, state)
            case Call(relation, args) if relation in self.program:
                return self._call(relation, [self._term(arg, scope) for arg in args])
        if self.lenient:
            return lambda _, state: (state, None)
        return _foreign(goal.code if isinstance(goal, Barrier) else None)

    def _conj(self, codes: list[Code]) -> Code:
        if not codes:
            return lambda _, state: (state, None)
        first, rest = codes[0], codes[1:]

        def run(values: Values, state: State) -> Stream:
            stream = first(values, state)
            for code in rest:
                if stream is None:
                    break
                stream = self._bind(stream, code, values)
            return stream

        return run

    def _disj(self, codes: list[Code]) -> Code:
        if not codes:
            return lambda _values, _state: None
        last = len(codes) - 1

        def branches(index: int, values: Values, state: State) -> Stream:
            stream = codes[index](values, state)
            while stream is None and index < last:
                index += 1
                stream = codes[index](values, state)
            if index == last:
                return stream
            return self._merge(stream, lambda: branches(index + 1, values, state))

        return lambda values, state: lambda: branches(0, values, (state[0], state[1], object()))

    def _fresh(self, count: int, code: Code) -> Code:
        def run(values: Values, state: State) -> Stream:
            start, scope = self.work.variables, state[2]
            self.work.variables += count
            return code((*values, *[Cell(i, scope) for i in range(start, start + count)]), state)

        return run

    def _lambda(self, body: Goal, scope: list[Var]) -> Code:
        """OCaml builds all the goals in a function's body when it is entered, run or not."""
        code, built = self._goal(body, scope), self._built(body)

        def run(values: Values, state: State) -> Stream:
            self.work.goals += built
            return code(values, state)

        return run

    def _call(self, relation: Relation, args: Sequence[Callable[[Values], Value]]) -> Code:
        compiled = self._compiled

        def run(values: Values, state: State) -> Stream:
            if relation not in compiled:
                definition = self.program[relation]
                compiled[relation] = self._goal(definition.body, list(definition.params))
            self._calls += 1
            self._check()
            return compiled[relation](tuple([arg(values) for arg in args]), state)

        return run


def _foreign(code: Hashable) -> Callable[..., Any]:
    def stop(*_: object) -> Any:
        raise Foreign(code)

    return stop
