"""What to make of text that does not parse.

In a relation it is an error. Elsewhere it may be a syntax extension that we do not know.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from ....errors import Error, Location
from ....files.lexer import tokens
from ....files.source import Source
from ..scopes.modules import Item
from ..scopes.scope import Global
from ..syntax.camlp5 import mask
from ..syntax.nodes import Span

_RELATIONAL = frozenset(["===", "=/=", "&&&", "|||", "conde", "fresh", "Fresh", "ocanren"])
_ITEM_START = re.compile(r"(let|type|module|open|include|exception|class|[A-Z]{2,})\b|[@#]|\[[%@]")


def refuse_cppo(source: Source, has_relations: bool) -> None:
    """Raises if the file has relations and directives, whose branches we would read as one."""
    directive = mask(source.text).directive
    if directive and (has_relations or any(it.text in _RELATIONAL for it in tokens(source.text))):
        raise Error(
            f"{directive.text} is a directive of cppo, which has to run first: "
            "pipe its output into `ocanren-pd pp -`, as docs/preprocess.md shows",
            source.locate(directive.start, directive.end),
        )


def warning(
    error: Span, span: Span, items: Sequence[Item], relations: Collection[Global]
) -> tuple[Location, str]:
    """About an `error` in the item at `span`. Raises it instead if that seems to be a relation."""
    place = error._replace(end=error.start + len(error.text.split("\n")[0].rstrip("\r"))).location
    begun = _begun(span, items)
    if begun:
        span = span._replace(start=begun.span.start)
    if _is_relational(span, relations) or (begun and any(it in relations for it in begun.globals)):
        raise Error("syntax error in a relation", place)
    return place, "cannot parse this; what it defines is taken as opaque"


def _begun(span: Span, items: Sequence[Item]) -> Item | None:
    """The item whose rest `span` is, if the parser gave up in the middle of one."""
    before = [item for item in items if item.span.end <= span.start]
    if not before or _ITEM_START.match(span.text):
        return None
    return None if span.source.text[before[-1].span.end : span.start].strip() else before[-1]


def _is_relational(span: Span, relations: Collection[Global]) -> bool:
    words = [token.text for token in tokens(span.text) if token.kind != "comment"]
    is_function = words[:1] == ["let"] and "=" not in words[:3] and "(" not in words[1:2]
    calls_one = any(relation.path[-1] in words for relation in relations)
    return not _RELATIONAL.isdisjoint(words) or (is_function and calls_one)
