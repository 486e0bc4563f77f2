"""What to make of text that does not parse.

In a relation it is an error. Elsewhere it may be a syntax extension that we do not know.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..errors import Error, Location
from .entries import Entry
from .lexer import tokens
from .syntax import Span

_RELATIONAL = frozenset(["===", "=/=", "&&&", "|||", "conde", "fresh", "Fresh", "ocanren"])
_ITEM_START = re.compile(r"(let|type|module|open|include|exception|class|[A-Z]{2,})\b|[@#]|\[[%@]")


def warning(error: Span, item: Span, entries: Sequence[Entry]) -> tuple[Location, str]:
    """About an `error` within an `item`. Raises it instead if that item seems to be a relation."""
    place = error._replace(end=error.start + len(error.text.split("\n")[0].rstrip("\r"))).location
    relations = [entry for entry in entries if entry.entity]
    if _is_relational(item, relations) or _continues(item, relations):
        raise Error("syntax error in a relation", place)
    return place, "cannot parse this; what it defines is taken as opaque"


def _is_relational(item: Span, relations: list[Entry]) -> bool:
    words = [token.text for token in tokens(item.text) if token.kind != "comment"]
    is_function = words[:1] == ["let"] and "=" not in words[:3] and "(" not in words[1:2]
    calls_one = any(it.entity and it.entity.path[-1] in words for it in relations)
    return not _RELATIONAL.isdisjoint(words) or (is_function and calls_one)


def _continues(item: Span, relations: list[Entry]) -> bool:
    """Whether the parser gave up in the middle of a relation, and left the rest as an item."""
    ends = [it.item.span.end for it in relations if it.item.span.end <= item.start]
    follows = bool(ends) and not item.source.text[max(ends) : item.start].strip()
    return follows and not _ITEM_START.match(item.text)
