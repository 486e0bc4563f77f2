"""Where an entry's new code goes in the file, and what stands around it.

We only insert. A relation is shadowed right after its definition. Any other entry is wrapped
in place.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import accumulate, dropwhile

from ... import reasons as why
from ...core.goals import Definition, free_variables
from ...core.terms import Var
from ...core.text import Text, identifier, tuple_of
from ...files.lexer import KEYWORDS, Token, tokens
from ...files.markers import Insertion
from ...frontend.ocaml.entries.entry import Entry
from ...frontend.ocaml.evaluate.values import Value
from ...frontend.ocaml.reader import Reader
from ..templates import VERBATIM_NEWLINE, macros
from .names import pick

_TEMPLATE = "ocanren.ml.j2"
_ORIGIN = "\ue001"  # on both sides of an offset


def in_file(reader: Reader, placed: Mapping[Entry, list[Insertion]]) -> list[Insertion]:
    """What was placed for each entry. A `--goal` is stored in front of its code."""
    insertions = []
    for entry in reader.entries + reader.goals:
        if (source := entry.item.span.source) is not reader.source:
            insertions.append(Insertion(end_of(reader.source.text), source.text, "goal"))
        insertions += placed.get(entry, [])
    return insertions


def place(
    entry: Entry,
    names: dict[Var, str],
    body: str,
    silent: bool,
    text: str,
    once: Sequence[str] = (),
) -> list[Insertion]:
    """Make `body` the goal of `entry`. With `silent`, the compiler does not warn about it.

    `once` are `let`s that `body` needs, and that stand outside a relation's parameters.
    """
    if entry.entity:
        return _shadowing(entry, patterns(entry, names), body, silent, text, once)
    if re.search(r"\b__\b", text[entry.span.end :].partition("\n")[0]):
        raise why.Refusal(why.WILDCARD_COLUMN)
    body = macros(_TEMPLATE).local(once, body)
    return _wrapping(entry, patterns(entry, names), body, silent, text)


def patterns(entry: Entry, names: dict[Var, str]) -> list[str]:
    """An entry's parameters. They also serve as its arguments."""
    return [_pattern(label, arg, names) for label, arg in entry.args]


def parameter_names(
    entry: Entry, definition: Definition, taken: set[str], unused: bool = True
) -> dict[Var, str]:
    """With `unused`, a query's parameter that its goal does not mention is `_`."""
    names = {var: identifier([name]).text for var, name in entry.outer.items()}
    params = [param for param in definition.params if param not in entry.outer]
    if entry.kind == "quoted query":  # its variables are those of the `ocanrun`
        return names | {param: param.name for param in params}
    visible = {entry.entity.path[-1]} if entry.entity else set(entry.outer.values())
    for param in params:
        names[param] = pick(param.name, taken, visible)
        visible.add(names[param])
    used = params if entry.entity or not unused else free_variables(definition.body)
    return names | {param: "_" for param in params if param not in used}


def _shadowing(
    entry: Entry, patterns: list[str], body: str, silent: bool, text: str, once: Sequence[str]
) -> list[Insertion]:
    assert entry.entity
    name = identifier(entry.entity.path[-1:]).text
    # Warning 32, because nothing may use the new name.
    code = macros(_TEMPLATE).shadow(name, patterns, body, silent)
    if once:
        code = f"{macros(_TEMPLATE).private(once)}\n{code}"
    return [following(entry, code, text)]


def following(entry: Entry, code: str, text: str) -> Insertion:
    """An item to stand right after a relation's definition."""
    item = entry.item.span
    if item.source.text is not text:  # a `--goal`
        return Insertion(end_of(text), _indented(code, ""), "block")
    indent = _indentation(text, item.start)
    return Insertion(_after(text, item.end), _indented(code, indent), "block", indent)


def copied_from(offset: int) -> str:
    """Tells `inline` that the code after it stands for the user's text at an offset."""
    return f"{_ORIGIN}{offset}{_ORIGIN}"


def inline(offset: int, code: str, text: str) -> Insertion:
    """A part of an expression. Its further lines are indented as the line that it stands in."""
    indent = _indentation(text, offset)
    pieces = _indented(code, indent)[len(indent) :].split(_ORIGIN)
    starts = accumulate(map(len, pieces[:-1:2]))
    copies = tuple(zip(starts, map(int, pieces[1::2]), strict=True))
    return Insertion(offset, "".join(pieces[::2]), "inline", copies=copies)


def _wrapping(
    entry: Entry, patterns: list[str], body: str, silent: bool, text: str
) -> list[Insertion]:
    syntax = macros(_TEMPLATE)
    if silent:
        body = syntax.silenced(body)
    if entry.kind in ("query", "labelled query"):
        body = syntax.function(patterns, body)
    kind = "query" if entry.kind == "branch" else entry.kind.replace(" ", "_")
    before, after = getattr(syntax, f"before_{kind}")(), getattr(syntax, f"after_{kind}")(body)
    after = _indented(after, _indentation(text, entry.span.start) + "  ").lstrip()
    return [
        Insertion(entry.span.start, before, "inline"),
        Insertion(entry.span.end, after, "inline"),
    ]


def end_of(text: str) -> int:
    """Where added relations go: before the last newline, so that the file keeps its ending."""
    return len(text.rstrip(" \t\r\n"))


def _pattern(label: str, arg: Value, names: dict[Var, str]) -> str:
    def spell(value: Value) -> Text:
        if isinstance(value, Var):
            return Text(names[value])
        return tuple_of([spell(part) for part in value.args])

    pattern = spell(arg).text
    return label if label[1:] == pattern else f"{label}:{pattern}" if label else pattern


def _indentation(text: str, offset: int) -> str:
    start = text.rfind("\n", 0, offset) + 1
    return re.split(r"[^ \t]", text[start : start + 200], maxsplit=1)[0]


def _indented(code: str, indent: str) -> str:
    return (indent + code.replace("\n", "\n" + indent)).replace(VERBATIM_NEWLINE, "\n")


def _after(text: str, end: int) -> int:
    """Past the comments that end the line of a definition, so that they stay with it.

    A doc comment has to follow the new definition: between the two it would belong to either.
    """
    line = re.compile(r"[^\r\n]*").match(text, end)
    rest = line[0] if line else ""
    closed = (
        all(it.kind == "comment" and not it.text.startswith("(**") for it in tokens(rest))
        and list(tokens(rest + " x"))[-1].text == "x"
    )
    return end + len(rest) if closed else end


def top_of(text: str) -> int:
    """After a file's heading comments, directives and `open OCanren`: no name is hidden yet."""
    end = start = _after_directives(text)
    words: list[Token] = []
    for token in dropwhile(lambda it: it.start < start, tokens(text)):
        if token.kind != "comment" or words:
            words.append(token)
        elif text[token.end :].replace("\r", "").lstrip(" \t").startswith("\n\n"):
            end = token.end
        if len(words) == 3:
            first = [it.text for it in words]
            alone = "\n" in text[words[1].end : token.start] and token.text not in ("[", ".", "(")
            return words[1].end if first[:2] == ["open", "OCanren"] and alone else end
    return end


def _after_directives(text: str) -> int:
    """A toplevel script has no OCanren until its `#require` has run."""
    end, inside = 0, False
    for token in tokens(text):
        if not inside and token.kind != "comment" and token.text not in ("#", ";"):
            break
        inside = token.text == "#" or (inside and token.text != ";")
        if token.text in KEYWORDS or token.kind == "number":  # a definition, or a line directive
            break
        end = token.end if token.text == ";" or (inside and token.kind == "string") else end
    return end
