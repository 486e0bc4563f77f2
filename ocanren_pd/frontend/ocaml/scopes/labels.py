"""Calls of local functions that may have labelled or optional parameters.

OCaml takes the order of a function's labels from its type. An annotation or an earlier call may
have given that, and neither comes along when the call's text is copied.
"""

from __future__ import annotations

from collections.abc import Sequence

from tree_sitter import Node

from ..syntax import nodes as s
from ..syntax.tree import Tree, nodes
from .scope import UNREAD, Module, Scope, Type


def has_labels(tree: Tree, node: Node, scope: Scope) -> bool:
    """Whether a type under `node` may be that of a function with labels."""
    for part in nodes(node):
        if part.type in ("labeled_argument_type", "typed_label"):
            return True
        if part.type == "type_constructor_path":
            path = tree.path(part)
            unread = path[1:] and UNREAD in scope.resolve(Module, path[:-1]).members
            if unread or scope.resolve(Type, path).labelled:
                return True
    return False


def mark_labelled(tree: Tree, item: Node, values: Sequence[s.Expr], scope: Scope) -> None:
    text = tree.text(item)
    if not any(mark in text for mark in ":~?"):
        return
    calls = [it for value in values for it in s.descendants(value) if isinstance(it, s.Apply)]
    labelled = {
        call.function.path
        for call in calls
        if isinstance(call.function, s.Name) and any(label for label, _ in call.args)
    }
    annotated = has_labels(tree, item, scope)
    for call in calls:
        call.labelled = annotated or (
            isinstance(call.function, s.Name) and call.function.path in labelled
        )
