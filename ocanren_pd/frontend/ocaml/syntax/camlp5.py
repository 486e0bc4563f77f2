"""Hiding from tree-sitter what it cannot parse, behind OCaml of the same length.

That is the camlp5 forms, and the names that only some versions of OCaml have.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import pairwise

from ....files.lexer import Token, tokens

_ANY_FORM = re.compile(
    r"@\s*type\b|\b(ocanr[eu]n|effect|IFN?DEF|DEFINE|INCLUDE|LOGS)\b|\\#|[\x1b\x80-\xff]|^[ \t]*#",
    re.M,
)
_CPPO = re.compile(r"#[ \t]*(?:if|else|include)\b|(?<![^\n])#[ \t]*(?:ifn?def|define|undef|ext)\b")
_CAPITAL = re.compile(r"\xc3[\x80-\x9e]|\xc5[\x92\xa0\xb8\xbd]")  # those of OCaml 5.3
_CLOSERS = {"{": "}", "(": ")", "[": "]"}


@dataclass(frozen=True, slots=True)
class Quoted:
    """The goal in `ocanren { }` or `ocanrun (params) { }`, or the term in 0.2's `ocanren ( )`."""

    tokens: list[Token]
    start: int
    end: int
    params: tuple[str, ...] = ()
    is_term: bool = False


@dataclass(slots=True)
class Masked:
    """Offsets here are the file's, though `text` may be a part of it."""

    text: bytearray
    quoted: dict[int, Quoted] = field(default_factory=dict)  # by the offset of the keyword
    injected: set[int] = field(default_factory=set)  # where the `type` of `ocanren type` stands
    derived: set[int] = field(default_factory=set)  # and that of `@type`
    joints: dict[int, str] = field(default_factory=dict)  # see `bare_patterns.py`
    found: bool = False
    directive: Token | None = None  # the first of cppo's
    macro: Token | None = None  # the first of camlp5's
    escape: Token | None = None  # the first escape character outside strings and comments


def mask(text: str, base: int = 0) -> Masked:
    result = Masked(bytearray(text, "latin-1"))
    if not _ANY_FORM.search(text):
        return result
    # tree-sitter wants UTF-8, and OCaml takes any bytes in strings and comments.
    result.text = bytearray(re.sub(r"[\x80-\xff]", "x", _CAPITAL.sub("XX", text)), "latin-1")
    words = [
        Token(kind, word, start + base, end + base)
        for kind, word, start, end in tokens(text)
        if kind != "comment"
    ]

    def cover(start: int, end: int, first: bytes = b"", last: bytes = b"") -> None:
        result.text[start - base : end - base] = first.ljust(end - start - len(last)) + last
        result.found = True

    for before, word, after in zip([None, *words], words, [*words[1:], None], strict=False):
        start = word.start - base
        if word.text.startswith("\\#") or _is_effect_variable(before, word, after):
            result.text[start : start + 2] = b"xx"
        elif after and _is_macro(word, after):
            result.macro = result.macro or word
        elif word.text == "\x1b":
            result.escape = result.escape or word
        elif word.text == "#" and not result.directive and (cppo := _CPPO.match(text, start)):
            result.directive = word._replace(text=cppo[0], end=base + cppo.end())

    index = 0
    while index < len(words) - 1:
        word, following = words[index], words[index + 1]
        pair = word.text, following.text
        if pair == ("ocanren", "{") and (close := closing(words, index + 1)):
            inside = words[index + 2 : close]
            result.quoted[word.start] = Quoted(inside, following.end, words[close].start)
            cover(word.start, words[close].end, b"(q", b")")
            index = close
        elif pair == ("ocanren", "(") and (close := closing(words, index + 1)):
            inside, end = words[index + 1 : close + 1], words[close].end
            result.quoted[word.start] = Quoted(inside, following.start, end, is_term=True)
            cover(word.start, end, b"(q", b")")
            index = close
        elif pair == ("ocanrun", "(") and (query := _query(words, index + 1)):
            result.quoted[word.start] = query
            cover(word.start, query.end + 1, b"fun q")
            index += len(query.tokens)
        elif pair == ("ocanren", "type"):
            result.injected.add(following.start)
            cover(word.start, word.end)
        elif pair == ("@", "type"):
            result.derived.add(following.start)
            cover(word.start, word.end)
            for start, end in _plugins(words, index + 2):
                cover(start, end)
        index += 1
    return result


def _is_macro(word: Token, after: Token) -> bool:
    """As opposed to a constructor of that name, which a lexer may have."""
    if word.text == "INCLUDE":
        return after.kind == "string"
    if word.text == "LOGS":  # logger's, whose items a flag keeps or drops
        return after.text in ("(", "[")
    is_conditional, is_named = word.text in ("IFDEF", "IFNDEF"), after.text[0].isupper()
    return (is_conditional and after.text == "(") or (
        is_named and (is_conditional or word.text == "DEFINE")
    )


def printed_blanks(text: str) -> list[int]:
    """Where `_` stands in a quotation before a `REPR` or a `[%extension]` that has one too.

    Camlp5 names each by counting, and those may print the names. So the earlier may not be copied.
    """
    if "REPR" not in text and "[%" not in text:
        return []
    quoted = mask(text).quoted.values()
    blanks = [word.start for it in quoted for word in it.tokens if word.text == "_"]
    words, last = [it for it in tokens(text) if it.kind != "comment"], -1
    for index, (word, after) in enumerate(pairwise(words), 1):
        bracket = {("REPR", "("): index, ("[", "%"): index - 1}.get((word.text, after.text))
        close = None if bracket is None else closing(words, bracket)
        if close and any(word.start < it < words[close].end for it in blanks):
            last = word.start
    return [it for it in blanks if it < last]


def _is_effect_variable(before: Token | None, word: Token, after: Token | None) -> bool:
    """`effect` is a keyword since OCaml 5.3, where it starts a case and a pattern follows it."""
    starts_case = before and before.text in ("|", "with")
    pattern = after and (after.text == "(" or (after.kind == "name" and after.text != "when"))
    return word.text == "effect" and not (starts_case and pattern)


def closing(words: list[Token], index: int) -> int | None:
    """The index of the bracket that closes the one at `index`."""
    opener, depth = words[index].text, 0
    for position in range(index, len(words)):
        depth += (words[position].text == opener) - (words[position].text == _CLOSERS[opener])
        if depth == 0:
            return position
    return None


def _query(words: list[Token], index: int) -> Quoted | None:
    close = closing(words, index)
    if not close or close + 1 == len(words) or words[close + 1].text != "{":
        return None
    end = closing(words, close + 1)
    if not end:
        return None
    header = words[index:close]
    params = [
        word.text
        for before, word, after in zip(header, header[1:], header[2:], strict=False)
        if before.text in ("(", ",") and after.text[0] in ",:"
    ]
    return Quoted(words[close + 2 : end], words[close + 1].end, words[end].start, tuple(params))


def _plugins(words: list[Token], index: int) -> list[tuple[int, int]]:
    """Each `with show, gmap` of the type declaration that goes on at `index`."""
    spans = []
    stops = {"let", "module", "type", "open", "include", "end", "val", "exception", "class"}
    while index < len(words) - 1 and words[index].text not in stops:
        if words[index].text == "with":
            last = index + 1
            while last + 2 < len(words) and words[last + 1].text == ",":
                last += 2
            spans.append((words[index].start, words[last].end))
        index += 1
    return spans
