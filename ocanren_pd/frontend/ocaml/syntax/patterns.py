"""From tree-sitter's patterns to ours."""

from __future__ import annotations

from tree_sitter import Node

from . import nodes as s
from .literals import literal
from .nodes import Pattern
from .tree import LITERALS, Tree, nodes, parts


def read_pattern(tree: Tree, node: Node) -> Pattern:
    kind, inner = node.type, parts(node)
    if kind in LITERALS and isinstance(value := literal(tree.span(node)), s.Literal):
        return Pattern("data", value.name)
    match kind:
        case "value_pattern" | "value_name" | "parenthesized_operator":
            return Pattern("name", tree.name(node))
        case "empty_list":
            return Pattern("data", s.LIST)
        case "any_pattern":
            return Pattern("any")
        case "parenthesized_pattern" | "typed_pattern":
            return read_pattern(tree, inner[0])
        case "alias_pattern":
            return Pattern("name", tree.name(inner[1]), (read_pattern(tree, inner[0]),))
        case "or_pattern":
            return Pattern("or", parts=tuple([read_pattern(tree, it) for it in inner]))
        case "constructor_path" | "tag" if tree.text(node)[-1] != ")":
            return Pattern("data", tree.path(node)[-1])
        case "constructor_pattern" | "tag_pattern" if tree.text(inner[0])[-1] != ")":
            return Pattern("data", tree.path(inner[0])[-1], (read_pattern(tree, inner[-1]),))
        case "tuple_pattern" | "list_pattern" | "cons_pattern":
            head = {"t": s.TUPLE, "l": s.LIST, "c": s.PREPEND}[kind[0]]
            return Pattern("data", head, tuple([read_pattern(tree, it) for it in inner]))
    bound = [
        Pattern("name", tree.text(it))
        for it in nodes(node)
        if it.type == "value_pattern" or (it.type == "field_name" and _is_pun(it))
    ]
    for package in (it for it in nodes(node) if it.type == "package_pattern"):
        bound += [Pattern("name", it) for it in (s.A_MODULE, unpacked(tree, package))]
    return Pattern("other", parts=tuple(bound))


def unpacked(tree: Tree, node: Node) -> str:
    """Stands, among a binder's names, for the module of a package pattern or a module binding."""
    names = [it for it in parts(node) if it.type == "module_name"]
    return s.MODULE_NAMED + (tree.text(names[0]) if names else "_")


def _is_pun(name: Node) -> bool:
    owner = name.parent and name.parent.parent
    return owner is not None and owner.child_by_field_name("pattern") is None
