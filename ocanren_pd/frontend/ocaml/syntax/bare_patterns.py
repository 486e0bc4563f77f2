"""Camlp5 takes a function's last parameter without parentheses, as in `fun a, b -> a + b`.

tree-sitter is shown one parameter for each part of such a pattern, and they are joined again.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ....files.lexer import KEYWORDS, Token, tokens
from .camlp5 import Masked
from .nodes import TUPLE, Param, Pattern

_JOINTS = (",", "::", "|", "as")
_NESTING = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}


def find(text: str) -> Iterator[tuple[Token, str]]:
    """Each token that OCaml would refuse among parameters, and what to show in its place."""
    words = [it for it in tokens(text) if it.kind != "comment"]
    for index, word in enumerate(words):
        if word.text == "fun":
            yield from _header(words, index + 1, "->")
        elif word.text in ("let", "rec", "and") and _names_a_function(words[index + 1 : index + 3]):
            yield from _header(words, index + 2, "=")


def _names_a_function(words: Sequence[Token]) -> bool:
    if len(words) < 2 or words[1].text in (*_JOINTS, ":"):
        return False
    return words[0].kind == "name" and words[0].text not in KEYWORDS and words[0].text[0] >= "_"


def _header(words: Sequence[Token], start: int, end: str) -> list[tuple[Token, str]]:
    found: list[tuple[Token, str]] = []
    depth, guarded = 0, False
    for index in range(start, len(words)):
        word = words[index]
        depth += _NESTING.get(word.text, 0)
        if depth > 0:
            continue
        if word.text == end and guarded:  # it is read as an effect in front of the body
            return [*found, (word, ";")]
        if word.text == end or (word.text == ":" and words[index - 2].text not in ("~", "?")):
            return found
        if word.text in _JOINTS and not guarded:
            found.append((word, ""))
        elif word.text == "when" and end == "->":
            found.append((word, "->"))
            guarded = True
        elif depth < 0 or (word.text in KEYWORDS and word.text not in ("true", "false", "as")):
            break
    return []


def hide(masked: Masked, text: str, base: int) -> bool:
    """Whether there was any."""
    found = [it for it in find(text) if masked.text[it[0].start] == ord(it[0].text[0])]
    for word, shown in found:
        masked.text[word.start : word.end] = shown.ljust(len(word.text)).encode()
        if not shown:
            masked.joints[base + word.start] = word.text
    masked.found |= bool(found)
    return bool(found)


def joined(masked: Masked, params: Sequence[Param], starts: Sequence[int]) -> tuple[Param, ...]:
    """The parameters that begin at the offsets `starts`, as camlp5 reads them."""
    between = [
        next((it for at, it in masked.joints.items() if start < at < end), "")
        for start, end in zip(starts, starts[1:], strict=False)
    ]
    first = next((index for index, it in enumerate(between) if it), None)
    if first is None:
        return tuple(params)
    parts = tuple(it.pattern for it in params[first:])
    is_tuple = set(between[first:]) == {","}
    whole = Pattern("data", TUPLE, parts) if is_tuple else Pattern("other", parts=parts)
    return (*params[:first], params[first]._replace(pattern=whole))
