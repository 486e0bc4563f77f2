"""The comments that fence generated code off from the user's: writing them and finding them.

We only ever insert, so cutting out what `find` reports gives the user's text back exactly.
Format 1 lives in users' files and has to stay readable; docs/in-place.md describes it.
"""

from __future__ import annotations

import re
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from .lexer import comments

FORMAT = 1
_TAG = "ocanren-pd/"
# Formatters respace comments, so any white space separates the words of a marker.
_MEANT_AS_MARKER = re.compile(rf"\(\*\s*{_TAG}(\d{{1,9}})(?!\d*\.\d)", re.ASCII)
_MARKER = re.compile(rf"\(\*\s*{_TAG}\d+\s+(block|inline|goal|end)\s+(\w+)\s*\*\)", re.ASCII)
_SPACE = " \t\r\n\f"


@dataclass(frozen=True, slots=True)
class Insertion:
    """Generated text for one place. Several at one offset keep their order."""

    offset: int  # in `Source.text`
    text: str  # bytes as Latin-1, with "\n" for newlines, already indented
    kind: Literal["block", "inline", "goal"]
    indent: str = ""  # of the markers, unless inline
    # Where in `text` each copy of the user's code starts, and its offset in `Source.text`.
    copies: tuple[tuple[int, int], ...] = ()


class Region(NamedTuple):
    """An insertion as it stands in a file, with its markers and the line break before them."""

    start: int
    end: int
    goal: str | None = None


class Damage(Exception):
    """Markers that cannot be trusted to enclose our own text and nothing else."""

    def __init__(self, message: str, start: int, end: int) -> None:
        super().__init__(message, start, end)
        self.message, self.start, self.end = message, start, end


class _Marker(NamedTuple):
    kind: str
    checksum: str
    start: int
    end: int


def insert(text: str, insertions: Iterable[Insertion]) -> str:
    """`text` with each insertion between markers, in the newline style of `text`."""
    newline = "\r\n" if 2 * text.count("\r\n") > text.count("\n") else "\n"
    parts, position = [], 0
    for offset, insertion in in_order(text, insertions):
        marked = re.sub(r"(?<!\r)\n", newline, _marked(insertion))
        if text[offset - 1 : offset] == "\r" and marked.startswith("\n"):
            marked = "\r" + marked  # or the user's lone "\r" would be cut out with our line break
        parts += [text[position:offset], marked]
        position = offset
    return "".join([*parts, text[position:]])


def in_order(text: str, insertions: Iterable[Insertion]) -> list[tuple[int, Insertion]]:
    """The insertions by offset, with none of them in the middle of a CRLF."""
    return [
        (each.offset - (text[each.offset - 1 : each.offset + 1] == "\r\n"), each)
        for each in sorted(insertions, key=lambda each: each.offset)
    ]


def find(text: str, force: bool = False) -> list[Region]:
    """The generated regions. With `force`, also edited ones, and each marker that stands alone."""
    regions = []
    markers = list(_markers(text, force))
    index = 0
    while index < len(markers):
        first = markers[index]
        region = _enclosed(text, markers[index : index + 2], force)
        if region is None and not force:
            missing = "opening" if first.kind == "end" else "closing"
            raise Damage(
                f"this ocanren-pd marker has lost its {missing} marker. Undo that edit, or pass "
                "--force to drop the marker and keep the code beside it as your own.",
                first.start,
                first.end,
            )
        regions.append(region or Region(first.start, first.end))
        index += 2 if region else 1
    return regions


def _marked(insertion: Insertion) -> str:
    checksum = _checksum(insertion.text)
    begin, end = (f"(* {_TAG}{FORMAT} {word} {checksum} *)" for word in (insertion.kind, "end"))
    if insertion.kind == "inline":
        return f"{begin}{insertion.text}{end}"
    return f"\n{insertion.indent}{begin}\n{insertion.text}\n{insertion.indent}{end}"


def _checksum(code: str) -> str:
    return f"{zlib.crc32(code.encode('latin-1').translate(None, _SPACE.encode())):08x}"


def _markers(text: str, force: bool) -> Iterator[_Marker]:
    if _TAG not in text:
        return
    for token in comments(text):
        meant = _MEANT_AS_MARKER.match(token.text)
        if meant is None:
            continue
        found = _MARKER.fullmatch(token.text)
        version = int(meant[1])
        if version > FORMAT and not force:
            problem = (
                f"this marker has format {version}, and this ocanren-pd reads formats up to "
                f"{FORMAT}. Upgrade ocanren-pd."
            )
        elif found and (version == FORMAT or force):
            yield _Marker(found[1], found[2], token.start, token.end)
            continue
        elif not force:
            problem = "this ocanren-pd marker is damaged. Undo that edit, or pass --force."
        elif token.text.count("(*") == 1 and token.text.endswith("*)") and "\n" not in token.text:
            yield _Marker("damaged", "", token.start, token.end)
            continue
        else:
            # Having lost its `*)`, it may have swallowed any amount of the user's text.
            problem = "this ocanren-pd marker is damaged beyond --force. Mend it or delete it."
        raise Damage(problem, token.start, token.start + len(token.text.split("\n")[0].rstrip()))


def _enclosed(text: str, pair: list[_Marker], force: bool) -> Region | None:
    """The region between two markers, if they belong together."""
    if len(pair) < 2 or pair[0].kind == "end" or pair[1].kind not in ("end", "damaged"):
        return None
    begin, end = pair
    code = text[begin.end : end.start]
    # Two of the three have to agree. Otherwise these may be the halves of different pairs,
    # with the user's text between them, which not even --force may drop.
    checksums = {begin.checksum, end.checksum, _checksum(code)}
    if len(checksums) == 3 or not (begin.checksum or end.checksum):
        return None
    if len(checksums) == 2 and not force:
        raise Damage(
            "the generated code after this marker was edited. Move the change into your own "
            "definition, then pass --force to drop the edited code."
            if begin.checksum == end.checksum
            else "the checksums of this pair of ocanren-pd markers differ. Undo that edit, or "
            "pass --force.",
            begin.start,
            begin.end,
        )
    goal = re.fullmatch(r"let\s+(.+)", code.strip(_SPACE), re.ASCII | re.DOTALL)
    return Region(
        begin.start if begin.kind == "inline" else _line_break_before(text, begin.start),
        end.end,
        goal[1].replace("\r\n", "\n") if goal and begin.kind == "goal" else None,
    )


def _line_break_before(text: str, start: int) -> int:
    """Where the line before `start` ends, if only indentation lies between. Else `start`."""
    newline = text.rfind("\n", 0, start)
    if newline < 0 or text[newline + 1 : start].strip(" \t"):
        return start
    return newline - (text[newline - 1 : newline] == "\r")
