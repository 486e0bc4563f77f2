"""OCaml expressions as text, with enough precedence to leave out needless parentheses."""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

_KEYWORD_OPERATORS = frozenset({"asr", "land", "lor", "lsl", "lsr", "lxor", "mod", "or"})


class Level(IntEnum):
    ATOM = 0
    PREFIX = 1  # !!x
    APPLY = 2  # f x
    PRODUCT = 3  # h % t
    LOOSE = 4


class Text(NamedTuple):
    text: str
    level: Level = Level.ATOM

    def within(self, level: Level) -> str:
        if self.level <= level:
            return self.text
        return f"({self.text})"


def is_operator(name: str) -> bool:
    """Since OCaml 5, a word may be raw, as in `\\#and`, or have accents."""
    is_word = name.startswith("\\#") or not name.isascii() or re.fullmatch(r"[\w']+", name)
    return name in _KEYWORD_OPERATORS or not is_word


def identifier(path: Sequence[str]) -> Text:
    *modules, name = path
    return Text(".".join([*modules, f"( {name} )" if is_operator(name) else name]))


def apply(function: Text, args: Sequence[Text]) -> Text:
    """`function args`, with an unqualified operator in its usual place.

    Camlp5 refuses some prefix operators there, such as `??`, so only those like `!!` go there.
    """
    operator = re.fullmatch(r"\( ([-!$%&*+./:<=>?@^|~]+) \)", function.text)
    name = operator[1] if operator else ""
    prefix = name[:1] in ("!", "?", "~") and name != "!="
    if prefix and name[0] == "!" and len(args) == 1:
        return Text(name + args[0].within(Level.ATOM), Level.PREFIX)
    if name and not prefix and len(args) == 2:
        level = Level.PRODUCT if name[0] == "%" else Level.LOOSE
        operand = Level.PRODUCT if name[0] == "=" else Level.APPLY
        return Text(f"{args[0].within(operand)} {name} {args[1].within(operand)}", level)
    if not args:
        return function
    words = [function.within(Level.APPLY), *[arg.within(Level.PREFIX) for arg in args]]
    return Text(" ".join(words), Level.APPLY)


def tuple_of(items: Sequence[Text]) -> Text:
    if len(items) == 1:
        return items[0]
    return Text(f"({', '.join([item.within(Level.PRODUCT) for item in items])})")


def list_of(items: Sequence[Text]) -> Text:
    return Text(f"[{'; '.join([item.within(Level.PRODUCT) for item in items])}]")
