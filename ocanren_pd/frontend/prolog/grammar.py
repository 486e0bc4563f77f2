"""Text to clauses of tokens and brackets, with lark.

A file declares its own operators as it goes, so no fixed grammar can hold their priorities:
`parser` applies them afterwards, clause by clause.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from .literals import ESCAPE, SYMBOLIC
from .syntax import Document, Span

if TYPE_CHECKING:
    from lark import Lark

_SYMBOLIC = SYMBOLIC.replace("/", r"\/")
_FRACTION = r"(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?"
_GRAMMAR = rf"""
    start: clause*
    clause: _item+ END
    goal: _item+ END?
    _item: WORD | SYMBOL | QUOTED | NUMBER | STRING | CODES | COMMA | BAR | brackets
    !brackets: "(" _item* ")" | "[" _item* "]" | "{{" _item* "}}"

    END.2: /\.(?=\s|%|\Z)/
    WORD: /[^\W\d]\w*/
    SYMBOL: /[!;]|(?!\/\*){_SYMBOLIC}+/
    QUOTED: /'(?:[^'\\\n]|''|{ESCAPE})*+'/
    STRING: /"(?:[^"\\\n]|""|{ESCAPE})*+"/
    CODES: /`(?:[^`\\\n]|``|{ESCAPE})*+`/
    NUMBER: /0'(?:''|{ESCAPE}|[^\\\n])|0x[0-9a-fA-F]+|0o[0-7]+|0b[01]+/
          | /(?:[12][0-9]|3[0-6]|[2-9])'[0-9a-zA-Z]+|[0-9]+(?:_[0-9]+)+/
          | /(?!0['xob]|[0-9]+['_])[0-9]+(?:\.[0-9]+(?:Inf|NaN)|{_FRACTION})/
    COMMA: ","
    BAR: "|"
    %ignore /\s+|%[^\n]*|\/\*[\s\S]*?\*\/|\A#![^\n]*/
"""


@dataclass(frozen=True, slots=True)
class Item:
    """A token, whose kind is the grammar's name for it, or brackets, whose kind is the first."""

    kind: str
    text: str
    span: Span
    inner: tuple[Item, ...] = ()


@cache
def _lark() -> Lark:
    from lark import Lark  # those who have no Prolog do not pay for this import

    return Lark(_GRAMMAR, parser="lalr", lexer="basic", start=["start", "goal"])


def clauses(document: Document) -> list[list[Item]]:
    return [_items(document, it.children[:-1]) for it in _parse(document, "start").children]


def goal(document: Document) -> list[Item]:
    """One clause, which needs no full stop."""
    return [it for it in _items(document, _parse(document, "goal").children) if it.kind != "END"]


def _items(document: Document, children: list[Any]) -> list[Item]:
    items = []
    for child in children:
        if isinstance(child, str):
            token: Any = child
            span = Span(document, token.start_pos, token.end_pos)
            items.append(Item(token.type, token.value, span))
        else:
            first, *inner, last = child.children
            span = Span(document, first.start_pos, last.end_pos)
            items.append(Item(first.value, "", span, tuple(_items(document, inner))))
    return items


def _parse(document: Document, start: str) -> Any:
    from lark import UnexpectedCharacters, UnexpectedToken

    try:
        return _lark().parse(document.text, start=start)
    except UnexpectedCharacters as error:
        at = error.pos_in_stream or 0
        if document.text[at] in "'\"`":
            problem = "this quote is not closed on its line"
        elif document.text.startswith("/*", at):
            problem = "this comment is not closed"
        else:
            problem = f"unexpected character {document.text[at]!r}"
        raise Span(document, at, at + 1).error(f"syntax error: {problem}") from None
    except UnexpectedToken as error:
        token = error.token
        closers = {"RPAR": ")", "RSQB": "]", "RBRACE": "}"}
        # The parser's states are shared between brackets, so ask what it really accepts.
        missing = [text for name, text in closers.items() if name in error.accepts]
        if missing:
            problem = f"expected {missing[0]}"
        elif token.type != "$END":
            problem = f"unexpected {token.value}"
        else:
            problem = "expected a full stop" if start == "start" else "expected a goal"
        span = Span(document, token.start_pos or 0, token.end_pos or 0)
        raise span.error(f"syntax error: {problem}") from None
