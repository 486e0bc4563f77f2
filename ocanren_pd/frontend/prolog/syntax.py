"""Prolog terms as they stand in a text, each with its place."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from ...errors import Error, Location
from ...files.source import Source

EMPTY, CELL, COMMA, CURLY = "[]", "'[|]'", "','", "{}"


class Document:
    """A source as characters: UTF-8 if it is that, and else Latin-1."""

    def __init__(self, source: Source) -> None:
        self.source = source
        try:
            self.text, self.encoding = source.text.encode("latin-1").decode("utf-8"), "utf-8"
        except UnicodeDecodeError:
            self.text, self.encoding = source.text, "latin-1"


class Span(NamedTuple):
    document: Document
    start: int
    end: int

    def to(self, last: Span) -> Span:
        return Span(self.document, self.start, last.end)

    def locate(self) -> Location:
        text, encoding = self.document.text, self.document.encoding
        if text.isascii():
            return self.document.source.locate(self.start, self.end)
        start, end = (len(text[:it].encode(encoding)) for it in (self.start, self.end))
        return self.document.source.locate(start, end)

    def error(self, message: str) -> Error:
        return Error(message, self.locate())


class Indicator(NamedTuple):
    """A functor or a predicate. Names are in the one spelling that `literals` gives them."""

    name: str
    arity: int

    def __str__(self) -> str:
        return f"{self.name}/{self.arity}"


@dataclass(frozen=True, slots=True)
class Variable:
    name: str
    span: Span


@dataclass(frozen=True, slots=True)
class Structure:
    """A compound term, or with no arguments an atom, a number or a string."""

    name: str
    args: tuple[Node, ...]
    span: Span

    @property
    def indicator(self) -> Indicator:
        return Indicator(self.name, len(self.args))


Node: TypeAlias = Variable | Structure


def is_callable(node: Structure) -> bool:
    name = node.name
    return not (name == EMPTY or name[0] == '"' or name.removeprefix("-")[:1].isdigit())


def list_node(items: list[Node], tail: Node, span: Span) -> Node:
    for item in reversed(items):
        tail = Structure(CELL, (item, tail), span)
    return tail


def elements(node: Node) -> list[Node]:
    """The members of a list or of a sequence with commas, as directives take them."""
    found, stack = [], [node]
    while stack:
        match part := stack.pop():
            case Structure(name, (first, rest)) if name in (CELL, COMMA):
                stack += [rest, first]
            case Structure("[]", ()):
                pass
            case _:
                found.append(part)
    return found
