"""Where an entry's new code goes in the file, and what stands around it.

We only insert. A relation is shadowed right after its definition. Any other entry is wrapped
in place.
"""

from __future__ import annotations

import re

from .core.goals import Definition, Version, free_variables
from .core.terms import Var
from .core.text import Text, identifier, tuple_of
from .emit.ocanren import Emitter
from .emit.templates import VERBATIM_NEWLINE, macros
from .markers import Insertion
from .ocaml.entries import Entry
from .ocaml.lexer import tokens
from .ocaml.spell import Speller
from .ocaml.values import Value

_TEMPLATE = "ocanren.ml.j2"


def insertions(entry: Entry, version: Version, speller: Speller, text: str) -> list[Insertion]:
    emitter = Emitter(version.program, speller, [version.entry.body])
    names = _names(entry, version.entry, emitter)
    body = emitter.expression(version.entry.body, names)
    patterns = [_pattern(label, arg, names) for label, arg in entry.args]
    # The user's own text may have had warnings turned off where it stood.
    place = _shadowing if entry.entity else _wrapping
    return place(entry, patterns, body, speller.quotes_text, text)


def _names(entry: Entry, definition: Definition, emitter: Emitter) -> dict[Var, str]:
    names = {var: identifier([name]).text for var, name in entry.outer.items()}
    params = [param for param in definition.params if param not in entry.outer]
    if entry.kind == "quoted query":  # its variables are those of the `ocanrun`
        return names | {param: param.name for param in params}
    if entry.entity:
        return emitter.parameters(params, entry.entity.path[-1:])
    used = free_variables(definition.body)
    names |= emitter.parameters(params, entry.outer.values())
    return names | {param: "_" for param in params if param not in used}


def _shadowing(
    entry: Entry, patterns: list[str], body: str, silent: bool, text: str
) -> list[Insertion]:
    assert entry.entity
    name = identifier(entry.entity.path[-1:]).text
    # Warning 32, because nothing may use the new name.
    code = macros(_TEMPLATE).shadow(name, patterns, body, "-a" if silent else "-32")
    item = entry.item.span
    if item.source.text is not text:  # a `--goal`
        return [Insertion(end_of(text), _indented(code, ""), "block")]
    indent = _indentation(text, item.start)
    return [Insertion(_after(text, item.end), _indented(code, indent), "block", indent)]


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
    """Past the comments that end the line of a definition, so that they stay with it."""
    line = re.compile(r"[^\r\n]*").match(text, end)
    rest = line[0] if line else ""
    closed = (
        all(it.kind == "comment" for it in tokens(rest))
        and list(tokens(rest + " x"))[-1].text == "x"
    )
    return end + len(rest) if closed else end
