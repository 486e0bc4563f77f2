"""What type declarations and signatures bring into scope."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from tree_sitter import Node

from .... import reasons as why
from ..syntax import nodes as s
from ..syntax.tree import Tree, field, nodes, parts
from .derived import derived
from .labels import has_labels
from .scope import (
    PARTIAL,
    UNREAD,
    Constructor,
    Entity,
    Global,
    Key,
    Label,
    Members,
    Module,
    Partial,
    Scope,
    Signature,
    Type,
    Unread,
    structure,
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


def _declarations(tree: Tree, item: Node) -> Iterator[tuple[Key, Node]]:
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
    for (kind, name), node in _declarations(tree, item):
        entity = members[kind, name] = kind((*path, name))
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
            entity.extends = item.type == "exception_definition" or "+=" in _words(node.parent, 2)
            entity.opaque = entity.extends or ":" in _words(node, 1)
    return members


def _has_only_floats(tree: Tree, record: Node | None) -> bool:
    fields = parts(record) if record else []
    return all(_FLOAT_FIELD.fullmatch(tree.text(it)) for it in fields)


def _words(node: Node | None, depth: int) -> list[str]:
    """The kinds of the children of `node`, and of its ancestors below `depth`."""
    if node is None or not depth:
        return []
    return [it.type for it in node.children] + _words(node.parent, depth - 1)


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

    for (kind, name), node in _declarations(tree, item):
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


def signature(tree: Tree, node: Node, scope: Scope) -> Signature:
    """What a module type, or a whole interface file, lets through."""
    if node.type == "module_type_path":
        return scope.resolve(Signature, tree.path(node))
    if node.type in ("parenthesized_module_type", "module_type_constraint"):
        return signature(tree, parts(node)[0], scope)
    if node.type not in ("signature", "compilation_unit") or node.has_error:
        return Signature((), known=False)
    result = Signature(())
    for item in parts(node):
        if item.type in ("value_specification", "external"):
            result.keys[Global, tree.name(parts(item)[0])] = None
        elif item.type in ("type_definition", "exception_definition", "item_extension"):
            result.keys |= dict.fromkeys(derived(tree, item, item.type == "item_extension"))
            for key, declared in _declarations(tree, item):
                result.keys[key] = None
                result.abstract |= key[0] is Type and _is_abstract(declared)
                if "private" in _words(declared, 5) and key[0] is not Type:
                    result.private.add(key)
        elif item.type == "module_definition":
            for binding in parts(item):
                inner = signature(tree, parts(binding)[-1], scope)
                result.keys[Module, tree.text(parts(binding)[0])] = inner
                result.abstract |= inner.abstract or not inner.known
        elif item.type == "module_type_definition":
            name = tree.text(parts(item)[0])
            result.keys[Signature, name] = inner = signature(tree, parts(item)[-1], scope)
            scope = Scope(scope).define({(Signature, name): inner})
        elif item.type == "include_module_type":
            inner = signature(tree, field(item, "module_type"), scope)
            result.keys.update(inner.keys if inner.known else {UNREAD: None})
            result.private |= inner.private
            result.abstract |= inner.abstract or not inner.known
    return result


def _may_have(members: Members, key: Key) -> bool:
    rest = members.get(PARTIAL)
    return rest.has(key) if isinstance(rest, Partial) else key in members or UNREAD in members


def _is_abstract(binding: Node) -> bool:
    words = [child.type for child in binding.children]
    return "=" not in words or "private" in words


def _may_be_polymorphic(value: Global) -> bool:
    """OCaml gives the result of a call one type only."""
    return value.binding is not None and not isinstance(value.binding.value, s.Apply | s.Literal)


def _exported(value: Global, path: s.Path) -> Global:
    """`let f = Inner.f`. The signature may give it a narrower type than its own module uses.

    So the two are different entities, and copied code never calls one by the other's name.
    """
    assert value.binding
    name, span = path[-1], value.binding.span.derived()
    binding = s.Binding(s.Pattern("name", name), s.Name(span, (name,)), span)
    return Global(path, binding=binding, scope=Scope().define({(Global, name): value}))


def restrict(module: Module, through: Signature, path: s.Path, seal: bool) -> Module:
    """`module` as seen through a signature.

    With `seal`, the signature may hide what types are. A body that is copied out from behind it
    would then not type-check, so its values are only ever used by name.
    """
    if not through.known or module.functor:
        return Module(path, known=False)
    members: Members = {}
    for (kind, name), inner in through.keys.items():
        if kind is Unread:
            members[UNREAD] = Unread(path)
            continue
        if kind is Partial:  # the implementation derives the same, or the user wrote it out
            members[PARTIAL] = Partial(path, has=partial(_may_have, module.members))
            continue
        member = inner if inner and kind is Signature else module.member(kind, name)
        if isinstance(member, Module) and inner:
            inner = replace(inner, abstract=inner.abstract or through.abstract)
            member = restrict(member, inner, (*path, name), seal)
        elif isinstance(member, Global) and seal and (through.abstract or not member.known):
            member = Global((*path, name), sealed=member)
        elif isinstance(member, Global) and seal and _may_be_polymorphic(member):
            member = _exported(member, (*path, name))
        elif seal and (kind, name) in through.private:
            member = replace(member)  # so no path outside leads to the one that builds
        members[kind, name] = member
    return structure(path, members)
