"""The one place that reads an input file: from bytes on disk to the user's own text.

That text is the bytes decoded as Latin-1, without a byte-order mark and without the code that an
earlier run generated. Locations still refer to the file as it is on disk.
"""

from __future__ import annotations

import os
import re
from bisect import bisect_left, bisect_right
from codecs import BOM_UTF8, BOM_UTF16_BE, BOM_UTF16_LE, BOM_UTF32_BE, BOM_UTF32_LE
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import BinaryIO

from ..errors import Error, Location
from . import markers
from .lexer import tokens

MAX_TEXT = 4 << 20
# Far above MAX_TEXT, so that a file we have added to can always be read again.
MAX_FILE = 64 << 20
_DIRECTIVE = re.compile(r'^#[ \t]*(\d{1,18})[ \t]*"([^"\r\n]*)"', re.MULTILINE | re.ASCII)


@dataclass(frozen=True, slots=True)
class _Layout:
    """Where the user's text lies in the file."""

    lines: tuple[int, ...]  # the offset in the file of each line
    cuts: tuple[int, ...]  # the offset in the text of each generated region
    shifts: tuple[int, ...]  # the total length of the first n regions
    directives: tuple[tuple[int, int, str], ...]  # the line of each, and the line and file it names


@dataclass(frozen=True, slots=True)
class Source:
    path: str  # as the user gave it
    text: str = field(repr=False)
    stored_goals: tuple[str, ...]  # of earlier runs; ordinary strings, like `Options.goals`
    bom: bytes
    _layout: _Layout = field(repr=False)

    @property
    def cuts(self) -> tuple[int, ...]:
        """The offsets in `text` at which generated code was taken out."""
        return self._layout.cuts

    def locate(self, start: int, end: int) -> Location:
        """The place of `text[start:end]` as OCaml reports it, which follows line directives."""
        place = self.on_disk(start, end)
        if before := bisect_left(self._layout.directives, (place.line,)):
            at, claimed, path = self._layout.directives[before - 1]
            return replace(place, path=path, line=place.line + claimed - at - 1)
        return place

    def own_location(self, start: int, end: int) -> Location:
        """What OCaml would report if there were no generated code in the file."""
        return (_restored(self.text) if self.cuts else self).locate(start, end)

    def on_disk(self, start: int, end: int) -> Location:
        """The place on disk of `text[start:end]`."""
        layout = self._layout
        start += layout.shifts[bisect_right(layout.cuts, start)]
        end += layout.shifts[bisect_left(layout.cuts, end)]
        return _location(self.path, layout.lines, start, max(start, end))


def load(path: str | os.PathLike[str], force: bool = False) -> Source:
    return from_bytes(read(path), path, force)


def read(path: str | os.PathLike[str]) -> bytes:
    try:
        with open(path, "rb") as file:
            return read_stream(file)
    except OSError as error:
        message = f"cannot read this file: {error.strerror}"
        raise Error(message, Location(os.fspath(path))) from None


def read_stream(stream: BinaryIO) -> bytes:
    """Enough for `from_bytes` to tell that there is too much, even if the stream is endless."""
    return stream.read(MAX_FILE + 1)


def from_bytes(data: bytes, path: str | os.PathLike[str], force: bool = False) -> Source:
    """With `force`, edited generated code and damaged markers are dropped instead of refused."""
    name = os.fspath(path)
    _check_encoding(data, name)
    if len(data) > MAX_FILE:
        raise _too_large(name)
    bom = BOM_UTF8 if data.startswith(BOM_UTF8) else b""
    whole = data[len(bom) :].decode("latin-1")
    try:
        regions = markers.find(whole, force)
    except markers.Damage as damage:
        place = _location(name, _lines(whole), damage.start, damage.end)
        raise Error(damage.message, place) from None
    if len(whole) - sum(region.end - region.start for region in regions) > MAX_TEXT:
        raise _too_large(name)
    return _without(regions, whole, name, bom)


def from_text(text: str, path: str) -> Source:
    """A snippet such as a `--goal`, given as an ordinary string, which is taken as UTF-8."""
    return verbatim(text.encode("utf-8", "surrogateescape").decode("latin-1"), path)


def verbatim(text: str, path: str) -> Source:
    """Text that is Latin-1 already, with any generated code left in."""
    return _without([], text, path, b"")


@lru_cache(maxsize=1)
def _restored(text: str) -> Source:
    return verbatim(text, "")


def decoded(text: str) -> str:
    """A piece of a source, for people to read: as UTF-8 if it is that, else as Latin-1."""
    try:
        return text.encode("latin-1").decode()
    except UnicodeError:
        return text


def _without(regions: list[markers.Region], whole: str, path: str, bom: bytes) -> Source:
    parts, cuts, shifts, position = [], [], [0], 0
    for region in regions:
        parts.append(whole[position : region.start])
        cuts.append(region.start - shifts[-1])
        shifts.append(shifts[-1] + region.end - region.start)
        position = region.end
    goals = tuple(
        region.goal.encode("latin-1").decode("utf-8", "surrogateescape")
        for region in regions
        if region.goal is not None
    )
    lines = _lines(whole)
    layout = _Layout(lines, tuple(cuts), tuple(shifts), _directives(whole, lines))
    return Source(path, "".join([*parts, whole[position:]]), goals, bom, layout)


def _directives(text: str, lines: tuple[int, ...]) -> tuple[tuple[int, int, str], ...]:
    found = list(_DIRECTIVE.finditer(text))
    code = {it.start for it in tokens(text) if it.text == "#"} if found else set()
    return tuple(
        (bisect_right(lines, it.start()), int(it[1]), os.fsdecode(it[2].encode("latin-1")))
        for it in found
        if it.start() in code  # and not in a comment or a string
    )


def _lines(text: str) -> tuple[int, ...]:
    return (0, *(found.end() for found in re.finditer("\n", text)))


def _location(path: str, lines: tuple[int, ...], start: int, end: int) -> Location:
    line = bisect_right(lines, start)
    return Location(path, line, start - lines[line - 1], end - lines[line - 1])


def _too_large(path: str) -> Error:
    message = f"this file is over the limit of {MAX_TEXT >> 20} MiB. Split it into modules."
    return Error(message, Location(path))


def _check_encoding(data: bytes, path: str) -> None:
    if encoding := _wide_encoding(data):
        message = f"this file is in {encoding}, which is not supported. Save it as UTF-8."
        raise Error(message, Location(path))
    if b"\0" in data:
        raise Error("this is a binary file (it has a NUL byte), not source text", Location(path))


def _wide_encoding(data: bytes) -> str | None:
    if data.startswith((BOM_UTF32_LE, BOM_UTF32_BE)):
        return "UTF-32"
    if data.startswith((BOM_UTF16_LE, BOM_UTF16_BE)):
        return "UTF-16"
    # With no mark, go by the first characters: in source text they are ASCII, padded with NULs.
    for name, padding in (("UTF-32", rb"\0\0\0"), ("UTF-16", rb"\0")):
        for unit in (rb"[\t-~]" + padding, padding + rb"[\t-~]"):
            if b"\0" in data[:2] and re.match(rb"(?:%b){2}|%b\Z" % (unit, unit), data):
                return name
    return None
