"""What type declarations bring into scope."""

from __future__ import annotations

import re
from collections.abc import Iterator

from tree_sitter import Node

from .... import reasons as why
from ..syntax import nodes as s
from ..syntax.tree import Tree, nodes, parts
from .labels import has_labels
from .scope import (
    Constructor,
    Entity,
    Key,
    Label,
    Members,
    Scope,
    Type,
)

INJECTING_EXTENSIONS = ("distrib", "ocanren_inject")
_PLAIN_TYPE = re.compile(r"(GT\.)?(int|string|bool|char|float|unit)|.* (GT\.)?(list|array|option)")
_UNBOXED = re.compile(r"\[@@\s*(ocaml\.)?unboxed\b")
_FLOAT_FIELD = re.compile(r".*:\s*(GT\.)?float\s*", re.DOTALL)
_RESERVED = ("val", "if", "else", "for", "do", "let", "open", "not")
_DECLARED: dict[str, type[Entity]] = {
    "type_binding": Type,
    "constructor_declaration": Constructor,
    "field_declaration": Label,
}


def declarations_in(tree: Tree, item: Node) -> Iterator[tuple[Key, Node]]:
    for node in nodes(item):
        if kind := _DECLARED.get(node.type):
            name = node.child_by_field_name("name") or parts(node)[0]
            yield (kind, tree.path(name)[-1]), node


def declare(
    tree: Tree, item: Node, path: s.Path, injected: bool, library: bool, scope: Scope
) -> Members:
    """The types, constructors and labels of a declaration. Injection makes every field logical."""
    members: Members = {}
    records: dict[Node | None, dict[str, Label]] = {}
    unboxed = bool(_UNBOXED.search(tree.text(item)))
    for (kind, name), node in declarations_in(tree, item):
        entity = kind((*path, name), has_namesake=(kind, name) in members)
        members[kind, name] = entity
        if isinstance(entity, Label):
            entity.mutable = node.children[0].type == "mutable"
            entity.position = node.start_byte
            entity.record = records.setdefault(node.parent, {})
            entity.record[name] = entity
            entity.unboxed = unboxed or _has_only_floats(tree, node.parent)
        elif isinstance(entity, Type):
            entity.labelled = "->" in tree.text(node) and has_labels(tree, node, scope)
        elif isinstance(entity, Constructor):
            fields = [tree.text(part) for part in parts(node)[1:]]
            entity.plain = not injected and any(map(_PLAIN_TYPE.fullmatch, fields))
            entity.arity, entity.library = len(fields), library
            entity.unboxed = unboxed
            entity.inline = any(part.type == "record_declaration" for part in parts(node))
            # A GADT may have existential types, and an extension may rename another constructor.
            entity.extends = item.type == "exception_definition" or "+=" in kinds_around(
                node.parent, 2
            )
            # And of two in one `type ... and ...`, compilers do not take the last.
            entity.opaque = entity.extends or ":" in kinds_around(node, 1) or entity.has_namesake
    return members


def _has_only_floats(tree: Tree, record: Node | None) -> bool:
    fields = parts(record) if record else []
    return all(_FLOAT_FIELD.fullmatch(tree.text(it)) for it in fields)


def kinds_around(node: Node | None, depth: int) -> list[str]:
    """The kinds of the children of `node`, and of its ancestors below `depth`."""
    if node is None or not depth:
        return []
    return [it.type for it in node.children] + kinds_around(node.parent, depth - 1)


def constructor_functions(tree: Tree, item: Node, distrib: bool) -> Iterator[s.Binding]:
    """The functions that OCanren's ppx defines for a type, as if the user had written them."""
    span = tree.span(item).derived()

    def function(name: str, fields: list[str], data: s.Expr) -> s.Binding:
        patterns = [s.Pattern("name", it) for it in fields] or [s.Pattern("data", "()")]
        body = s.Apply(span, s.Name(span, ("OCanren", "inj")), (("", data),))
        value = s.Lambda(span, tuple(map(s.Param, patterns)), body)
        return s.Binding(s.Pattern("name", name), value, span)

    def record(node: Node) -> tuple[list[str], s.Expr]:
        labels = [tree.text(parts(label)[0]) for label in parts(node)]
        return labels, s.Record(span, tuple(((it,), s.Name(span, (it,))) for it in labels))

    for (kind, name), node in declarations_in(tree, item):
        body, types = node.child_by_field_name("body"), parts(node)[1:]
        if kind is Type and body and body.type == "record_declaration":
            yield function(f"make_{name if distrib else 't'}", *record(body))
        elif kind is Constructor:
            fields = [f"x{index}" for index in range(len(types))]
            args: tuple[s.Expr, ...] = tuple(s.Name(span, (it,)) for it in fields)
            if len(types) > 1:
                args = (s.Construct(span, (s.TUPLE,), args),)
            elif types and types[0].type == "record_declaration":
                fields, data = record(types[0])
                args = (data,)
            # A type's own `[]` and `::` would be taken for those of plain lists.
            term = (
                s.Construct(span, (name,), args)
                if name[0].isupper()
                else s.Other(span, why.CONSTRUCT.of(name), pure=True)
            )
            yield function(_function_name(tree, name, node), fields, term)


def _function_name(tree: Tree, constructor: str, node: Node) -> str:
    # An attribute is an extra to tree-sitter, so it may follow the node instead of ending it.
    rest = tree.source.text[tree.span(node).end :][:200]
    override = re.search(r'\[@name\s+"(\w+)"', tree.text(node) + rest.split("]")[0].split("|")[0])
    name = constructor[0].lower() + constructor[1:]
    if override and (override[0] in tree.text(node) or rest.lstrip().startswith("[@name")):
        return override[1]
    return name + "_" if name in _RESERVED else name
