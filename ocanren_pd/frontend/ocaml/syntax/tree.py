"""Parsing with tree-sitter, and the way from its nodes back to the source."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

import tree_sitter_ocaml
from tree_sitter import Language, Node, Parser

from ....errors import Error
from ....files.lexer import KEYWORDS
from ....files.source import Source
from ..settings import Syntax
from . import bare_patterns
from . import nodes as s
from .camlp5 import mask
from .nodes import Span

LITERALS = ("number", "signed_number", "string", "quoted_string", "character", "boolean", "unit")
_TRIVIA = ("comment", "attribute", "item_attribute", "line_number_directive")


@cache
def _parser(interface: bool) -> Parser:
    grammar = tree_sitter_ocaml.language_ocaml_interface if interface else None
    return Parser(Language((grammar or tree_sitter_ocaml.language_ocaml)()))


def parts(node: Node) -> list[Node]:
    return [child for child in node.named_children if child.type not in _TRIVIA]


def field(node: Node, name: str) -> Node:
    """A child that the grammar requires. Nodes with errors in them never get this far."""
    child = node.child_by_field_name(name)
    assert child is not None, (node.type, name)
    return child


def nodes(root: Node) -> Iterator[Node]:
    stack = [root]
    while stack:
        node = stack.pop()
        yield node
        stack.extend(node.children[::-1])


class Tree:
    """A parsed stretch of a source."""

    def __init__(self, span: Span, syntax: Syntax | None, interface: bool = False) -> None:
        self.source: Source = span.source
        self.base = span.start
        self.masked = mask(span.text, span.start)
        if escape := self.masked.escape:
            message = "syntax error: this is a colour code, as pasted from a terminal"
            raise Error(message, self.source.locate(escape.start, escape.end))
        self.root = _parser(interface).parse(bytes(self.masked.text)).root_node
        if self.root.has_error and bare_patterns.hide(self.masked, span.text, span.start):
            self.root = _parser(interface).parse(bytes(self.masked.text)).root_node
        self.syntax: Syntax | None = syntax or ("camlp5" if self.masked.found else None)

    def span(self, node: Node) -> Span:
        return Span(self.source, self.base + node.start_byte, self.base + node.end_byte)

    def text(self, node: Node) -> str:
        return self.span(node).text

    def name(self, node: Node) -> str:
        """`\\#one` and `one` are the same name. Only a keyword needs the prefix."""
        name = self.text(node)
        if node.type == "parenthesized_operator":  # one that indexes is several tokens: `.%()<-`
            inner = [it for it in node.children[1:-1] if it.type not in _TRIVIA]
            name = "".join(map(self.text, inner))
        return name if name[2:] in KEYWORDS else name.removeprefix("\\#")

    def with_attributes(self, node: Node) -> Span:
        """The span of an item, with the attributes that the grammar leaves behind it."""
        span, after = self.span(node), node.next_sibling
        while after and after.type in ("comment", "attribute", "item_attribute"):
            span = span if after.type == "comment" else span._replace(end=self.span(after).end)
            after = after.next_sibling
        return span

    def path(self, node: Node) -> s.Path:
        if not node.type.endswith("_path"):
            return (self.name(node),)
        return tuple(name for part in parts(node) for name in self.path(part))
