"""Where an entry's new code goes in the file, and what stands around it.

We only insert. A relation is shadowed right after its definition. Any other entry is wrapped
in place.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from ... import reasons as why
from ...core.goals import Definition, free_variables
from ...core.terms import Var
from ...core.text import Text, identifier, tuple_of
from ...files.lexer import tokens
from ...files.markers import Insertion
from ...frontend.ocaml.entries.entry import Entry
from ...frontend.ocaml.evaluate.values import Value
from ...frontend.ocaml.reader import Reader
from ..templates import VERBATIM_NEWLINE, macros
from .names import pick

_TEMPLATE = "ocanren.ml.j2"


def in_file(reader: Reader, placed: Mapping[int, list[Insertion]]) -> list[Insertion]:
    """What was placed for each entry, by its `id`. A `--goal` is stored in front of its code."""
    insertions = []
    for entry in reader.entries + reader.goals:
        if (source := entry.item.span.source) is not reader.source:
            insertions.append(Insertion(end_of(reader.source.text), source.text, "goal"))
        insertions += placed.get(id(entry), [])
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
    patterns = [_pattern(label, arg, names) for label, arg in entry.args]
    if entry.entity:
        return _shadowing(entry, patterns, body, silent, text, once)
    if re.search(r"\b__\b", text[entry.span.end :].partition("\n")[0]):
        raise why.Refusal(why.WILDCARD_COLUMN)
    return _wrapping(entry, patterns, macros(_TEMPLATE).local(once, body), silent, text)


def parameter_names(entry: Entry, definition: Definition, taken: set[str]) -> dict[Var, str]:
    names = {var: identifier([name]).text for var, name in entry.outer.items()}
    params = [param for param in definition.params if param not in entry.outer]
    if entry.kind == "quoted query":  # its variables are those of the `ocanrun`
        return names | {param: param.name for param in params}
    visible = {entry.entity.path[-1]} if entry.entity else set(entry.outer.values())
    for param in params:
        names[param] = pick(param.name, taken, visible)
        visible.add(names[param])
    used = params if entry.entity else free_variables(definition.body)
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


def preceding(block: Insertion, code: str) -> Insertion:
    """One more item, to be inserted just before `block`."""
    return Insertion(block.offset, _indented(code, block.indent), "block", block.indent)
