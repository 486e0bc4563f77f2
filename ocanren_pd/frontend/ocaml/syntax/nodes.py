"""The part of OCaml's syntax that we evaluate. All else is `Other`, and stays text.

Nodes are compared by identity. A pattern is a tree of `Pattern`s, told apart by `kind`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ....errors import Location
from ....files.source import Source
from ....reasons import Reason
from ..settings import Syntax

Path = tuple[str, ...]


class Span(NamedTuple):
    source: Source
    start: int
    end: int
    verbatim: bool = True  # the text is this expression, in OCaml

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def location(self) -> Location:
        return self.source.locate(self.start, self.end)

    @property
    def own_location(self) -> Location:
        """For generated code, which must not depend on what an earlier run inserted."""
        return self.source.own_location(self.start, self.end)

    def derived(self) -> Span:
        return self._replace(verbatim=False)


class Pattern(NamedTuple):
    """`kind` is one of: any, name (with an aliased part or none), data, or, other."""

    kind: str
    name: str = ""
    parts: tuple[Pattern, ...] = ()

    def names(self) -> list[str]:
        own = [self.name] if self.kind == "name" else []
        return own + [name for part in self.parts for name in part.names()]


@dataclass(eq=False, slots=True)
class Expr:
    span: Span
    annotated: bool = field(default=False, init=False)  # with a type, which the span leaves out
    enclosed: Span | None = field(default=None, init=False)  # with its parentheses, if it has any
    # If `span` is not verbatim: text that means this expression, once each `_` or `__` has a name.
    written: Span | None = field(default=None, init=False)
    quoted: bool = field(default=False, init=False)  # that text has to stand in `ocanren { }`
    _free: tuple[str, ...] | None = field(default=None, init=False, repr=False)


class Param(NamedTuple):
    pattern: Pattern
    label: str = ""  # "~name" or "?name"
    default: Expr | None = None


class Binding(NamedTuple):
    pattern: Pattern
    value: Expr
    span: Span
    attributes: tuple[str, ...] = ()
    polymorphic: bool = False  # annotated so that it may call itself at another type


class Case(NamedTuple):
    pattern: Pattern
    guard: Expr | None
    body: Expr


@dataclass(eq=False, slots=True)
class Name(Expr):
    path: Path


@dataclass(eq=False, slots=True)
class Literal(Expr):
    name: str  # one spelling for each value
    text: str  # the user's


@dataclass(eq=False, slots=True)
class Construct(Expr):
    """A constructor or a variant with its argument, or a `TUPLE`, `LIST` or `PREPEND` of parts."""

    path: Path
    parts: tuple[Expr, ...]


TUPLE, LIST, PREPEND = ",", "[;]", "::"
WILDCARD = "__"
A_MODULE = "a module"  # among a pattern's names: it unpacks one, so any path may change meaning
MODULE_NAMED = "module "  # before the name of such a module


@dataclass(eq=False, slots=True)
class Injection(Expr):
    """A constructor inside `ocanren { }`. Today it means `term`; OCanren 0.2 calls a function."""

    constructor: Path
    term: Expr


@dataclass(eq=False, slots=True)
class Record(Expr):
    fields: tuple[tuple[Path, Expr], ...]


@dataclass(eq=False, slots=True)
class Field(Expr):
    record: Expr
    name: str


@dataclass(eq=False, slots=True)
class Apply(Expr):
    function: Expr
    args: tuple[tuple[str, Expr], ...]  # with their labels
    labelled: bool = False  # if the function is a local one, its type may have labels


@dataclass(eq=False, slots=True)
class Lambda(Expr):
    params: tuple[Param, ...]
    body: Expr


@dataclass(eq=False, slots=True)
class Let(Expr):
    recursive: bool
    bindings: tuple[Binding, ...]
    body: Expr


@dataclass(eq=False, slots=True)
class Match(Expr):
    """Also an `if`."""

    subject: Expr
    cases: tuple[Case, ...]


@dataclass(eq=False, slots=True)
class Open(Expr):
    """`let open path in body`, or with an alias, `let module alias = path in body`."""

    path: Path
    body: Expr
    alias: str = ""


@dataclass(eq=False, slots=True)
class GoalForm(Expr):
    """What a preprocessor makes into new variables, perhaps a delay, and a conjunction.

    The `keyword` is `fresh`, `defer`, `ocanren`, or `__` for a `===` or `=/=` that has some.
    """

    keyword: str
    names: tuple[str, ...]
    goals: tuple[Expr, ...]
    delayed: bool
    expansion: tuple[tuple[Path, str], ...] = ()  # the names that it needs, with their primitives
    syntax: Syntax | None = None
    wild: bool = False  # its variables are wildcards, as those of `wc`


@dataclass(eq=False, slots=True)
class Other(Expr):
    what: Reason
    parts: tuple[Expr, ...] = ()
    binds: tuple[str, ...] | None = ()  # perhaps, in some parts; None if it may bind anything
    pure: bool = False
    # Where `binds` is None, the values and `MODULE_NAMED` modules, if it can bind nothing else.
    rebinds: tuple[str, ...] | None = None


def scoped_parts(expr: Expr) -> Iterable[tuple[Expr, Iterable[str]]]:
    """Each direct subexpression, with the names that `expr` certainly binds around it."""
    match expr:
        case Construct(parts=parts) | Other(parts=parts):
            return [(part, ()) for part in parts]
        case Record(fields=pairs):
            return [(part, ()) for _, part in pairs]
        case Apply(function=function, args=args):
            return [(function, ()), *[(arg, ()) for _, arg in args]]
        case Field(record=part) | Open(body=part) | Injection(term=part):
            return [(part, ())]
        case Lambda(params=params, body=body):
            names = [name for param in params for name in param.pattern.names()]
            return [(body, names), *[(it.default, ()) for it in params if it.default]]
        case Let(recursive=recursive, bindings=bindings, body=body):
            names = [name for binding in bindings for name in binding.pattern.names()]
            return [*[(it.value, names if recursive else ()) for it in bindings], (body, names)]
        case Match(subject=subject, cases=cases):
            arms = [(p, it.pattern.names()) for it in cases for p in (it.guard, it.body) if p]
            return [(subject, ()), *arms]
        case GoalForm(names=variables, goals=goals):
            return [(goal, variables) for goal in goals]
    return ()


def free_names(expr: Expr) -> tuple[str, ...]:
    """The unqualified value names that `expr` may take from its surroundings."""
    if expr._free is None:
        if isinstance(expr, Name):
            expr._free = expr.path if len(expr.path) == 1 else ()
        else:
            parts = scoped_parts(expr)
            names = [name for it, bound in parts for name in free_names(it) if name not in bound]
            if isinstance(expr, GoalForm):
                names += [path[0] for path, _ in expr.expansion if len(path) == 1]
            expr._free = tuple(dict.fromkeys(names))
    return expr._free


def descendants(expr: Expr) -> Iterator[Expr]:
    stack = [expr]
    while stack:
        node = stack.pop()
        yield node
        stack.extend(part for part, _ in scoped_parts(node))
