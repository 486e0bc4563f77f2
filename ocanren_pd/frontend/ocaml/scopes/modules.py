"""Structures, functors and `open`: the scope at each item of a file.

Nothing is evaluated here. A value's definition is looked at only when something needs it.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from tree_sitter import Node

from .... import reasons as why
from ....files.lexer import tokens
from ..syntax import nodes as s
from ..syntax.expressions import bindings, closed_item, expression
from ..syntax.tree import Tree, nodes, parts
from .declarations import INJECTING_EXTENSIONS, constructor_functions, declare
from .derived import conditional, derived
from .labels import mark_labelled
from .scope import (
    PARTIAL,
    UNREAD,
    Global,
    Members,
    Module,
    Partial,
    Scope,
    Signature,
    Unread,
    bound,
    include,
    listed,
    structure,
)
from .signatures import restrict, signature

MAX_INSTANCES = 2_000  # of the functors of one file, which may double at each level of nesting


class Item(NamedTuple):
    """A `let` or an expression at the top of a structure."""

    span: s.Span
    values: tuple[s.Expr, ...]
    scope: Scope  # of the values
    globals: tuple[Global, ...]
    after: Scope
    attributes: tuple[str, ...] = ()  # of all its bindings


@dataclass(slots=True)
class Elaborator:
    tree: Tree
    # Whether the ppx defines constructor functions; None if its flags are not known.
    constructor_functions: bool | None = None
    library: bool = False
    items: list[Item] = field(default_factory=list)
    errors: list[tuple[s.Span, s.Span]] = field(default_factory=list)  # each with its item
    unread: list[Unread] = field(default_factory=list)  # opened, and we cannot read them
    instances: list[Item] = field(default_factory=list)  # of functors, with their arguments known
    applications: Iterator[int] = field(default_factory=count)

    def structure(self, node: Node, scope: Scope, path: s.Path) -> tuple[Members, Scope]:
        members: Members = {}
        scope = Scope(scope)
        conditions: list[Scope] = []  # before each `[%%if]` that is open
        for item in parts(node) if node.type != "ERROR" else [node]:
            extension = self.tree.text(parts(item)[0]) if item.type == "item_extension" else ""
            if extension in ("if", "ifdef", "ifndef"):
                conditions.append(scope)
                continue
            if extension in ("else", "elif", "endif") and conditions:
                since = conditions.pop() if extension == "endif" else conditions[-1]
                new, scope = self._define(conditional(scope.defined_since(since)), scope)
            elif item.has_error and item.type != "module_definition":
                new, scope = self._define(self._damaged(item, path), scope)
            else:
                new, scope = self._item(item, scope, path)
            include(members, new, path)
        if self.library and (rest := listed(path)):
            partial = rest[PARTIAL]
            assert isinstance(partial, Partial)
            for key, entity in members.items():
                entity.uncertain |= key[0] in (Global, Module) and not partial.has(key)
            members |= rest
        if node == self.tree.root and (self.tree.masked.directive or self.tree.masked.macro):
            members = {UNREAD: Unread(path)}
        return members, scope

    def _define(self, members: Members, scope: Scope) -> tuple[Members, Scope]:
        return members, scope.define(members)

    def _item(self, item: Node, scope: Scope, path: s.Path) -> tuple[Members, Scope]:
        tree = self.tree
        extension = tree.text(parts(item)[0]) if item.type == "item_extension" else ""
        match item.type:
            case "value_definition":
                return self._values(item, scope, path)
            case "expression_item":
                values = (expression(tree, parts(item)[0]),)
                mark_labelled(tree, item, values, scope)
                self.items.append(Item(tree.span(item), values, scope, (), scope))
            case "class_definition":
                self._closed(item, scope, "a class")
            case "external":
                name = tree.name(parts(item)[0])
                primitive = tree.text(parts(item)[-1])[1:-1] if self.library else ""
                entity = Global((*path, name), primitive=primitive)
                if not self.library:  # foreign code, which may do anything
                    body = s.Other(tree.span(item).derived(), why.CONSTRUCT.of("an external"))
                    entity.binding = s.Binding(s.Pattern("name", name), body, body.span)
                    entity.scope = scope
                return self._define({(Global, name): entity}, scope)
            case "type_definition" | "exception_definition":
                return self._types(item, scope, path, tree.span(item).start in tree.masked.injected)
            case "item_extension" if extension in INJECTING_EXTENSIONS:
                return self._types(item, scope, path, injected=True)
            case "item_extension":
                unread: Members = {UNREAD: Unread((f"what [%%{extension}] defines",))}
                return self._define(unread | self._opaque_names(item, path), scope)
            case "open_module" | "include_module":
                members = self.module(parts(item)[0], scope, path).members
                if isinstance(opened := members.get(UNREAD), Unread):
                    self.unread.append(opened)
                return members if item.type == "include_module" else {}, scope.define(members)
            case "module_definition":
                return self._modules(item, scope, path)
            case "module_type_definition":
                declared = signature(tree, parts(item)[-1], scope)
                return self._define({(Signature, tree.text(parts(item)[0])): declared}, scope)
        return {}, scope

    def _closed(self, item: Node, scope: Scope, noun: str) -> None:
        value = closed_item(self.tree, item, noun)
        self.items.append(Item(value.span, (value,), scope, (), scope))

    def _values(self, item: Node, scope: Scope, path: s.Path) -> tuple[Members, Scope]:
        if item.children[1].type == "%":  # `let%test`, which a ppx may turn into anything
            self._closed(item, scope, "an extension")
            return self._define(self._opaque_names(item, path), scope)
        recursive, group = bindings(self.tree, item)
        defined = [
            Global((*path, name), binding=binding, recursive=recursive)
            for binding in group
            for name in binding.pattern.names()
        ]
        members, after = self._define({(Global, it.path[-1]): it for it in defined}, scope)
        inside = after if recursive else scope
        for entity in defined:
            entity.scope = inside
        values = tuple(binding.value for binding in group)
        mark_labelled(self.tree, item, values, scope)
        span = self.tree.with_attributes(item)
        marks = tuple(name for binding in group for name in binding.attributes)
        self.items.append(Item(span, values, inside, tuple(defined), after, marks))
        return members, after

    def _types(
        self, item: Node, scope: Scope, path: s.Path, injected: bool
    ) -> tuple[Members, Scope]:
        members = declare(self.tree, item, path, injected, self.library, scope)
        members, scope = self._define(members | derived(self.tree, item, injected), scope)
        if not injected or self.constructor_functions is False:
            return members, scope
        distrib = self.tree.text(item).startswith("[%%distrib")
        functions: Members = {}
        for binding in constructor_functions(self.tree, item, distrib):
            name = binding.pattern.name
            # If the ppx may define nothing, a name that had a meaning may have kept it.
            unsure = not (self.constructor_functions or distrib) and scope.find(Global, name)
            functions[Global, name] = Global(
                (*path, name), True, None if unsure else binding, scope
            )
        return members | functions, scope.define(functions)

    def _modules(self, item: Node, scope: Scope, path: s.Path) -> tuple[Members, Scope]:
        group = [part for part in parts(item) if part.type == "module_binding"]
        names = [self.tree.text(binding.children[0]) for binding in group]
        unknown: Members = {(Module, name): Module((*path, name), known=False) for name in names}
        recursive = any(child.type == "rec" for child in item.children)
        if recursive:
            scope = scope.define(unknown)
        known = len(self.errors)
        modules: Members = {
            (Module, name): self._functor(binding, parts(binding), scope, (*path, name))
            for name, binding in zip(names, group, strict=True)
        }
        if item.has_error and len(self.errors) == known:
            self._damaged(item, path)
        defined = unknown if recursive else modules
        return defined, scope.define(bound(defined))

    def _functor(self, node: Node, rest: list[Node], scope: Scope, path: s.Path) -> Module:
        """A module binding or a `functor`, with the parameters in `rest` still to be given."""
        parameter = next((part for part in rest if part.type == "module_parameter"), None)
        if parameter is None:
            body = node.child_by_field_name("body")
            module = self.module(body, scope, path) if body else Module(path, known=False)
            return self._constrained(module, node, scope, path, seal=True)

        def instance(elaborator: Elaborator, argument: Module, result: s.Path) -> Module:
            name = self.tree.text(parameter.children[1])
            seen = self._constrained(argument, parameter, scope, argument.path, seal=False)
            inner = Scope(scope).define(bound({(Module, name): seen}))
            return elaborator._functor(node, rest[rest.index(parameter) + 1 :], inner, result)

        # Once with the parameter opaque, for the relations to rewrite; then anew for each use.
        instance(self, Module((self.tree.text(parameter.children[1]),), known=False), path)
        silent = Elaborator(self.tree, self.constructor_functions, self.library)
        silent.applications = self.applications
        if not self.library:
            silent.items = silent.instances = self.instances

        def applied(argument: Module, result: s.Path) -> Module:
            if self.library or next(self.applications) < MAX_INSTANCES:
                return instance(silent, argument, result)
            return Module(result, known=False)

        return Module(path, functor=applied)

    def _constrained(
        self, module: Module, node: Node, scope: Scope, path: s.Path, seal: bool
    ) -> Module:
        constraint = node.child_by_field_name("module_type")
        if constraint is None:
            return module
        return restrict(module, signature(self.tree, constraint, scope), path, seal)

    def module(self, node: Node, scope: Scope, path: s.Path) -> Module:
        inner = parts(node)
        match node.type:
            case "module_path":
                return scope.resolve(Module, self.tree.path(node))
            case "structure":
                return structure(path, self.structure(node, scope, path)[0])
            case "functor":
                return self._functor(node, inner, scope, path)
            case "parenthesized_module_expression" | "typed_module_expression" if inner:
                module = self.module(inner[0], scope, path)
                return self._constrained(module, node, scope, path, seal=True)
            case "module_application":
                functor = self.module(inner[0], scope, path).functor
                argument = self.module(inner[-1], scope, ("(argument)",)) if inner[1:] else None
                if functor:
                    return functor(argument or structure(path, {}), path)
        return Module(path, known=False)

    def _damaged(self, item: Node, path: s.Path) -> Members:
        error = next(node for node in nodes(item) if node.is_error or node.is_missing)
        # The parser may give up on a long stretch, which then starts with items that are whole.
        whole = ("_definition", "_module", "comment", "_attribute", ";;")
        if error.children and error.children[0].type.endswith(whole):
            error = next((it for it in error.children if not it.type.endswith(whole)), error)
        self.errors.append((self.tree.span(error), self.tree.span(item)))
        return self._opaque_names(item, path)

    def _opaque_names(self, item: Node, path: s.Path) -> Members:
        """Whatever an item that we cannot read seems to define is opaque from here on."""
        words = " ".join(it.text for it in tokens(self.tree.text(item)) if it.kind != "comment")
        names = re.findall(r"\b(let|and|module)(?: % \w+)?(?: rec)? (?:\( )?(\S+)", words)
        opens = re.search(r"\b(open|include)\b", words)
        unread: Members = {UNREAD: Unread(("what does not parse",))} if opens else {}
        return unread | {
            (kind, name): kind((*path, name))
            for keyword, name in names
            for kind in [Module if keyword == "module" else Global]
        }
