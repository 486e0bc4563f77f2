"""The places of a file at which native code takes over.

A *site* is an expression that builds a goal from OCanren's combinators. What is not a combinator
in it is a *leaf*: it stays the user's OCaml, and may have sites of its own.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from ....core.goals import Goal
from ....core.terms import Var
from ....errors import Location
from ....reasons import Reason
from ..evaluate.environment import Env
from ..syntax import nodes as s


class Writing(NamedTuple):
    span: s.Span
    quoted: bool  # it is in the syntax of `ocanren { }`


def writing(expr: s.Expr) -> Writing | None:
    """The text that means `expr`, if it has any."""
    if expr.span.verbatim:
        return Writing(expr.span, False)
    return Writing(expr.written, expr.quoted) if expr.written else None


@dataclass(frozen=True, slots=True)
class Code:
    """The user's text, to be written once more."""

    expr: s.Expr
    text: Writing
    variables: Mapping[str, Var] = field(default_factory=dict)  # the site's own that it may mention
    places: Sequence[Place] = ()
    combinator: str = ""  # of the runtime, to be applied to it


@dataclass(slots=True)
class Site:
    text: Writing
    env: Env
    goal: Goal
    outer: dict[Var, str]  # the local variables that it uses as terms, and their names
    built: list[tuple[Var, Code]]  # evaluated in this order when the goal is built
    leaves: list[Code]  # by slot; evaluated when the search reaches them
    # Its goals and leaves in the order of the text, if the leaves may need the types that the
    # goals give to the site's variables. A slot of None marks a goal.
    typing: list[tuple[int | None, Code]]
    positions: list[Position]  # in its own text


class Replacement(NamedTuple):
    """A function of OCanren's that is used as a value, or on goals that are not written out."""

    text: Writing
    path: s.Path
    original: str  # its name in the runtime
    combinator: str  # what replaces it


class Labelled(NamedTuple):
    """`REPR (fun ...)` pairs a query with its text, so nothing may be inserted into it."""

    text: Writing
    query: Code


class Left(NamedTuple):
    """A goal that stays OCanren."""

    text: Writing
    reason: Reason


class Position(NamedTuple):
    """`__LINE__`, `__LOC__` or `__POS__`, whose value has to survive the text that we insert."""

    text: Writing
    name: str
    location: Location


Place: TypeAlias = Site | Replacement | Labelled | Left | Position


def has_blanks(expr: s.Expr) -> bool:
    """Whether ppx_wildcard rewrites it, so that no part of it may be copied on its own."""
    if isinstance(expr, s.GoalForm):
        return expr.keyword == s.WILDCARD
    operator = expr.function if isinstance(expr, s.Apply) else None
    is_relating = isinstance(operator, s.Name) and operator.path in (("===",), ("=/=",))
    return is_relating and s.WILDCARD in s.free_names(expr)


def nested(places: Sequence[Place]) -> Iterator[Place]:
    """The places, and those inside them."""
    for place in places:
        yield place
        if isinstance(place, Site):
            for code in [*[code for _, code in place.built], *place.leaves]:
                yield from nested(code.places)
        elif isinstance(place, Labelled):
            yield from nested(place.query.places)
