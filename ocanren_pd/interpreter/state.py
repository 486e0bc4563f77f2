"""The interpreter's terms, states and unification. They follow OCanren's, and count its work.

A term here is a `Cell` or a tuple `(name, ground size or 0, symbol, *args)`. The core's own
terms know more, and cost too much to build at every step of a search.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeAlias

from ..core.terms import Con, Symbol, Term, Var

Value: TypeAlias = Any
Pair: TypeAlias = tuple[Value, Value]
# Bindings, disequalities by the variable that they wait for, and the scope of the last choice.
State: TypeAlias = tuple[dict["Cell", Value], dict["Cell", tuple[Pair, ...]], object]

FIRST_ARG = 3
# Sharing lets a few steps make a term that is exponential as a tree. OCanren would not end either.
MAX_NODES = 500_000


class OutOfSteps(Exception):
    """The search did not finish within its limit."""


class Cell:
    """A logic variable. One made since the last choice is bound in place."""

    __slots__ = ("index", "scope", "value")

    def __init__(self, index: int, scope: object) -> None:
        self.index = index
        self.scope = scope
        self.value: Value = None


@dataclass(slots=True)
class Work:
    """What a search did, in the units that OCanren's time depends on."""

    unifications: int = 0  # and disequalities, added or checked again
    matched: int = 0  # pairs of term nodes compared
    walked: int = 0  # term nodes visited by the occurs check
    skipped: int = 0  # more of those, in ground terms, which we need not visit
    lookups: int = 0  # searches of the substitution
    stores: int = 0  # bindings added to it
    variables: int = 0
    goals: int = 0  # goal values built
    suspensions: int = 0


def ground(term: Term) -> Value:
    assert isinstance(term, Con)
    return (term.symbol.name, term.size, term.symbol, *[ground(arg) for arg in term.args])


def walk(value: Value, bindings: dict[Cell, Value], work: Work) -> Value:
    while type(value) is Cell:
        bound = value.value
        if bound is None:
            work.lookups += 1
            bound = bindings.get(value)
            if bound is None:
                break
        value = bound
    return value


def _occurs(cell: Cell, value: Value, bindings: dict[Cell, Value], work: Work) -> bool:
    stack, visited, skipped, lookups = [value], 0, 0, 0
    while stack:
        value = stack.pop()
        visited += 1
        if type(value) is Cell:
            bound = value.value
            if bound is None:
                if value is cell:
                    return True
                lookups += 1
                bound = bindings.get(value)
            if bound is not None:
                stack.append(bound)
        elif value[1]:
            skipped += value[1] - 1
        else:
            stack += value[FIRST_ARG:]
            if visited > MAX_NODES:
                raise OutOfSteps
    work.walked += visited
    work.skipped += skipped
    work.lookups += lookups
    return False


def extend(
    left: Value, right: Value, bindings: dict[Cell, Value], scope: object, work: Work
) -> tuple[dict[Cell, Value], list[Pair]] | None:
    """Unify. Gives the new bindings, and those of them that were added."""
    work.unifications += 1
    added: list[Pair] = []
    stack, shared, limit = [(left, right)], True, work.matched + MAX_NODES
    while stack:
        a, b = stack.pop()
        work.matched += 1
        if type(a) is Cell:
            a = walk(a, bindings, work)
        if type(b) is Cell:
            b = walk(b, bindings, work)
        if type(a) is not Cell:
            if type(b) is not Cell:
                if a[0] != b[0] or len(a) != len(b):
                    return None
                if a is b and a[1]:
                    work.matched += a[1] - 1
                elif work.matched > limit:
                    raise OutOfSteps
                elif len(a) > FIRST_ARG:
                    stack += zip(a[: FIRST_ARG - 1 : -1], b[: FIRST_ARG - 1 : -1], strict=True)
                continue
            a, b = b, a
        elif a is b:
            continue
        elif type(b) is Cell and b.index < a.index:
            a, b = b, a
        if _occurs(a, b, bindings, work):
            return None
        added.append((a, b))
        if a.scope is scope:
            a.value = b
        else:
            if shared:
                bindings, shared = bindings.copy(), False
            bindings[a] = b
            work.stores += 1
    return bindings, added


def unify(left: Value, right: Value, state: State, work: Work) -> State | None:
    bindings, constraints, scope = state
    outcome = extend(left, right, bindings, scope, work)
    if outcome is None:
        return None
    result: State | None = (outcome[0], constraints, scope)
    if constraints:
        for cell, _ in outcome[1]:
            if result is not None and cell in result[1]:
                result = _recheck(cell, result, work)
    return result


def _recheck(cell: Cell, state: State, work: Work) -> State | None:
    constraints = state[1].copy()
    waiting = constraints.pop(cell)
    result: State | None = (state[0], constraints, state[2])
    for left, right in waiting:
        result = result and forbid(left, right, result, work)
    return result


def forbid(left: Value, right: Value, state: State, work: Work) -> State | None:
    """Add a disequality. It waits for one of the bindings that would violate it."""
    bindings, constraints, scope = state
    outcome = extend(left, right, bindings, None, work)
    if outcome is None:
        return state
    if not outcome[1]:
        return None
    constraints = constraints.copy()
    for cell in outcome[1][0]:
        if type(cell) is Cell and not any(
            a is left and b is right for a, b in constraints.get(cell, ())
        ):
            constraints[cell] = (*constraints.get(cell, ()), (left, right))
    return bindings, constraints, scope


def to_term(value: Value, bindings: dict[Cell, Value], names: dict[Cell, Var], bare: bool) -> Term:
    """With `bare`, symbols forget how they were spelled, so that equal values are equal terms."""
    value = walk(value, bindings, Work())
    if type(value) is Cell:
        return names.setdefault(value, Var("_"))
    symbol = Symbol(value[0]) if bare else value[2]
    args, size = [], 0
    for arg in value[FIRST_ARG:]:
        args.append(to_term(arg, bindings, names, bare))
        size += args[-1].size
        if size > MAX_NODES:
            raise OutOfSteps
    return Con(symbol, tuple(args))
