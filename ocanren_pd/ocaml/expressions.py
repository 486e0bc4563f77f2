"""From tree-sitter's expressions and patterns to ours."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

import tree_sitter_ocaml
from tree_sitter import Language, Node, Parser

from ..options import Syntax
from ..source import Source
from . import syntax as s
from .camlp5 import mask
from .literals import literal
from .quotation import Unreadable, parse_quotation
from .syntax import Expr, Pattern, Span

AMBIGUOUS = "ppx and camlp5 read this `fresh` differently; say which applies with --syntax"
_TRIVIA = ("comment", "attribute", "item_attribute", "line_number_directive")
_LITERALS = ("number", "signed_number", "string", "quoted_string", "character", "boolean", "unit")
_OPAQUE_SCOPES = ("structure", "object_expression", "attribute_payload")
_ASSOCIATIVE = ("&&&", "|||")


@cache
def _parser(interface: bool) -> Parser:
    grammar = tree_sitter_ocaml.language_ocaml_interface if interface else None
    return Parser(Language((grammar or tree_sitter_ocaml.language_ocaml)()))


def parts(node: Node) -> list[Node]:
    return [child for child in node.named_children if child.type not in _TRIVIA]


def field(node: Node, name: str) -> Node:
    """A child that the grammar requires. Nodes with errors in them never get this far."""
    child = node.child_by_field_name(name)
    assert child is not None, (node.type, name)
    return child


def nodes(root: Node) -> Iterator[Node]:
    stack = [root]
    while stack:
        node = stack.pop()
        yield node
        stack.extend(node.children[::-1])


class Tree:
    """A parsed stretch of a source."""

    def __init__(self, span: Span, syntax: Syntax | None, interface: bool = False) -> None:
        self.source: Source = span.source
        self.base = span.start
        self.masked = mask(span.text, span.start)
        self.root = _parser(interface).parse(bytes(self.masked.text)).root_node
        self.syntax: Syntax | None = syntax or ("camlp5" if self.masked.found else None)

    def span(self, node: Node) -> Span:
        return Span(self.source, self.base + node.start_byte, self.base + node.end_byte)

    def text(self, node: Node) -> str:
        return self.span(node).text

    def name(self, node: Node) -> str:
        return self.text(parts(node)[0] if node.type == "parenthesized_operator" else node)

    def path(self, node: Node) -> s.Path:
        if not node.type.endswith("_path"):
            return (self.name(node),)
        return tuple(name for part in parts(node) for name in self.path(part))

    def expression(self, node: Node) -> Expr:
        span, kind, inner = self.span(node), node.type, parts(node)
        if span.start in self.masked.quoted and kind in (
            "parenthesized_expression",
            "fun_expression",
        ):
            return self._quoted(node)
        if kind in _LITERALS or (kind == "sign_expression" and inner[1].type == "number"):
            return literal(span)
        match kind:
            case "parenthesized_expression" | "typed_expression" if len(inner) <= 2:
                return self.expression(inner[0])
            case "empty_list":
                return s.Construct(span, (s.LIST,), ())
            case "value_path":
                return s.Name(span, self.path(node))
            case "constructor_path" | "tag" if span.text[-1] != ")":
                return s.Construct(span, self.path(node), ())
            case "list_expression" if self._swallows_items(inner):
                return self.other(node)
            case "tuple_expression" | "list_expression" | "cons_expression":
                head = {"t": s.TUPLE, "l": s.LIST, "c": s.PREPEND}[kind[0]]
                return s.Construct(span, (head,), tuple(map(self.expression, inner)))
            case "record_expression" if all(part.type == "field_expression" for part in inner):
                return s.Record(span, tuple(map(self._field, inner)))
            case "field_get_expression":
                return s.Field(span, self.expression(inner[0]), self.path(inner[1])[-1])
            case "application_expression":
                return self._application(span, inner[0], inner[1:])
            case "infix_expression":
                return self._infix(node)
            case "prefix_expression" | "sign_expression":
                name = ("~" if kind == "sign_expression" else "") + self.text(inner[0])
                operator = s.Name(span.derived(), (name,))
                return s.Apply(span, operator, (("", self.expression(inner[1])),))
            case "fun_expression":
                return self._function(span, node)
            case "function_expression":
                subject = s.Name(span.derived(), ("the argument",))
                body = s.Match(span.derived(), subject, tuple(map(self._case, inner)))
                return s.Lambda(span, (s.Param(Pattern("name", "the argument")),), body)
            case "match_expression" if all(part.type == "match_case" for part in inner[1:]):
                return s.Match(span, self.expression(inner[0]), tuple(map(self._case, inner[1:])))
            case "if_expression" if len(inner) == 3 and inner[2].type == "else_clause":
                arms = [self.expression(field(clause, "expression")) for clause in inner[1:]]
                tests = Pattern("data", "true"), Pattern("data", "false")
                cases = tuple(map(s.Case, tests, (None, None), arms))
                return s.Match(span, self.expression(inner[0]), cases)
            case "local_open_expression":
                return s.Open(span, self.path(inner[0]), self.expression(inner[1]))
            case "let_expression" if result := self._let(span, inner[0], inner[-1]):
                return result
        return self.other(node)

    def other(self, node: Node) -> Expr:
        """Keep the subexpressions, for their names and for the queries among them."""
        found, binds, searchable = [], [], True
        stack = [node]
        while stack:
            child = stack.pop()
            searchable &= child.type not in (*_OPAQUE_SCOPES, "open_module", "module_definition")
            if child is not node and child.type.endswith(("_expression", "value_path")):
                if child.type != "field_expression" and "module" not in child.type:
                    found.append(self.expression(child))
                    continue
            elif child.type in ("value_pattern", "value_name"):
                binds.append(self.text(child))
            elif child.type in ("label_name", "field_name"):  # it may be a pun
                found.append(s.Name(self.span(child).derived(), (self.text(child),)))
            stack.extend(parts(child)[::-1])
        what = "a " + node.type.removesuffix("_expression").replace("_", " ")
        return s.Other(self.span(node), what, tuple(found), tuple(binds) if searchable else None)

    def _quoted(self, node: Node) -> Expr:
        span = self.span(node)
        quoted = self.masked.quoted[span.start]
        try:
            goal = parse_quotation(quoted, span, self._embedded)
        except Unreadable:
            names = [
                s.Name(span.derived(), (it.text,)) for it in quoted.tokens if it.kind == "name"
            ]
            goal = s.Other(span.derived(), "a quotation that we cannot parse", tuple(names))
        if node.type == "parenthesized_expression":
            return s.GoalForm(span, "ocanren", (), (goal,), delayed=False)
        params = tuple(s.Param(Pattern("name", name)) for name in quoted.params)
        inside = Span(self.source, quoted.start, quoted.end, verbatim=False)
        handler = s.Lambda(span.derived(), params, self.expression(field(node, "body")))
        return s.Other(span, "ocanrun", (s.Lambda(inside, params, goal), handler))

    def _embedded(self, span: Span) -> Expr:
        tree = Tree(span, "camlp5")
        if tree.root.has_error:
            raise Unreadable
        return tree.expression(parts(parts(tree.root)[0])[0])

    def _field(self, node: Node) -> tuple[s.Path, Expr]:
        path, body = self.path(parts(node)[0]), node.child_by_field_name("body")
        return path, self.expression(body) if body else s.Name(self.span(node).derived(), path[-1:])

    def _application(self, span: Span, head: Node, args: list[Node]) -> Expr:
        if (
            head.type in ("constructor_path", "tag")
            and len(args) == 1
            and ")" not in self.text(head)
        ):
            return s.Construct(span, self.path(head), (self.expression(args[0]),))
        keyword = self.text(head) if head.type == "value_path" else ""
        arguments = tuple(map(self._argument, args))
        goals = tuple(arg for label, arg in arguments if not label)
        if keyword == "defer" and len(goals) == len(args) == 1:
            return s.GoalForm(span, keyword, (), goals, delayed=True)
        if keyword == "fresh" and len(goals) == len(args) > 1:
            names = _variables(goals[0])
            if names is not None:
                return s.GoalForm(span, keyword, names, goals[1:], delayed=True)
        return s.Apply(span, self.expression(head), arguments)

    def _argument(self, node: Node) -> tuple[str, Expr]:
        if node.type != "labeled_argument":
            return "", self.expression(node)
        name, value = self.text(parts(node)[0]), node.child_by_field_name("expression")
        pun = s.Name(self.span(node).derived(), (name,))
        return self.text(node.children[0]) + name, self.expression(value) if value else pun

    def _infix(self, node: Node) -> Expr:
        """Under camlp5, a bare `fresh` after an operator takes in the rest of the chain."""
        chain: list[tuple[str, Node]] = []
        first = node
        while first.type == "infix_expression":
            chain.append((self.text(field(first, "operator")), field(first, "right")))
            first = field(first, "left")
        return self._chain(first, chain[::-1])

    def _chain(self, first: Node, chain: list[tuple[str, Node]]) -> Expr:
        result, start, ambiguous = self.expression(first), self.span(first), False
        for index, (operator, node) in enumerate(chain):
            rest = chain[index + 1 :] if self._bare_form(node) and self.syntax != "ppx" else []
            greedy = bool(rest) and self.syntax == "camlp5"
            right = self._chain(node, rest) if greedy else self.expression(node)
            span = start._replace(end=self.span(rest[-1][1] if greedy else node).end)
            result = _operation(span, operator, result, right)
            if greedy:
                break
            ambiguous |= any(later != operator or later not in _ASSOCIATIVE for later, _ in rest)
        return s.Other(result.span, AMBIGUOUS, (result,)) if ambiguous else result

    def _swallows_items(self, items: list[Node]) -> bool:
        """Under camlp5 it takes in the rest of a list too, as a sequence that OCaml warns of."""
        return self.syntax == "camlp5" and any(
            self._bare_form(operand) for item in items[:-1] for operand in _right_operands(item)
        )

    def _bare_form(self, node: Node) -> bool:
        is_call = node.type == "application_expression"
        return is_call and self.text(parts(node)[0]) in ("fresh", "defer")

    def _function(self, span: Span, node: Node) -> Expr:
        params = tuple(self._param(part) for part in parts(node) if part.type == "parameter")
        body = self.expression(field(node, "body"))
        if not params:
            return body
        if isinstance(body, s.Lambda):
            return s.Lambda(span, params + body.params, body.body)
        return s.Lambda(span, params, body)

    def _param(self, node: Node) -> s.Param:
        pattern, mark = self.pattern(field(node, "pattern")), node.children[0].type
        label = mark + self.text(parts(node)[0]) if mark in ("~", "?") else ""
        default = node.child_by_field_name("default")
        return s.Param(pattern, label, self.expression(default) if default else None)

    def _case(self, node: Node) -> s.Case:
        guard = [self.expression(parts(it)[0]) for it in parts(node) if it.type == "guard"]
        pattern, body = self.pattern(field(node, "pattern")), self.expression(parts(node)[-1])
        return s.Case(pattern, guard[0] if guard else None, body)

    def _let(self, span: Span, item: Node, body: Node) -> Expr | None:
        if item.type == "value_definition" and item.children[0].type == "let":
            if item.children[1].type != "%":
                return s.Let(span, *self.bindings(item), self.expression(body))
        elif item.type == "open_module" and parts(item)[0].type == "module_path":
            return s.Open(span, self.path(parts(item)[0]), self.expression(body))
        elif item.type == "module_definition":
            alias, *rest = parts(parts(item)[0])
            if [part.type for part in rest] == ["module_path"]:
                return s.Open(span, self.path(rest[0]), self.expression(body), self.text(alias))
        return None

    def bindings(self, node: Node) -> tuple[bool, tuple[s.Binding, ...]]:
        """Whether a `let` is recursive, and what it binds."""
        result: list[s.Binding] = []
        attributes: list[Node] = []
        for child in node.named_children:
            if child.type == "attribute":
                attributes.append(child)
            elif child.type == "let_binding":
                attributes += [it for it in child.named_children if it.type == "item_attribute"]
                span, annotation = self.span(child), child.child_by_field_name("type")
                pattern = self.pattern(field(child, "pattern"))
                if child.child_by_field_name("body"):
                    value = self._function(span.derived(), child)
                else:
                    value = s.Name(span.derived(), (pattern.name,))
                names = tuple(self.text(parts(attribute)[0]) for attribute in attributes)
                polymorphic = annotation is not None and annotation.type == "polymorphic_type"
                result.append(s.Binding(pattern, value, span, names, polymorphic))
                attributes = []
        return any(child.type == "rec" for child in node.children), tuple(result)

    def pattern(self, node: Node) -> Pattern:
        kind, inner = node.type, parts(node)
        if kind in _LITERALS and isinstance(value := literal(self.span(node)), s.Literal):
            return Pattern("data", value.name)
        match kind:
            case "value_pattern" | "value_name" | "parenthesized_operator":
                return Pattern("name", self.name(node))
            case "empty_list":
                return Pattern("data", s.LIST)
            case "any_pattern":
                return Pattern("any")
            case "parenthesized_pattern" | "typed_pattern":
                return self.pattern(inner[0])
            case "alias_pattern":
                return Pattern("name", self.name(inner[1]), (self.pattern(inner[0]),))
            case "or_pattern":
                return Pattern("or", parts=tuple(map(self.pattern, inner)))
            case "constructor_path" | "tag":
                return Pattern("data", self.path(node)[-1])
            case "constructor_pattern" | "tag_pattern":
                return Pattern("data", self.path(inner[0])[-1], (self.pattern(inner[-1]),))
            case "tuple_pattern" | "list_pattern" | "cons_pattern":
                head = {"t": s.TUPLE, "l": s.LIST, "c": s.PREPEND}[kind[0]]
                return Pattern("data", head, tuple(map(self.pattern, inner)))
        bound = [
            Pattern("name", self.text(it))
            for it in nodes(node)
            if it.type == "value_pattern" or (it.type == "field_name" and _is_pun(it))
        ]
        return Pattern("other", parts=tuple(bound))


def _right_operands(node: Node) -> Iterator[Node]:
    while node.type == "infix_expression":
        yield field(node, "right")
        node = field(node, "left")


def _is_pun(name: Node) -> bool:
    owner = name.parent and name.parent.parent
    return owner is not None and owner.child_by_field_name("pattern") is None


def _variables(expr: Expr) -> tuple[str, ...] | None:
    """The first argument of `fresh`, which parses as `()`, as a name, or as a call."""
    if isinstance(expr, s.Literal) and expr.name == "()":
        return ()
    words = [expr.function, *[arg for _, arg in expr.args]] if isinstance(expr, s.Apply) else [expr]
    names = [word.path[0] for word in words if isinstance(word, s.Name) and len(word.path) == 1]
    return tuple(names) if len(names) == len(words) else None


def _operation(span: Span, operator: str, left: Expr, right: Expr) -> Expr:
    return s.Apply(span, s.Name(span.derived(), (operator,)), (("", left), ("", right)))
