"""Source text in which the generator marks the pieces that the shrinker may replace."""

import re
from collections.abc import Iterator, Sequence

_OPEN, _MIDDLE, _CLOSE = "\x01", "\x02", "\x03"
_HEAD = re.compile(f"{_OPEN}([^{_MIDDLE}]*){_MIDDLE}")
_WIDTH = 70


def piece(text: str, least: str = "") -> str:
    """`text`, for which `least` may stand. Pieces with the same `least` have the same type."""
    return f"{_OPEN}{least}{_MIDDLE}{text}{_CLOSE}"


def render(text: str) -> str:
    return _HEAD.sub("", text).replace(_CLOSE, "")


def pieces(text: str) -> Iterator[tuple[int, int, str, str]]:
    """The start, end, least form and content of each piece, in the order of their ends."""
    opened = []
    for mark in re.finditer(f"{_HEAD.pattern}|{_CLOSE}", text):
        if mark[0] != _CLOSE:
            opened.append(mark)
        else:
            head = opened.pop()
            yield head.start(), mark.end(), head[1], text[head.end() : mark.start()]


def indent(text: str) -> str:
    return text.replace("\n", "\n  ")


def spaced(*parts: str) -> str:
    """The parts on one line if they fit, and else each on its own."""
    line = " ".join(parts)
    fits = "\n" not in line and len(render(line)) <= _WIDTH
    return line if fits else indent("\n".join(parts))


def group(*parts: str) -> str:
    return f"({spaced(*parts)})"


def listed(items: Sequence[str]) -> str:
    return f"[{spaced(*(f'{item};' for item in items[:-1]), *items[-1:])}]"
