"""The generated code in a file: which entry each piece stands for, and what it means as text."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from ..core.goals import Definition, Version
from ..files import markers
from ..files.lexer import tokens
from ..files.source import verbatim
from ..frontend.ocaml.entries.entry import Entry, read
from ..frontend.ocaml.evaluate.values import Data, Stuck
from ..frontend.ocaml.reader import Reader
from ..frontend.ocaml.syntax.expressions import expression
from ..frontend.ocaml.syntax.nodes import Span
from ..frontend.ocaml.syntax.tree import Tree, parts

# What takes the place of the user's own text, in the branch that is never taken.
_FILLERS = {"labelled query": '"", ()', "quoted query": "success"}


@dataclass(frozen=True, slots=True)
class Piece:
    """What one pair of markers encloses."""

    region: markers.Region
    offset: int  # in the user's own text
    code: str
    words: tuple[str, ...]  # without white space and comments
    edited: bool
    is_native: bool
    entry: Entry | None = None


def pieces(reader: Reader, whole: str) -> list[Piece]:
    """`whole` is the text that `reader` read, with generated code in it."""
    found, shift, goals, has_runtime = [], 0, set(), False
    for region in markers.find(whole, force=True):
        code, offset = whole[region.start : region.end], region.start - shift
        shift += len(code)
        words = tuple(it.text for it in tokens(code) if it.kind != "comment")
        name = _defined(words)
        if region.goal is not None:
            goals.add(name)
        elif words:
            is_inline, is_native = code.startswith("(*"), "Ocanren_pd" in words
            has_runtime |= is_native
            owners = _wrapped(reader, offset) if is_inline else []
            if not owners and is_inline and has_runtime:
                # Native code stands around each goal, and some of it is a mere parenthesis.
                owners, is_native = _enclosing(reader, offset), True
            elif not owners and words[0] == "let":
                before = [it for it in reader.entries if it.item.span.end <= offset]
                named = before + (reader.goals if name in goals else [])
                owners = [it for it in named if it.entity and it.entity.path[-1] == name]
            entry = owners[-1] if owners else None
            found.append(Piece(region, offset, code, words, _is_edited(code), is_native, entry))
    return found


def read_block(both: Reader, piece: Piece) -> Version | None:
    """`both` has read the file with its generated code."""
    assert piece.entry
    for entry in reversed(both.entries):
        if entry.entity and entry.name == piece.entry.name and _holds(piece, entry.span):
            return Version(both.program, entry.definition) if entry.definition else None
    return None


def has_extras(both: Reader, piece: Piece) -> bool:
    """Whether an edit may have added to a block what no entry accounts for."""
    return sum(_holds(piece, item.span) for item in both.items) > 1


def read_wrapper(reader: Reader, entry: Entry, around: list[Piece]) -> Version | None:
    """A query or a branch has no name, so its new text is evaluated where the old one stands."""
    if len(around) != 2 or entry.definition is None:
        return None
    text = f"{around[0].code} {_FILLERS.get(entry.kind, '()')} {around[1].code}"
    if entry.kind == "quoted query":
        params = entry.definition.params[len(entry.outer) :]
        text = f"fun {' '.join(it.name for it in params)} -> {text.replace('*)!', '*)', 1)}"
    tree = Tree(Span(verbatim(text, reader.source.path), 0, len(text)), None)
    items = parts(tree.root)
    if tree.root.has_error or [it.type for it in items] != ["expression_item"]:
        return None
    try:
        value = reader.evaluator.evaluate(expression(tree, parts(items[0])[0]), entry.env)
    except Stuck:
        return None
    if entry.kind == "labelled query" and isinstance(value, Data) and value.args:
        value = value.args[-1]
    new = replace(entry, args=[], definition=None)
    read(reader.lifter, new, value)
    if new.definition is None or not set(new.outer) <= set(entry.outer):
        return None
    params = (*entry.outer, *new.definition.params[len(new.outer) :])
    return Version(reader.program, Definition(params, new.definition.body))


def _defined(words: tuple[str, ...]) -> str:
    """The name after the first `let`. An operator, such as `let*` or `.%()`, is several words."""
    if words[1:2] != ("(",):
        return "".join(words[1:2])
    operator = re.match(r"(\.[^(]*\((;\.\.)?\))?[^)]*", "".join(words[2:12]))
    return operator[0] if operator else ""


def _wrapped(reader: Reader, offset: int) -> list[Entry]:
    return [it for it in reader.entries if not it.entity and offset in (it.span.start, it.span.end)]


def _enclosing(reader: Reader, offset: int) -> list[Entry]:
    """The innermost entry comes last."""
    around = [it for it in reader.entries if _extent(it).start <= offset <= _extent(it).end]
    return sorted(around, key=lambda it: _extent(it).start - _extent(it).end)


def _extent(entry: Entry) -> Span:
    return entry.entity.binding.value.span if entry.entity and entry.entity.binding else entry.span


def _holds(piece: Piece, span: Span) -> bool:
    return piece.region.start <= span.start < piece.region.end


def _is_edited(code: str) -> bool:
    try:
        markers.find(code)
    except markers.Damage:
        return True
    return False
