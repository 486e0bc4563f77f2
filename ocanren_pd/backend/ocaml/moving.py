"""Whether the user's text means the same at another place.

Its names have to resolve alike, and nothing that typed it may be left behind.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence

from ... import reasons as why
from ...files.lexer import Token, tokens
from ...files.source import Source
from ...frontend.ocaml.evaluate.environment import Env
from ...frontend.ocaml.scopes.namesakes import may_be_namesake
from ...frontend.ocaml.scopes.scope import (
    Constructor,
    Entity,
    Global,
    Label,
    Module,
    Scope,
    Signature,
    Type,
)
from ...frontend.ocaml.syntax import nodes as s


def obstacles(
    span: s.Span, expr: s.Expr, origin: Scope, bound: Collection[str], place: Env
) -> Iterator[why.Reason]:
    """Why the text of `expr` cannot stand at `place`, with its local variables `bound` anew."""

    def differs(kind: type[Entity], path: s.Path) -> bool:
        return origin.resolve(kind, path) is not place.scope.resolve(kind, path)

    for name in s.free_names(expr):
        if re.fullmatch(r"__[A-Z_]+__", name):
            yield why.PLACE.of(name)
        if name not in bound and (name in place.locals or differs(Global, (name,))):
            yield why.SHADOWED.of(name)
    words = [word for word in tokens(span.text) if word.kind != "comment"]
    texts = [word.text for word in words]
    if _has_local_type(texts, span.source):
        yield why.LOCAL_TYPE
    blanks = [word.start for word in words if word.text == s.WILDCARD]
    if blanks and "\n" in span.text[blanks[0] : blanks[-1]]:
        yield why.WILDCARD_COLUMN
    for kind, name in _members(words):
        if differs(kind, (name,)):
            yield why.SHADOWED.of(name)
        if kind in (Constructor, Label) and _is_chosen_by_type(origin, kind, name):
            yield why.NEEDS_TYPE.of(name)
    for node in s.descendants(expr):
        if isinstance(node, s.GoalForm):
            moved = [path for path, _ in node.expansion if path[1:] and differs(Global, path)]
            yield from (why.SHADOWED.of(path[0]) for path in moved)
        elif isinstance(node, s.Name) and not node.span.verbatim and node.path[1:]:
            if differs(Module, node.path[:1]):  # the `Array` of `a.(i)` is not among the words
                yield why.SHADOWED.of(node.path[0])
        elif isinstance(node, s.Apply) and node.labelled:
            yield from (why.NEEDS_TYPE.of(it) for it in s.free_names(node.function) if it in bound)
    if "new" in texts or "inherit" in texts:
        yield why.CLASS
    if bound and (":>" in texts or "#" in texts or re.search(r"\( (module|val) ", " ".join(texts))):
        yield why.NEEDS_TYPE.of("an object, a coercion or a packed module")


def module_names(span: s.Span) -> list[str]:
    """Those that the text starts a path with."""
    words = [word for word in tokens(span.text) if word.kind != "comment"]
    return [name for kind, name in _members(words) if kind is Module]


def _members(words: Sequence[Token]) -> Iterator[tuple[type[Entity], str]]:
    """The unqualified names that may be other than values."""
    texts = ["", "", *[word.text for word in words], ""]
    annotated = ":" in texts or ":>" in texts
    braces = 0
    for index, word in enumerate(words):
        earlier, before, _, after = texts[index : index + 4]
        braces += (word.text == "{" and before != "ocanren") - (word.text == "}" and braces > 0)
        if word.kind != "name" or before == "`" or (before == "." and earlier[:1].isupper()):
            continue
        if word.text[0].isupper():
            is_module = after == "." or before in ("open", "module", "include", "!")
            yield from [(Module, word.text), *[(Signature, word.text)] * annotated]
            yield from [] if is_module or word.text == "REPR" else [(Constructor, word.text)]
            continue
        if before == "." or (braces and before in ("{", ";", "with") and after in ("=", ";", "}")):
            yield Label, word.text
        if annotated:
            yield Type, word.text


def _is_chosen_by_type(scope: Scope, kind: type[Entity], name: str) -> bool:
    """Whether it has namesakes, or is in scope only by the type that is expected."""
    entity = scope.resolve(kind, (name,))
    from_library = entity is not Scope().resolve(kind, (name,)) and not scope.find(kind, name)
    has_rivals = (
        may_be_namesake(scope, (name,)) if kind is Constructor else scope.has_rivals(entity)
    )
    return has_rivals or not (entity.known or from_library)


def _has_local_type(words: list[str], source: Source) -> bool:
    """Whether `words` may mention a type variable, or a type bound as in `fun (type a)`."""
    if ":" not in words and ":>" not in words:
        return False
    abstract = " ".join(re.findall(r"[(:]\s*type\s([\w'\s]+)", source.text)).split()
    return not {"'", *abstract}.isdisjoint(words)
