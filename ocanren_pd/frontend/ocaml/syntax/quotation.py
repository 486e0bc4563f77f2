"""The goals inside `ocanren { }`, expanded to the calls that OCanren's camlp5 extension makes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise

from ....files.lexer import KEYWORDS, Token
from .camlp5 import Quoted, closing
from .forms import quoted_binders
from .literals import literal
from .nodes import (
    LIST,
    PREPEND,
    TUPLE,
    Apply,
    Construct,
    Expr,
    GoalForm,
    Injection,
    Let,
    Literal,
    Name,
    Open,
    Path,
    Span,
)

_INFIX = ("asr", "land", "lor", "lsl", "lsr", "lxor", "mod", "or")


class Unreadable(Exception):
    """The quotation is outside the grammar that we know."""


def parse_quotation(quoted: Quoted, span: Span, embedded: Callable[[Span], Expr]) -> Expr:
    """`embedded` parses the plain OCaml in `!( )`."""
    parser = _Parser(quoted.tokens, span.derived(), embedded)
    expr = parser.term() if quoted.is_term else parser.goal()
    parser.expect("")
    return expr


class _Parser:
    def __init__(self, words: list[Token], span: Span, embedded: Callable[[Span], Expr]) -> None:
        self.words = [*words, Token("end", "", span.end, span.end)]
        self.index = 0
        self.span = span
        self.embedded = embedded
        self.blanks: list[str] = []

    @property
    def next(self) -> Token:
        return self.words[self.index]

    def take(self) -> Token:
        if self.next.kind == "end":
            raise Unreadable
        self.index += 1
        return self.words[self.index - 1]

    def accept(self, text: str) -> bool:
        return self.next.text == text and (not text or bool(self.take()))

    def expect(self, text: str) -> None:
        if not self.accept(text):
            raise Unreadable

    def separated(self, item: Callable[[], Expr], separator: str, closer: str) -> list[Expr]:
        items: list[Expr] = []
        while not self.accept(closer):
            if items:
                self.expect(separator)
            items.append(item())
        return items

    def call(self, function: str | Expr, *args: Expr) -> Expr:
        if isinstance(function, str):
            function = Name(self.span, ("OCanren", *function.split(".")))
        return Apply(self.span, function, tuple(("", arg) for arg in args)) if args else function

    def goal(self) -> Expr:
        left = self.conjunction()
        return self.call("disj", left, self.goal()) if self.accept("|") else left

    def conjunction(self) -> Expr:
        left = self.marked(self.simple_goal)
        return self.call("conj", left, self.conjunction()) if self.accept("&") else left

    def marked(self, parse: Callable[[], Expr]) -> Expr:
        start = self.next.start
        return self.with_text(parse(), start)

    def with_text(self, expr: Expr, start: int) -> Expr:
        """`expr` is what the text from `start` to here means."""
        if not (expr.span.verbatim or expr.written):
            expr.written = self.span._replace(start=start, end=self.words[self.index - 1].end)
            expr.quoted = True
        return expr

    def simple_goal(self) -> Expr:
        if self.accept("fresh"):
            names = [self.take().text]
            while self.accept(","):
                names.append(self.take().text)
            self.expect("in")
            return self.fresh(names, self.goal())
        if self.accept("{"):
            goal = self.goal()
            self.expect("}")
            return goal
        if self.next.text in ("||", "&&"):
            combinator = "conde" if self.take().text == "||" else "?&"
            self.expect("(")
            goals = self.separated(self.goal, ";", ")")
            return self.call(combinator, Construct(self.span, (LIST,), tuple(goals)))
        if len(self.next.text) > 1 and self.next.text[0] in "!?~":
            return self.call(Name(self.span, (self.take().text,)), self.term())
        self.blanks, first = [], self.next
        left = self.term()
        is_operator = self.next.kind == "operator" and self.next.text[0] not in "|&"
        if not (is_operator or self.next.text in _INFIX):
            return left
        operator, right = self.take().text, self.term()
        if operator == "==":
            goal = self.with_text(self.call("unify", left, right), first.start)
            return self.fresh(self.blanks, goal)
        if operator != "=/=":
            return self.call(Name(self.span, (operator,)), left, right)
        goal = self.call("diseq", left, right)
        if not self.blanks:
            return goal
        # On its own it needs a text, for the barrier that it is.
        span = self.span._replace(start=first.start, end=self.words[self.index - 1].end)
        return GoalForm(span, "ocanren", tuple(self.blanks), (goal,), False, wild=True)

    def fresh(self, names: Sequence[str], goal: Expr) -> Expr:
        needed = quoted_binders(len(names))
        return GoalForm(self.span, "ocanren", tuple(names), (goal,), False, needed)

    def term(self) -> Expr:
        return self.marked(lambda: self.inject(self.application()))

    def application(self) -> Expr:
        head, args = self.cons(), []
        while self.next.kind in ("name", "number", "string", "char") or self.next.text in (
            "(",
            "[",
            "!",
            "`",
        ):
            if self.next.text in _INFIX:
                break
            args.append(self.cons())
        if isinstance(head, Construct) and not head.parts and len(args) == 1:
            return Construct(self.span, head.path, tuple(args))
        return self.call(head, *args)

    def cons(self) -> Expr:
        head = self.marked(self.primary)
        return self.call("Std.List.cons", head, self.cons()) if self.accept("::") else head

    def primary(self) -> Expr:
        word = self.take()
        here = self.span._replace(start=word.start, end=word.end)
        if word.kind == "number":
            number = literal(here)  # only an `int` is a `Std.nat`
            return self.call("Std.nat", number) if isinstance(number, Literal) else number
        if word.text == "`":
            return Construct(here, ("`" + self.take().text,), ())
        if word.kind in ("string", "char"):
            return self.call("inj", literal(here))
        if word.text in ("true", "false"):
            return literal(here)
        if word.text == "_":
            self.blanks.append(f"any {word.start}")
            return Name(here, (self.blanks[-1],))
        if word.text == "!" and self.next.text == "(":
            return self.plain(self.next.start)
        if word.text == "[":
            items = self.separated(self.application, ";", "]")
            return self.nest("Std.List.cons", [*items, self.call("Std.nil", _unit(here))])
        if word.text == "(":
            if self.next.kind == "operator" and self.words[self.index + 1].text == ")":
                return Name(here, (self.take().text, self.take().text)[:1])
            items = self.separated(self.application, ",", ")") or [_unit(here)]
            return items[0] if len(items) == 1 else Construct(here, (TUPLE,), tuple(items))
        if word.kind != "name" or word.text in KEYWORDS:
            raise Unreadable
        path = [word.text]
        while path[-1][0].isupper() and self.accept("."):
            if self.next.text == "(":
                return self.plain(word.start)
            path.append(self.take().text)
        return Construct(here, tuple(path), ()) if path[-1][0].isupper() else Name(here, (*path,))

    def plain(self, start: int) -> Expr:
        """The OCaml from `start` to the end of the parentheses that come next."""
        close = closing(self.words, self.index)
        if close is None:
            raise Unreadable
        inside, self.index = self.words[self.index : close], close + 1
        if any(it.text == "@" and at.text == "[" for at, it in pairwise(inside)):
            raise Unreadable  # the extension does not look under an attribute, and we drop those
        return self.embedded(Span(self.span.source, start, self.words[close].end))

    def nest(self, function: str, items: Sequence[Expr]) -> Expr:
        result = items[-1]
        for item in items[-2::-1]:
            result = self.call(function, item, result)
        return result

    def inject(self, term: Expr) -> Expr:
        """Make constructors and tuples logical. The extension does so inside `!( )` too."""
        if term.annotated:
            return term
        match term:
            case Construct(path=(name,), parts=parts) if name == TUPLE:
                return self.nest("Std.pair", [self.inject(part) for part in parts])
            case Construct(path=(name,)) if name in (LIST, PREPEND):
                raise Unreadable
            case Construct(path=(name,), parts=parts) if name[0] == "`":
                return Construct(self.span, term.path, tuple(map(self.inject, parts)))
            case Construct(path=path, parts=(Construct(path=(",",), annotated=False) as arg,)):
                fields = Construct(self.span, arg.path, tuple(map(self.inject, arg.parts)))
                return self.injection(path, (fields,))
            case Construct(path=path, parts=parts):
                return self.injection(path, tuple(map(self.inject, parts)))
            case Open(path=path, body=body) if _is_constructor(term):
                return Open(self.span, path, self.inject(body))
            case Literal(name="true" | "false" | "()"):
                return self.call("inj", term)
            case Apply(function=Name(path=("OCanren", "Std", "nil"))):
                return term
            case Apply(function=function) if _is_constructor(function):
                raise Unreadable
            case Apply(function=function, args=args):
                head = self.inject(function)
                fixed = tuple((label, arg if label else self.inject(arg)) for label, arg in args)
                return term if (head, fixed) == (function, args) else Apply(self.span, head, fixed)
            case GoalForm(keyword="ocanren" | "__") | Let(bindings=()):
                raise Unreadable  # a quotation in a quotation is injected twice
        return term

    def injection(self, path: Path, parts: tuple[Expr, ...]) -> Expr:
        return Injection(self.span, path, self.call("!!", Construct(self.span, path, parts)))


def _is_constructor(expr: Expr) -> bool:
    """`C` or `M.(C)`, but not `let open M in C`."""
    if isinstance(expr, Open) and not expr.annotated:
        return not expr.span.text.startswith("let") and _is_constructor(expr.body)
    bare = isinstance(expr, Construct) and not expr.parts and expr.path[-1][0] != "`"
    truth = isinstance(expr, Literal) and expr.name in ("true", "false", "()")
    return (bare or truth) and not expr.annotated


def _unit(span: Span) -> Expr:
    return Literal(span, "()", "()")
