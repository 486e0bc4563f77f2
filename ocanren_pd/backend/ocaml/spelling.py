"""How to write, at one place in a file, what the core refers to by identity.

Every name that is written is resolved again at that place. If no spelling means the same thing
there, `Hidden` is raised, and the code that needs it is not moved.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress

from ... import reasons as why
from ...core.terms import CONS, NIL, SUCC, ZERO, Compound, Con, Term, Var, placeholder, unroll
from ...core.text import Level, Text, apply, identifier, list_of, tuple_of
from ...files.lexer import tokens
from ...frontend.ocaml.evaluate.environment import Env
from ...frontend.ocaml.evaluate.values import (
    Data,
    Maker,
    Snippet,
    Value,
    global_of,
    snippet_of,
    unapply,
)
from ...frontend.ocaml.reader import Reader
from ...frontend.ocaml.scopes.project import builtin, library
from ...frontend.ocaml.scopes.scope import Entity, Global, Label, Scope
from ...frontend.ocaml.syntax import bare_patterns
from ...frontend.ocaml.syntax import nodes as s
from ..templates import VERBATIM_NEWLINE
from .moving import module_names, obstacles
from .names import is_reserved

_STD = {"Cons": "Std.%", "Nil": "Std.nil", "O": "Std.Nat.zero", "S": "Std.Nat.succ"}
_STD |= {"Some": "Std.some", "None": "Std.none"}
_LONG = 8  # from this size on, a constant is written by name and a list as a literal


MAX_QUOTED = 4_000  # bytes; quoted text counts as one node, so the size budget does not see it


class Hidden(why.Refusal):
    """Something that the code needs has no name at this place."""


class Speller:
    def __init__(self, reader: Reader, place: Env) -> None:
        self.scope = place.scope
        self.shadowed = place.locals
        self.home = reader.sources
        self.heads = reader.project.heads
        self.constants = reader.evaluator.constants
        self.used: set[str] = set()
        self.words = reader.words
        self._has_printed_blank = reader.has_printed_blank
        self.shared: dict[Term, Text] = {}  # see `constants.py`
        # The user's text may have had warnings turned off, and a name may be deprecated.
        self.quotes_text = reader.has_alerts
        self._locals = {id(it): name for name, it in place.locals.items() if it.ground}
        self._paths: dict[Entity, s.Path | None] = {}

    def combinator(self, path: str) -> Text:
        return self._global(builtin(path))

    def standard(self, path: str) -> Text:
        """One of the values that we model of OCaml's library, such as "Obj.repr"."""
        return self._global(Scope().define(library()).resolve(Global, ("Stdlib", *path.split("."))))

    def name_of(self, term: Term) -> Text | None:
        """A name that this constant has here."""
        if term.size < _LONG or not term.ground:
            return None
        # By identity, because an equal term may have another type.
        if local := self._locals.get(id(term)):
            self.used.add(local)
            return identifier([local])
        entity = self.constants.get(id(term))
        if entity and entity.path[0] != "OCanren":
            with suppress(Hidden):
                return self._global(entity)
        return self.shared.get(term)

    def term(self, term: Compound, show: Callable[[Term], Text]) -> Text:
        if name := self.name_of(term):
            return name
        symbol = term.symbol
        if symbol in (SUCC, CONS) and term.args[-1] in self.shared:
            return apply(self.combinator(_STD[symbol.name]), [show(arg) for arg in term.args])
        if symbol == SUCC and term.ground and term.size > 2:
            cells, end = unroll(term, SUCC)
            if end == Con(ZERO):
                return apply(self.combinator("Std.nat"), [Text(str(len(cells)))])
        if symbol == CONS and term.size > 4 * _LONG:
            cells, end = unroll(term, CONS)
            if end == Con(NIL) and len(cells) >= _LONG:
                items = list_of([show(cell.args[0]) for cell in cells])
                return apply(self.combinator("Std.list"), [Text("(fun x -> x)"), items])
        args = [show(arg) for arg in term.args]
        if isinstance(symbol.code, Maker):
            return self._first(symbol.code.shapes, args)
        if symbol.code:
            return self.foreign(symbol.code, args)
        if symbol.name in _STD:
            unit = [Text("()")] if symbol.name in ("Nil", "None") else []
            return apply(self.combinator(_STD[symbol.name]), args or unit)
        if len(args) == 2:
            return apply(self.combinator("Std.pair"), args)
        return apply(self.combinator("!!"), [tuple_of(args) if args else _literal(symbol.name)])

    def _first(self, shapes: Sequence[Value], args: Sequence[Text]) -> Text:
        try:
            return self.foreign(shapes[0], args)
        except Hidden:
            if len(shapes) == 1:
                raise
            return self._first(shapes[1:], args)

    def foreign(self, code: Hashable, args: Sequence[Text]) -> Text:
        assert isinstance(code, Var | Compound)
        return self._value(code, {placeholder(index): arg for index, arg in enumerate(args)})

    def _value(self, value: Value, holes: Mapping[Var, Text]) -> Text:
        if isinstance(value, Var):
            return holes[value]
        if entity := global_of(value):
            return self._global(entity)
        parts = [self._value(part, holes) for part in value.args]
        if isinstance(value, Data):
            return self._data(value, parts)
        if snippet := snippet_of(value):
            if any(map(_has_string, value.args)):
                raise Hidden(why.NEEDS_TYPE.of("a string that may be a format"))
            return self._snippet(snippet, parts)
        labelled = [
            Text(f"{label}:{part.within(Level.ATOM)}") if label else part
            for (label, _), part in zip(unapply(value)[1], parts[1:], strict=True)
        ]
        return apply(parts[0], labelled)

    def _data(self, data: Data, parts: list[Text]) -> Text:
        name, code = data.symbol.name, data.symbol.code
        if isinstance(code, str):
            return _literal(code)
        if name in (s.LIST, s.TUPLE):
            return list_of(parts) if name == s.LIST else tuple_of(parts)
        if isinstance(code, tuple):
            fields = zip(map(self._member, code), parts, strict=True)
            return Text(f"{{ {'; '.join(f'{a} = {b.within(Level.PRODUCT)}' for a, b in fields)} }}")
        return apply(Text(self._member(code) if isinstance(code, Entity) else name), parts)

    def _global(self, entity: Global) -> Text:
        path = self._path(entity)
        if path is None:
            raise Hidden(why.HIDDEN.of(".".join(entity.path[-2:])))
        self.used.add(path[0])
        return identifier(path)

    def _member(self, entity: Entity) -> str:
        """A constructor or label. The user's types may have helped to find it; ours do not."""
        path = self._path(entity)
        if path and len(path) == 1:
            ambiguous = isinstance(entity, Label) and self.scope.has_rivals(entity)
            if ambiguous or not (entity.known or self.scope.opens_unread()):
                path = None
        if path is None:
            raise Hidden(why.HIDDEN_MEMBER.of(entity.path[-1]))
        return ".".join(path)

    def _path(self, entity: Entity) -> s.Path | None:
        if entity not in self._paths:
            self._check_word(entity.path[-1])
            kind, full = type(entity), entity.path
            valid = [
                path
                for path in (full[start:] for start in reversed(range(len(full))))
                if not (kind is Global and len(path) == 1 and path[0] in self.shadowed)
                and self.scope.resolve(kind, path) is entity
                and (len(path) == 1 or self._may_start(path[0], full))
            ]
            self._paths[entity] = valid[0] if valid else None
        return self._paths[entity]

    def _may_start(self, head: str, full: s.Path) -> bool:
        """The reader assumes that an unread module hides none of OCanren's. We need not."""
        assumed = full[0] == "OCanren" != head and self.scope.opens_unread()
        return not assumed and self.heads.is_safe(head, self.scope)

    def _check_word(self, word: str) -> None:
        if is_reserved(word, self.home[0].text):
            raise Hidden(why.RESERVED.of(word))

    def _snippet(self, snippet: Snippet, values: list[Text]) -> Text:
        """The user's own text, with its local variables bound in front of it."""
        if snippet.binding:
            bindings = snippet.group.bindings if snippet.group else (snippet.binding,)
            pieces = [(it.span, it.value) for it in bindings]
            own = [it.pattern.name for it in bindings] if snippet.group else []
            text = " and ".join(span.text for span, _ in pieces)
            name = identifier([snippet.binding.pattern.name]).text
            text = f"let {'rec ' if snippet.group else ''}{text} in {name}"
        elif snippet.expr.span.verbatim:
            pieces, own, text = [(snippet.expr.span, snippet.expr)], [], snippet.expr.span.text
        elif isinstance(snippet.expr, s.GoalForm) and snippet.expr.wild:  # part of a quotation
            pieces, own = [(snippet.expr.span, snippet.expr)], []
            text = f"ocanren {{ {snippet.expr.span.text} }}"
        else:
            raise Hidden(why.NO_TEXT)
        for span, expr in pieces:
            self._check(span, expr, snippet.scope, [*snippet.names, *own])
        if len(text) > MAX_QUOTED:
            raise Hidden(why.LONG_TEXT)
        self.quotes_text = True
        pairs = zip(snippet.names, values, strict=True)
        moved = [f"{identifier([a]).text} = {b.text}" for a, b in pairs if a != b.text]
        text = text.replace("\n", VERBATIM_NEWLINE)
        # Always in parentheses: under camlp5, a bare `fresh` would take in what follows it.
        return Text(f"(let {' and '.join(moved)} in {text})" if moved else f"({text})")

    def _check(self, span: s.Span, expr: s.Expr, origin: Scope, bound: Sequence[str]) -> None:
        """Raise unless the text means here what it meant at `origin`."""
        if self._has_printed_blank(span):
            raise Hidden(why.PRINTED_BLANK)
        if not any(span.source is it for it in self.home):
            if _needs_preprocessor(expr) or any(bare_patterns.find(f"let {span.text}")):
                raise Hidden(why.PREPROCESSOR)
            for word in tokens(span.text):
                self._check_word(word.text)
            for name in module_names(span):
                if not self.heads.is_safe(name, self.scope):
                    raise Hidden(why.DEPENDENCY.of(name))
        for obstacle in obstacles(span, expr, origin, bound, Env(self.scope, self.shadowed)):
            raise Hidden(obstacle)
        self.used.update(name for name in s.free_names(expr) if name not in bound)


def _has_string(value: Value) -> bool:
    """A literal may be a format, which it is only where the type checker expects one."""
    return isinstance(value, Data) and (
        value.symbol.name.startswith('"') or any(map(_has_string, value.args))
    )


def _literal(text: str) -> Text:
    return Text(text, Level.LOOSE if re.match("-", text) else Level.ATOM)


def _needs_preprocessor(expr: s.Expr) -> bool:
    return any(
        isinstance(node, s.GoalForm | s.Other)
        or s.WILDCARD in s.free_names(node)
        or node.span.source.text.startswith("ocanren", node.span.start)
        for node in s.descendants(expr)
    )
