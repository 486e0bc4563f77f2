"""A clause's tokens to a term, by the operators in force, as SWI-Prolog reads it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from . import literals
from .grammar import Item
from .operators import Operators
from .syntax import CURLY, EMPTY, Node, Span, Structure, Variable, list_node


@dataclass(slots=True)
class Dialect:
    """What a file's directives have said so far about how to read it."""

    operators: Operators = field(default_factory=Operators)
    double_quotes: str = "string"


def term(items: Sequence[Item], dialect: Dialect, around: Span) -> Node:
    """All of `items` as one term. `around` is the place to blame if there are none."""
    if not items:
        raise around.error("syntax error: expected a term")
    parser = _Parser(items, dialect)
    node = parser.expression(1200)
    if item := parser.peek():
        name = _operator_name(item)
        known = name in dialect.operators.infix or name in dialect.operators.postfix
        problem = "operator priorities clash" if known else "expected an operator or a full stop"
        raise item.span.error(f"syntax error: {problem}")
    return node


class _Parser:
    def __init__(self, items: Sequence[Item], dialect: Dialect) -> None:
        self.items = items
        self.dialect = dialect
        self.operators = dialect.operators
        self.position = 0

    def peek(self, ahead: int = 0) -> Item | None:
        at = self.position + ahead
        return self.items[at] if at < len(self.items) else None

    def expression(self, limit: int, enclosing: int = 1201) -> Node:
        """`enclosing` is the priority of the operator on the left, which wins a tie."""
        left, priority = self._operand(limit)
        while item := self.peek():
            name = _operator_name(item)
            infix, postfix = self.operators.infix.get(name), self.operators.postfix.get(name)
            operator = infix if infix and (not postfix or self._starts_term(1)) else postfix
            if (
                not operator
                or operator.priority > limit
                or not priority <= operator.left < enclosing
            ):
                break
            self.position += 1
            if operator is infix:
                right = self.expression(operator.right, operator.priority)
                left = Structure(name, (left, right), left.span.to(right.span))
            else:
                left = Structure(name, (left,), left.span.to(item.span))
            priority = operator.priority
        return left

    def _operand(self, limit: int) -> tuple[Node, int]:
        item = self.peek()
        if item is None or item.kind in ("COMMA", "BAR"):
            raise (item or self.items[-1]).span.error("syntax error: an operand is missing")
        arguments, digits = self._touching("("), self._touching("NUMBER")
        if self._touching("{"):
            raise item.span.error("a term that touches { is a dict, which is not supported")
        self.position += 1
        if item.text == "-" and digits:
            self.position += 1
            return _number(digits, item.span.to(digits.span), negative=True), 0
        name = _operator_name(item)
        if arguments and (name or item.kind == "QUOTED"):
            self.position += 1
            args = self._sequence(arguments.inner, arguments.span)
            functor = name or literals.atom(_characters(item))
            return Structure(functor, tuple(args), item.span.to(arguments.span)), 0
        prefix = self.operators.prefix.get(name)
        if prefix and self._is_ambiguous():
            raise item.span.error("syntax error: these operators need parentheses")
        if prefix and self._starts_term(0):
            if prefix.priority > limit:
                raise item.span.error("syntax error: operator priorities clash")
            operand = self.expression(prefix.right, prefix.priority)
            return Structure(name, (operand,), item.span.to(operand.span)), prefix.priority
        return self._primary(item), 0

    def _touching(self, kind: str, ahead: int = 0) -> Item | None:
        """The item after this one, if it is of that kind and no space comes between."""
        this, after = self.peek(ahead), self.peek(ahead + 1)
        touches = this and after and after.kind == kind and after.span.start == this.span.end
        return after if touches else None

    def _is_ambiguous(self) -> bool:
        """After a prefix operator: might the next one be its operand as well as apply to it?"""
        first, second = (_operator_name(it) if it else "" for it in (self.peek(), self.peek(1)))
        if first in ("','", "'|'") or self._touching("("):
            return False
        between = not self._starts_term(0) and (second in self.operators or self._touching("{"))
        return bool(between) or first in self.operators.postfix

    def _starts_term(self, ahead: int) -> bool:
        item = self.peek(ahead)
        if item is None or item.kind in ("COMMA", "BAR"):
            return False
        name = _operator_name(item)
        if name not in self.operators.infix or name in self.operators.prefix:
            return True
        return self._touching("(", ahead) is not None or self.peek(ahead + 1) is None

    def _primary(self, item: Item) -> Node:
        span = item.span
        match item.kind:
            case "NUMBER":
                return _number(item, span)
            case "QUOTED":
                return Structure(literals.atom(_characters(item)), (), span)
            case "STRING" | "CODES":
                reading = self.dialect.double_quotes if item.kind == "STRING" else "codes"
                return _text(_characters(item), reading, span)
            case "(":
                return term(item.inner, self.dialect, span)
            case "{":
                args = (term(item.inner, self.dialect, span),) if item.inner else ()
                return Structure(CURLY, args, span)
            case "[":
                return self._list(item)
        name = _operator_name(item)
        return Structure(name, (), span) if name else Variable(item.text, span)

    def _list(self, item: Item) -> Node:
        tail: Node = Structure(EMPTY, (), item.span)
        if not item.inner:
            return tail
        front, *rest = _split(item.inner, "BAR")
        if rest:
            tail, *extra = self._sequence(rest[0], item.span)
            if extra or len(rest) > 1:
                raise item.span.error("syntax error: a list has one term after its |")
        return list_node(self._sequence(front, item.span), tail, item.span)

    def _sequence(self, items: Sequence[Item], around: Span) -> list[Node]:
        return [term(part, self.dialect, around) for part in _split(items, "COMMA")]


def _split(items: Sequence[Item], separator: str) -> list[list[Item]]:
    parts: list[list[Item]] = [[]]
    for item in items:
        if item.kind == separator:
            parts.append([])
        else:
            parts[-1].append(item)
    return parts


def _operator_name(item: Item) -> str:
    """The atom that a token is if it has no quotes, since only then can it be an operator."""
    variable = item.kind == "WORD" and (item.text[0] == "_" or item.text[0].isupper())
    if variable or item.kind not in ("WORD", "SYMBOL", "COMMA", "BAR"):
        return ""
    return literals.atom(item.text)


def _characters(item: Item) -> str:
    try:
        return literals.unquote(item.text)
    except ValueError as problem:
        raise item.span.error(f"syntax error: {problem}") from None


def _number(item: Item, span: Span, negative: bool = False) -> Node:
    try:
        return Structure(literals.number(item.text, negative), (), span)
    except ValueError as problem:
        raise span.error(f"syntax error: {problem}") from None


def _text(text: str, reading: str, span: Span) -> Node:
    if reading in ("string", "atom"):
        return Structure((literals.atom if reading == "atom" else literals.string)(text), (), span)
    names = [literals.atom(char) if reading == "chars" else str(ord(char)) for char in text]
    return list_node(
        [Structure(name, (), span) for name in names], Structure(EMPTY, (), span), span
    )
