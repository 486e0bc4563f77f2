"""Small changes to the text of a dune file, which leave the rest of it as it is.

`without` takes away exactly what `appended` adds, also after the text around it has changed.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from ..files.sexp import Sexp, place

_COMMENT = re.compile(r"[ \t]*;[^\r\n]*")


class Edit(NamedTuple):
    start: int
    end: int
    text: str = ""


def edited(text: str, edits: Iterable[Edit]) -> str:
    """Insertions at one offset stay in their order."""
    parts, position = [], 0
    for edit in sorted(edits, key=lambda it: it.start):
        parts += [text[position : edit.start], edit.text]
        position = max(position, edit.end)
    return "".join([*parts, text[position:]])


def inserted(offset: int, new: str) -> Edit:
    return Edit(offset, offset, new)


def replaced(node: Sexp, new: str) -> Edit:
    return Edit(place(node).start, place(node).end, new)


def appended(text: str, node: list[Sexp], new: str) -> Edit:
    """`new` as the last element of `node`, on a line of its own if the one before has one."""
    last = place(node[-1])
    indent = text[text.rfind("\n", 0, last.start) + 1 : last.start]
    comment = _COMMENT.match(text, last.end)
    if indent.strip() and not comment:
        return inserted(last.end, f" {new}")
    newline = "\r\n" if "\r\n" in text else "\n"
    return inserted(comment.end() if comment else last.end, newline + _blank(indent) + new)


def without(text: str, node: list[Sexp], index: int) -> Edit:
    """Remove an element other than the head, with the space before it but never a comment."""
    before, gone = place(node[index - 1]), place(node[index])
    comments = list(_COMMENT.finditer(text, before.end, gone.start))
    if not comments:
        return Edit(before.end, gone.end)
    ends_line = text.startswith(("\n", "\r\n"), gone.end)
    return Edit(comments[-1].end() if ends_line else gone.start, gone.end)


def _blank(text: str) -> str:
    return re.sub(r"[^\t]", " ", text)
