"""Names for generated code: the source's own where they are free, numbered where not."""

from __future__ import annotations

import re
from collections.abc import Container, Hashable

from ...files import lexer

# OCaml's, its infix words, and those that camlp5 and OCanren's syntax extensions add.
KEYWORDS = lexer.KEYWORDS.union(
    {"asr", "land", "lor", "lsl", "lsr", "lxor", "mod", "or"},
    {"declare", "defer", "fresh", "ocanren", "ocanrun", "parser", "value", "where"},
)
_FORMS = ("defer", "fresh", "ocanren", "ocanrun")
_NOT_FOR_CAMLP5 = re.compile(r"<[<:].*|\?[?!].*|LOG")


def is_reserved(word: str, text: str) -> bool:
    """Whether the preprocessor of the file `text` may take a name from elsewhere for syntax."""
    return word in _FORMS or bool(_NOT_FOR_CAMLP5.fullmatch(word) and word not in text)


def pick(hint: str, *taken: Container[str]) -> str:
    """A lower-case identifier like `hint` that is no keyword and in none of `taken`."""
    stem = re.sub(r"[^\w']", "", hint, flags=re.ASCII).lstrip("_'0123456789") or "x"
    name = stem = stem[0].lower() + stem[1:]
    number = 0
    while name in KEYWORDS or any(name in names for names in taken):
        number += 1
        name = f"{stem}_{number}" if stem[-1].isdigit() else f"{stem}{number}"
    return name


class Names:
    """Each ends in a number of its own, so none hides another, or one of the runtime's."""

    def __init__(self, separator: str) -> None:
        self._separator = separator
        self._names: dict[Hashable, str] = {}

    def of(self, key: Hashable, hint: str) -> str:
        if key not in self._names:
            self._names[key] = f"{pick(hint)}{self._separator}{len(self._names)}"
        return self._names[key]


def string_literal(data: bytes) -> str:
    def written(byte: int) -> str:
        char = chr(byte)
        return "\\" + char if char in '"\\' else char if " " <= char <= "~" else f"\\{byte:03}"

    return '"' + "".join(map(written, data)) + '"'
