"""OCaml's tokens, for what has to be found before parsing: our markers and the camlp5 forms.

Text here, as everywhere in the reader, is the file's bytes decoded as Latin-1. So an index is a
byte offset, and every encoding that OCaml accepts survives unchanged.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple


class Token(NamedTuple):
    kind: str  # comment, string, char, number, name, operator or other
    text: str
    start: int
    end: int


_LITERAL = r"""
    (?P<string> "(?:[^"\\]|\\.)*+" | \{(?:%%?[\w.]+\s*)?(?P<id>[a-z_]*)\|.*?\|(?P=id)\} )
  | (?P<char> '(?:[^\\'] | \\(?:[0-9]{3}|x[0-9a-fA-F]{2}|o[0-7]{3}|.))' )
  | (?P<name> (?:\\\#)?[A-Za-z_\xc0-\xff][\w'\x80-\xff]* )
"""
_FLAGS = re.VERBOSE | re.DOTALL | re.ASCII
_IN_COMMENT = re.compile(r"(?P<open>\(\*) | (?P<close>\*\)) |" + _LITERAL, _FLAGS)
_CODE = (
    _LITERAL
    + r"| (?P<number>[0-9]\w*(?:\.\w*)?) | (?P<operator>[-!$%&*+./:<=>?@^|~]+) | (?P<other>\S)"
)
_TOKEN = re.compile(r"(?P<comment>\(\*) |" + _CODE, _FLAGS)
_NEXT_CODE = re.compile(rf"(?: \s* (?!\(\*) (?:{_CODE}) ){{1,500}}", _FLAGS)


KEYWORDS = frozenset(
    re.findall(
        r"\w+",
        """and as assert begin class constraint do done downto effect else end exception external
        false for fun function functor if in include inherit initializer lazy let match method
        module mutable new nonrec object of open private rec sig struct then to true try type val
        virtual when while with""",
    )
)


def tokens(text: str) -> Iterator[Token]:
    """Every token, whatever the text. A comment that is never closed runs to the end."""
    position = 0
    while found := _TOKEN.search(text, position):
        kind = found.lastgroup or "other"
        position = _comment_end(text, found.end()) if kind == "comment" else found.end()
        yield Token(kind, text[found.start() : position], found.start(), position)


def comments(text: str) -> Iterator[Token]:
    """Those of `tokens`, found without a step of Python for each of the others."""
    position = 0
    while found := _NEXT_CODE.match(text, position) or _TOKEN.search(text, position):
        position = found.end()
        if found.re is _TOKEN:
            position = _comment_end(text, position)
            yield Token("comment", text[found.start() : position], found.start(), position)


def _comment_end(text: str, position: int) -> int:
    depth = 1
    for found in _IN_COMMENT.finditer(text, position):
        depth += (found.lastgroup == "open") - (found.lastgroup == "close")
        if depth == 0:
            return found.end()
    return len(text)
