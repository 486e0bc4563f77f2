"""From tree-sitter's expressions to ours."""

from __future__ import annotations

import re
from collections.abc import Iterator

from tree_sitter import Node

from .... import reasons as why
from . import nodes as s
from .bare_patterns import joined
from .forms import delayed, with_wildcards
from .literals import literal
from .nodes import Expr, Pattern, Span
from .patterns import read_pattern, unpacked
from .quotation import Unreadable, parse_quotation
from .tree import LITERALS, Tree, field, parts

# No query is looked for in these. OCanren's ppx would not expand a `fresh` under a `let*`.
_OPAQUE_SCOPES = ("structure", "object_expression", "attribute_payload", "let_operator")
# What these bring into scope is more than values and modules, or may be rewritten by a ppx.
_CLOSED = {"object_expression", "attribute_payload", "open_module", "include_module", "%"}
_CLOSED |= {"type_definition", "exception_definition", "class_definition", "external"}
_STATEMENTS = ("sequence_expression", "try_expression", "then_clause", "else_clause", "do_clause")
_CONDITION = re.compile(r"\[@\s*(optcomp\.)?if\b")  # on a case, which ppx_optcomp may drop
_ASSOCIATIVE = ("&&&", "|||")
_INDEXING = {
    "array_get_expression": ("Array", "()"),
    "string_get_expression": ("String", "[]"),
    "bigarray_get_expression": ("Bigarray", "{}"),
}


def expression(tree: Tree, node: Node) -> Expr:
    span, kind, inner = tree.span(node), node.type, parts(node)
    if span.start in tree.masked.quoted and kind in (
        "parenthesized_expression",
        "fun_expression",
    ):
        return _quoted(tree, node)
    if kind in LITERALS or (kind == "sign_expression" and inner[1].type == "number"):
        return literal(span)
    match kind:
        case "parenthesized_expression" | "typed_expression" if len(inner) <= 2:
            value = expression(tree, inner[0])
            value.annotated |= kind == "typed_expression"
            value.enclosed = value.enclosed if value.annotated else span
            return value
        case "empty_list":
            return s.Construct(span, (s.LIST,), ())
        case "value_path":
            return s.Name(span, tree.path(node))
        case "constructor_path" | "tag" if span.text[-1] != ")":
            return s.Construct(span, tree.path(node), ())
        case "list_expression" if _swallows_items(tree, inner):
            return _other(tree, node)
        case "tuple_expression" | "list_expression" | "cons_expression":
            head = {"t": s.TUPLE, "l": s.LIST, "c": s.PREPEND}[kind[0]]
            return s.Construct(span, (head,), tuple([expression(tree, it) for it in inner]))
        case "record_expression" if all(part.type == "field_expression" for part in inner):
            return s.Record(span, tuple([_field(tree, it) for it in inner]))
        case "field_get_expression":
            return s.Field(span, expression(tree, inner[0]), tree.path(inner[1])[-1])
        case "application_expression":
            return _application(tree, span, inner[0], inner[1:])
        case "infix_expression":
            return _infix(tree, node)
        case "prefix_expression" | "sign_expression":
            name = ("~" if kind == "sign_expression" else "") + tree.text(inner[0])
            operator = s.Name(span.derived(), (name,))
            return s.Apply(span, operator, (("", expression(tree, inner[1])),))
        case "fun_expression":
            return _function(tree, span, node)
        case "function_expression" | "match_expression" if _CONDITION.search(span.text):
            return _other(tree, node)
        case "function_expression":
            subject = s.Name(span.derived(), ("the argument",))
            body = s.Match(span.derived(), subject, tuple([_case(tree, it) for it in inner]))
            return s.Lambda(span, (s.Param(Pattern("name", "the argument")),), body)
        case "match_expression" if all(part.type == "match_case" for part in inner[1:]):
            return s.Match(
                span, expression(tree, inner[0]), tuple([_case(tree, it) for it in inner[1:]])
            )
        case "if_expression" if len(inner) == 3 and inner[2].type == "else_clause":
            arms = [expression(tree, field(clause, "expression")) for clause in inner[1:]]
            tests = Pattern("data", "true"), Pattern("data", "false")
            cases = tuple(map(s.Case, tests, (None, None), arms))
            return s.Match(span, expression(tree, inner[0]), cases)
        case "local_open_expression":
            return s.Open(span, tree.path(inner[0]), expression(tree, inner[1]))
        case "let_expression" if result := _let(tree, span, inner[0], inner[-1]):
            return result
    return _other(tree, node)


def _other(tree: Tree, node: Node) -> Expr:
    """Keep the subexpressions, for their names and for the queries among them."""
    found, binds, searchable = [], [], True
    modules: list[str] = []
    closed = False
    stack = [node]
    while stack:
        child = stack.pop()
        if child.type in ("package_pattern", "module_binding", "module_parameter"):
            modules.append(unpacked(tree, child))
        searchable &= child.type not in (*_OPAQUE_SCOPES, "open_module", "module_definition")
        if child is not node and _is_expression(child):
            if child.type != "field_expression" and "module" not in child.type:
                found.append(expression(tree, child))
                continue
        elif child.type == "package_pattern":
            searchable = False
        elif child.type in ("value_pattern", "value_name"):
            binds.append(tree.text(child))
        elif child.type in ("label_name", "field_name"):  # it may be a pun
            found.append(s.Name(tree.span(child).derived(), (tree.text(child),)))
        closed |= any(it.type in _CLOSED for it in (child, *child.children[:2]))
        if path := _implied(tree, child):
            found.append(s.Name(tree.span(child).derived(), path))
        stack.extend(parts(child)[::-1])
    noun = node.type.removesuffix("_expression").replace("_", " ")
    what = why.CONSTRUCT.of(f"{'an' if noun[0] in 'aeiou' else 'a'} {noun}")
    what = why.SEQUENCE if node.type == "sequence_expression" else what
    if searchable:
        return s.Other(tree.span(node), what, tuple(found), tuple(binds))
    rebinds = None if closed else (*binds, *modules)
    return s.Other(tree.span(node), what, tuple(found), None, rebinds=rebinds)


def _is_expression(node: Node) -> bool:
    """An extension may also stand for a pattern, a type or a module."""
    if node.type == "extension" and (parent := node.parent):
        is_arm = parent.type == "match_case" and parent.child_by_field_name("body") == node
        return is_arm or parent.type in _STATEMENTS
    return node.type.endswith(("_expression", "value_path"))


def closed_item(tree: Tree, item: Node, noun: str) -> Expr:
    """An item in which nothing is rewritten. Its parts tell what it mentions."""
    return s.Other(tree.span(item), why.CONSTRUCT.of(noun), (_other(tree, item),), None)


def _implied(tree: Tree, node: Node) -> s.Path:
    """The function that a piece of syntax calls: `let*`, `.%()<-`, or `Array.get` for `a.(i)`."""
    if node.type in ("let_operator", "let_and_operator", "hash_operator"):
        return (tree.text(node),)
    if node.type not in _INDEXING:
        return ()
    module, brackets = _INDEXING[node.type]
    parent = node.parent
    sets = parent is not None and parent.type == "set_expression" and parts(parent)[0] == node
    operator = next((it for it in parts(node) if it.type == "indexing_operator_path"), None)
    if operator is None:
        return module, "set" if sets else "get"
    *modules, symbol = tree.path(operator)
    several = ";.." * (field(node, "index").type == "sequence_expression")
    return *modules, f"{symbol}{brackets[0]}{several}{brackets[1]}{'<-' * sets}"


def _quoted(tree: Tree, node: Node) -> Expr:
    span = tree.span(node)
    quoted = tree.masked.quoted[span.start]
    try:
        goal = parse_quotation(quoted, span, _embedded)
    except Unreadable:
        names = [s.Name(span.derived(), (it.text,)) for it in quoted.tokens if it.kind == "name"]
        goal = s.Other(span.derived(), why.QUOTATION, tuple(names))
    if node.type == "parenthesized_expression":
        # Either form gives it the text to fall back on. With no variables, it may be a term.
        if any(isinstance(it, s.GoalForm | s.Other) for it in s.descendants(goal)):
            return s.GoalForm(span, "ocanren", (), (goal,), delayed=False)
        return s.Let(span, False, (), goal)
    params = tuple(s.Param(Pattern("name", name)) for name in quoted.params)
    inside = Span(tree.source, quoted.start, quoted.end, verbatim=False)
    goal.written, goal.quoted = inside, True
    handler = s.Lambda(span.derived(), params, expression(tree, field(node, "body")))
    return s.Other(span, why.OCANRUN, (s.Lambda(inside, params, goal), handler))


def _embedded(span: Span) -> Expr:
    tree = Tree(span, "camlp5")
    if tree.root.has_error:
        raise Unreadable
    node = parts(parts(tree.root)[0])[0]
    # These parentheses are the quotation's, and no part of the expression.
    is_plain = node.type == "parenthesized_expression" and len(parts(node)) == 1
    return expression(tree, parts(node)[0] if is_plain else node)


def _field(tree: Tree, node: Node) -> tuple[s.Path, Expr]:
    path, body = tree.path(parts(node)[0]), node.child_by_field_name("body")
    return path, expression(tree, body) if body else s.Name(tree.span(node).derived(), path[-1:])


def _application(tree: Tree, span: Span, head: Node, args: list[Node]) -> Expr:
    if head.type in ("constructor_path", "tag") and len(args) == 1 and ")" not in tree.text(head):
        return s.Construct(span, tree.path(head), (expression(tree, args[0]),))
    keyword = tree.text(head) if head.type == "value_path" else ""
    arguments = tuple([_argument(tree, it) for it in args])
    goals = tuple(arg for label, arg in arguments if not label)
    if keyword == "defer" and len(goals) == len(args) == 1:
        return delayed(span, keyword, (), goals, tree.syntax)
    if keyword == "fresh" and len(goals) == len(args) > 1:
        names = _variables(goals[0])
        if names is not None:
            return delayed(span, keyword, names, goals[1:], tree.syntax)
    return with_wildcards(s.Apply(span, expression(tree, head), arguments))


def _argument(tree: Tree, node: Node) -> tuple[str, Expr]:
    if node.type != "labeled_argument":
        return "", expression(tree, node)
    name, value = tree.text(parts(node)[0]), node.child_by_field_name("expression")
    pun = s.Name(tree.span(node).derived(), (name,))
    return tree.text(node.children[0]) + name, expression(tree, value) if value else pun


def _infix(tree: Tree, node: Node) -> Expr:
    """Under camlp5, a bare `fresh` after an operator takes in the rest of the chain."""
    chain: list[tuple[str, Node]] = []
    first = node
    while first.type == "infix_expression":
        chain.append((tree.text(field(first, "operator")), field(first, "right")))
        first = field(first, "left")
    return _chain(tree, first, chain[::-1])


def _chain(tree: Tree, first: Node, chain: list[tuple[str, Node]]) -> Expr:
    result, start, ambiguous = expression(tree, first), tree.span(first), False
    for index, (operator, node) in enumerate(chain):
        rest = chain[index + 1 :] if _bare_form(tree, node) and tree.syntax != "ppx" else []
        greedy = bool(rest) and tree.syntax == "camlp5"
        right = _chain(tree, node, rest) if greedy else expression(tree, node)
        span = start._replace(end=tree.span(rest[-1][1] if greedy else node).end)
        result = _operation(span, operator, result, right)
        if greedy:
            break
        ambiguous |= any(later != operator or later not in _ASSOCIATIVE for later, _ in rest)
    return s.Other(result.span, why.AMBIGUOUS, (result,)) if ambiguous else result


def _swallows_items(tree: Tree, items: list[Node]) -> bool:
    """Under camlp5 it takes in the rest of a list too, as a sequence that OCaml warns of."""
    return tree.syntax == "camlp5" and any(
        _bare_form(tree, operand) for item in items[:-1] for operand in _right_operands(item)
    )


def _bare_form(tree: Tree, node: Node) -> bool:
    is_call = node.type == "application_expression"
    return is_call and tree.text(parts(node)[0]) in ("fresh", "defer")


def _function(tree: Tree, span: Span, node: Node) -> Expr:
    written = [part for part in parts(node) if part.type == "parameter"]
    starts = [tree.span(it).start for it in written]
    params = joined(tree.masked, [_param(tree, it) for it in written], starts)
    body = expression(tree, field(node, "body"))
    if not params:
        body.annotated |= node.child_by_field_name("type") is not None
        return body
    if isinstance(body, s.Lambda):
        return s.Lambda(span, params + body.params, body.body)
    return s.Lambda(span, params, body)


def _param(tree: Tree, node: Node) -> s.Param:
    pattern, mark = read_pattern(tree, field(node, "pattern")), node.children[0].type
    label = mark + tree.text(parts(node)[0]) if mark in ("~", "?") else ""
    default = node.child_by_field_name("default")
    return s.Param(pattern, label, expression(tree, default) if default else None)


def _case(tree: Tree, node: Node) -> s.Case:
    guard = [expression(tree, parts(it)[0]) for it in parts(node) if it.type == "guard"]
    pattern, body = read_pattern(tree, field(node, "pattern")), expression(tree, parts(node)[-1])
    return s.Case(pattern, guard[0] if guard else None, body)


def _let(tree: Tree, span: Span, item: Node, body: Node) -> Expr | None:
    if item.type == "value_definition" and item.children[0].type == "let":
        if item.children[1].type != "%":
            return s.Let(span, *bindings(tree, item), expression(tree, body))
    elif item.type == "open_module" and parts(item)[0].type == "module_path":
        return s.Open(span, tree.path(parts(item)[0]), expression(tree, body))
    elif item.type == "module_definition":
        alias, *rest = parts(parts(item)[0])
        if [part.type for part in rest] == ["module_path"]:
            return s.Open(span, tree.path(rest[0]), expression(tree, body), tree.text(alias))
    return None


def bindings(tree: Tree, node: Node) -> tuple[bool, tuple[s.Binding, ...]]:
    """Whether a `let` is recursive, and what it binds."""
    result: list[s.Binding] = []
    attributes: list[Node] = []
    for child in node.named_children:
        if child.type == "attribute":
            attributes.append(child)
        elif child.type == "let_binding":
            attributes += [it for it in child.named_children if it.type == "item_attribute"]
            span, annotation = tree.span(child), child.child_by_field_name("type")
            pattern = read_pattern(tree, field(child, "pattern"))
            if child.child_by_field_name("body"):
                value = _function(tree, span.derived(), child)
            else:
                value = s.Name(span.derived(), (pattern.name,))
            names = tuple(tree.text(parts(attribute)[0]) for attribute in attributes)
            polymorphic = annotation is not None and annotation.type == "polymorphic_type"
            result.append(s.Binding(pattern, value, span, names, polymorphic))
            attributes = []
    return any(child.type == "rec" for child in node.children), tuple(result)


def _right_operands(node: Node) -> Iterator[Node]:
    while node.type == "infix_expression":
        yield field(node, "right")
        node = field(node, "left")


def _variables(expr: Expr) -> tuple[str, ...] | None:
    """The first argument of `fresh`, which parses as `()`, as a name, or as a call."""
    if isinstance(expr, s.Literal) and expr.name == "()":
        return ()
    words = [expr.function, *[arg for _, arg in expr.args]] if isinstance(expr, s.Apply) else [expr]
    names = [word.path[0] for word in words if isinstance(word, s.Name) and len(word.path) == 1]
    return tuple(names) if len(names) == len(words) else None


def _operation(span: Span, operator: str, left: Expr, right: Expr) -> Expr:
    function = s.Name(span.derived(), (operator,))
    return with_wildcards(s.Apply(span, function, (("", left), ("", right))))
