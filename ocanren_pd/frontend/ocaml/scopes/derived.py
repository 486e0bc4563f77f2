"""What preprocessors may add to a structure: derived values, and conditional items."""

from __future__ import annotations

import re
from collections.abc import Collection

from tree_sitter import Node

from ..syntax.tree import Tree, nodes, parts
from .scope import PARTIAL, UNREAD, Entity, Global, Key, Members, Partial, Type, Unread

_DERIVERS = {"gt", "reify", "show", "eq", "ord"}  # those whose names we know
_FUNCTIONS = "gcata|fix|show|gmap|fmt|html|eq|compare|fold[lr]|stateful|eval|hash|enum|pp|equal"
_REIFIERS = "reify|prj_exn|fmapt?"


def derived(tree: Tree, item: Node, injected: bool) -> Members:
    """What may come with the declaration of types in `item`."""
    inside = list(nodes(item))
    attributes = [tree.text(it) for it in inside if it.type == "item_attribute"]
    payloads = [it for it in attributes if re.match(r"\[@@\s*deriving", it)]
    if not (payloads or injected or tree.span(item).start in tree.masked.derived):
        return {}
    for payload in payloads:
        while (plain := re.sub(r"\{[^{}]*\}|~\w+:?", "", payload)) != payload:
            payload = plain
        if not _DERIVERS.issuperset(re.findall(r"\w+", payload)[1:]):
            return {UNREAD: Unread(("what a ppx derives",))}
    bindings = [it for it in inside if it.type == "type_binding"]
    names = [tree.text(it.child_by_field_name("name") or parts(it)[0]) for it in bindings]
    types = f"({'|'.join(map(re.escape, names))})"
    if injected:
        types = f"({types}(_fuly|_logic|_injected)?|t|ground|logic|injected)"
    values = re.compile(
        rf"(({_FUNCTIONS}|{_REIFIERS})_)?{types}(_0|_fix|_({_REIFIERS}))?"
        rf"|{_REIFIERS}|pp|show|equal|compare"
    )

    def has(key: Key) -> bool:
        pattern = values if key[0] is Global else types if key[0] is Type and injected else None
        return bool(pattern and re.fullmatch(pattern, key[1]))

    return {PARTIAL: Partial(("what GT derives",), has=has)}


def conditional(defined: Collection[tuple[Key, Entity]]) -> Members:
    """After a branch of `[%%if]`: each of its names has that meaning, or the one before."""
    keys = {key for key, _ in defined}
    partial = [it for _, it in defined if isinstance(it, Partial)]
    path = ("what [%%if] defines",)
    members: Members = {UNREAD: Unread(path)} if UNREAD in keys else {}

    def has(key: Key) -> bool:
        return key in keys or any(it.has(key) for it in partial)

    return members | {PARTIAL: Partial(path, has=has)}
